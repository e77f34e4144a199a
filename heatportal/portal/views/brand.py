"""A utility's colour and logo. Both are public, since the sign-in page shows them."""

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from contracts.networks.models import Utility
from heatportal.portal.brand import palette
from heatportal.portal.files import stored_image

_kept_for_a_month = cache_control(public=True, max_age=30 * 24 * 3600)


@require_safe
@_kept_for_a_month
def theme(request: HttpRequest, utility: str) -> HttpResponse:
    colours = palette(get_object_or_404(Utility, key=utility).colour)
    variables = " ".join(f"--{name}: {colour};" for name, colour in colours.items())
    return HttpResponse(f":root {{ {variables} }}\n", content_type="text/css")


@require_safe
@_kept_for_a_month
def logo(request: HttpRequest, utility: str) -> FileResponse:
    return stored_image(get_object_or_404(Utility, key=utility).logo)
