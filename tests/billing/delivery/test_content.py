"""What each kind of invoice says. The amounts are worked out from the tariff sheets."""

import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest

from billing.delivery import inserts
from billing.delivery.consumption import yearly_consumption
from billing.delivery.pdfs import invoice_html, render_invoice
from billing.invoices.models import Invoice
from billing.payments.assigning import record_payment
from billing.payments.models import Creditor
from billing.runs.corrections import cancel
from contracts.metering.estimates import estimate_reading
from tests import builders
from tests.billing.delivery.stories import (
    austrian_contract,
    flex_with_surcharges,
    one_off,
    settle,
    with_advances,
)
from tests.contracts.documents.pdfs import page_texts, pdf_text, qr_codes

THREE_YEARS = {"2021-12-31": 0, "2022-12-31": 9000, "2023-12-31": 27000, "2024-12-31": 46000}


@pytest.fixture(autouse=True)
def _no_inserts(monkeypatch):
    """So that a provider which a test adds does not outlive it."""
    monkeypatch.setattr(inserts, "_providers", [])


def words(invoice):
    body = invoice_html(Invoice.objects.get(pk=invoice.pk)).partition("<body")[2]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())


def missing(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


def test_a_swiss_settlement_states_what_the_law_asks_and_scans(utility):
    invoice = builders.settlement(utility)
    pdf = render_invoice(invoice)
    [page] = page_texts(pdf)
    assert not missing(
        page,
        *(utility.name, "CHE-123.456.788 MWST", invoice.customer.name, "Testweg 1 3000 Bern"),
        *("Wärmeabrechnung 2024-00001", "Datum 15.01.2024", "01.01.2023 – 31.12.2023"),
        "0 (31.12.2022) 18'000 (31.12.2023) 18'000",
        "15 kW × 33.85 CHF/kW/Jahr × 1 Jahr",
        "18'000 kWh × 13.90 Rp./kWh",
        "MWST 7.7 % auf CHF 3'009.75 231.75",
        "Bitte bezahlen Sie CHF 3'241.50 bis zum 14.02.2024.",
        "Seite 1 von 1",
    )
    [code] = qr_codes(pdf)
    fields = code.text.split("\r\n")
    assert fields[18:20] == ["3241.50", "CHF"]
    assert fields[27:29] == ["QRR", invoice.reference]


def test_an_austrian_settlement_has_uids_fuel_mix_and_an_epc_code(austrian_utility):
    austrian_utility.advances_deducted = "invoiced"
    austrian_utility.save()
    firm = builders.customer(austrian_utility, kind="firm", vat_number="ATU12345675")
    invoice = settle(austrian_contract(austrian_utility, customer=firm), 2026)
    pdf = render_invoice(invoice)
    assert not missing(
        pdf_text(pdf),
        *("UID ATU13585627", "Ihre UID ATU12345675", "18 MWh × 109,00 €/MWh"),
        *("20 % auf 2.536,85 € 507,37", "Rechnungsbetrag 1.444,22 €"),
        *("Brennstoffmix 2026", "Biomasse 96 %", "Heizöl 4 %", "21,5 g/kWh"),
    )
    [code] = qr_codes(pdf)
    assert code.text.split("\n")[7:10] == ["EUR1444.22", "", invoice.reference]
    assert len(pdf) < 60_000


def test_a_long_invoice_numbers_its_pages_and_loses_no_line(utility):
    texts = [f"Arbeit Nr. {number}." for number in range(70)]
    pages = page_texts(render_invoice(one_off(builders.customer(utility), texts)))
    assert len(pages) == 3
    for number, page in enumerate(pages, 1):
        assert not missing(page, f"Seite {number} von 3", "Rechnung 2024-00001")
    assert not missing(" ".join(pages), *texts, "CHF 7'567.00")
    assert ["Zahlteil" in page for page in pages] == [False, False, True]


def test_each_vat_rate_has_its_lines_and_its_sum(utility):
    invoice = builders.settlement(
        utility,
        tariff=builders.tariff(utility, "wittenbach"),
        start=date(2023, 10, 1),
        readings={"2023-09-30": 0, "2024-09-30": 21000},
        issue_on=date(2024, 10, 15),
    )
    assert not missing(
        words(invoice),
        "7'560 kWh × 8.22 Rp./kWh Arbeitspreis 01.10.2023 – 31.12.2023",
        *("7.7 % 621.43", "8.1 % 1'104.77", "Rundung -0.01"),
        *("MWST 7.7 % auf CHF 1'358.87 104.63", "MWST 8.1 % auf CHF 3'317.08 268.68"),
    )


def test_advances_are_deducted_with_their_vat_and_the_next_announced(utility):
    assert not missing(
        words(settle(with_advances(utility, 600), 2023)),
        "MWST 7.7 % auf CHF 3'009.75 231.75 Kosten der Periode 3'241.50",
        "(netto -2'228.40, MWST 7.7 % -171.60) -2'400.00 Rechnungsbetrag CHF 841.50",
        "2023-00004 01.10.2023 – 31.12.2023 -557.10 -42.90 (7.7 %) -600.00",
        *("Ihre nächsten Akontobeträge", "01.04.2024 – 30.06.2024 CHF"),
    )


def test_an_advance_is_an_invoice_with_vat(utility):
    assert not missing(
        words(with_advances(utility, 600).invoices.earliest("period_start")),
        *("Akontorechnung 2023-00001", "01.01.2023 – 31.03.2023", "Zahlteil"),
        "MWST 7.7 % auf CHF 557.10 42.90 Rechnungsbetrag CHF 600.00",
    )


@pytest.mark.parametrize(
    ("paid", "phrases"),
    [
        (4000, ["Der Saldo lautet zu Ihren Gunsten"]),
        (3500, ["verrechnet -500.00 Verbleibendes Guthaben CHF 258.50"]),
        (3000, ["verrechnet -758.50 Verbleibendes Guthaben CHF 0.00", "bleibt zu bezahlen"]),
    ],
)
def test_a_balance_in_the_customers_favour_has_no_payment_part(utility, paid, phrases):
    contract = with_advances(utility, 1000)
    record_payment(contract.customer, Decimal(paid), on=date(2023, 12, 1))
    text = words(settle(contract, 2023))
    assert not missing(text, "Zu Ihren Gunsten CHF 758.50", *phrases)
    assert "Zahlteil" not in text


def test_the_payment_part_asks_for_what_credit_leaves_at_issue(utility):
    customer = builders.customer(utility)
    record_payment(customer, Decimal(30), on=date(2024, 2, 1))
    invoice = one_off(customer)
    record_payment(customer, Decimal(50), on=date(2024, 3, 2))
    assert not missing(words(invoice), "CHF 108.10", "-30.00", "CHF 78.10", "Betrag 78.10")


def test_an_invoice_that_credit_covers_has_no_payment_part(utility):
    customer = builders.customer(utility)
    record_payment(customer, Decimal(500), on=date(2024, 2, 1))
    assert "Zahlteil" not in words(one_off(customer))


def test_a_direct_debit_is_announced_instead_of_a_code(austrian_utility):
    customer = builders.customer(austrian_utility, language="en")
    Creditor.objects.create(utility=austrian_utility, identifier="AT61ZZZ01234567890")
    account = {"holder": customer.name, "iban": "AT483200000012345864"}
    customer.mandates.create(
        utility=austrian_utility, reference="M-1", signed_on=date(2024, 1, 1), **account
    )
    text = words(one_off(customer))
    assert not missing(text, "collect EUR 108.10", "AT48 … 5864", "M-1", "AT61ZZZ01234567890")
    assert "Pay with code" not in text


def test_a_credit_note_names_and_revokes_the_original(utility):
    text = words(cancel(builders.settlement(utility), on=date(2024, 2, 1), reason="Ablesefehler"))
    assert not missing(
        text,
        *("Gutschrift G2024-00001", "Ablesefehler", "Zu Ihren Gunsten CHF 3'241.50"),
        "widerruft die Rechnung 2024-00001 vom 15.01.2024",
        "MWST 7.7 % auf CHF -3'009.75 -231.75",
    )
    assert "Zahlteil" not in text


def test_flex_and_surcharges_come_with_their_evidence(utility):
    assert not missing(
        words(flex_with_surcharges(utility)),
        "2'600 Betriebsstunden im Jahr 2023; zulässig sind 2'500",
        "im Jahr 2023 an 31 Tagen",
        "30 % des Arbeitspreises von CHF 4'415.00 und 20 % des Grundpreises von CHF 3'276.00",
        "Flex-Rabatt CHF -1'979.70 Verbleibendes Flex-Guthaben CHF 4'031.82",
    )


def test_an_english_invoice_says_which_readings_were_not_read(utility):
    customer = builders.customer(utility, language="en")
    contract = builders.contract(utility, {"2022-12-31": 0, "2023-12-28": 18000}, customer=customer)
    first = words(settle(contract, 2023))
    estimate_reading(contract.connection.meters.get(), date(2024, 12, 31), today=date(2025, 1, 5))
    second = words(settle(contract, 2024))
    assert not missing(first, "Heating bill", "¹ (31.12.2023)", "¹ Read shortly", "Payment part")
    assert "Estimated" not in first
    assert not missing(second, "¹ (31.12.2023)", "² (31.12.2024)", "² Estimated")


def test_a_utility_that_is_not_registered_mentions_no_vat(db):
    contract = with_advances(builders.utility(vat_registered=False), 500)
    settlement = settle(contract, 2023)
    assert "Rechnungsbetrag CHF 1'009.75" in words(settlement)
    cancel(settlement, on=date(2024, 2, 1))
    for invoice in contract.invoices.all():
        assert not re.search("MWST|CHE-|%|etto", words(invoice))


def test_later_changes_do_not_reach_an_issued_invoice(utility):
    invoice = builders.settlement(utility)
    before = words(invoice)
    utility.customers.update(name="Anders", language="en")
    utility.connections.update(street="Anderswo")
    utility.name = "Andere AG"
    utility.save()
    assert words(invoice) == before


def test_the_chart_has_earlier_years_and_marks_a_part_year(utility):
    readings = {"2022-06-30": 0, "2022-12-31": 9000, "2023-12-31": 27000, "2024-12-31": 46000}
    contract = builders.contract(utility, readings, start=date(2022, 7, 1))
    settle(contract, 2024)
    invoice = contract.invoices.get(period_end__year=2023)
    points = yearly_consumption(invoice, invoice.inputs)
    assert [(point.label, point.value) for point in points] == [("2022*", 9000), ("2023", 18000)]
    assert not missing(words(invoice), "Ihr Verbrauch im Jahresvergleich", "2022*", "9'000")


def test_the_chart_leaves_out_the_previous_customer(utility):
    earlier = builders.contract(utility, THREE_YEARS, end=date(2023, 12, 31))
    settle(earlier, 2023)
    later = builders.contract(utility, connection=earlier.connection, start=date(2024, 1, 1))
    invoice = settle(later, 2024)
    assert [point.value for point in yearly_consumption(invoice, invoice.inputs)] == [19000]


def test_only_an_issued_invoice_has_inserts_and_a_payment_part(utility):
    inserts.invoice_insert(lambda invoice: inserts.Insert("Portal", invoice.number, "ABCD-1234"))
    assert not missing(
        words(builders.settlement(utility)), "ABCD-1234 Portal 2024-00001", "Zahlteil"
    )
    draft = words(builders.settlement(utility, issue_on=None))
    assert "ENTWURF" in draft
    assert not re.search("ABCD|Zahlteil", draft)
