from decimal import Decimal

import pytest
from django.urls import reverse

from heatportal.portal.models import PortalSettings
from tests import builders
from tests.contracts.documents.pdfs import pdf_text
from tests.heatportal.portal.stories import publish, session_of, url, words

HOUSE = {"kw": "15", "kwh": "18'000"}


def calculate(client, tariff, **figures):
    return client.get(url("tariff", tariff.utility.key, tariff.key), HOUSE | figures)


def test_nothing_is_public_until_it_is_switched_on(client, utility):
    shown, hidden = builders.tariff(utility), builders.tariff(utility)
    admin = session_of(builders.staff(utility, "administrator"))
    form = admin.get(reverse("admin:portal_portalsettings_changelist")).url
    assert calculate(client, shown).status_code == 404
    assert "at least one tariff" in words(admin.post(form, {"is_public": "on"}))
    admin.post(form, {"is_public": "on", "public_tariffs": shown.pk})
    assert url("calculator", utility.key) in words(
        admin.get(reverse("admin:portal_portalsettings_changelist"), follow=True)
    )
    assert shown.name in words(client.get(url("calculator", utility.key)))
    assert calculate(client, hidden).status_code == 404
    assert client.get(url("public_price_sheet", utility.key, hidden.key)).status_code == 404
    PortalSettings.objects.update(is_public=False)
    assert calculate(client, shown).status_code == 404


def test_the_calculator_gives_the_year_and_the_connection_fee(client, utility):
    page = words(calculate(client, publish(builders.tariff(utility))))
    # 3009.75 and 22,400, with 8.1 %.
    assert "Your heat for one year CHF 3,253.55" in page
    assert "connection fee of CHF 24,214.40" in page
    assert "Flex" not in page


def test_standard_stands_beside_flex(client, utility):
    tariff = publish(builders.tariff(utility, "flex"))
    stage = {"years": "2", "energy_percent": "30", "capacity_percent": "20"}
    response = calculate(client, tariff, kw="20", kwh="36000", **stage)
    estimate = response.context["estimate"]
    assert estimate.flex.fee.net == Decimal("3217.68")
    assert estimate.year.net - estimate.flex.year.net == Decimal("1608.84")
    assert "Standard beside Flex" in words(response)
    assert "In 10 years" in words(calculate(client, tariff))


@pytest.mark.parametrize(
    ("example", "figures", "answer"),
    [
        ("belp", {"kw": "400"}, "agreed individually"),
        ("wittenbach", {"kw": "400"}, "no price for these figures"),
        ("belp", {"kw": "0"}, "greater than or equal to 1"),
        ("belp", {"kwh": "1e999"}, "Enter a number"),
        ("flex", {"energy_percent": "101"}, "less than or equal to 100"),
        ("flex", {"kwh": "0", "energy_percent": "0", "capacity_percent": "0"}, "beside Flex"),
    ],
)
def test_unusual_figures_get_an_answer(client, utility, example, figures, answer):
    assert answer in words(calculate(client, publish(builders.tariff(utility, example)), **figures))


def test_the_price_sheet_is_public(client, utility):
    tariff = publish(builders.tariff(utility))
    assert "33.85" in pdf_text(
        client.get(url("public_price_sheet", utility.key, tariff.key)).content
    )


def test_the_calculator_is_rate_limited(client, utility, settings):
    settings.ACCOUNT_RATE_LIMITS = settings.ACCOUNT_RATE_LIMITS | {"calculator": "2/m/ip"}
    tariff = publish(builders.tariff(utility))
    assert [calculate(client, tariff).status_code for _each in range(3)] == [200, 200, 429]
