"""The invitation codes on invoices."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import cast

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.delivery.inserts import Insert
from billing.delivery.models import Dispatch
from billing.invoices.models import Invoice
from contracts.core.formats import format_day
from contracts.networks.models import Utility
from heatportal.accounts.models import User
from heatportal.portal.invitations import DAYS_BY_MAIL, Code, code_of, draft_invitation
from heatportal.portal.models import Access, Invitation, PortalSettings

# A letter that is sent again gets a further code once less than this is left of its first.
SHORTEST_VALIDITY = timedelta(days=DAYS_BY_MAIL)


def _lacking_access(utility: Utility, invoices: Sequence[Invoice]) -> set[Invoice]:
    if PortalSettings.objects.filter(utility=utility, codes_on_invoices=False).exists():
        return set()
    accesses = Access.objects.active().filter(customer__in={one.customer_id for one in invoices})
    inside = set(accesses.values_list("customer", flat=True))
    outside = (one for one in invoices if one.customer_id not in inside)
    return {one for one in outside if not one.cancels_id and not one.customer.erased_on}


def _invitations(dispatches: Sequence[Dispatch], today: date) -> dict[Dispatch, Invitation]:
    """Return the invitation that each letter has carried before, or a new one."""
    earlier = Invitation.objects.usable(today + SHORTEST_VALIDITY).filter(dispatch__in=dispatches)
    found = {one.dispatch_id: one for one in earlier.select_related("utility") if code_of(one)}
    new = [
        draft_invitation(letter.utility, letter.invoice.customer, on=today, dispatch=letter)
        for letter in dispatches
        if letter.pk not in found
    ]
    found |= {one.dispatch_id: one for one in Invitation.objects.bulk_create(new, batch_size=500)}
    return {letter: found[letter.pk] for letter in dispatches}


def _insert(invoice: Invoice, code: Code) -> Insert:
    with translation.override(invoice.locale):
        text = _("Enter this code at %(page)s by %(day)s. It works once; keep it to yourself.")
        facts = {"page": code.page, "day": format_day(code.valid_through)}
        return Insert("", text % facts, code.text)


class InvoiceCodes:
    """Invites each customer whom no sign-in holds yet. It takes a contract to be invited."""

    def heading(self, invoice: Invoice) -> str:
        has_contract = invoice.contract_id or invoice.customer.contracts.exists()
        if not has_contract or not _lacking_access(invoice.utility, [invoice]):
            return ""
        return _("Your bills and consumption online: %(site)s") % {"site": settings.SITE_URL}

    @transaction.atomic
    def codes(
        self, dispatches: Sequence[Dispatch], *, shown_to: AbstractBaseUser | None
    ) -> dict[Dispatch, Insert]:
        utility = dispatches[0].utility
        wanted = _lacking_access(utility, [letter.invoice for letter in dispatches])
        letters = [letter for letter in dispatches if letter.invoice in wanted]
        invitations = _invitations(letters, utility.today())
        if shown_to:
            cast(User, shown_to).seen_invitations.add(*invitations.values())
        return {
            letter: _insert(letter.invoice, code)
            for letter, invitation in invitations.items()
            if (code := code_of(invitation))
        }
