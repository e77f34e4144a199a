"""What is kept about a customer, as a ZIP of tables and photos."""

from collections.abc import Iterator
from decimal import Decimal
from functools import reduce
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.contrib.admin.utils import get_fields_from_path
from django.db.models import DateField, Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Cast
from django.utils.text import capfirst, slugify

from billing.runs.models import AdvancePlan
from contracts.metering.models import Reading
from contracts.pricing.periods import DAY
from contracts.pricing.rounding import trimmed
from contracts.supply.addresses import ADDRESS_FIELDS
from contracts.supply.models import CapacityChange, Customer, FlexStage, IndividualPrice, Sealing
from contracts.surcharges.models import OperatingYear
from contracts.tables.export import to_csv

_CUSTOMER = f"number kind name first_name {' '.join(ADDRESS_FIELDS)} language email phone delivery"
_OF_CONTRACT: dict[Any, str] = {
    AdvancePlan: "months yearly_amount",
    CapacityChange: "changed_on valid_from capacity_kw",
    FlexStage: "position years energy_percent capacity_percent",
    IndividualPrice: "component valid_from price fixed",
    OperatingYear: "year hours hot_days",
    Sealing: "first_day last_day",
}


def _own_readings(customer: Customer) -> QuerySet[Reading]:
    """Those of its days of supply, and the one that they start from."""
    contracts = customer.contracts.exclude(start=None)
    supplied = contracts.filter(
        Q(end=None) | Q(end__gte=OuterRef("date")),
        connection=OuterRef("meter__connection"),
        start__lte=OuterRef("next_day"),
    )
    readings = Reading.objects.filter(meter__connection__in=contracts.values("connection"))
    readings = readings.annotate(next_day=Cast(F("date") + DAY, DateField()))
    return readings.filter(Exists(supplied)).order_by("meter", "date")


def _tables(customer: Customer) -> Iterator[tuple[QuerySet[Any], str]]:
    contracts = customer.contracts.agreed()
    yield Customer.objects.filter(pk=customer.pk), f"{_CUSTOMER} vat_number"
    yield contracts, "number connection tariff capacity_kw expected_kwh signed_on start end"
    yield customer.owned_connections.all(), "number street house_number postal_code town owner"
    for model, columns in _OF_CONTRACT.items():
        yield model.objects.filter(contract__in=contracts), f"contract__number {columns}"
    yield _own_readings(customer), "meter date kwh status source"
    yield (
        customer.invoices.issued().order_by("pk"),
        "number kind contract issued_on due_on period_start period_end kwh net vat total",
    )
    yield customer.entries.all(), "date kind invoice amount"
    yield customer.mandates.all(), "reference holder iban signed_on last_day"
    yield customer.requests.all(), "sent_at kind contract last_day successor message answer"
    yield customer.portal_accesses.all(), "user__email granted_at"


def _cell(row: Any, column: str, labels: dict[Any, Any]) -> Any:
    value = reduce(getattr, column.split("__"), row)
    if labels:
        return labels.get(value, value)
    return trimmed(value) if isinstance(value, Decimal) else value


def _csv(rows: QuerySet[Any], columns: list[str]) -> bytes:
    paths: dict[str, list[Any]] = {name: get_fields_from_path(rows.model, name) for name in columns}
    labels = {name: dict(path[-1].flatchoices) for name, path in paths.items()}
    if related := [path[0].name for path in paths.values() if path[0].is_relation]:
        rows = rows.select_related(*related)
    return to_csv(
        [capfirst(path[-1].verbose_name) for path in paths.values()],
        ([_cell(row, name, labels[name]) for name in columns] for row in rows.iterator()),
    )


def write_own_data(customer: Customer, file: IO[bytes]) -> None:
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for rows, columns in _tables(customer):
            if rows.exists():
                name = slugify(rows.model._meta.verbose_name_plural, allow_unicode=True)
                archive.writestr(f"{name}.csv", _csv(rows, columns.split()))
        for request in customer.requests.exclude(photo=""):
            if request.photo.storage.exists(request.photo.name):
                extension = request.photo.path.rpartition(".")[2]
                name = f"{request.sent_at:%Y-%m-%d}-{request.pk}.{extension}"
                archive.write(request.photo.path, name)
