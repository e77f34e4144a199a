"""What is owed for heat: the energy price, its surcharge, and levies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from contracts.pricing.bands import slices
from contracts.pricing.errors import OutsideBands
from contracts.pricing.inputs import Inputs, SurchargeKind
from contracts.pricing.lines import SHOWN, Line, LineKind, Workings
from contracts.pricing.parts import Part
from contracts.pricing.periods import cycle_around
from contracts.pricing.rounding import round_to, trimmed
from contracts.pricing.units import Component
from contracts.pricing.weighting import Split


@dataclass(slots=True)
class PartUsage:
    kwh: Decimal = Decimal(0)
    shared_by: Split | None = None


def usage_by_part(inputs: Inputs, parts: Sequence[Part]) -> list[PartUsage]:
    """Each usage goes to the parts that it spans. A reading on a cut leaves nothing to share."""
    weighting, used = inputs.rules.weighting, [PartUsage() for _ in parts]
    for usage in inputs.usage:
        if usage.period.overlap(inputs.period) != usage.period:
            raise ValueError(f"The usage of {usage.period} reaches outside {inputs.period}.")
        spanned = {
            index: days
            for index, part in enumerate(parts)
            if (days := part.period.overlap(usage.period))
        }
        shares = weighting.share_out(usage.kwh, list(spanned.values()))
        for index, kwh in zip(spanned, shares, strict=True):
            used[index].kwh += kwh
            if len(spanned) > 1:
                used[index].shared_by = weighting.split
    return used


def energy_lines(inputs: Inputs, part: Part, used: PartUsage) -> Iterator[Line]:
    rules, rate, unit = inputs.rules, part.energy, inputs.rules.energy_unit
    quantity = Fraction(used.kwh) / unit.kwh_per_unit

    def line(
        kind: LineKind, units: Fraction, price: Decimal, workings: Workings, text: str = ""
    ) -> Line:
        amount = round_to(units * Fraction(price) / unit.per_currency_unit)
        shown = trimmed(round_to(units, SHOWN))
        return Line(kind, part.period, amount, part.vat_percent, shown, price, unit, text, workings)

    if rate.bands:
        # The band follows the whole period's consumption, against edges shrunk to its days.
        whole_kwh = inputs.kwh
        whole = Fraction(whole_kwh) / unit.kwh_per_unit
        scale = inputs.period.share_of(cycle_around(inputs.period.start, rules.first_month))
        # No heat, or heat given back after too high an estimate, is in the first band.
        priced = (
            slices(rate.bands, whole, rules.energy_banding, scale)
            if whole > 0
            else [(rate.bands[0], whole)]
        )
        if priced is None:
            raise OutsideBands(Component.ENERGY, whole_kwh)
        for band, units in priced:
            workings = Workings(
                rate.valid_from, rate.agreed, band.lower, band.upper, shared_by=used.shared_by
            )
            in_part = units * quantity / whole if whole else quantity
            yield line(LineKind.ENERGY, in_part, band.price, workings)
    for surcharge in part.surcharges:
        if surcharge.kind is SurchargeKind.RETURN_TEMPERATURE:
            workings = Workings(shared_by=used.shared_by, surcharge=surcharge)
            yield line(LineKind.SURCHARGE, quantity, surcharge.price, workings)
    for levy in part.levies:
        workings = Workings(shared_by=used.shared_by)
        yield line(LineKind.LEVY, quantity, levy.price, workings, levy.name)
