"""A customer's statement of account."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from billing.payments.balances import total_of
from billing.payments.models import Entry
from contracts.core.formats import format_money
from contracts.documents.parties import recipient_of, sender_of
from contracts.documents.rendering import render_pdf
from contracts.pricing.periods import Period
from contracts.supply.models import Customer


@dataclass(frozen=True)
class Statement:
    customer: Customer
    period: Period
    opening: Decimal
    # Each entry with the balance after it.
    rows: list[tuple[Entry, Decimal]]

    @property
    def closing(self) -> Decimal:
        return self.rows[-1][1] if self.rows else self.opening

    @property
    def verdict(self) -> str:
        if not self.closing:
            return gettext("The account is settled.")
        owes = self.closing > 0
        text = gettext("Open: %(amount)s") if owes else gettext("Credit: %(amount)s")
        return text % {"amount": format_money(abs(self.closing), self.customer.utility.currency)}

    def table(self) -> tuple[list[Any], list[list[Any]]]:
        headers = [_("Date"), pgettext("journal", "Text"), _("Amount"), _("Balance")]
        rows = [[entry.date, str(entry), entry.amount, balance] for entry, balance in self.rows]
        return headers, [[self.period.start, _("Brought forward"), None, self.opening], *rows]


def statement_of(customer: Customer, period: Period) -> Statement:
    opening = total_of(customer.entries.filter(date__lt=period.start))
    entries = list(
        customer.entries.filter(date__range=(period.start, period.end))
        .annotate(is_reversed=Exists(Entry.objects.filter(reverses=OuterRef("pk"))))
        .select_related("invoice")
    )
    balances = list(accumulate((entry.amount.amount for entry in entries), initial=opening))
    return Statement(customer, period, opening, list(zip(entries, balances[1:], strict=True)))


def statement_pdf(statement: Statement) -> bytes:
    customer = statement.customer
    context = {
        "title": _("Statement of account"),
        "sender": sender_of(customer.utility),
        "recipient": recipient_of(customer),
        "statement": statement,
        "currency": customer.utility.currency,
    }
    return render_pdf("accounting/statement.html", context, locale=customer.locale)
