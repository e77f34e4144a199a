"""The effect on each customer, and the notices that tell them."""

from datetime import date
from decimal import Decimal

import pytest

from contracts.documents.models import Mail
from contracts.indexation import notices
from contracts.indexation.decisions import approve, take_back
from contracts.indexation.effects import effect_of
from contracts.indexation.proposals import calculate_proposal, propose
from contracts.jobs.background import start_job
from contracts.jobs.daily import run_due_jobs
from contracts.supply.terms import standard_year
from contracts.tariffs.terms import TariffTerms
from tests import builders
from tests.contracts.documents.pdfs import pdf_text
from tests.contracts.indexation.builders import decided, example, rising

NEW_YEAR = date(2021, 1, 1)


def supply(tariff, kwh, **fields):
    readings = {"2019-11-30": 0, "2020-11-30": kwh}
    return builders.contract(
        tariff.utility, readings, tariff=tariff, start=date(2019, 12, 1), **fields
    )


def reader(utility, **fields):
    address = {"delivery": "email", "email": "kunde@example.org"}
    return builders.customer(utility, **address | fields)


def send(adjustment, **options):
    utility = adjustment.tariff.utility
    return start_job(
        notices.send_notices, utility, title="", adjustment_id=adjustment.pk, **options
    )


@pytest.fixture
def mail_server(settings):
    settings.EMAIL_HOST = "localhost"


def test_the_most_affected_customers_come_first(utility):
    tariff = rising(utility)
    small, large = supply(tariff, 10000), supply(tariff, 50000)
    supply(tariff, 0, customer=small.customer, capacity_kw=5)
    supply(tariff, 99000, end=date(2020, 12, 31))

    effect = effect_of(propose(tariff, NEW_YEAR))

    assert (effect.revenue.old, effect.revenue.new) == (9500, 10450)
    # 650 and 300 more, with 7.7 % VAT
    assert [(c.customer_id, c.total.amount) for c in effect.customers] == [
        (large.customer_id, Decimal("700.05")),
        (small.customer_id, Decimal("323.10")),
    ]


def test_the_effect_follows_the_charged_and_the_individual_prices(utility):
    tariff = rising(utility)
    supply(tariff, 10000).individual_prices.create(
        component="capacity", valid_from=date(2020, 1, 1), price=80, is_indexed=True
    )
    adjustment = propose(tariff, NEW_YEAR)
    kept = calculate_proposal(tariff, NEW_YEAR).charging({("energy", 0): Decimal(10)})
    assert effect_of(adjustment, kept).revenue.amount == 15 * 8
    before = effect_of(adjustment).revenue
    assert effect_of(approve(adjustment, on=NEW_YEAR)).revenue == before
    assert before.amount == 15 * 8 + 100


def test_the_effect_is_what_the_one_calculation_gives(austrian_utility):
    tariff, day = example(austrian_utility, "sulz"), date(2027, 1, 1)
    contract = builders.contract(austrian_utility, tariff=tariff, expected_kwh=234567)
    [effect] = effect_of(decided(tariff, 2027)).contracts
    terms, kwh = TariffTerms.load(tariff), Decimal(234567)
    years = [standard_year(contract, terms, on=on, kwh=kwh) for on in (date(2026, 1, 1), day)]
    assert [effect.total.old, effect.total.new] == [year.total for year in years]


def test_what_cannot_be_priced_is_named_and_stops_nothing(utility):
    tariff = rising(utility)
    tariff.price_sets.get().prices.filter(component="capacity").update(upper=20)
    builders.contract(utility, tariff=tariff)
    supply(tariff, 10000, capacity_kw=25)
    effect = effect_of(propose(tariff, NEW_YEAR))
    assert "outside all bands" in effect.unpriced[0].obstacle
    assert (effect.without_use, effect.revenue.amount) == (1, 150)


def test_the_queries_do_not_grow_with_the_contracts(utility, django_assert_max_num_queries):
    tariff = rising(utility)
    for _ in range(40):
        supply(tariff, 10000)
    adjustment = propose(tariff, NEW_YEAR)
    with django_assert_max_num_queries(39):
        assert len(effect_of(adjustment).customers) == 40


def test_each_customer_gets_the_calculation_and_their_own_figures(
    utility, clerk, mail_server, mailoutbox
):
    tariff = rising(utility)
    supply(tariff, 10000, customer=reader(utility))
    posted = supply(tariff, 50000, customer=builders.customer(utility, name="<b>Testkunde</b>"))
    adjustment = decided(tariff, 2021, by=clerk)

    assert send(adjustment).message == "1 notice is ready to print.\n1 email sent."
    assert send(adjustment).message == "There was nothing to send."

    [mail] = mailoutbox
    assert mail.subject.startswith("Neue Wärmepreise ab 01.01.2021")
    letter = pdf_text(mail.attachments[0][1]).replace("’", "'")
    for fact in ("2'692.50", "2'961.75", "+269.25", "Index L", "Dezember 2020", "110.00"):
        assert fact in letter
    assert "Arbeitspreis (Rp./kWh) 10.00 11.00 +10.00 % Ihre Jahresrechnung" in letter
    assert f"{utility.name}\n{utility.street_line}, {utility.town_line}" in mail.body
    printed = pdf_text(notices.print_files(adjustment).get().read())
    assert posted.customer.name in printed
    assert "+700.05" in printed
    assert "269.25" not in printed
    assert {notice.sent_on for notice in adjustment.notices.all()} == {utility.today()}


def test_without_a_mail_server_all_go_in_one_file(utility, clerk):
    tariff = rising(utility)
    customer = reader(utility)
    for _ in range(2):
        supply(tariff, 10000, customer=customer)
    adjustment = decided(tariff, 2021, by=clerk)
    send(adjustment)
    assert adjustment.notices.get().channel == "post"
    assert pdf_text(notices.print_files(adjustment).get().read()).count("+269.25") == 2


def test_an_email_that_waits_is_not_sent_yet_and_post_replaces_it(utility, clerk, mail_server):
    tariff = rising(utility)
    supply(tariff, 10000, customer=reader(utility))
    adjustment = decided(tariff, 2021, by=clerk)
    notices.mail_notices(adjustment, on=NEW_YEAR)
    assert notices.unsent(adjustment).get().sent_on is None
    send(adjustment, all_by_post=True)
    assert utility.mails.get().status == Mail.Status.WITHDRAWN
    assert not notices.unsent(adjustment).exists()


def test_what_the_job_approves_it_emails_once(utility, mail_server, mailoutbox):
    supply(rising(utility, automatic_percent=10), 10000, customer=reader(utility))
    for day in (5, 5, 6):
        run_due_jobs(utility, date(2020, 12, day))
    assert sorted(mail.to[0] for mail in mailoutbox) == ["kunde@example.org", utility.email]


def test_a_sent_notice_outlives_its_decision(utility):
    tariff = rising(utility)
    supply(tariff, 10000)
    adjustment = decided(tariff, 2021)
    notices.mark_as_told(adjustment, on=date(2020, 12, 20))
    approve(take_back(adjustment), on=NEW_YEAR)
    rows = [(notice.is_superseded, notice.sent_on) for notice in adjustment.notices.all()]
    assert rows == [(False, None), (True, date(2020, 12, 20))]
