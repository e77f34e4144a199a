"""The first account of an installation. Only who can read the server's output can create it."""

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from heatportal.accounts.models import User


def _token() -> str:
    return salted_hmac(__name__, "first user", algorithm="sha256").hexdigest()[:32]


def awaits_first_user() -> bool:
    return not User.objects.exists()


def setup_link() -> str | None:
    """Where to create the first account, or None once there is one."""
    if not awaits_first_user():
        return None
    return settings.SITE_URL + reverse("first_user", args=[_token()])


def opens_setup(token: str) -> bool:
    return constant_time_compare(token, _token()) and awaits_first_user()


@transaction.atomic
def create_first_user(*, email: str, name: str, password: str, language: str) -> User:
    """The operator, who creates utilities and may work in all of them."""
    if not awaits_first_user():
        raise Refusal(_("This installation has been set up already. Please sign in."))
    return User.objects.create_superuser(email, password, name=name, language=language)
