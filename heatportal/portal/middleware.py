from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.functional import SimpleLazyObject

from contracts.networks.models import Utility
from heatportal.portal.brand import Brand

BRAND_COOKIE = "brand"
POLICY = "; ".join(
    [
        "default-src 'none'",
        "style-src 'self'",
        "script-src 'self'",
        "img-src 'self' data:",  # payment and TOTP codes
        "form-action 'self'",
        "base-uri 'none'",
        "frame-ancestors 'none'",
    ]
)


def _likely_brand(request: HttpRequest) -> Brand | None:
    """Before sign-in: the utility in the link, the last one in this browser, or the only one."""
    key = request.GET.get("utility") or request.COOKIES.get(BRAND_COOKIE, "")
    named = Utility.objects.filter(key=key).first() if key and key.isprintable() else None
    candidates = [named] if named else list(Utility.objects.all()[:2])
    return Brand(candidates[0]) if len(candidates) == 1 else None


class PortalMiddleware:
    """Sets `request.brand`, and a strict content security policy on all pages but the admin's."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.brand = SimpleLazyObject(lambda: _likely_brand(request))
        response = self.get_response(request)
        is_page = response.get("Content-Type", "").startswith("text/html")
        if is_page and not request.path.startswith(reverse("admin:index")):
            response.headers.setdefault("Content-Security-Policy", POLICY)
        return response
