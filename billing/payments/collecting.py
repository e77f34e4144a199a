"""SEPA direct debit: what is to be collected, and the pain.008 file for the bank."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _
from djmoney.money import Money
from sepaxml import SepaDD
from sepaxml.validation import ValidationError

from billing.payments.assigning import book_incoming, set_aside
from billing.payments.ledger import BATCH_SIZE
from billing.payments.models import (
    Collection,
    Creditor,
    DirectDebit,
    Entry,
    Mandate,
    OpenItem,
    Payment,
)
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility

SCHEMA = "pain.008.001.08"
# More are left for the next file, since each is built and validated in memory.
MAX_DEBITS = 5000


def collectable(utility: Utility, on: date | None = None) -> QuerySet[OpenItem]:
    """Open invoices that announced a direct debit, are in no file, and still have a mandate."""
    mandates = Mandate.objects.filter(customer=OuterRef("customer")).valid_on(on or utility.today())
    return utility.open_items.filter(
        Exists(mandates), amount__gt=0, entry__mandate__isnull=False, invoice__direct_debit=None
    )


@transaction.atomic
def create_collection(utility: Utility, *, collect_on: date, today: date) -> Collection:
    """A file with what is due by `collect_on`. Nothing is collected before it was announced."""
    lock_books(utility)
    creditor = Creditor.objects.filter(utility=utility).first()
    if creditor is None:
        raise Refusal(_("Enter the utility's creditor ID first."))
    if collect_on <= today:
        raise Refusal(_("The collection date must be after today."))
    due = collectable(utility, collect_on).filter(due_on__lte=collect_on)
    items = list(due.select_related("invoice", "entry")[:MAX_DEBITS])
    if not items:
        message = _("No invoice with a mandate is due by %(day)s.")
        raise Refusal(message % {"day": format_day(collect_on)})
    mandates = {mandate.customer_id: mandate for mandate in utility.mandates.valid_on(collect_on)}
    debits = [
        DirectDebit(
            invoice=item.invoice,
            mandate=mandates[item.customer_id],
            amount=min(item.amount, _announced(item.entry)),
            end_to_end_id=f"DD-{item.invoice.reference}",
        )
        for item in items
        if item.invoice
    ]
    message_id, xml = _pain_008(creditor, debits, collect_on)
    collection = Collection.objects.create(
        utility=utility,
        message_id=message_id,
        created_on=today,
        collect_on=collect_on,
        total=sum((debit.amount for debit in debits), Money(0, utility.currency)),
        xml=xml,
    )
    for debit in debits:
        debit.collection = collection
    DirectDebit.objects.bulk_create(debits, batch_size=BATCH_SIZE)
    return collection


def _announced(entry: Entry) -> Money:
    """More is open if the credit that the invoice deducted has been taken back since."""
    return entry.amount - Money(entry.credit_applied, entry.amount.currency)


def _party(name: str, iban: str, bic: str) -> dict[str, str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return {"name": printable, "IBAN": iban} | ({"BIC": bic} if bic else {})


def _pain_008(
    creditor: Creditor, debits: Sequence[DirectDebit], collect_on: date
) -> tuple[str, str]:
    """The message id, and the XML, which is valid against the ISO 20022 schema."""
    utility = creditor.utility
    options = {"creditor_id": creditor.identifier, "currency": utility.currency, "batch": True}
    file = SepaDD(_party(utility.name, utility.iban, utility.bic) | options, schema=SCHEMA)
    for debit in debits:
        mandate = debit.mandate
        file.add_payment(
            {
                **_party(mandate.holder, mandate.iban, mandate.bic),
                "amount": int(debit.amount.amount * 100),
                # The scheme has not needed FRST for a first collection since 2016.
                "type": "RCUR",
                "collection_date": collect_on,
                "mandate_id": mandate.reference,
                "mandate_date": mandate.signed_on,
                "endtoend_id": debit.end_to_end_id,
                "description": f"{debit.invoice.number} {utility.name}",
            }
        )
    try:
        return file.msg_id, file.export(validate=True).decode()
    except ValidationError as error:
        message = _("The file would not be valid. Check names, IBANs and BICs: %(cause)s")
        raise Refusal(message % {"cause": getattr(error.__cause__, "reason", "")}) from error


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
