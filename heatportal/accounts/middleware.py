from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import translation

from contracts.core.formats import locale_for
from contracts.networks.models import Utility

SESSION_KEY = "utility"


class CurrentUtilityMiddleware:
    """Sets `request.utility`, and the role and locale that go with it, for staff."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        user, request.utility = request.user, None
        if user.is_staff:
            roles = dict(user.memberships.values_list("utility", "role"))
            allowed = Utility.objects.order_by("pk")
            if not user.is_superuser:
                allowed = allowed.filter(pk__in=roles)
            chosen = allowed.filter(pk=request.session.get(SESSION_KEY, 0)).first()
            if utility := chosen or allowed.first():
                request.utility, user.current_role = utility, roles.get(utility.pk)
                translation.activate(locale_for(user.language, utility.country))
        return self.get_response(request)
