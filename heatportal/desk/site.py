from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from unfold.sites import UnfoldAdminSite


class DeskSite(UnfoldAdminSite):
    """The admin site that staff work in. It signs nobody in: that is left to allauth."""

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        """Leaves out models that no utility owns, such as allauth's with everyone's secrets."""
        models = (
            model_or_iterable if isinstance(model_or_iterable, Iterable) else [model_or_iterable]
        )
        owned = [model for model in models if hasattr(model, "utility_path")]
        super().register(owned, admin_class, **options)

    def has_permission(self, request: Any) -> bool:
        if not super().has_permission(request) or request.second_factor_step:
            return False
        return request.utility is not None or request.user.is_superuser

    def login(self, request: Any, extra_context: Any = None) -> HttpResponse:
        """Every admin page sends here whom it turns away."""
        target = request.GET.get("next") or reverse("admin:index")
        if not request.user.is_authenticated:
            return redirect_to_login(target)
        if request.second_factor_step:
            messages.info(request, _("Your utility requires two-factor sign-in."))
            return redirect_to_login(target, request.second_factor_step)
        if not self.has_permission(request):
            raise PermissionDenied
        return redirect("admin:index")

    def logout(self, request: Any, extra_context: Any = None) -> HttpResponse:
        return redirect("account_logout")

    def password_change(self, request: Any, extra_context: Any = None) -> HttpResponse:
        return redirect("account_change_password")

    password_change_done = password_change

    def extra_urls(self) -> list[URLPattern]:
        # The site is created while apps are still loading, before models can be imported.
        from heatportal.desk import views

        pages = {
            "switch_utility": ("switch-utility/", views.switch_utility),
            "choose_language": ("language/", views.choose_language),
        }
        return [
            path(route, self.admin_view(view), name=name) for name, (route, view) in pages.items()
        ]
