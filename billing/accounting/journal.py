"""The double-entry journal. It follows from the ledger and the invoices, and is not stored."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from djmoney.money import Money

from billing.accounting.accounts import ACCOUNT_OF_LINE, Account
from billing.accounting.as_closed import BooksAsClosed
from billing.accounting.vat_shares import LOSSES, vat_in_entry
from billing.invoices.models import COPIES, Invoice, InvoiceLine
from billing.payments.ledger import BATCH_SIZE, batches
from billing.payments.models import Entry
from contracts.core.errors import Refusal
from contracts.core.formats import format_number
from contracts.networks.models import Utility
from contracts.pricing.periods import Period
from contracts.pricing.rounding import ZERO, trimmed
from contracts.pricing.totals import VatAmount

# A settlement makes about six rows, and a sheet holds a million.
MAX_EXPORTED_ENTRIES = 150_000
_COUNTER_ACCOUNTS: dict[str, Account] = {
    Entry.Kind.LAPSE: Account.ADVANCES,
    Entry.Kind.FEE: Account.REMINDER_FEES,
    Entry.Kind.INTEREST: Account.INTEREST,
    Entry.Kind.WRITE_OFF: Account.WRITE_OFFS,
    Entry.Kind.OPENING: Account.OPENING,
}
Revenue = dict[tuple[Account, Decimal | None], Decimal]


@dataclass(frozen=True)
class Posting:
    """Positive on the debit side, negative on the credit side."""

    account: Account
    amount: Decimal
    vat_percent: Decimal | None = None


def vat_written_off(entry: Entry) -> list[VatAmount]:
    """Return the net amounts and VAT that a write-off, or an advance's lapse, takes back."""
    return vat_in_entry(entry) if entry.kind in LOSSES else []


def _invoice_postings(invoice: Invoice, revenue: Revenue) -> list[Posting]:
    return [
        *(Posting(account, -net, percent) for (account, percent), net in revenue.items()),
        *(Posting(Account.VAT, -rate.vat, rate.percent) for rate in invoice.vat_by_rate),
        Posting(Account.ROUNDING, -invoice.rounding.amount),
    ]


def counter_postings(entry: Entry) -> list[Posting]:
    """The other side of an entry that is not an invoice."""
    if entry.payment:
        return [Posting(Account(entry.payment.method), -entry.amount.amount)]
    account, rest, postings = _COUNTER_ACCOUNTS[entry.kind], entry.amount.amount, []
    for rate in vat_in_entry(entry):
        postings.append(Posting(account, -rate.net, rate.percent))
        postings.append(Posting(Account.VAT, -rate.vat, rate.percent))
        rest -= rate.net + rate.vat
    return [*postings, Posting(account, -rest)]


def _revenue(invoice_ids: list[int | None]) -> dict[int, Revenue]:
    lines = InvoiceLine.objects.filter(invoice__in=invoice_ids)
    revenue: dict[int, Revenue] = defaultdict(lambda: defaultdict(lambda: ZERO))
    for pk, kind, percent, amount in lines.values_list("invoice", "kind", "vat_percent", "amount"):
        revenue[pk][ACCOUNT_OF_LINE[kind], percent] += amount
    return revenue


def journal(entries: QuerySet[Entry]) -> Iterator[tuple[Entry, list[Posting]]]:
    """Each entry with its postings, which add up to zero."""
    related = entries.select_related("customer", "invoice", "payment")
    rows = related.defer(*(f"invoice__{name}" for name in COPIES)).iterator(BATCH_SIZE)
    for batch in batches(rows):
        revenue = _revenue([e.invoice_id for e in batch if e.kind == Entry.Kind.INVOICE])
        for entry in batch:
            if entry.invoice and entry.kind == Entry.Kind.INVOICE:
                others = _invoice_postings(entry.invoice, revenue[entry.invoice.pk])
            else:
                others = counter_postings(entry)
            postings = [Posting(Account.RECEIVABLES, entry.amount.amount), *others]
            yield entry, [posting for posting in postings if posting.amount]


def journal_table(utility: Utility, period: Period) -> tuple[list[str], Iterator[list[Any]]]:
    """Headers and rows for export: one row for each posting."""
    entries = utility.entries.filter(date__range=(period.start, period.end))
    if entries.count() > MAX_EXPORTED_ENTRIES:
        message = _("The period has more than %(count)s entries. Export it in parts.")
        raise Refusal(message % {"count": format_number(MAX_EXPORTED_ENTRIES)})
    headers = [
        *(_("Date"), _("Entry no."), _("Invoice"), _("Customer no."), _("Customer")),
        *(pgettext("journal", "Text"), pgettext("journal", "Account"), _("Account name")),
        *(pgettext("journal", "Debit"), pgettext("journal", "Credit")),
        *(_("Currency"), _("VAT in %")),
    ]
    return headers, (
        row
        for days, books in BooksAsClosed.during(utility, period)
        for row in _rows(books, entries.filter(date__range=(days.start, days.end)))
    )


def _rows(books: BooksAsClosed, entries: QuerySet[Entry]) -> Iterator[list[Any]]:
    currency = books.utility.currency
    accounts = {account: (books.account_numbers[account], account.label) for account in Account}
    for entry, postings in journal(entries):
        number = entry.invoice.number if entry.invoice else ""
        text = f"{entry}: {entry.note}" if entry.note else str(entry)
        head = [entry.date, entry.pk, number, *books.number_and_name(entry.customer), text]
        for posting in postings:
            amount = Money(abs(posting.amount), currency)
            sides = (amount, None) if posting.amount > 0 else (None, amount)
            percent = None if posting.vat_percent is None else trimmed(posting.vat_percent)
            yield [*head, *accounts[posting.account], *sides, currency, percent]
