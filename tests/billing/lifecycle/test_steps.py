"""The pages of the guided steps."""

from datetime import date

import pytest
from django.urls import reverse

from billing.lifecycle.admin.steps import STEPS
from billing.lifecycle.tariff_changes import change_tariffs
from billing.runs.corrections import cancel
from tests import builders
from tests.billing.lifecycle.pages import contract_url, preview_step, take_step, text_of
from tests.billing.lifecycle.stories import flex_contract

WORK = {"item-0-text": "Service", "item-0-price": 100}

pytestmark = pytest.mark.slow


def test_a_preview_keeps_nothing_and_confirming_twice_does_it_once(desk, utility):
    contract = builders.contract(utility)

    _preview, confirmation = preview_step(desk, contract, "invoice", **WORK)
    assert not utility.invoices.exists()
    assert not contract.events.exists()
    for _click in range(2):
        assert desk.post(contract_url(contract, "step", "invoice"), confirmation).status_code == 302

    assert utility.invoices.get().sequence == 1


def test_only_what_was_shown_is_confirmed(desk, utility):
    contract = builders.contract(utility)
    _preview, confirmation = preview_step(desk, contract, "invoice", **WORK)

    page = desk.post(
        contract_url(contract, "step", "invoice"), confirmation | {"item-0-price": 200}
    )

    assert "the outcome has changed" in text_of(page)
    assert "CHF 216.20" in text_of(page)
    assert not utility.invoices.exists()


def test_a_refusal_is_shown_on_the_page(desk, utility):
    invoice = builders.settlement(utility)

    page = desk.post(contract_url(invoice.contract, "step", "seal"), {"first_day": "2023-06-01"})

    assert f"invoice {invoice.number} has billed" in text_of(page)


def test_sealing_renewal_notice_and_end(desk, utility):
    contract = builders.contract(utility, {"2022-12-31": 0}, term_ends_on=date(2090, 12, 31))
    reading = {f"meter_{utility.meters.get().pk}": 18000}

    assert "from 01.06.2023" in take_step(desk, contract, "seal", first_day="2023-06-01")
    take_step(desk, contract, "unseal", last_day="2023-08-31")
    assert "was to end on 31.08.2023" in take_step(desk, contract, "unseal", last_day="2023-09-30")
    assert "No day counts" in take_step(desk, contract, "unseal", last_day="2023-05-31")
    assert "ends on 31.12.2095" in take_step(desk, contract, "renew", years=5)
    assert "supply is 31.12.2095" in take_step(desk, contract, "notice")
    assert "goes on after 31.12.2095" in take_step(desk, contract, "withdraw-end")
    assert "CHF 3,241.50" in take_step(desk, contract, "end", last_day="2023-12-31", **reading)
    # A buyer can still take over from the next day.
    steps = desk.get(contract_url(contract)).context["steps"]
    assert [name for name, *_button in steps] == ["move", "invoice", "correct-end"]


def test_a_waiver_and_a_change_of_tariff(desk, utility):
    contract, belp = flex_contract(utility), builders.tariff(utility)
    take_step(desk, contract, "waive", kind="return_temperature", reason="Defekter Fühler")

    shown = take_step(desk, contract, "withdraw-waiver", waiver=contract.waivers.get().pk)
    assert "Return temperature in 2022: the waiver no longer applies." in shown
    shown = take_step(desk, contract, "tariff", tariff=belp.pk, first_day="2024-01-01")
    assert "instead of CHF 6,454.80" in shown
    assert contract.successor.flex_stages.count() == 2


@pytest.mark.parametrize("dates", [{"start": None}, {"end": date(2023, 6, 30)}])
def test_a_step_that_does_not_fit_the_contract_is_refused_without_an_error(desk, utility, dates):
    contract = builders.contract(utility, **dates)
    days = dict.fromkeys(("on", "valid_until", "first_day", "last_day"), "2024-01-01")
    answers = days | {"kw": 5, "years": 1, "number": "WZ", "unit": "kWh", "value": 0}
    answers |= {"customer": builders.customer(utility).pk, "tariff": builders.tariff(utility).pk}

    for name in (name for name, step in STEPS.items() if not step.applies_to(contract)):
        assert desk.post(contract_url(contract, "step", name), answers).context["form"].errors, name


def test_an_auditor_sees_the_contract_but_takes_no_step(client, utility):
    contract = flex_contract(utility, builders.YEAR_2023)
    client.force_login(builders.staff(utility, "auditor"))

    assert "/step/" not in client.get(contract_url(contract)).text
    assert client.post(contract_url(contract, "step", "invoice"), WORK).status_code == 403


def test_another_utilitys_contract_and_customer_are_out_of_reach(desk, utility):
    foreign, own = builders.contract(builders.utility()), builders.contract(utility)

    assert desk.get(contract_url(foreign, "step", "move")).status_code == 404
    page = desk.post(contract_url(own, "step", "move"), {"customer": foreign.customer_id})
    assert "customer" in page.context["form"].errors
    assert foreign.customer.name not in page.text


def test_many_contracts_change_their_tariff_and_a_billed_one_is_named(desk, utility):
    old, new = builders.tariff(utility), builders.tariff(utility, "flex")
    invoice = builders.settlement(utility, tariff=old)
    free = [builders.contract(utility, tariff=old) for _each in range(2)]
    builders.contract(utility, tariff=old, end=date(2023, 3, 31))
    builders.contract(utility)
    url = f"{reverse('admin:supply_contract_changelist')}?tariff__id__exact={old.pk}"
    choice = {"action": "change_tariff", "select_across": 1, "_selected_action": free[0].pk}
    assert "Contracts selected: 4." in text_of(desk.post(url, choice | {"index": 0}))

    choice |= {"tariff": new.pk, "first_day": "2023-07-01"}
    preview = desk.post(url, choice)
    assert invoice.number in text_of(preview)
    assert not new.contracts.exists()
    result = text_of(desk.post(url, choice | {"seen": preview.context["seen"]}, follow=True))

    assert "Changed: 2. Refused: 1." in result
    assert invoice.number in result
    job = utility.jobs.get()
    assert change_tariffs(job, **job.arguments) == job.message
    assert {contract.predecessor for contract in new.contracts.all()} == set(free)


def test_a_change_of_customer_can_be_undone(desk, utility):
    contract = flex_contract(utility, builders.YEAR_2023)
    move = {
        "customer": builders.customer(utility).pk,
        "last_day": "2023-12-31",
        "flex_passes": "on",
    }
    take_step(desk, contract, "move", **move)

    desk.post(contract_url(contract.successor, "delete"), {"post": "yes"})
    cancel(contract.invoices.get(), on=date(2024, 1, 5))
    take_step(desk, contract, "withdraw-end")

    assert utility.contracts.get().end is None
