"""What a price adjustment does to each customer's yearly bill."""

import time
from datetime import date

from benchmarks.data import add_contracts, analyse
from contracts.indexation.effects import effect_of
from contracts.indexation.proposals import propose
from contracts.tariffs.files import import_tariff, read_tariff_file
from tests import builders


def effect_seconds(contracts: int) -> float:
    """All contracts are on Belp's tariff, and have a year of monthly readings before the date."""
    utility = builders.utility(key="adjusting")
    tariff = import_tariff(read_tariff_file("belp"), utility)
    utility.index_series.get().index_values.create(period="2023-06", value=140)
    add_contracts(tariff, contracts, months_between_readings=1)
    analyse()
    adjustment = propose(tariff, date(2024, 1, 1))
    started = time.perf_counter()
    customers = effect_of(adjustment).customers
    seconds = time.perf_counter() - started
    if len(customers) != contracts:
        raise RuntimeError("The effect leaves out contracts.")
    return seconds
