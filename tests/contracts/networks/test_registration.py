from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.accounting.verifying import book_problems
from billing.lifecycle.invoicing import Item, invoice_items
from billing.runs.corrections import cancel
from billing.runs.settling import run_billing
from contracts.networks.registration import set_vat_registration
from contracts.supply.billed import AlreadyBilled
from contracts.tariffs.quotes import yearly_cost
from contracts.tariffs.terms import NoPrice
from tests import builders
from tests.billing.accounting.stories import close
from tests.billing.delivery.stories import with_advances
from tests.contracts.networks.test_admin import administrator, change_utility
from tests.forms import errors_of, submit

__all__ = ["administrator"]

JUNE_30, JULY = date(2023, 6, 30), date(2023, 7, 1)
READINGS = {"2022-12-31": 0, "2023-06-30": 10000, "2023-12-31": 18000}


@pytest.fixture
def newcomer(db):
    utility = builders.utility(vat_registered=False)
    set_vat_registration(utility, registered=True, since=JULY)
    return utility


def rates_of(invoice):
    return {(line.period_start, line.vat_percent) for line in invoice.lines.all()}


def test_a_utility_that_registers_in_mid_year_is_taxed_from_its_date(newcomer):
    invoice = builders.settlement(newcomer, readings=READINGS)
    assert rates_of(invoice) == {(date(2023, 1, 1), None), (JULY, Decimal("7.7"))}
    # 15 kW at 33.85 for 184 of 365 days, and 8,000 kWh at 13.9 Rp.
    [rate] = invoice.vat_by_rate
    assert (invoice.net.amount, rate.net) == (Decimal("3009.75"), Decimal("1367.96"))
    assert (rate.vat, invoice.total.amount) == (Decimal("105.33"), Decimal("3115.10"))
    assert list(book_problems(newcomer)) == []


def test_a_utility_that_deregisters_states_its_number_only_with_vat(utility):
    set_vat_registration(utility, registered=False, since=JULY)
    invoice = builders.settlement(utility, readings=READINGS)
    assert rates_of(invoice) == {(date(2023, 1, 1), Decimal("7.7")), (JULY, None)}
    assert cancel(invoice, on=invoice.issued_on).sender.vat_number == utility.vat_number
    for day, vat, number in [(JUNE_30, "7.70", utility.vat_number), (JULY, "0.00", "")]:
        items = [Item("Service", Decimal(100))]
        invoice_items(invoice.contract, items, supplied_on=day, today=invoice.issued_on)
        work = utility.invoices.latest("pk")
        assert (str(work.vat.amount), work.sender.vat_number) == (vat, number)


def test_an_advance_is_cut_at_the_date_and_deducted_as_it_was_taxed(newcomer):
    set_vat_registration(newcomer, registered=True, since=date(2023, 6, 1))
    contract = with_advances(newcomer, 910)
    advances = contract.invoices.order_by("pk")
    # 30 of the second quarter's 91 days, or 300.00, include VAT.
    assert [str(advance.vat.amount) for advance in advances] == ["0.00", "21.45", "65.06", "65.06"]
    run_billing(newcomer, through=date(2023, 12, 31), issue_on=date(2024, 1, 15))
    deducted = contract.invoices.settlements().get().lines.filter(kind="advance_deducted")
    assert sum(line.fixed_vat or 0 for line in deducted) == Decimal("-151.57")
    assert list(book_problems(newcomer)) == []


def test_a_quote_follows_its_day_and_a_missing_rate_is_never_zero(newcomer):
    tariff = builders.tariff(newcomer)

    def vat(day):
        return yearly_cost(tariff, on=day, kw=Decimal(15), kwh=Decimal(18000)).vat

    assert (vat(JUNE_30), vat(JULY)) == (0, Decimal("231.75"))
    newcomer.vat_rates.filter(valid_from__lte=JULY).delete()
    with pytest.raises(NoPrice, match="no VAT rate"):
        vat(JULY)


def test_a_registration_cannot_alter_billed_days_and_is_corrected_until_then(newcomer):
    builders.settlement(newcomer)
    with pytest.raises(AlreadyBilled, match="2024-00001"):
        set_vat_registration(newcomer, registered=True, since=JUNE_30)
    set_vat_registration(newcomer, registered=False, since=date(2025, 1, 1))
    set_vat_registration(newcomer, registered=True, since=date(2026, 1, 1))
    assert newcomer.vat_changes == ["2023-07-01", "2025-01-01", "2026-01-01"]
    set_vat_registration(newcomer, registered=True, since=JULY)
    assert (newcomer.vat_registered, newcomer.vat_changes) == (True, ["2023-07-01"])


def test_the_form_asks_for_the_day_once_there_are_contracts(administrator, utility):
    builders.settlement(utility)

    def deregister(since):
        return change_utility(administrator, utility, {"vat_registered": False, "vat_since": since})

    assert "Enter the first day" in errors_of(deregister(""))
    assert "invoice 2024-00001" in errors_of(deregister("2023-07-01"))
    assert deregister("2024-07-01").status_code == 302
    change_utility(administrator, utility, {"phone": "1"})
    utility.refresh_from_db()
    assert (utility.vat_registered, utility.vat_changes) == (False, ["2024-07-01"])
    page = administrator.get(reverse("admin:networks_utility_change", args=[utility.pk]))
    assert "Without VAT from" in page.text


def test_the_vat_method_changes_only_on_an_open_day(administrator, utility):
    close(utility)
    url = reverse("admin:networks_vatmethod_add")
    assert "closed through" in errors_of(submit(administrator, url, {"valid_from": "2024-06-30"}))
    assert submit(administrator, url, {"valid_from": "2024-07-01"}).status_code == 302
