"""A whole tariff as readable YAML. The keys are the models' field names."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.yaml_files import (
    dump_yaml,
    list_at,
    mapping_at,
    read_yaml,
    row_from_mapping,
    row_to_mapping,
)
from contracts.networks.models import Utility
from contracts.tariffs.band_checks import band_problems
from contracts.tariffs.levy_checks import refuse_overlapping
from contracts.tariffs.models import COMPONENTS, Levy, Price, PriceSet, Tariff

FORMAT = 1
EXAMPLES_DIR = Path(__file__).parent / "examples"


@dataclass(frozen=True)
class Section:
    """A top-level key that another feature reads and writes. An empty one is left out."""

    export: Callable[[Tariff], Any]
    load: Callable[[Tariff, Any], None]


# Filled in by the features' `AppConfig.ready`.
SECTIONS: dict[str, Section] = {}


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES_DIR.glob("*.yaml"))


def read_tariff_file(name_or_path: str, *, beside: Path = Path()) -> dict[str, Any]:
    """An example by its name, or a file by its path."""
    if name_or_path in example_names():
        return read_yaml(EXAMPLES_DIR / f"{name_or_path}.yaml")
    if not (beside / name_or_path).exists():
        message = _("“%(name)s” is neither a tariff file nor one of the examples: %(examples)s.")
        raise Refusal(message % {"name": name_or_path, "examples": ", ".join(example_names())})
    return read_yaml(beside / name_or_path)


def add_price_set(tariff: Tariff, values: Any, place: str) -> PriceSet:
    """A component is one price, or a list of bands."""
    values = mapping_at(values, place)
    components = {name: values.pop(name) for name in COMPONENTS if name in values}
    price_set = row_from_mapping(PriceSet(tariff=tariff), values, place)
    for component, entry in components.items():
        rows = entry if isinstance(entry, list) else [entry]
        for number, row in enumerate(rows, 1):
            price = Price(price_set=price_set, component=component)
            fields = row if isinstance(row, dict) else {"charged": row}
            row_from_mapping(price, fields, f"{place}, {component} {number}")
        if problems := band_problems(tariff, component, price_set.bands(component)):
            raise Refusal(f"{place}, {component}: {' '.join(problems)}")
    if not price_set.bands("energy"):
        raise Refusal(f"{place}: " + _("Enter the energy price."))
    return price_set


@transaction.atomic
def import_tariff(
    document: dict[str, Any], utility: Utility, *, with_sections: bool = True
) -> Tariff:
    """Add the tariff to the utility. Without sections it has only its rules and prices."""
    values = dict(document)
    if str(values.pop("format", FORMAT)) != str(FORMAT):
        raise Refusal(_("This file is in a newer format. Update Heatportal to read it."))
    if (country := values.pop("country", None)) != utility.country:
        message = _("The file's “country” is %(file)s, but the utility is in %(utility)s.")
        raise Refusal(message % {"file": country or "?", "utility": utility.country})
    if utility.tariffs.filter(key=str(values.get("key"))).exists():
        message = _("The tariff “%(key)s” exists already. Give the new one another “key”.")
        raise Refusal(message % {"key": values["key"]})
    nested = {key: values.pop(key) for key in ("prices", "levies", *SECTIONS) if key in values}
    tariff = row_from_mapping(Tariff(utility=utility), values, "tariff")
    for number, entry in enumerate(list_at(nested.get("prices", []), "prices"), 1):
        add_price_set(tariff, entry, f"prices {number}")
    for number, entry in enumerate(list_at(nested.get("levies", []), "levies"), 1):
        row_from_mapping(Levy(tariff=tariff), entry, f"levies {number}")
    refuse_overlapping(tariff.levies.all())
    for key, section in SECTIONS.items():
        if with_sections and key in nested:
            section.load(tariff, nested[key])
    return tariff


def _price_set_mapping(price_set: PriceSet) -> dict[str, Any]:
    mapping = row_to_mapping(price_set)
    for component in COMPONENTS:
        prices = [price for price in price_set.prices.all() if price.component == component]
        rows = [row_to_mapping(price, without={"component"}) for price in prices]
        if rows:
            mapping[component] = rows[0]["charged"] if [*map(len, rows)] == [1] else rows
    return mapping


def export_tariff(tariff: Tariff) -> str:
    nested = {
        "prices": [_price_set_mapping(s) for s in tariff.price_sets.prefetch_related("prices")],
        "levies": [row_to_mapping(levy) for levy in tariff.levies.all()],
        **{key: section.export(tariff) for key, section in SECTIONS.items()},
    }
    head = {"format": FORMAT, "country": tariff.utility.country, **row_to_mapping(tariff)}
    return dump_yaml(head | {key: value for key, value in nested.items() if value})


@transaction.atomic
def is_stored(document: dict[str, Any], utility: Utility) -> bool:
    """Whether the utility has exactly this tariff, so that importing it again is no change."""
    stored = utility.tariffs.filter(key=str(document.get("key"))).first()
    if stored is None:
        return False
    twin = import_tariff(document | {"key": uuid4().hex}, utility)
    twin.key = stored.key
    same = export_tariff(twin) == export_tariff(stored)
    transaction.set_rollback(True)
    return same
