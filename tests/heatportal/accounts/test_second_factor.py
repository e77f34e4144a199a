import time

import pytest
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, generate_totp_secret, hotp_value
from django.urls import reverse

from tests import builders
from tests.heatportal.accounts.test_signing_in import PASSWORD, is_signed_in, sign_in

START = "/admin/"


def code(secret):
    return {"code": format_hotp_value(hotp_value(secret, int(time.time()) // 30))}


def confirm_password(client):
    client.post(reverse("account_reauthenticate"), {"password": PASSWORD})


def lands_on(client):
    return client.get(START, follow=True).request["PATH_INFO"]


@pytest.fixture
def clerk(db):
    return builders.staff(builders.utility(requires_totp=True), password=PASSWORD)


@pytest.fixture
def secret(clerk):
    TOTP.activate(clerk, created := generate_totp_secret())
    return created


@pytest.mark.django_db(transaction=True)  # allauth announces the new app on commit
def test_staff_must_set_up_totp_before_they_work(client, clerk):
    sign_in(client, clerk)
    confirm_password(client)
    assert lands_on(client) == reverse("mfa_activate_totp")
    shown = client.get(reverse("mfa_activate_totp")).context["form"].secret
    client.post(reverse("mfa_activate_totp"), code(shown))
    assert lands_on(client) == START


def test_the_password_alone_does_not_sign_in(client, clerk, secret):
    assert sign_in(client, clerk).url == reverse("mfa_authenticate")
    client.post(reverse("mfa_authenticate"), {"code": "wrong"})
    assert not is_signed_in(client)
    client.post(reverse("mfa_authenticate"), code(secret))
    assert lands_on(client) == START


def test_a_session_from_before_the_setup_must_show_a_code(desk, secret):
    assert lands_on(desk) == reverse("mfa_reauthenticate")
    desk.post(reverse("mfa_reauthenticate"), code(secret))
    assert lands_on(desk) == START


def test_removing_the_app_closes_the_desk_again(client, clerk, secret):
    sign_in(client, clerk)
    client.post(reverse("mfa_authenticate"), code(secret))
    confirm_password(client)
    client.post(reverse("mfa_deactivate_totp"))
    assert lands_on(client) == reverse("mfa_activate_totp")


def test_a_second_utility_is_no_way_round(client, utility, clerk):
    clerk.memberships.create(utility=utility, role="clerk")
    sign_in(client, clerk)
    confirm_password(client)
    assert lands_on(client) == reverse("mfa_activate_totp")
