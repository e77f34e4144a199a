"""Making a direct debit file."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _
from djmoney.money import Money

from billing.debits.bank_days import check_collection_day
from billing.debits.pain008 import write_pain_008
from billing.debits.readiness import NotifiedItem, ready_items
from billing.payments.collecting import amount_to_collect
from billing.payments.ledger import BATCH_SIZE
from billing.payments.models import Collection, Creditor, DirectDebit
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.rounding import round_to

# More are left for the next file, since each is built and validated in memory.
MAX_DEBITS = 5000


def _amount(item: NotifiedItem) -> Money:
    """Return no more than the invoice, or a later announcement, has named."""
    amount = amount_to_collect(item)
    if item.announced_amount is None:
        return amount
    return min(amount, Money(round_to(item.announced_amount), amount.currency))


@transaction.atomic
def create_collection(utility: Utility, *, collect_on: date, today: date) -> Collection:
    """Store a file with what is due by `collect_on` and was announced in time."""
    lock_books(utility)
    creditor = Creditor.objects.filter(utility=utility).first()
    if creditor is None:
        raise Refusal(_("Enter the utility's creditor ID first."))
    check_collection_day(collect_on, today)
    items = list(ready_items(utility, collect_on).select_related("invoice", "entry")[:MAX_DEBITS])
    if not items:
        message = _("No invoice with a mandate is due by %(day)s and was announced in time.")
        raise Refusal(message % {"day": format_day(collect_on)})
    mandates = utility.mandates.select_related("customer").in_bulk(
        {item.mandate_id for item in items}
    )
    debits = [
        DirectDebit(
            invoice=item.invoice,
            mandate=mandates[item.mandate_id],
            amount=_amount(item),
            end_to_end_id=f"DD-{item.invoice.reference}",
        )
        for item in items
        if item.invoice
    ]
    message_id, xml = write_pain_008(creditor, debits, collect_on)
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
