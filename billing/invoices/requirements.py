"""What the law asks of an invoice beyond what every draft has."""

from decimal import Decimal

from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from contracts.core.errors import Refusal
from contracts.core.formats import format_money
from contracts.core.models import Country

# UStG 11: above this amount an Austrian invoice to a business states the recipient's UID.
UID_LIMIT = Decimal(10_000)


class NoUid(Refusal):
    pass


def check_requirements(draft: Invoice) -> None:
    if draft.before_advances.amount <= UID_LIMIT or draft.cancels_id:
        return
    sender, recipient = draft.sender, draft.recipient
    needs_uid = sender.country == Country.AT and sender.vat_number and recipient.is_firm
    if needs_uid and not recipient.vat_number:
        message = _("An invoice above %(limit)s must state the UID of %(customer)s. Enter it.")
        facts = {"limit": format_money(UID_LIMIT, draft.currency), "customer": recipient.name}
        raise NoUid(message % facts)
