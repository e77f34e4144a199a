"""A settlement against the one a year before it, with the reasons in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.invoices.models import Invoice
from contracts.core.formats import format_money, format_number
from contracts.pricing.comparison import Cause, Cost, Factors, divide_change
from contracts.pricing.lines import LineKind
from contracts.pricing.rounding import round_to
from contracts.tariffs.line_texts import TITLES, price_text

_TITLES = {
    Cause.CONSUMPTION: gettext_lazy("Consumption"),
    Cause.PRICE: gettext_lazy("Prices"),
    Cause.DAYS: gettext_lazy("Time charged"),
    Cause.CAPACITY: gettext_lazy("Capacity and meters"),
    Cause.MINIMUM: TITLES[LineKind.CAPACITY_MINIMUM],
    Cause.SURCHARGES: gettext_lazy("Surcharges"),
    Cause.LEVIES: gettext_lazy("Levies"),
    Cause.REBATE: TITLES[LineKind.FLEX_REBATE],
    Cause.OTHER: gettext_lazy("True-ups and other items"),
    Cause.VAT: gettext_lazy("VAT"),
    Cause.ROUNDING: gettext_lazy("Rounding"),
}
_SUMMED_KINDS = {
    Cause.MINIMUM: LineKind.CAPACITY_MINIMUM,
    Cause.SURCHARGES: LineKind.SURCHARGE,
    Cause.LEVIES: LineKind.LEVY,
    Cause.REBATE: LineKind.FLEX_REBATE,
}
_PRICED_KINDS = (LineKind.ENERGY, LineKind.CAPACITY, LineKind.CAPACITY_FIXED, LineKind.METERING)


@dataclass(frozen=True)
class Reason:
    cause: Cause
    title: str
    amount: Decimal
    notes: list[str]
    # Of the largest reason, for the length of its bar.
    percent: int

    @property
    def is_saving(self) -> bool:
        return self.amount < 0


def _instead(now: str, then: str) -> str:
    return _("%(now)s instead of %(then)s") % {"now": now, "then": then}


def _shown(value: Fraction) -> str:
    return format_number(round_to(value))


@dataclass(frozen=True)
class YearOnYear:
    earlier: Invoice
    before: Cost
    after: Cost
    # By more than a leap day.
    is_other_length: bool

    @property
    def change(self) -> Decimal:
        return self.after.total - self.before.total

    @property
    def size(self) -> Decimal:
        return abs(self.change)

    @property
    def reasons(self) -> list[Reason]:
        """Consumption, prices and any VAT always; the others where they made a difference."""
        parts = divide_change(self.before, self.after)
        always = {Cause.CONSUMPTION, Cause.PRICE}
        if self.before.vat or self.after.vat:
            always.add(Cause.VAT)
        largest = max(map(abs, parts.values())) or 1
        return [
            Reason(
                cause,
                str(_TITLES[cause]),
                amount,
                list(self._notes(cause)),
                int(abs(amount) * 100 / largest),
            )
            for cause, amount in parts.items()
            if amount or cause in always
        ]

    def _both(self, *kinds: LineKind) -> Iterator[tuple[LineKind, Factors, Factors]]:
        for kind in kinds:
            if (now := self.after.factors(kind)) and (then := self.before.factors(kind)):
                yield kind, now, then

    def _notes(self, cause: Cause) -> Iterator[str]:
        match cause:
            case Cause.CONSUMPTION:
                yield from self._consumption_notes()
            case Cause.PRICE:
                yield from self._price_notes()
            case Cause.DAYS:
                yield _("The fixed prices were charged for a different length of time.")
            case Cause.CAPACITY:
                yield from self._capacity_notes()
            case Cause.VAT:
                yield self._vat_note()
            case _ if cause in _SUMMED_KINDS:
                yield _instead(*(self._sum(cost, cause) for cost in (self.after, self.before)))

    def _sum(self, cost: Cost, cause: Cause) -> str:
        amounts = (line.amount for line in cost.lines if line.kind is _SUMMED_KINDS[cause])
        return format_money(abs(sum(amounts, Decimal(0))), self.earlier.currency)

    def _consumption_notes(self) -> Iterator[str]:
        for _kind, now, then in self._both(LineKind.ENERGY):
            used = f"{_shown(now.quantity)} kWh", f"{_shown(then.quantity)} kWh"
            if now.quantity == then.quantity:
                yield _("%(kwh)s both times") % {"kwh": used[0]}
            else:
                yield _("%(change)s, valued at the earlier price") % {"change": _instead(*used)}

    def _capacity_notes(self) -> Iterator[str]:
        for kind, now, then in self._both(LineKind.CAPACITY, LineKind.METERING):
            if now.quantity != then.quantity:
                change = _instead(_shown(now.quantity), _shown(then.quantity))
                name = _("Capacity in kW") if kind is LineKind.CAPACITY else _("Meters")
                yield f"{name}: {change}"

    def _price(self, cost: Cost, kind: LineKind) -> str:
        """In the unit of the invoice's own lines. A mean is marked as one."""
        lines = [line for line in cost.lines if line.kind is kind and line.price is not None]
        if not (factors := cost.factors(kind)) or not (unit := lines[0].unit):
            return "–"
        price = factors.price * unit.kwh_per_unit * unit.per_currency_unit / unit.times_a_year
        text = price_text(round_to(price, Decimal("0.0001")), unit, self.earlier.currency)
        is_mean = len({line.price for line in lines}) > 1
        return _("on average %(price)s") % {"price": text} if is_mean else text

    def _price_notes(self) -> Iterator[str]:
        prices = {
            kind: (self._price(self.after, kind), self._price(self.before, kind))
            for kind in _PRICED_KINDS
        }
        changed = {kind: pair for kind, pair in prices.items() if pair[0] != pair[1]}
        for kind, pair in changed.items():
            yield f"{TITLES[kind]}: {_instead(*pair)}"
        if not changed:
            yield _("The prices stayed the same.")
        elif any(self._bands_moved(kind) for kind in changed):
            yield _("Your price also depends on the bands that your quantities reach.")

    def _bands_moved(self, kind: LineKind) -> bool:
        then, now = (
            {line.workings.band_upper for line in cost.lines if line.kind is kind}
            for cost in (self.before, self.after)
        )
        return len(then | now) > 1

    def _vat_note(self) -> str:
        then, now = (
            " / ".join(
                f"{format_number(percent)} %"
                for percent in sorted({line.vat_percent or Decimal(0) for line in cost.lines})
            )
            for cost in (self.before, self.after)
        )
        if then == now:
            return _("The rate stayed at %(rate)s. The tax follows the amount.") % {"rate": now}
        message = _("The rate was %(now)s instead of %(then)s. The tax also follows the amount.")
        return message % {"now": now, "then": then}


def _cost(invoice: Invoice) -> Cost:
    lines = [line.as_line() for line in invoice.lines.all()]
    return Cost.before_advances(lines, invoice.rounding.amount)


def against_last_year(invoice: Invoice) -> YearOnYear | None:
    """Against the same customer's settlement at the same connection. Never another tenant's."""
    if invoice.kind != Invoice.Kind.SETTLEMENT or not invoice.contract:
        return None
    a_year_before = invoice.period_end - relativedelta(years=1)
    earlier = Invoice.objects.standing().filter(
        kind=Invoice.Kind.SETTLEMENT,
        customer=invoice.customer_id,
        contract__connection=invoice.contract.connection_id,
        period_start__lte=a_year_before,
        period_end__gte=a_year_before,
    )
    if not (found := earlier.first()):
        return None
    is_other_length = abs(found.period.days - invoice.period.days) > 1
    return YearOnYear(found, _cost(found), _cost(invoice), is_other_length)
