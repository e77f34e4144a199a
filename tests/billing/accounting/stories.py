"""Steps that the tests of closings and of VAT share."""

from datetime import date

from billing.accounting.ageing import Ageing
from billing.accounting.closing import close_books
from billing.accounting.journal import journal_table
from billing.accounting.revenue import RevenueReport
from billing.payments import adjusting
from contracts.pricing.periods import DAY, Period

END_OF_JUNE, FIRST_OF_JULY = date(2024, 6, 30), date(2024, 7, 1)
YEARS = Period(date(2023, 1, 1), date(2025, 12, 31))


def close(utility, last_day=END_OF_JUNE, **options):
    return close_books(utility, last_day, today=last_day + DAY, **options)


def write_off(invoice, on):
    item = invoice.utility.open_items.get(invoice=invoice)
    adjusting.write_off(item.entry, item.amount.amount, on=on)


def reports(utility, last_day=END_OF_JUNE):
    """Every row of the three reports through that day."""
    days = Period(YEARS.start, last_day)
    tables = [
        journal_table(utility, days),
        RevenueReport(utility, days, months=1).table(),
        Ageing(utility, last_day).table(),
    ]
    return [list(rows) for _headers, rows in tables]


def declared(utility):
    """The quarters' rows, each as `first month, rate: net + VAT`."""
    rows = RevenueReport(utility, YEARS).rows
    return [f"{row.period.start:%Y-%m}, {row.percent}: {row.net} + {row.vat}" for row in rows]
