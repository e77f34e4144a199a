"""A utility can require TOTP. What counts is that this session has shown a code."""

from typing import Any

from allauth.mfa.models import Authenticator
from django.http import HttpRequest

_SESSION_KEY = "second_factor_of"


def note_proof(request: HttpRequest, user: Any, **_signal: Any) -> None:
    request.session[_SESSION_KEY] = user.pk


def missing_step(request: Any) -> str | None:
    """The name of the page to pass before a required second factor is proven, if any."""
    if not request.user.authenticator_set.filter(type=Authenticator.Type.TOTP).exists():
        return "mfa_activate_totp"
    if request.session.get(_SESSION_KEY) != request.user.pk:
        return "mfa_reauthenticate"
    return None
