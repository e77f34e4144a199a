"""What was overdue on which day, and reducing default interest that a payment disproves."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db.models import F
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.payments.balances import total_of
from billing.payments.ledger import Ledger
from billing.payments.models import Allocation, Carryover, Entry, InterestPeriod
from billing.payments.models.carryovers import carried_later_cents
from billing.payments.write_offs import active_write_offs
from contracts.core.money import exact_sum
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import CENT, ZERO

# An amount, and the day on which we had it.
Receipt = tuple[date, Decimal]


def _received_before(receipts: Iterable[Receipt], day: date) -> Decimal:
    return sum((amount for received_on, amount in receipts if received_on < day), ZERO)


@dataclass
class _Debt:
    whole: Decimal
    # Less than the whole if only a rest was brought forward.
    asked: Decimal
    receipts: list[Receipt] = field(default_factory=list)

    def owed_on(self, day: date) -> Decimal:
        return max(min(self.asked, self.whole - _received_before(self.receipts, day)), ZERO)


@dataclass
class Principal:
    """What bears interest of an invoice: its total and the debts on it, but no fee or interest.

    Money counts from the day after it reached the bank, whenever it was entered. Money that was
    returned or taken back never counts. What a correction credits was never owed.
    """

    debts: dict[int, _Debt] = field(default_factory=dict)
    # Paid for this invoice, but booked on something else since other money had closed it.
    surplus: list[Receipt] = field(default_factory=list)

    def owed_on(self, day: date) -> Decimal:
        owed = sum((debt.owed_on(day) for debt in self.debts.values()), ZERO)
        return max(owed - _received_before(self.surplus, day), ZERO)

    def periods(self, days: Period, percent: Decimal) -> list[InterestPeriod]:
        """Cut the days wherever the amount changes. The periods are not stored."""
        receipts = [*self.surplus, *(r for debt in self.debts.values() for r in debt.receipts)]
        parts = days.cut(received_on + DAY for received_on, _amount in receipts)
        periods = []
        for owed, alike in groupby(parts, key=lambda part: self.owed_on(part.start)):
            run = list(alike)
            if owed and percent:
                periods.append(
                    InterestPeriod(
                        first_day=run[0].start, last_day=run[-1].end, overdue=owed, percent=percent
                    )
                )
        return periods


def principals(invoice_ids: Collection[int]) -> dict[int, Principal]:
    """Return them by invoice id, in five queries."""
    found: dict[int, Principal] = defaultdict(Principal)
    own = Entry.objects.filter(invoice__in=invoice_ids, kind=Entry.Kind.INVOICE, amount__gt=0)
    corrections = Invoice.objects.standing().filter(corrects__in=invoice_ids).order_by()
    credited = dict(corrections.values_list("corrects").annotate(sum=exact_sum("total")))
    for invoice_id, pk, total in own.values_list("invoice", "pk", "amount"):
        owed = total + credited.get(invoice_id, ZERO)
        found[invoice_id].debts[pk] = _Debt(owed, owed)
    carried = Carryover.objects.filter(invoice__in=invoice_ids).exclude(
        entry__kind__in=Entry.CHARGES
    )
    for invoice_id, pk, whole, later, asked in carried.values_list(
        "invoice", "entry", "entry__amount", carried_later_cents(), "amount"
    ):
        found[invoice_id].debts[pk] = _Debt(whole - later * CENT, asked)

    settled: dict[int, dict[int, Receipt]] = defaultdict(dict)
    pairs = (
        Allocation.objects.filter(debt__in=[pk for one in found.values() for pk in one.debts])
        .exclude(
            debt__kind=Entry.Kind.INVOICE,
            credit__invoice__corrects=F("debt__invoice"),
            credit__kind=Entry.Kind.INVOICE,
        )
        .values_list("debt", "credit", Coalesce("credit__payment__booked_on", "credit__date"))
        .annotate(total=exact_sum("amount"))
    )
    for debt_id, credit_id, received_on, total in pairs:
        settled[debt_id][credit_id] = received_on, total
    for principal in found.values():
        for pk, debt in principal.debts.items():
            debt.receipts = list(settled[pk].values())

    payments = Entry.objects.standing().filter(invoice__in=invoice_ids, kind=Entry.Kind.PAYMENT)
    for invoice_id, pk, received_on, amount in payments.values_list(
        "invoice", "pk", "payment__booked_on", "amount"
    ):
        principal = found[invoice_id]
        used = sum(settled[debt][pk][1] for debt in principal.debts if pk in settled[debt])
        principal.surplus.append((received_on, -amount - used))
    return found


def interest_of(periods: Iterable[InterestPeriod]) -> Decimal:
    return sum((period.interest for period in periods), ZERO)


def _still_justified(charge: Entry, principal: Principal) -> Decimal:
    """Calculate the charge's days again, at its rates and on no more than its amounts.

    If all had been paid before its day, there would have been no reminder to charge anything.
    """
    total = ZERO
    if not principal.owed_on(charge.date):
        return total
    for charged in charge.interest_periods.all():
        periods = principal.periods(charged.period, charged.percent)
        for period in periods:
            period.overdue = min(period.overdue, charged.overdue)
        is_confirmed = all(period.overdue == charged.overdue for period in periods) and (
            sum(period.period.days for period in periods) == charged.period.days
        )
        total += charged.interest if is_confirmed else min(interest_of(periods), charged.interest)
    return total


def reduce_interest(ledger: Ledger, paid: Entry, received_on: date) -> None:
    """Take back the interest that a payment or a correction disproves from `received_on` on."""
    customer_id = paid.customer_id
    if ledger.interest_charged_on.get(customer_id, date.min) <= received_on:
        return
    ledger.save()
    standing = Entry.objects.standing().filter(customer=customer_id, kind=Entry.Kind.INTEREST)
    charges = list(standing.filter(reduces=None, date__gt=received_on))
    principal_of = principals([charge.invoice_id for charge in charges if charge.invoice_id])
    for charge in charges:
        reduced = -total_of(standing.filter(reduces=charge))
        justified = _still_justified(charge, principal_of[charge.invoice_id or 0])
        if (excess := charge.amount.amount - reduced - justified) > 0:
            item, on = ledger.item(charge), max(paid.date, charge.date)
            write_offs = [row.credit for row in active_write_offs().filter(debt=charge)]
            ledger.reverse(write_offs, on)
            reduction = ledger.add(
                Entry.Kind.INTEREST,
                customer_id,
                -excess,
                on,
                invoice_id=charge.invoice_id,
                reduces=charge,
                note=_("The money had reached the bank before the reminder.")
                if paid.payment_id
                else _("The invoice was corrected."),
            )
            debts = ledger.debts(customer_id, first=charge.invoice_id)
            ledger.offset(reduction, [item, *debts], paid.date)
            if (still_lost := -sum(one.amount.amount for one in write_offs) - excess) > 0:
                ledger.write_off(item, on, write_offs[-1].note, most=still_lost)
    # The next payment of a batch must find what has been reduced.
    ledger.save()


def offset_reductions(ledger: Ledger, customer_id: int, on: date) -> None:
    """Set unused reductions against their charges, which a cancellation may have opened again."""
    for credit in ledger.credits(customer_id):
        if charge_id := credit.entry.reduces_id:
            charges = [debt for debt in ledger.debts(customer_id) if debt.entry.pk == charge_id]
            ledger.offset(credit, charges, on)
