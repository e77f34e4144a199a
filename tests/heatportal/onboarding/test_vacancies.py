"""A contract that is taken over ends the vacancy at its connection."""

from datetime import date
from decimal import Decimal

import pytest

from contracts.tables.importing import FaultyFile
from heatportal.onboarding.importing import OnboardingImporter
from tests import builders
from tests.billing.lifecycle.stories import bill, read
from tests.billing.lifecycle.test_vacancies import JULY_1, OCTOBER_1, SEPTEMBER, billed, move_out
from tests.billing.runs.stories import END_2023, problems
from tests.contracts.tables.saving import as_text
from tests.heatportal.onboarding.test_onboarding import ROW, take_over


@pytest.fixture
def vacancy(utility):
    """The tenant left at 9,000 kWh, and the owner has been billed to the end of the year."""
    utility.bills_vacancies = True
    utility.save()
    connection = builders.connection(utility, owner=builders.customer(utility))
    vacancy = move_out(builders.contract(utility, {"2022-12-31": 0}, connection=connection))
    read(vacancy, "2023-12-31", 18000)
    bill(utility, "2023-12-31")
    return vacancy


def row(vacancy, first_day, mwh):
    return {
        "Anschlussnummer": vacancy.connection.number,
        "Tarif": vacancy.tariff.key,
        "Lieferbeginn": first_day,
        "Abgerechnet bis": "",
        "Zählernummer": vacancy.connection.meters.get().number,
        "Zählerstand": Decimal(mwh),
    }


@pytest.mark.parametrize(
    ("first_day", "mwh", "expected"),
    [(OCTOBER_1, 10, [(JULY_1, SEPTEMBER, 1000)]), (JULY_1, 9, [])],
)
def test_the_owner_pays_only_until_the_contract_starts(utility, vacancy, first_day, mwh, expected):
    summary = take_over(utility, row(vacancy, first_day, mwh))
    assert f"of contract {vacancy} is cancelled" in str(summary)
    assert take_over(utility, row(vacancy, first_day, mwh)).unchanged == 1
    bill(utility, "2024-01-15")

    assert billed(vacancy) == expected
    contract = utility.contracts.get(start=first_day)
    assert billed(contract) == [(first_day, END_2023, 18000 - 1000 * mwh)]
    assert problems(utility) == []


def test_two_contracts_may_come_in_any_order(utility, vacancy):
    first = row(vacancy, OCTOBER_1, 10) | {"Letzter Liefertag": date(2023, 10, 31)}
    second = row(vacancy, date(2023, 11, 1), 12)

    take_over(utility, second | {"Vertragsnummer": "N-2"}, first | {"Vertragsnummer": "N-1"})

    assert billed(vacancy) == [(JULY_1, SEPTEMBER, 1000)]
    assert utility.contracts.get(predecessor=vacancy).number == "N-1"


def test_a_preview_or_a_falling_reading_leaves_the_vacancy_alone(utility, vacancy):
    cells, importer = ROW | row(vacancy, OCTOBER_1, 10), OnboardingImporter(utility)

    summary = importer.dry_run(importer.table(as_text([list(cells), list(cells.values())])))
    with pytest.raises(FaultyFile, match="is doubtful"):
        take_over(utility, row(vacancy, OCTOBER_1, 8))

    assert "ends on 30.09.2023" in str(summary)
    assert billed(vacancy) == [(JULY_1, END_2023, 9000)]
