"""The “price_sheet” section of a tariff file: the utility's texts and other fees."""

from typing import Any

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.yaml_files import list_at, mapping_at, row_from_mapping, row_to_mapping
from contracts.pricesheets.models import OtherFee, TextSection
from contracts.tariffs.models import Tariff

SECTION = "price_sheet"
_LISTS: dict[str, Any] = {"texts": TextSection, "fees": OtherFee}


def export(tariff: Tariff) -> dict[str, Any]:
    return {
        key: rows
        for key, model in _LISTS.items()
        if (rows := [row_to_mapping(row) for row in model.objects.filter(tariff=tariff)])
    }


def load(tariff: Tariff, section: Any) -> None:
    for key, entries in mapping_at(section, SECTION).items():
        if key not in _LISTS:
            message = _("%(place)s: the key “%(key)s” is unknown. Known keys: %(known)s.")
            raise Refusal(message % {"place": SECTION, "key": key, "known": ", ".join(_LISTS)})
        for number, entry in enumerate(list_at(entries, f"{SECTION}, {key}"), 1):
            row_from_mapping(_LISTS[key](tariff=tariff), entry, f"{SECTION}, {key} {number}")
