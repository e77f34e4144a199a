"""All that a period is charged, part by part, less its Flex rebates."""

from contracts.pricing.energy_charges import energy_lines, usage_by_part
from contracts.pricing.fixed_charges import capacity_lines, metering_lines
from contracts.pricing.flex import credit_after, rebate_lines
from contracts.pricing.inputs import Inputs
from contracts.pricing.lines import Line
from contracts.pricing.parts import parts_of


def charge_lines(inputs: Inputs, *, band_of: Inputs | None = None) -> list[Line]:
    """The energy band follows the consumption and days of `band_of`, or else the period's own."""
    parts, credit = parts_of(inputs), inputs.flex
    lines: list[Line] = []
    for part, used in zip(parts, usage_by_part(inputs, parts), strict=True):
        charges = [
            *capacity_lines(inputs, part),
            *energy_lines(band_of or inputs, part, used),
            *metering_lines(inputs, part),
        ]
        rebates = list(rebate_lines(credit, part, charges)) if credit else []
        credit = credit_after(credit, rebates)
        lines += charges + rebates
    return lines
