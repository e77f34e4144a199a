"""The double-entry journal. It follows from the ledger and the invoices, and is not stored."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from djmoney.money import Money

from billing.accounting.accounts import ACCOUNT_OF_LINE, Account, chart_of
from billing.invoices.models import COPIES, Invoice, InvoiceLine
from billing.payments.corrected import corrected_amounts
from billing.payments.ledger import BATCH_SIZE, batches
from billing.payments.models import Entry
from contracts.core.errors import Refusal
from contracts.core.formats import format_number
from contracts.networks.models import Utility
from contracts.pricing.periods import Period
from contracts.pricing.rounding import ZERO, round_to, trimmed
from contracts.pricing.totals import VatAmount

# A settlement makes about six rows, and a sheet holds a million.
MAX_EXPORTED_ENTRIES = 150_000
_COUNTER_ACCOUNTS: dict[str, Account] = {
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
    """Writing off part of an invoice takes back the same part of its net amounts and VAT."""
    invoice = entry.invoice
    if entry.kind != Entry.Kind.WRITE_OFF or not invoice or not invoice.total:
        return []
    total, rates = corrected_amounts(invoice, entry)
    share = Fraction(entry.amount.amount) / Fraction(total or invoice.total.amount)
    amounts = []
    for rate in rates:
        gross, vat = (round_to(Fraction(x) * share) for x in (rate.net + rate.vat, rate.vat))
        amounts.append(VatAmount(rate.percent, gross - vat, vat))
    return amounts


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
    for rate in vat_written_off(entry):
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
    return headers, _rows(utility, entries)


def _rows(utility: Utility, entries: QuerySet[Entry]) -> Iterator[list[Any]]:
    chart, currency = chart_of(utility), utility.currency
    accounts = {account: (getattr(chart, account), account.label) for account in Account}
    for entry, postings in journal(entries):
        number, customer = entry.invoice.number if entry.invoice else "", entry.customer
        text = f"{entry}: {entry.note}" if entry.note else str(entry)
        head = [entry.date, entry.pk, number, customer.number, customer.full_name, text]
        for posting in postings:
            amount = Money(abs(posting.amount), currency)
            sides = (amount, None) if posting.amount > 0 else (None, amount)
            percent = None if posting.vat_percent is None else trimmed(posting.vat_percent)
            yield [*head, *accounts[posting.account], *sides, currency, percent]
