"""What a customer owes, and how they can pay it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet
from djmoney.money import Money

from billing.debits.bank_days import bank_day_from
from billing.debits.readiness import notice_period
from billing.delivery.payment_parts import SMALLEST, PaymentPart
from billing.delivery.unsent import sent_on
from billing.invoices.models import Invoice
from billing.payments.balances import amount_due, with_payment_status
from billing.payments.collecting import collectable
from billing.payments.models import Carryover, DirectDebit, Mandate, OpenItem
from billing.payments.origins import Origin, debts_brought_forward
from billing.reminders.models import Reminder
from contracts.pricing.rounding import ZERO
from contracts.supply.models import Customer
from heatportal.portal.statuses import pay_by


def bills_of(customer: Customer) -> QuerySet[Invoice]:
    """With their payment status, the newest first. Never a draft."""
    issued = customer.invoices.issued().defer("inputs_copy", "sender_copy", "recipient_copy")
    return with_payment_status(issued, customer.utility.today()).order_by("-issued_on", "-pk")


@dataclass(frozen=True)
class UnpaidBill:
    pk: int
    number: str
    due_on: date | None


@dataclass
class Dues:
    """Over all of a customer's contracts. A negative balance is in their favour."""

    balance: Decimal = ZERO
    # The one due first comes first.
    unpaid: list[UnpaidBill] = field(default_factory=list)

    @classmethod
    def by_customer(cls, customer_ids: Iterable[int]) -> dict[int, "Dues"]:
        dues: dict[int, Dues] = defaultdict(cls)
        items = OpenItem.objects.filter(customer__in=customer_ids)
        columns = ("customer", "amount", "invoice", "invoice__number", "due_on")
        for customer, amount, invoice, number, due_on in items.values_list(*columns):
            dues[customer].balance += amount
            if invoice and amount > 0:
                dues[customer].unpaid.append(UnpaidBill(invoice, number, due_on))
        carriers = Carryover.objects.unpaid().filter(
            invoice__customer__in=list(dues), invoice__open_item=None
        )
        bills = carriers.values_list(
            "invoice__customer", "invoice", "invoice__number", "invoice__due_on"
        )
        for customer, invoice, number, due_on in set(bills):
            dues[customer].unpaid.append(UnpaidBill(invoice, number, due_on))
            dues[customer].unpaid.sort(key=lambda bill: (bill.due_on or date.max, bill.pk))
        return dues

    @classmethod
    def of(cls, customer: Customer) -> "Dues":
        """Return one customer's, each bill with the day on which its payment term really ends."""
        dues = cls.by_customer([customer.pk])[customer.pk]
        days = pay_by([bill.pk for bill in dues.unpaid], customer.utility.today())
        bills = (replace(bill, due_on=days.get(bill.pk)) for bill in dues.unpaid)
        dues.unpaid = sorted(bills, key=lambda bill: (bill.due_on or date.max, bill.pk))
        return dues


def expects_a_bill(customer: Customer) -> bool:
    """Tell whether one of the customer's contracts has yet to get its final bill."""
    contracts = customer.contracts.filter(start__isnull=False)
    finished = contracts.filter(pk=OuterRef("pk"), billed_periods__last_day__gte=OuterRef("end"))
    return contracts.filter(~Exists(finished)).exists()


@dataclass(frozen=True)
class StillToPay:
    """Collected under `mandate`, or else paid with `part`."""

    amount: Money
    fees: Money
    interest: Money
    # As the invoice stated them, paid or not.
    brought_forward: list[Origin]
    due_on: date | None
    mandate: Mandate | None
    part: PaymentPart | None


def _collecting_mandate(invoice: Invoice, today: date) -> Mandate | None:
    """Return the mandate under which the invoice is being collected, or still will be.

    It must be valid on the first day on which a debit is possible, which may be after the due date.
    """
    if invoice.reminders.filter(status=Reminder.Status.RELEASED).exists():
        return None
    if debit := DirectDebit.objects.filter(invoice=invoice).select_related("mandate").first():
        return None if debit.payment_id else debit.mandate
    utility = invoice.utility
    announced = utility.open_items.filter(invoice=invoice, entry__mandate__isnull=False)
    if not (days := announced.values_list("due_on", sent_on("invoice")).first()):
        return None
    due_on, told_on = days
    day = bank_day_from(max(today, due_on or today, (told_on or today) + notice_period(utility)))
    if not collectable(utility, day).filter(invoice=invoice).exists():
        return None
    return invoice.customer.mandates.valid_on(day).first()


def still_to_pay(invoice: Invoice, today: date) -> StillToPay | None:
    """What is open now, with fees and interest. It may differ from what the PDF asks for."""
    due = amount_due(invoice)
    if due.total < SMALLEST:
        return None
    amount = Money(due.total, invoice.currency)
    mandate, part = _collecting_mandate(invoice, today), None
    if not mandate:
        part = PaymentPart(
            creditor=invoice.sender,
            debtor=invoice.recipient,
            amount=amount,
            reference=invoice.reference,
        )
    return StillToPay(
        amount=amount,
        fees=Money(due.fees, invoice.currency),
        interest=Money(due.interest, invoice.currency),
        brought_forward=debts_brought_forward(invoice) if due.brought_forward else [],
        due_on=pay_by([invoice.pk], today).get(invoice.pk),
        mandate=mandate,
        part=part,
    )


def collected_under(customer: Customer, dues: Dues, today: date) -> Mandate | None:
    """The mandate, if all that is due is one bill that will be collected."""
    if len(dues.unpaid) != 1 or not customer.mandates.exists():
        return None
    to_pay = still_to_pay(customer.invoices.get(pk=dues.unpaid[0].pk), today)
    return to_pay.mandate if to_pay and to_pay.amount.amount == dues.balance else None
