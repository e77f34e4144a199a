"""One search over customers, contracts, addresses, meters, invoices and payments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Model, Q
from django.urls import reverse

from billing.invoices.models import Invoice
from billing.payments.labels import listed_amount
from billing.payments.models import Payment
from contracts.core.formats import format_money, format_period
from contracts.core.models import owned_by
from contracts.metering.models import Meter
from contracts.networks.models import Utility
from contracts.supply.models import Connection, Contract, Customer

SHOWN = 10
MOST_WORDS = 8
_ADDRESS = ("street", "house_number", "postal_code", "town")


@dataclass(frozen=True)
class Source:
    model: type[Model]
    fields: tuple[str, ...]
    describe: Callable[[Any], list[Any]]
    related: tuple[str, ...] = ()
    # Printed in groups, stored without the spaces.
    reference: str | None = None

    def details(self, row: Any) -> str:
        return " · ".join(str(part) for part in self.describe(row) if part)


SOURCES = [
    Source(
        Customer,
        ("name", "first_name", "number", "email", *_ADDRESS),
        lambda row: [row.number, row.street_line, row.town_line],
    ),
    Source(
        Contract,
        ("number",),
        lambda row: [row.customer, row.connection],
        related=("customer", "connection"),
    ),
    Source(
        Connection,
        ("number", "description", "owner__name", "owner__first_name", *_ADDRESS),
        lambda row: [row.number, row.description],
    ),
    Source(Meter, ("number",), lambda row: [row.connection], related=("connection",)),
    Source(
        Invoice,
        ("number",),
        lambda row: [
            row.customer,
            format_period(row.period_start, row.period_end),
            format_money(listed_amount(row)),
        ],
        related=("customer",),
        reference="reference",
    ),
    Source(
        Payment,
        ("party",),
        lambda row: [row.party, row.reference, row.get_status_display()],
        reference="reference",
    ),
]
SOURCE_OF = {source.model: source for source in SOURCES}


@dataclass(frozen=True)
class Hit:
    title: str
    details: str
    url: str


@dataclass(frozen=True)
class Group:
    title: Any
    hits: list[Hit]
    has_more: bool


def _in_any(fields: tuple[str, ...], word: str) -> Q:
    # SQLite ignores case only in ASCII, so "übel" would miss "Übel".
    spellings = {word} if word.isascii() else {word, word.lower(), word.title(), word.upper()}
    pairs = [(f"{field}__icontains", spelling) for field in fields for spelling in spellings]
    return Q(*pairs, _connector=Q.OR)


def _condition(source: Source, words: list[str]) -> Q:
    every_word = Q(*(_in_any(source.fields, word) for word in words[:MOST_WORDS]))
    compact = "".join(words).upper()
    if source.reference and len(compact) >= 6:
        return every_word | Q((f"{source.reference}__contains", compact))
    return every_word


def _hit(source: Source, row: Any) -> Hit:
    url = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])
    return Hit(str(row), source.details(row), url)


def find(text: str, utility: Utility, user: Any) -> Iterator[Group]:
    """Rows that contain every word, of the kinds that the user may see."""
    words = text.replace("\0", " ").replace(",", " ")[:200].split()
    for source in SOURCES if words else []:
        options = source.model._meta
        if not user.has_perm(f"{options.app_label}.view_{options.model_name}"):
            continue
        own = owned_by(source.model._default_manager.all(), utility)
        matches = own.filter(_condition(source, words)).prefetch_related(*source.related)
        if "house_number" in source.fields:
            # "Musterweg 5" also finds number 15, and each postal code with a 5.
            is_other = ~Q(house_number__in=words)
            matches = matches.alias(is_other=is_other).order_by("is_other", *options.ordering or ())
        if rows := list(matches[: SHOWN + 1]):
            hits = [_hit(source, row) for row in rows[:SHOWN]]
            yield Group(options.verbose_name_plural, hits, has_more=len(rows) > SHOWN)
