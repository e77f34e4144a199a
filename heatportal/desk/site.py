from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from unfold.sites import UnfoldAdminSite

from heatportal.desk import menu
from heatportal.desk.pages import BACKUPS


def _view(name: str, module: str = "views") -> Any:
    # The site is created while apps are still loading, before models can be imported.
    return import_string(f"heatportal.desk.{module}.{name}")


class DeskSite(UnfoldAdminSite):
    """The admin site that staff work in. It signs nobody in: that is left to allauth."""

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        """Leaves out models that no utility owns, such as allauth's with everyone's secrets."""
        models = (
            model_or_iterable if isinstance(model_or_iterable, Iterable) else [model_or_iterable]
        )
        owned = [model for model in models if hasattr(model, "utility_path")]
        super().register(owned, admin_class, **options)

    def get_urls(self) -> list[URLPattern]:
        own = {
            "figures/": "figures",
            "findings/": "findings",
            "language/": "choose_language",
            "new-utility/": "new_utility",
            "switch-utility/": "switch_utility",
            "todos/": "more_todos",
        }
        pages = [path(url, self.admin_view(_view(name)), name=name) for url, name in own.items()]
        backups, download = (_view(name, "backups") for name in ("backups", "download_backup"))
        pages += [
            path("backups/", self.admin_view(backups), name=BACKUPS.name),
            path("backups/<str:name>", self.admin_view(download), name="download_backup"),
        ]
        # "View on site" looks up any utility's row.
        return pages + [
            url for url in super().get_urls() if getattr(url, "name", "") != "view_on_site"
        ]

    def get_sidebar_list(self, request: Any) -> list[dict[str, Any]]:
        return menu.sidebar(request)

    def each_context(self, request: Any) -> dict[str, Any]:
        return super().each_context(request) | {"task_tabs": menu.tabs(request)}

    def get_app_list(self, request: Any, app_label: str | None = None) -> list[Any]:
        return []  # the menu takes its place

    def has_permission(self, request: Any) -> bool:
        if not super().has_permission(request) or request.second_factor_step:
            return False
        return request.utility is not None or request.user.is_superuser

    def index(self, request: Any, extra_context: Any = None) -> HttpResponse:
        return _view("start_page")(request)

    def search(self, request: Any, extra_context: Any = None) -> HttpResponse:
        return _view("search")(request)

    def autocomplete_view(self, request: Any) -> HttpResponse:
        return _view("Autocomplete").as_view(admin_site=self)(request)

    def app_index(self, request: Any, app_label: str, extra_context: Any = None) -> HttpResponse:
        """Staff find their way by task, not by app."""
        return redirect("admin:index")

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
