"""Law 1: each measured kWh is billed once, to whoever had the connection then."""

from datetime import date

from tests.lives.model import DAY, days

OPERATING_HOURS_LIMIT = 2500


def _runs_between_readings(life):
    """Yield one contract's gapless settlements from one certain register to the next."""
    model, run = life.model, []
    for bill in life.books.standing("settlement"):
        if run and (run[-1].last + DAY, run[-1].contract) != (bill.first, bill.contract):
            run = []
        if run or model.is_certain(bill.first - DAY):
            run.append(bill)
        if run and model.is_certain(bill.last):
            if all(map(model.is_certain, model.exchanges(run[0].first, bill.last))):
                yield run
            run = []


def heat_between_readings(life):
    for run in _runs_between_readings(life):
        first, last = run[0].first, run[-1].last
        billed, true = sum(bill.kwh for bill in run), life.model.heat.between(first, last)
        if billed != true:
            yield f"{first} to {last} took {true} kWh, and {billed:f} are billed."


def heat_by_customer(life):
    for customer, name in life.customers.items():
        billed = sum(b.kwh or 0 for b in life.books.bills.values() if b.customer == customer)
        if billed != (true := life.model.true_kwh(customer)):
            yield f"{name} took {true} kWh, and is billed {billed:f}."


def _true_hours(model, customer, year):
    """None unless the customer had one supply all year, with real readings around it."""
    first, last = date(year, 1, 1), date(year, 12, 31)
    holders = [t for t in model.tenancies if t.first <= last and t.last >= first]
    if not holders or any(t.customer != customer or not t.sheet.offers_flex for t in holders):
        return None
    first, last = max(first, holders[0].first), min(last, holders[0].last)
    if len(holders) > 1 or not all(map(model.is_read, [first - DAY, last])):
        return None
    if not all(map(model.is_read, model.exchanges(first, last))):
        return None
    kws = [holders[0].supply.installed_kw(day) for day in days(first, last)]
    return model.heat.between(first, last) * len(kws) / sum(kws)


def surcharges_are_earned(life):
    for bill in life.books.new_bills:
        for line in [] if bill.cancels else bill.lines_of("surcharge"):
            hours = _true_hours(life.model, bill.customer, line.first.year - 1)
            if line.amount > 0 and hours is not None and hours <= OPERATING_HOURS_LIMIT:
                yield f"{bill} has a surcharge after a year of {hours:.0f} hours."
