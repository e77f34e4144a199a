"""SEPA direct debit: what is to be collected, and what becomes of a file."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _
from djmoney.money import Money

from billing.payments.assigning import book_incoming, set_aside
from billing.payments.models import (
    Carryover,
    Collection,
    DirectDebit,
    Mandate,
    OpenItem,
    Payment,
)
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.rounding import CENT


def collectable(utility: Utility, on: date | None = None) -> QuerySet[OpenItem]:
    """Open invoices that announced a direct debit, are in no file, and still have a mandate."""
    mandates = Mandate.objects.filter(customer=OuterRef("customer")).valid_on(on or utility.today())
    carried = Carryover.objects.unpaid().filter(invoice=OuterRef("invoice")).cents("invoice")
    return utility.open_items.annotate(carried_cents=carried).filter(
        Exists(mandates), amount__gt=0, entry__mandate__isnull=False, invoice__direct_debit=None
    )


def amount_to_collect(item: OpenItem) -> Money:
    """Return what is open of a `collectable` item and what it carries, up to what was announced.

    More is open if the credit that the invoice deducted has been taken back since.
    """
    entry = item.entry
    own = min(item.amount, entry.amount - Money(entry.credit_applied, entry.amount.currency))
    return own + Money(getattr(item, "carried_cents", 0) * CENT, own.currency)


@transaction.atomic
def discard_collection(collection: Collection) -> None:
    """For a file that the bank never got, or refused. Its invoices can be collected anew."""
    lock_books(collection.utility)
    if collection.debits.filter(payment__isnull=False).exists():
        raise Refusal(_("Payments have been booked for this file, so it stays."))
    collection.delete()


@transaction.atomic
def book_collection(collection: Collection, total: Payment, *, by: Any = None) -> None:
    """The bank credited the whole file as one sum: book each debit, and set the sum aside."""
    utility = collection.utility
    set_aside(total, _("Split into the direct debits of file %(file)s.") % {"file": collection})
    debits = list(collection.debits.filter(payment=None).select_related("invoice", "mandate"))
    unbooked = sum(debit.amount.amount for debit in debits)
    if total.utility_id != utility.pk or unbooked != total.amount.amount:
        raise Refusal(_("The amount is not that of the file's unbooked direct debits."))
    payments = Payment.objects.bulk_create(
        Payment(
            utility=utility,
            booked_on=total.booked_on,
            amount=debit.amount,
            party=debit.mandate.holder,
            party_iban=debit.mandate.iban,
            end_to_end_id=debit.end_to_end_id,
            file_id=total.file_id,
            # As parts of the bank's entry, a later camt.054 finds them known.
            entry_id=total.entry_id,
            entry_total=total.entry_total,
        )
        for debit in debits
    )
    for debit, payment in zip(debits, payments, strict=True):
        debit.payment = payment
    DirectDebit.objects.bulk_update(debits, ["payment"], batch_size=100)
    paid = [(payment, debit.invoice) for debit, payment in zip(debits, payments, strict=True)]
    book_incoming(utility, paid, by=by)
