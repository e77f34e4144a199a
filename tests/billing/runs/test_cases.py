import json
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from billing.runs.cases import simulate
from contracts.networks.models import Utility

pytestmark = pytest.mark.django_db

CASES = Path(__file__).parents[2] / "cases"


@pytest.mark.parametrize("path", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_case_gives_the_expected_invoices(path):
    invoices, differences = simulate(path)

    assert "expect:" in path.read_text()
    assert invoices
    assert differences == []


def test_simulate_prints_json_and_keeps_nothing(capsys):
    call_command("simulate", CASES / "belp-one-year.yaml", "--json")

    [case] = json.loads(capsys.readouterr().out)["cases"]
    assert case["name"] == "belp-one-year"
    assert case["invoices"] == [
        {
            "from": "2023-01-01",
            "to": "2023-12-31",
            "net": "3009.75",
            "vat": "231.75",
            "total": "3241.50",
            "flex_rebate": "0.00",
        }
    ]
    assert not Utility.objects.exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3241.50", "3241.55", "total: expected 3241.55, got 3241.50"),
        (", 2023-12-31: 18000", "", "no reading for 31.12.2023"),
        ("kw: 15", "kw: fifteen", "kw: Input should be a valid decimal"),
        ("kw: 15", "kw: 15\nkw: 16", "Line 4 .* “kw” stands twice"),
        ("tariff: belp", "tariff: bern", "“bern” is neither a tariff file"),
        ("kw: 15", "kw: 15\nend: 2022-01-01", "end is before start"),
        ("kw: 15", "kw: 15\nsealed: [[2023-05-01, 2023-04-30]]", "sealed periods"),
    ],
)
def test_simulate_names_what_is_wrong(tmp_path, old, new, message):
    path = tmp_path / "case.yaml"
    path.write_text((CASES / "belp-one-year.yaml").read_text().replace(old, new))

    with pytest.raises(CommandError, match=message):
        call_command("simulate", path)
