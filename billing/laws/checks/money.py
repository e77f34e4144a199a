"""Law 3: nobody is refunded more than they paid, and every debt is asked for."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, InvoiceLine
from billing.laws.findings import Finding, Law, Scope
from billing.payments.carrying import unasked_amounts, unasked_items
from billing.payments.models import Allocation, Carryover, Entry, OpenItem
from billing.payments.origins import Origin
from billing.payments.write_offs import active_write_offs
from contracts.core.formats import format_money
from contracts.core.money import exact_sum
from contracts.pricing.lines import LineKind
from contracts.pricing.rounding import ZERO
from contracts.supply.models import BilledPeriod, Contract


@dataclass
class _Account:
    """The sums of a customer who has a write-off."""

    written_off: Decimal = ZERO
    # The part that a refund can have come of. What is given up after it is a known loss.
    written_off_before_refund: Decimal = ZERO
    # Payments less returns, and credit that was granted on purpose or paid to a previous system.
    refundable: Decimal = ZERO
    # Without what is owed again, or was owed again and given up.
    refunded: Decimal = ZERO
    credit: Decimal = ZERO
    # The parts of these two that come from deducting an advance that is written off.
    refunded_from_advances: Decimal = ZERO
    credit_from_advances: Decimal = ZERO
    contract_id: int | None = None

    @property
    def wrongly_refunded(self) -> Decimal:
        excess = max(self.refunded - self.refundable, self.refunded_from_advances, ZERO)
        return min(excess, self.written_off_before_refund)

    @property
    def wrong_credit(self) -> Decimal:
        covered = max(self.refundable - self.refunded, ZERO)
        excess = max(self.credit - covered, self.credit_from_advances, ZERO)
        return min(excess, self.written_off)


def _add_sums(accounts: dict[int, _Account]) -> None:
    active = Q(reverses=None) & ~Q(Exists(Entry.objects.filter(reverses=OuterRef("pk"))))
    is_granted = Q(kind=Entry.Kind.OPENING, amount__lt=0) & active | Q(
        kind=Entry.Kind.INVOICE,
        amount__lt=0,
        invoice__cancels=None,
        invoice__credit_note=None,
    ) & ~Q(invoice__kind__in=[Invoice.Kind.SETTLEMENT, Invoice.Kind.CORRECTION])
    is_paid = Q(kind__in=[Entry.Kind.PAYMENT, Entry.Kind.RETURN])
    is_refund = Q(kind=Entry.Kind.REFUND)
    sums = Entry.objects.filter(customer__in=accounts).order_by().values_list("customer")
    for pk, received, refunded, owed_again, credit in sums.annotate(
        received=exact_sum("amount", filter=is_paid | is_granted),
        refunded=exact_sum("amount", filter=is_refund),
        owed_again=exact_sum("open_item__amount", filter=is_refund),
        credit=exact_sum("open_item__amount", filter=Q(open_item__amount__lt=0)),
    ):
        account = accounts[pk]
        account.refundable, account.credit = max(-received, ZERO), -credit
        account.refunded += refunded - owed_again
    invoiced_elsewhere = InvoiceLine.objects.standing().filter(
        invoice__customer__in=accounts, kind=LineKind.ADVANCE_DEDUCTED, deducts=None
    )
    for pk, net, vat in invoiced_elsewhere.values_list("invoice__customer", "amount", "fixed_vat"):
        accounts[pk].refundable -= net + (vat or ZERO)


def _add_credit_from_advances(accounts: dict[int, _Account]) -> None:
    """Follow the credit of each settlement that deducts an advance that is written off."""
    losses = active_write_offs().filter(debt__customer__in=accounts, debt__kind=Entry.Kind.INVOICE)
    lost: dict[int, Decimal] = defaultdict(Decimal)
    for invoice_id, amount in losses.values_list("debt__invoice", "amount"):
        lost[invoice_id] += amount
    lines = InvoiceLine.objects.standing().filter(deducts__in=lost, invoice__total__lt=0)
    unpaid: dict[int, Decimal] = defaultdict(Decimal)
    for settlement_id, advance_id in set(lines.values_list("invoice", "deducts")):
        unpaid[settlement_id] += lost[advance_id]
    to_refunds = Q(used_for__debt__kind=Entry.Kind.REFUND)
    settlements = Entry.objects.filter(invoice__in=unpaid, kind=Entry.Kind.INVOICE).values_list(
        "customer", "invoice", "invoice__contract", "open_item__amount"
    )
    for pk, invoice_id, contract_id, left, refunded in settlements.annotate(
        refunded=exact_sum("used_for__amount", filter=to_refunds)
    ):
        account, credit = accounts[pk], min(-(left or ZERO), unpaid[invoice_id])
        account.credit_from_advances += credit
        account.refunded_from_advances += min(refunded, unpaid[invoice_id] - credit)
        account.contract_id = contract_id


def _written_off_before_a_refund() -> Exists:
    """Return whether an allocation's debt had any write-off, even a reversed one, by a refund."""
    refunds = Entry.objects.filter(
        kind=Entry.Kind.REFUND, customer=OuterRef("credit__customer"), pk__gt=OuterRef("credit")
    )
    same_debt = Allocation.objects.filter(debt=OuterRef("debt"), credit__kind=Entry.Kind.WRITE_OFF)
    return Exists(same_debt.filter(Exists(refunds)))


