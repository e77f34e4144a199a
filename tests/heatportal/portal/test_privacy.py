from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest

from billing.runs.settling import run_billing
from heatportal.portal.brand import WHITE, contrast, readable, to_rgb
from tests import builders
from tests.heatportal.portal import stories
from tests.heatportal.portal.stories import session_of, url, user_of, words


def own_data(portal, customer):
    archive = ZipFile(BytesIO(portal.get(url("data", customer)).getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def test_a_draft_and_an_unsigned_offer_never_reach_the_customer(utility):
    draft = builders.settlement(utility, issue_on=None)
    offer = builders.contract(utility, customer=draft.customer, start=None)
    portal = session_of(user_of(draft.customer))
    for address in [url("bill", draft), url("bill_pdf", draft), url("contract", offer)]:
        assert portal.get(address).status_code == 404
    assert "no bills yet" in words(portal.get(url("bills", draft.customer)))
    assert "3,241.50" not in words(portal.get(url("overview", draft.contract)))
    data = own_data(portal, draft.customer)
    assert "invoices.csv" not in data
    assert f"{offer.number};".encode() not in data["contracts.csv"]


@pytest.fixture
def handover(utility):
    """One customer used 21,777 kWh in 2022, and the next 18,333 in 2023."""
    readings = {"2021-12-31": 1111, "2022-12-31": 22888, "2023-12-31": 41221}
    old = builders.contract(utility, readings, start=date(2022, 1, 1), end=date(2022, 12, 31))
    new = builders.contract(utility, connection=old.connection, tariff=old.tariff, predecessor=old)
    run_billing(utility, through=date(2023, 12, 31), issue_on=date(2024, 1, 15))
    return old, new


def all_that_is_shown(contract):
    portal = session_of(user_of(contract.customer))
    names = ["overview", "contract", "consumption", "reading", "advance"]
    pages = [url(name, contract) for name in names]
    pages += [url("bills", contract.customer), url("bill", contract.invoices.get())]
    pages += [url("consumption_download", contract) + "?format=csv"]
    texts = [portal.get(page).text for page in pages]
    texts += [table.decode() for table in own_data(portal, contract.customer).values()]
    return " ".join(texts).replace(",", "")


def test_neither_customer_of_a_connection_sees_the_others_data(handover):
    old, new = handover
    secrets = {
        old: ["21777 kWh", ";1111;", f"{old.customer.name}<", old.invoices.get().number],
        new: ["18333 kWh", ";41221;", f"{new.customer.name}<", new.invoices.get().number],
    }
    for viewer, other in [(old, new), (new, old)]:
        shown = all_that_is_shown(viewer)
        assert all(secret in shown for secret in secrets[viewer])
        assert not any(secret in shown for secret in secrets[other])
        assert "Compared with last year" not in shown
        assert ";22888;" in shown


def test_the_others_pages_are_not_found(handover):
    old, new = handover
    portal = session_of(user_of(new.customer))
    for address in [
        url("overview", old),
        url("data", old.customer),
        url("bill", old.invoices.get()),
    ]:
        assert portal.get(address).status_code == 404


def test_the_data_download_holds_tables_and_photos(portal, contract):
    reading = {"meter": contract.connection.meters.get().pk, "day": "2024-07-09", "value": "49100"}
    portal.post(url("reading", contract), reading | {"photo": stories.photo()})
    data = own_data(portal, contract.customer)
    assert contract.customer.name.encode() in data["customers.csv"]
    assert b"2024-07-09;49100" in data["readings.csv"]
    assert b"3241.50" in data["invoices.csv"]
    assert b"3241.50" in data["entries.csv"]
    assert sum(name.endswith(".jpeg") for name in data) == 1


def test_pages_allow_no_inline_or_foreign_code_and_are_not_cached(portal, contract, client):
    response = portal.get(url("overview", contract))
    assert "no-store" in response["Cache-Control"]
    for page in [response, client.get("/accounts/login/"), client.get(url("redeem"))]:
        assert "default-src 'none'" in page["Content-Security-Policy"]
        assert "unsafe" not in page["Content-Security-Policy"]


def test_names_stay_text(utility):
    customer = builders.customer(utility, name="<b>Testkunde</b>")
    assert "<b>" not in session_of(user_of(customer)).get(url("details", customer)).text


@pytest.mark.parametrize("colour", ["#ffffff", "#ffff00", "#00c8ff", "#000000"])
def test_any_colour_is_made_readable(client, db, colour):
    utility = builders.utility(colour=colour)
    assert contrast(to_rgb(readable(colour)), WHITE) >= 4.5
    assert f"--brand: {readable(colour)};" in client.get(url("theme", utility.key)).text


def test_the_sign_in_page_bears_the_name_and_logo_of_the_last_utility(portal, contract):
    utility = contract.utility
    builders.utility()
    utility.logo.save("logo.jpeg", stories.photo())
    portal.get(url("overview", contract))
    portal.post("/accounts/logout/")
    door = portal.get("/accounts/login/")
    assert utility.name in words(door)
    assert url("logo", utility.key) in door.text
    assert portal.get(url("logo", utility.key))["Content-Type"] == "image/jpeg"
