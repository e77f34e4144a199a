"""An owner sees their own vacancy in the portal, and nothing of the tenant."""

from datetime import date

from billing.lifecycle.endings import end_supply
from billing.lifecycle.vacancies import bill_vacancy
from tests import builders
from tests.heatportal.portal.stories import TODAY, session_of, url, user_of, words

JUNE = date(2023, 6, 30)


def test_an_owner_sees_the_vacancy_and_its_invoices_even_once_it_is_dropped(utility):
    owner = builders.customer(utility)
    readings = {"2022-12-31": 0, "2023-06-30": 9123, "2023-12-31": 10000}
    connection = builders.connection(utility, owner=owner)
    tenancy = builders.contract(utility, readings, connection=connection)
    final = end_supply(tenancy, last_day=JUNE, today=JUNE).invoices.get()
    bill_vacancy(tenancy, owner, today=TODAY, last_day=date(2023, 12, 31))
    vacancy, portal = tenancy.successor, session_of(user_of(owner))

    pages = [words(portal.get(url(name, vacancy))) for name in ("consumption", "contract")]

    assert "877" in pages[0]
    assert not any(secret in page for page in pages for secret in ("9,123", tenancy.customer.name))
    assert portal.get(url("overview", tenancy)).status_code == 404
    assert portal.get(url("bill", final)).status_code == 404

    end_supply(vacancy, last_day=JUNE, today=TODAY)

    credit_note, settlement = owner.invoices.all()
    for invoice in (credit_note, settlement):
        page = portal.get(url("bill", invoice))
        assert invoice.number in words(page)
        assert url("overview", vacancy) not in page.text
    assert settlement.number in words(portal.get(url("bills", owner)))
    assert portal.get(url("home"), follow=True).status_code == 200