def _latest_contracts(scope: Scope, customer_ids: Collection[int]) -> dict[int, Contract]:
    contracts = scope.contracts.agreed().filter(customer__in=customer_ids).order_by("pk")
    return {contract.customer_id: contract for contract in contracts}


def find_unpaid_refunds(scope: Scope) -> Iterator[Finding]:
    """Find refunds and credit that exist only because an unpaid debt was written off.

    Without a write-off, whatever was refunded too much is an open debt.
    """
    accounts: dict[int, _Account] = defaultdict(_Account)
    write_offs = active_write_offs().filter(credit__customer__in=scope.customer_ids)
    for pk, amount, kind, came_first in write_offs.values_list(
        "credit__customer", "amount", "debt__kind", _written_off_before_a_refund()
    ):
        accounts[pk].written_off += amount
        accounts[pk].written_off_before_refund += amount if came_first else ZERO
        accounts[pk].refunded -= amount if kind == Entry.Kind.REFUND else ZERO
    if not accounts:
        return
    _add_sums(accounts)
    _add_credit_from_advances(accounts)
    latest = _latest_contracts(scope, accounts)
    named = scope.contracts.in_bulk([a.contract_id for a in accounts.values() if a.contract_id])
    for pk, account in sorted(accounts.items()):
        contract = named.get(account.contract_id) or latest.get(pk)
        if amount := account.wrongly_refunded:
            text = _("%(amount)s were refunded that had never been paid, but written off.")
            yield Finding(
                law=Law.MONEY,
                key=f"over-refunded:{pk}:{amount}",
                customer_id=pk,
                contract=contract,
                text=text % {"amount": format_money(amount, scope.utility.currency)},
                remedy=_(
                    "To ask for the money, take back the write-off on the customer's account. "
                    "If it is lost, accept this finding."
                ),
                url=reverse("admin:payments_entry_statement", args=[pk]),
            )
        if amount := account.wrong_credit:
            text = _(
                "The account shows a credit of %(amount)s that was never paid, but written off."
            )
            yield Finding(
                law=Law.MONEY,
                key=f"unpaid-credit:{pk}:{amount}",
                customer_id=pk,
                contract=contract,
                text=text % {"amount": format_money(amount, scope.utility.currency)},
                remedy=_("Offset the credit. It reduces the write-off."),
                url=reverse("admin:payments_entry_offset", args=[pk]),
            )


def _awaiting_an_invoice(scope: Scope) -> QuerySet[Contract]:
    billed = BilledPeriod.objects.filter(contract=OuterRef("pk"), last_day__gte=OuterRef("end"))
    is_ours = Q(billed_elsewhere_through=None) | Q(billed_elsewhere_through__lt=F("end"))
    return scope.contracts.agreed().filter(Q(end=None) | is_ours & ~Exists(billed))


def _passed_over(scope: Scope) -> QuerySet[OpenItem]:
    """Return the unasked debts that an invoice left out, as those of earlier releases did."""
    debt = OuterRef(OuterRef("pk"))
    later = Entry.objects.filter(customer=OuterRef("customer"), pk__gt=OuterRef("pk"))
    reopens_it = later.filter(reverses__isnull=False, date=OuterRef(OuterRef("since")))
    pays_its_invoice = Allocation.objects.filter(
        debt__invoice=OuterRef(OuterRef("entry__invoice")), credit__gt=OuterRef("pk")
    ).exclude(debt=debt)
    invoices = later.filter(
        ~Exists(reopens_it),
        ~Exists(pays_its_invoice),
        kind=Entry.Kind.INVOICE,
        date__gte=OuterRef("since"),
    ).exclude(invoice__reference="")
    was_carried = Exists(Carryover.objects.filter(entry=OuterRef("pk")))
    return unasked_items(scope.customer_ids).filter(Exists(invoices), ~was_carried)


def find_unasked_debts(scope: Scope) -> Iterator[Finding]:
    """Find debts on no document that an invoice has left out, or that none will bring forward."""
    if not (debts := unasked_amounts(scope.customer_ids)):
        return
    passed_over = set(_passed_over(scope).values_list("pk", flat=True))
    awaiting = set(_awaiting_an_invoice(scope).values_list("customer", flat=True))
    latest = _latest_contracts(scope, {item.customer_id for item, _amount in debts})
    for item, amount in debts:
        if item.customer_id not in awaiting:
            remedy = _("No further invoice is expected. Request the payment, or write it off.")
        elif item.pk in passed_over:
            remedy = _(
                "The next invoice brings it forward, or you request the payment now. "
                "If it was settled in another way, enter the payment or write it off first."
            )
        else:
            continue
        facts = {
            "amount": format_money(amount, scope.utility.currency),
            "origin": Origin(item.entry, amount),
        }
        yield Finding(
            law=Law.MONEY,
            key=f"unasked:{item.pk}:{amount}",
            customer_id=item.customer_id,
            contract=latest.get(item.customer_id),
            text=_("No invoice asks for a debt of %(amount)s: %(origin)s.") % facts,
            remedy=remedy,
            url=reverse("admin:reminders_reminder_request", args=[item.customer_id]),
        )
