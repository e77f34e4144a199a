"""Tariffs with formulas, and values for their indices."""

from datetime import date
from decimal import Decimal

from contracts.core.yaml_files import parse_yaml
from contracts.indexation.calculation import Calculator
from contracts.indexation.decisions import approve
from contracts.indexation.explanations import calculator_for, explain_price_set
from contracts.indexation.proposals import propose
from contracts.indexation.published import load_published_values
from contracts.tariffs.files import import_tariff, read_tariff_file


def example(utility, name, **clause):
    """An example with its formulas and the published index values."""
    document = read_tariff_file(name)
    document["indexation"] |= clause
    tariff = import_tariff(document, utility)
    load_published_values(utility)
    return tariff


def set_values(utility, key, values, **marks):
    series = utility.index_series.get(key=key)
    for period, value in values.items():
        series.index_values.update_or_create(
            period=period, defaults={"value": Decimal(value), **marks}
        )
    return series


def months(year, value):
    return {f"{year}-{month:02}": value for month in range(1, 13)}


def made_up(utility, formulas, *, values, prices="capacity: 100, energy: 10", terms="", **clause):
    """Prices of 2020, adjusted from 2021 on. Each index in `values` has the base value 100,
    and uses December unless `terms` says otherwise."""
    window = terms or "window: months, last_month: 12"
    document = parse_yaml(
        f"{{country: CH, key: made-up, name: Testtarif, connection_method: per_kw,"
        f" prices: [{{valid_from: 2020-01-01, {prices}}}]}}".encode()
    )
    document["indexation"] = {
        "base_date": "2020-01-01",
        "first_date": "2021-01-01",
        "formulas": formulas,
        "indices": {
            symbol: parse_yaml(f"{{series: {symbol}, base_value: 100, {window}}}".encode())
            for symbol in values
        },
        "series": {symbol: {"name": f"Index {symbol}"} for symbol in values},
        **clause,
    }
    tariff = import_tariff(document, utility)
    for symbol, figures in values.items():
        set_values(utility, symbol, figures)
    return tariff


def calculated(tariff, day):
    workings = Calculator.of(tariff).workings(date.fromisoformat(day))
    return [str(line.calculated) for line in workings.lines]


TEN_PERCENT_A_YEAR = {"2020-12": "110", "2021-12": "121", "2022-12": "133.1"}


def rising(utility, values=TEN_PERCENT_A_YEAR, formula="P0 * L / L0", **clause):
    """100 a kW and 10 Rp. a kWh in 2020, both on the index L."""
    formulas = {"capacity": formula, "energy": formula}
    return made_up(utility, formulas, values={"L": values}, **clause)


def decided(tariff, year, by=None):
    """The adjustment for 1 January, approved on the day before."""
    return approve(propose(tariff, date(year, 1, 1)), on=date(year - 1, 12, 31), by=by)


def charged(tariff, day):
    price_set = tariff.price_sets.filter(valid_from__lte=day).last()
    return [f"{price.band.price:f}" for price in price_set.prices.all()]


def explain_prices(tariff, day):
    price_set = tariff.price_sets.filter(valid_from__lte=day).last()
    return explain_price_set(price_set, calculator_for(tariff))
