"""Entries that move no money: write-offs, opening balances, and offsetting credit."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from billing.payments.ledger import batches, open_ledger
from billing.payments.models import Entry, OpenItem
from billing.payments.write_offs import customers_with_write_offs, reduce_write_offs, settle_account
from contracts.core.errors import Refusal
from contracts.networks.models import Utility
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Customer


def write_off(entry: Entry, seen: Decimal, *, on: date, note: str = "", by: Any = None) -> None:
    """Close what is open of a debt or credit, if that is still the amount staff have `seen`."""
    with open_ledger(entry.utility, [entry.customer_id], by) as ledger:
        item = ledger.item(entry)
        if not item.open or item.open != seen:
            raise Refusal(_("“%(item)s” has changed in the meantime.") % {"item": entry})
        ledger.write_off(item, on, note)
        ledger.save()
        reduce_write_offs(ledger, entry.customer_id, on)


def undo(entry: Entry, *, on: date, note: str = "", by: Any = None) -> None:
    """Waive a reminder fee or interest, or take back a write-off or an opening balance."""
    with open_ledger(entry.utility, [entry.customer_id], by) as ledger:
        if not entry.is_undoable or entry.reversals.exists():
            raise Refusal(_("“%(entry)s” cannot be taken back.") % {"entry": entry})
        reductions = entry.customer.entries.standing().filter(reduces=entry)
        ledger.reverse([entry, *reductions], on, note)
        settle_account(ledger, entry.customer_id, on, first=entry.invoice_id)


def book_opening_balance(
    customer: Customer, amount: Decimal, *, on: date, note: str = "", by: Any = None
) -> None:
    """What was open in the previous system: positive for a debt, negative for credit."""
    if not amount:
        raise Refusal(_("The amount must not be zero."))
    with open_ledger(customer.utility, [customer.pk], by) as ledger:
        customer.refresh_from_db(fields=["erased_on"])
        refuse_if_erased(customer)
        ledger.add(Entry.Kind.OPENING, customer.pk, amount, on, note=note)


def offset_credit(customer: Customer, *, on: date, by: Any = None) -> None:
    with open_ledger(customer.utility, [customer.pk], by) as ledger:
        settle_account(ledger, customer.pk, on)


def offset_credit_against_overdue(utility: Utility, today: date) -> int:
    """Nobody is reminded while we hold their money. Returns the number of customers."""
    overdue = OpenItem.objects.filter(customer=OuterRef("customer"), amount__gt=0, due_on__lt=today)
    credits = utility.open_items.filter(Exists(overdue), amount__lt=0)
    customer_ids = sorted(set(credits.values_list("customer", flat=True)))
    for batch in batches(customer_ids):
        with open_ledger(utility, batch) as ledger:
            for customer_id in sorted(customers_with_write_offs(batch)):
                reduce_write_offs(ledger, customer_id, today)
            for customer_id in batch:
                ledger.settle(customer_id, today)
    return len(customer_ids)
