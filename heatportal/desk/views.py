"""The admin's pages that belong to no model."""

from typing import Any

from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from contracts.core.models import Language
from heatportal.accounts.middleware import SESSION_KEY


@require_POST
def switch_utility(request: Any) -> HttpResponse:
    own = {str(utility.pk): utility for utility in request.utilities}
    if (utility := own.get(request.POST.get("utility"))) is None:
        raise PermissionDenied
    request.session[SESSION_KEY] = utility.pk
    return redirect("admin:index")


@require_POST
def choose_language(request: Any) -> HttpResponse:
    if request.POST.get("language") not in Language.values:
        raise BadRequest
    request.user.language = request.POST["language"]
    request.user.save(update_fields=["language"])
    back = request.POST.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if is_ours else "admin:index")
