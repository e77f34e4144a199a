from datetime import date

import pytest
from playwright.sync_api import expect

from contracts.indexation.proposals import propose
from tests import builders
from tests.browser import sign_in
from tests.contracts.indexation.builders import rising


@pytest.mark.browser
def test_results_follow_what_a_clerk_types(page, utility):
    clerk, tariff = builders.staff(utility, password="ein-langes-passwort"), rising(utility)
    builders.contract(utility, tariff=tariff, start=date(2020, 1, 1), expected_kwh=10000)
    adjustment = propose(tariff, date(2021, 1, 1))
    sign_in(page, clerk.email, "ein-langes-passwort")

    page.goto(f"/admin/indexation/adjustment/{adjustment.pk}/change/")
    page.wait_for_selector("text=+250.00")
    page.fill("[name=energy-0]", "10")
    page.press("[name=energy-0]", "Enter")
    page.wait_for_selector("text=+150.00")
    expect(page.locator("[role=alert]")).to_have_count(0)

    page.goto(f"/admin/indexation/indexseries/{utility.index_series.get().pk}/change/")
    expect(page.locator(".series-chart svg")).to_be_visible()

    page.goto(f"/admin/indexation/clause/{tariff.clause.pk}/change/")
    page.fill("[name=formulas-0-text]", "P0 * * L")
    page.wait_for_selector("text=Position 6")
    page.fill("[name=formulas-0-text]", "P0 * 1.234")
    page.wait_for_selector(".trial strong >> text=123.40")
