"""The “indexation” section of a tariff file: the clause, its formulas, indices and series."""

from typing import Any

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.yaml_files import list_at, mapping_at, row_from_mapping, row_to_mapping
from contracts.indexation.calculation import Calculator
from contracts.indexation.models import Clause, Formula, IndexSeries, MixPart, Term
from contracts.networks.models import Utility
from contracts.tariffs.models import Tariff

SECTION = "indexation"


def _with_ingredients(series: IndexSeries) -> list[IndexSeries]:
    """Each series after those that it is built on."""
    return [*(row for part in series.ingredients() for row in _with_ingredients(part)), series]


def _series_mapping(series: IndexSeries) -> dict[str, Any]:
    mapping = row_to_mapping(series, without={"key"})
    if series.successor:
        mapping["successor"] = series.successor.key
    if mix := [{"series": m.part.key, **row_to_mapping(m)} for m in series.mix.all()]:
        mapping["mix"] = mix
    return mapping


def _formula_entry(formula: Formula) -> Any:
    mapping = row_to_mapping(formula, without={"component"})
    return formula.text if len(mapping) == 1 else mapping


def export_clause(tariff: Tariff) -> dict[str, Any]:
    if (clause := Clause.objects.filter(tariff=tariff).first()) is None:
        return {}
    terms = list(clause.terms.select_related("series"))
    return row_to_mapping(clause) | {
        "formulas": {f.component: _formula_entry(f) for f in clause.formulas.all()},
        "indices": {
            term.symbol: {"series": term.series.key, **row_to_mapping(term, without={"symbol"})}
            for term in terms
        },
        "series": {
            series.key: _series_mapping(series)
            for term in terms
            for series in _with_ingredients(term.series)
        },
    }


def _series_named(utility: Utility, key: Any, place: str) -> IndexSeries:
    if series := utility.index_series.filter(key=str(key)).first():
        return series
    message = _("%(place)s: the series “%(key)s” must be defined first, under “series”.")
    raise Refusal(message % {"place": place, "key": key or "?"})


def add_series(utility: Utility, definitions: Any, place: str) -> None:
    """A series that the utility has already stays as it is."""
    for key, entry in mapping_at(definitions, place).items():
        if utility.index_series.filter(key=key).exists():
            continue
        here = f"{place}, {key}"
        values, series = mapping_at(entry, here), IndexSeries(utility=utility)
        if "successor" in values:
            series.successor = _series_named(utility, values.pop("successor"), here)
        mix = [mapping_at(part, here) for part in list_at(values.pop("mix", []), f"{here}, mix")]
        row_from_mapping(series, {**values, "key": key}, here)
        for fields in mix:
            part = _series_named(utility, fields.pop("series", None), here)
            row_from_mapping(MixPart(series=series, part=part), fields, f"{here}, mix")
        check_weights([entry.percent for entry in series.mix.all()], f"{here}: ")


def check_weights(percents: list[Any], place: str = "") -> None:
    if percents and sum(percents) != 100:
        raise Refusal(place + _("The weights of the mix must add up to 100."))


def load_clause(tariff: Tariff, section: Any) -> None:
    values = mapping_at(section, SECTION)
    formulas, indices, series = (values.pop(key, {}) for key in ("formulas", "indices", "series"))
    add_series(tariff.utility, series, f"{SECTION}, series")
    clause = row_from_mapping(Clause(tariff=tariff), values, SECTION)
    for symbol, entry in mapping_at(indices, f"{SECTION}, indices").items():
        place = f"{SECTION}, indices, {symbol}"
        fields = mapping_at(entry, place)
        used = _series_named(tariff.utility, fields.pop("series", None), place)
        row_from_mapping(Term(clause=clause, series=used), {**fields, "symbol": symbol}, place)
    for component, entry in mapping_at(formulas, f"{SECTION}, formulas").items():
        fields = entry if isinstance(entry, dict) else {"text": entry}
        place = f"{SECTION}, formulas, {component}"
        row_from_mapping(Formula(clause=clause), {**fields, "component": component}, place)
    calculator = Calculator(clause, clause.formulas.all(), clause.terms.all())
    for formula in calculator.formulas:
        calculator.parsed(formula)
