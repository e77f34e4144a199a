import json

import pytest
from django.core.management import CommandError, call_command

from contracts.core.errors import Refusal
from contracts.core.yaml_files import parse_yaml
from contracts.networks.models import Utility
from contracts.tariffs.files import example_names, export_tariff, import_tariff, read_tariff_file
from contracts.tariffs.models import Tariff
from tests import builders

pytestmark = pytest.mark.django_db

SMALL = """\
format: 1
country: CH
key: small
name: Wärme Süd
rounds_total: false
prices:
  - valid_from: 2025-01-01
    capacity:
      - {upper: 10, charged: 30.1, fixed: 100}
      - {lower: 11, charged: 29.0001}
    energy: 0.1
levies:
  - {name: 'No', valid_from: 2025-07-01, valid_until: 2025-12-31, price: 0.35, reason: '1.10'}
"""


def run(capsys, *arguments):
    call_command(*arguments, "--json")
    return json.loads(capsys.readouterr().out)


def test_a_file_comes_back_as_it_went_in(utility):
    assert export_tariff(import_tariff(parse_yaml(SMALL.encode()), utility)) == SMALL


@pytest.mark.parametrize("example", example_names())
def test_an_example_survives_export_and_import(example):
    sheet = read_tariff_file(example)
    exported = export_tariff(import_tariff(sheet, builders.utility(sheet["country"])))

    again = import_tariff(parse_yaml(exported.encode()), builders.utility(sheet["country"]))

    assert export_tariff(again) == exported
    assert parse_yaml(exported.encode()).keys() == sheet.keys()
    assert not again.price_sets.filter(is_illustrative=True).exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "windows-1252"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    assert parse_yaml(SMALL.replace("\n", "\r\n").encode(encoding)) == parse_yaml(SMALL.encode())


@pytest.mark.parametrize("content", [SMALL.encode() + b"# \xe9\n", SMALL.encode("mac_roman")])
def test_a_file_in_a_mixed_or_other_encoding_is_refused(content):
    with pytest.raises(Refusal, match="Save it as UTF-8"):
        parse_yaml(content)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lower: 11", "lower: 15", "prices 1, capacity: There is a gap"),
        ("energy: 0.1", "energy: 12,5", "prices 1, energy 1, charged: “12,5” value must be a"),
        ("energy: 0.1", "energy: -1", "prices 1, energy 1, charged: Ensure"),
        ("energy: 0.1", "enrgy: 1", "prices 1: the key “enrgy” is unknown"),
        ("    energy: 0.1\n", "", "prices 1: Enter the energy price"),
        ("2025-01-01", "2025-02-30", "prices 1, valid_from"),
        ("name: Wärme Süd", "name: [a]", "tariff, name must be a single value"),
        ("name: Wärme Süd", "name: a: b", "Line 4 is not valid YAML"),
        ("name: Wärme Süd", "name: &a x\nsplit: *a", "aliases are not supported"),
        ("country: CH", "country: AT", "“country” is AT, but the utility is in CH"),
        ("format: 1", "format: 2", "newer format"),
        ("energy: 0.1", "energy: 1\n    metering: {charged: 9, fixed: 5}", "has no fixed amount"),
        ("energy: 0.1", "energy: 1\n    metering: {charged: 9, upper: 5}", "has no bands"),
        ("energy: 0.1", "energy: 1\n    connection: {charged: 9, fixed: 5}", "has no fixed amount"),
        (
            "levies:\n",
            "levies:\n  - {name: 'NO', valid_from: 2025-01-01, price: 1, reason: Law}\n",
            "would be charged twice from 01.07.2025",
        ),
        ("2025-12-31", "2024-12-31", "levies 1: The end is before the start"),
    ],
)
def test_a_fault_is_named_with_its_place_and_nothing_is_saved(utility, old, new, message):
    with pytest.raises(Refusal, match=message):
        import_tariff(parse_yaml(SMALL.replace(old, new).encode()), utility)

    assert not Tariff.objects.exists()


def test_importing_the_same_file_again_changes_nothing(utility, austrian_utility, tmp_path, capsys):
    path = tmp_path / "small.yaml"
    path.write_text(SMALL)

    assert run(capsys, "import_tariff", path)["created"]
    assert not run(capsys, "import_tariff", path)["created"]
    assert run(capsys, "export_tariff", "small")["yaml"] == SMALL

    path.write_text(SMALL.replace("30.1", "31"))
    with pytest.raises(CommandError, match="exists already"):
        call_command("import_tariff", path)
    assert utility.tariffs.count() == 1


@pytest.mark.parametrize(
    ("tariff", "on", "kw", "kwh", "total", "connection_fee"),
    [
        ("belp", "2023-06-01", "15", "18000", "3241.50", "22400.00"),
        ("belp", "2023-06-01", "321", "0", "11702.50", None),
        ("flex", "2023-06-01", "10", "0", "1764.15", "6000.00"),
        ("sulz", "2026-06-01", "120", "250000", "35165.52", None),
        # The whole year bears that day's VAT, although the billing year began at 7.7 %.
        ("wittenbach", "2024-01-01", "40", "76543", "14874.40", None),
    ],
)
def test_quote(capsys, tariff, on, kw, kwh, total, connection_fee):
    quote = run(capsys, "quote", tariff, "--on", on, "--kw", kw, "--kwh", kwh)

    assert (quote["total"], quote["connection_fee"]) == (total, connection_fee)
    assert not Utility.objects.exists()


@pytest.mark.parametrize(
    ("tariff", "on", "kw", "message"),
    [
        ("sulz", "2025-12-31", "10", "no prices for 31.12.2025"),
        ("wittenbach", "2023-01-01", "201", "201 kW is outside all bands"),
        ("belp", "2023-01-01", "-1", "not a number"),
        ("belp", "2023-01-01", "nan", "not a number"),
    ],
)
def test_quote_refuses(tariff, on, kw, message):
    with pytest.raises(CommandError, match=message):
        call_command("quote", tariff, "--on", on, f"--kw={kw}", "--kwh", "0")
