"""Law 6: a closed period's reports never change."""

from billing.accounting.ageing import Ageing
from billing.accounting.journal import journal_table
from billing.accounting.revenue import RevenueReport
from contracts.pricing.periods import Period


def _entries(life, through):
    return [booking.pk for booking in life.books.bookings if booking.day <= through]


def reports(life, through):
    utility, period = life.utility, Period(life.world.first_day, through)
    return {
        "entries": _entries(life, through),
        "VAT report": RevenueReport(utility, period).table(),
        "open items": [(e.pk, e.cents, e.due) for e in Ageing(utility, through).entries],
        "journal": list(journal_table(utility, period)[1]),
    }


def closed_days_get_no_entry(life):
    for through, then in life.model.closed.items():
        if _entries(life, through) != then["entries"]:
            yield f"An entry was booked into the days through {through}."


def closed_reports_stay(life):
    for through, then in life.model.closed.items():
        for name, now in reports(life, through).items():
            if now != then[name]:
                yield f"The {name} through {through} was {then[name]}, and is {now}."
