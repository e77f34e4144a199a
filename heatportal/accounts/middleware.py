from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import translation

from contracts.core.formats import locale_for
from contracts.core.models import Country
from contracts.networks.models import Utility
from heatportal.accounts.second_factor import missing_step

SESSION_KEY = "utility"


def browsers_country(request: HttpRequest) -> Country:
    """The best guess before there is a utility."""
    return Country.AT if translation.get_language_from_request(request) == "de-at" else Country.CH


class CurrentUtilityMiddleware:
    """Sets `request.utility`, and the role and locale that go with it, for staff.

    Whoever still owes a required second factor gets neither utility nor role, on any route.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.utility, request.utilities, request.second_factor_step = None, [], None
        if request.user.is_staff:
            self._enter_utility(request)
        return self.get_response(request)

    def _enter_utility(self, request: Any) -> None:
        user = request.user
        roles = dict(user.memberships.values_list("utility", "role"))
        allowed = (
            Utility.objects.all() if user.is_superuser else Utility.objects.filter(pk__in=roles)
        )
        utilities = {utility.pk: utility for utility in allowed}
        chosen = utilities.get(request.session.get(SESSION_KEY))
        utility = chosen or utilities.get(min(utilities, default=0))
        country = utility.country if utility else browsers_country(request)
        translation.activate(locale_for(user.language, country))
        if any(each.requires_totp for each in utilities.values()):
            request.second_factor_step = missing_step(request)
        if utility and not request.second_factor_step:
            request.utility, request.utilities = utility, list(utilities.values())
            user.current_role = roles.get(utility.pk)
