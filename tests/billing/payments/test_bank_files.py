"""What a bank file says. None of this needs a database."""

import json
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from billing.payments.bank.files import read_bank_file
from contracts.core.errors import Refusal
from tests.billing.payments.camt import camt, detail, entry, single, zipped

FILES = Path(__file__).parent / "files"
SWISS, AUSTRIAN = FILES / "ch_054_v04.xml", FILES / "at_053_v02.xml"


def parsed(path):
    output = StringIO()
    call_command("import_bank", str(path), "--parse-only", "--json", stdout=output)
    return json.loads(output.getvalue())


def facts(result):
    names = ("amount", "currency", "direction", "reversal", "reference")
    return [tuple(row[name] for name in names) for row in result["transactions"]]


def transactions(content):
    statements = read_bank_file("bank.xml", content).statements
    return [found for statement in statements for found in statement.transactions]


def test_the_banks_samples_give_what_is_expected(samples):
    expectations = json.loads((samples / "bank" / "expected.json").read_text())
    assert expectations
    for name, expected in expectations.items():
        result = parsed(samples / "bank" / name)
        rows = result["transactions"]
        credits = [row for row in rows if row["direction"] == "credit" and not row["reversal"]]
        assert {(row["account"], row["currency"]) for row in credits} == {
            (expected["account"], expected["currency"])
        }, name
        assert len(credits) == expected["credit_count"], name
        assert str(sum(Decimal(row["amount"]) for row in credits)) == expected["credit_sum"], name
        assert [row["reference"] for row in credits if row["reference"]] == expected["references"]
        assert [(row["amount"], row["reference"]) for row in rows if row["reversal"]] == [
            (reversal["amount"], reversal["ref"]) for reversal in expected["reversals"]
        ], name
        assert bool(result["problems"]) == bool(expected["oddities"]), name
        assert len(result["problems"]) >= len(expected["oddities"]), name


def test_a_swiss_notification():
    result = parsed(SWISS)
    assert facts(result) == [
        ("3241.50", "CHF", "credit", False, "000000000000001202400000016"),
        ("100.00", "CHF", "credit", False, "000000000000001202400000021"),
        ("100.00", "CHF", "debit", True, "000000000000001202400000021"),
    ]
    assert (result["pending"], result["problems"]) == (1, [])
    assert result["transactions"][0]["party"] == "Testkunde Zürich & Söhne"


def test_an_austrian_statement():
    result = parsed(AUSTRIAN)
    assert facts(result) == [
        ("30.00", "EUR", "credit", False, "RF18539007547034"),
        ("70.00", "EUR", "credit", False, None),
        ("4.90", "EUR", "debit", False, None),
    ]
    assert result["problems"] == []


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        lambda text: ("\n" + text).replace("\n", "\r\n").encode(),
        lambda text: zipped({"a/b.XML": text, "__MACOSX/a/._b.xml": "x", "slip.tiff": "x"}),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(saved):
    assert transactions(saved(SWISS.read_text())) == transactions(SWISS.read_bytes())


def test_sums_that_disagree_are_problems():
    content = camt(entry("100", detail("30"), detail("60")))
    assert read_bank_file("a.xml", content).problems == [
        "a.xml: Entry 1: Its parts add up to 90.00, but the bank booked 100.00."
    ]
    [problem] = read_bank_file("a.xml", AUSTRIAN.read_bytes().replace(b"75.10", b"75.15")).problems
    assert "add up to 75.10, but the closing balance is 75.15" in problem


GOOD = camt(single("10.00"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not well-formed"),
        (b"Datum;Betrag\n", "not well-formed"),
        (GOOD[:-30], "not well-formed"),
        (b"<Document><CstmrCdtTrfInitn/></Document>", "neither a camt.053"),
        (b'<!DOCTYPE d [<!ENTITY e "text">]><Document>&e;</Document>', "DTD or entities"),
        (b'<?xml version="1.0" encoding="unknown"?><Document/>', "encoding cannot be read"),
        (GOOD.replace(b"10.00", b"10,00"), "Entry 1: “10,00” is not an amount"),
        (GOOD.replace(b"10.00", b"NaN"), "“NaN” is not an amount"),
        (GOOD.replace(b"10.00", b"10.005"), "“10.005” is not an amount"),
        (GOOD.replace(b"CRDT", b""), "neither CRDT nor DBIT"),
        (GOOD.replace(b"2024-02-01", b"2024-02-30"), "not a booking date"),
        (GOOD.replace(b"BOOK", b"DONE"), "not a status"),
        (zipped({"notes.txt": "x"}), "holds no XML file"),
        (zipped({"a.xml": GOOD})[:-30], "damaged"),
    ],
)
def test_an_unreadable_file_is_refused_by_name(content, message):
    with pytest.raises(Refusal, match=f"^bank.xml: .*{message}"):
        transactions(content)


def test_an_archive_is_limited_by_what_it_unpacks_to(monkeypatch):
    monkeypatch.setattr("billing.payments.bank.files.MAX_BYTES", 5000)
    with pytest.raises(Refusal, match="holds more than"):
        transactions(zipped({"a.xml": GOOD + b" " * 5000}))


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(CommandError, match="No such file"):
        parsed(tmp_path / "absent.xml")
