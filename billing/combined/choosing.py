"""A customer's choice between single and combined invoices."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.combined.models import CombiningChoice
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Customer


def is_combining(customer: Customer) -> bool:
    return CombiningChoice.objects.filter(customer=customer).exists()


def may_choose(customer: Customer, today: date) -> bool:
    """Return whether the customer has several contracts that have not ended, or has chosen."""
    return customer.contracts.agreed().exclude(end__lt=today).count() > 1 or is_combining(customer)


@transaction.atomic
def choose_combining(customer: Customer, *, wanted: bool, today: date) -> None:
    """Turn combined invoices on or off for all that has not been sent yet."""
    lock_books(customer.utility)
    if not wanted:
        CombiningChoice.objects.filter(customer=customer).delete()
        return
    customer.refresh_from_db(fields=["erased_on"])
    refuse_if_erased(customer)
    if not may_choose(customer, today):
        message = _("Combined invoices need several contracts, which %(customer)s does not have.")
        raise Refusal(message % {"customer": customer})
    CombiningChoice.objects.get_or_create(customer=customer)
