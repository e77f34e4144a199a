"""The accounts that a refund can go to, and the one that is proposed for a customer."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from stdnum import iban

from billing.payments.models import Mandate, Payment
from billing.payments.sepa import is_in_sepa
from billing.refunds.models import Transfer
from contracts.core.formats import format_day
from contracts.networks.models import Utility
from contracts.networks.validators import is_qr_iban, validate_iban

LONGEST_HOLDER = 70


@dataclass(frozen=True)
class Account:
    holder: str
    iban: str
    # Where a proposed account is known from.
    source: str = ""


def account_obstacle(utility: Utility, number: str) -> str:
    """Return why a file cannot pay to this IBAN, or nothing."""
    try:
        validate_iban(number)
    except ValidationError as error:
        return error.messages[0]
    if is_qr_iban(number):
        return _("A QR-IBAN takes only payments of QR-bills. Ask for the ordinary IBAN.")
    if iban.compact(number) == iban.compact(utility.iban):
        return _("This is the utility's own account.")
    is_domestic = iban.compact(number)[:2] in ("CH", "LI")
    if utility.currency == "CHF" and not is_domestic:
        return _("The file pays only to Switzerland and Liechtenstein. Refund this one by hand.")
    if not is_in_sepa(number):
        return _("The file pays only within SEPA. Refund this one by hand.")
    return ""


def _known_accounts(utility: Utility, ids: Collection[int]) -> Iterator[tuple[int, Account]]:
    """Yield customers with their accounts, the most trustworthy first."""
    mandates = Mandate.objects.filter(customer__in=ids).valid_on(utility.today())
    for mandate in mandates:
        source = _("Mandate %(mandate)s") % {"mandate": mandate}
        yield mandate.customer_id, Account(mandate.holder, mandate.iban, source)
    payments = Payment.objects.filter(
        customer__in=ids, status=Payment.Status.ASSIGNED, amount__gt=0
    ).exclude(party_iban="")
    columns = ("customer", "party", "party_iban", "booked_on")
    for customer_id, party, number, day in payments.values_list(*columns):
        source = _("Payment of %(day)s") % {"day": format_day(day)}
        yield customer_id, Account(party[:LONGEST_HOLDER], number, source)


def propose_accounts(utility: Utility, customer_ids: Collection[int]) -> dict[int, Account]:
    """Return each customer's account: that of the mandate, or else of the last bank payment.

    Accounts with a refused mandate, or with a refund that was taken back, are left out.
    """
    undone = Transfer.objects.filter(customer__in=customer_ids).exclude(
        payment__status=Payment.Status.ASSIGNED
    )
    refused = Mandate.objects.filter(customer__in=customer_ids).exclude(refused="")
    failed = {
        *undone.values_list("customer", "payment__party_iban"),
        *refused.values_list("customer", "iban"),
    }
    accounts: dict[int, Account] = {}
    for pk, account in _known_accounts(utility, customer_ids):
        is_wanted = pk not in accounts and (pk, account.iban) not in failed
        if is_wanted and not account_obstacle(utility, account.iban):
            accounts[pk] = account
    return accounts
