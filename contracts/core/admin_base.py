"""The base of every admin page: staff work in one utility at a time and see nothing else."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db import models
from django.forms import ModelForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from unfold.admin import ModelAdmin, StackedInline, TabularInline
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from contracts.core.forms import NUMBER_FIELDS
from contracts.core.history import changes_of
from contracts.core.models import owned_by
from contracts.networks.models import Utility


def current_utility(request: HttpRequest) -> Utility:
    """The utility that the signed-in staff member is working in."""
    utility: Utility | None = getattr(request, "utility", None)
    if utility is None:
        raise PermissionDenied
    return utility


def staff_page(
    request: HttpRequest, template: str, title: Any, context: dict[str, Any] | None = None
) -> TemplateResponse:
    """Render a template that extends `core/page.html` inside the admin's frame."""
    frame = admin.site.each_context(request)
    return TemplateResponse(request, template, {**frame, "title": title, **(context or {})})


class _Scoped(admin.options.BaseModelAdmin):
    # Labels beside their fields leave a row of two or three too little room on a laptop.
    compressed_fields = False
    formfield_overrides = {
        models.TextField: {"widget": UnfoldAdminTextareaWidget({"rows": 3})},
        **{
            kind: {"form_class": form_class, "widget": UnfoldAdminTextInputWidget}
            for kind, form_class in NUMBER_FIELDS.items()
        },
    }

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Any]:
        return owned_by(super().get_queryset(request), getattr(request, "utility", None))

    def _own_choices(self, field: Any, request: HttpRequest, options: dict[str, Any]) -> Any:
        rows = options.get("queryset", field.related_model._default_manager.all())
        return {**options, "queryset": owned_by(rows, getattr(request, "utility", None))}

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        options = self._own_choices(db_field, request, kwargs)
        return super().formfield_for_foreignkey(db_field, request, **options)

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        options = self._own_choices(db_field, request, kwargs)
        return super().formfield_for_manytomany(db_field, request, **options)


class OwnedAdmin(_Scoped, ModelAdmin):
    """Lists, forms and choices limited to the current utility, which new rows belong to."""

    list_per_page = 50
    show_full_result_count = False
    warn_unsaved_form = True

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> type[ModelForm]:
        form: Any = super().get_form(request, obj, **kwargs)
        if self.model.utility_path != "utility":
            return form
        utility = current_utility(request)

        class FormOfUtility(form):
            def __init__(self, *args: Any, **options: Any) -> None:
                options["instance"] = options.get("instance") or form._meta.model(utility=utility)
                super().__init__(*args, **options)

            def _get_validation_exclusions(self) -> set[str]:
                # So that "unique per utility" is a form error although the field is not shown.
                return super()._get_validation_exclusions() - {"utility"}

        return FormOfUtility

    def page(
        self, route: str, view: Callable[..., HttpResponse], name: str, *, permission: str
    ) -> URLPattern:
        """A further page for `get_urls`, named `admin:<app>_<model>_<name>`.

        `permission` is an action on this model, such as "change", or a full `app.codename`.
        A `<int:pk>` in the route reaches the view as the current utility's row.
        """
        app, model = self.opts.app_label, self.opts.model_name
        required = permission if "." in permission else f"{app}.{permission}_{model}"

        def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if not request.user.has_perm(required):
                raise PermissionDenied
            if "pk" in arguments:
                row = get_object_or_404(self.get_queryset(request), pk=arguments.pop("pk"))
                return view(request, row, **arguments)
            return view(request, **arguments)

        return path(route, self.admin_site.admin_view(checked), name=f"{app}_{model}_{name}")


class TrackedAdmin(OwnedAdmin):
    """For `Tracked` models: shows the history of a row and of its inlines."""

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        if (row := self.get_object(request, object_id)) is None:
            raise Http404
        changes = changes_of(row, [inline.model for inline in self.get_inlines(request, row)])
        context = {"opts": self.opts, "original": row, "changes": changes}
        return staff_page(request, "core/history.html", _("History"), context)


class ReadOnlyAdmin(OwnedAdmin):
    """For rows that only operations write."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class OwnedTabularInline(_Scoped, TabularInline):
    extra = 0


class OwnedStackedInline(_Scoped, StackedInline):
    extra = 0
