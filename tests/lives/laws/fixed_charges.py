"""Law 2: each day of a fixed charge is charged once."""

from itertools import pairwise

from tests.lives.model import days


def days_billed_once(life):
    periods = life.books.standing("settlement")
    for earlier, later in pairwise(periods):
        if later.first <= earlier.last:
            yield f"{earlier} overlaps {later}."
    for bill in periods:
        tenancy = life.model.tenancy_of(bill.contract)
        is_within = tenancy.first <= bill.first and bill.last <= tenancy.last
        if not is_within or bill.customer != tenancy.customer:
            yield f"{bill} bills days on which its customer did not have the connection."


def capacity_charged_once(life):
    """The amounts, divided by their prices, must come to the model's kW times years."""
    for bill in life.books.standing("settlement"):
        lines = [line for line in bill.lines_of("capacity") if line.price]
        yearly = [float(x.price) * (12 if x.unit == "per_kw_month" else 1) for x in lines]
        charged = sum(float(line.amount) / price for line, price in zip(lines, yearly, strict=True))
        rounding = sum(0.0051 / price for price in yearly)
        due = life.model.kw_years(life.model.tenancy_of(bill.contract), bill.first, bill.last)
        if abs(charged - due) > rounding:
            yield f"{bill} charges {charged:.3f} kW-years, and {due:.3f} are due."


def no_advance_under_seal(life):
    for bill in life.books.new_bills:
        if bill.kind == "advance":
            supply = life.model.tenancy_of(bill.contract).supply
            if all(map(supply.is_sealed, days(bill.first, bill.last))):
                yield f"{bill} is for days that are all sealed."


def all_days_billed(life):
    billed = {
        day for bill in life.books.standing("settlement") for day in days(bill.first, bill.last)
    }
    for tenancy in life.model.tenancies:
        if missing := set(days(tenancy.first, tenancy.last)) - billed:
            yield f"{len(missing)} days from {min(missing)} on are not billed."
