"""Listing, flagging and accepting findings, with a check that finds what a test tells it to."""

import json
from datetime import date
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from billing.laws import checking
from billing.laws.accepting import accept
from billing.laws.findings import Finding, Law
from billing.laws.tasks import flag_findings
from contracts.core.errors import Refusal
from tests import builders

TODAY = date(2024, 3, 1)
FINDINGS = reverse("admin:laws_acceptance_findings")
ACCEPT = reverse("admin:laws_acceptance_accept")


@pytest.fixture
def unbilled(monkeypatch):
    """The kWh that the only check finds, by contract."""
    kwh = {}

    def check(scope):
        for contract in scope.contracts.filter(pk__in=[contract.pk for contract in kwh]):
            yield Finding(
                law=Law.HEAT,
                key=f"{contract.pk}:{kwh[contract]}",
                customer_id=contract.customer_id,
                contract=contract,
                text=f"{kwh[contract]} kWh <b>are</b> not billed.",
                remedy="Bill them.",
                url="/admin/remedy/",
            )

    monkeypatch.setattr(checking, "CUSTOMER_CHECKS", [check])
    return kwh


@pytest.fixture
def contract(utility, unbilled):
    contract = builders.contract(utility, number="V-7")
    unbilled[contract] = 600
    return contract


def verify():
    output = StringIO()
    call_command("verify", "--json", stdout=output)
    return json.loads(output.getvalue())


def shown(utility):
    return [finding.text[:3] for finding in checking.check_for_page(utility, TODAY).findings]


def test_verify_lists_a_finding_and_succeeds(utility, contract):
    text = f"{utility.key}: 600 kWh <b>are</b> not billed."

    assert verify()["findings"] == [{"contract": "V-7", "text": text}]
    assert verify()["problems"] == []
    assert not utility.flags.exists()


def test_the_start_page_shows_a_finding_with_its_remedy_until_it_is_put_right(
    desk, contract, unbilled
):
    page = desk.get(reverse("admin:index")).text
    assert "600 kWh &lt;b&gt;are&lt;/b&gt; not billed." in page
    assert "Bill them." in page
    assert 'href="/admin/remedy/"' in page

    unbilled.clear()

    assert "Findings" not in desk.get(reverse("admin:index")).text


def test_an_accepted_finding_stays_away_until_it_grows(utility, desk, clerk, contract, unbilled):
    desk.post(ACCEPT, {"finding": f"1:{contract.pk}:600", "reason": "Paid in cash"})

    acceptance = contract.acceptances.get()
    assert (acceptance.reason, acceptance.accepted_by) == ("Paid in cash", clerk)
    assert verify()["findings"] == shown(utility) == []
    unbilled[contract] = 700
    assert shown(utility) == ["700"]


def test_an_acceptance_can_be_taken_back(utility, desk, contract):
    [acceptance] = accept(utility, [f"1:{contract.pk}:600"], reason="Paid in cash", on=TODAY)

    desk.post(reverse("admin:laws_acceptance_take_back", args=[acceptance.pk]))

    assert "600 kWh" in desk.get(FINDINGS).text


def test_accepting_needs_a_reason_and_the_finding_that_staff_saw(utility, desk, contract):
    label = f"1:{contract.pk}:600"

    assert "checked" in desk.post(ACCEPT, {"finding": label, "reason": " "}).text
    assert "Tick the findings" in desk.post(ACCEPT, {"reason": "Paid in cash"}).text
    with pytest.raises(Refusal, match="changed or gone"):
        accept(utility, [label, f"1:{contract.pk}:500"], reason="Paid in cash", on=TODAY)
    with pytest.raises(Refusal, match="changed or gone"):
        accept(builders.utility(), [label], reason="Not theirs", on=TODAY)
    assert not contract.acceptances.exists()


def test_a_large_utility_shows_what_the_daily_job_flagged(utility, contract, unbilled, monkeypatch):
    monkeypatch.setattr(checking, "CUSTOMERS_A_PAGE", 1)
    unbilled[builders.contract(utility)] = 900
    assert shown(utility) == []

    assert flag_findings(utility, TODAY) == 2
    assert shown(utility) == ["600"]
    assert checking.check_for_page(utility, TODAY).has_more

    del unbilled[contract]
    assert shown(utility) == []
    assert flag_findings(utility, TODAY) == 1
    assert shown(utility) == ["900"]


def test_a_check_that_fails_is_a_problem_and_hides_no_other(desk, contract):
    checking.CUSTOMER_CHECKS.insert(0, lambda scope: [1 / 0])

    page = desk.get(reverse("admin:index")).text

    assert "could not be finished" in page
    assert "600 kWh" in page
    with pytest.raises(CommandError, match="not in order"):
        verify()
