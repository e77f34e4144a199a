"""Rate limits for our own views, counted by allauth. The rates are in ACCOUNT_RATE_LIMITS."""

from typing import Any

from allauth.decorators import rate_limit
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured


def rate_limited(action: str, *, count_get: bool = False) -> Any:
    """A view decorator that answers 429 once the action's rate is used up."""
    if action not in settings.ACCOUNT_RATE_LIMITS:
        # allauth would take an unknown action as unlimited.
        raise ImproperlyConfigured(f"ACCOUNT_RATE_LIMITS has no rate for {action!r}.")
    return rate_limit(action=action, limit_get=count_get)
