"""What the pages of payments, reminders and the books share."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from contracts.core.admin_base import TrackedAdmin, current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.core.formats import format_money
from contracts.jobs.admin import follow
from contracts.jobs.background import start_job
from contracts.networks.models import Utility


class OperationForm(forms.Form):
    """The arguments of an operation. Without fields, it only asks for a confirmation."""

    def __init__(self, *args: Any, utility: Utility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.utility, self.label_suffix = utility, ""


def operation_page(
    request: HttpRequest,
    title: Any,
    operation: Callable[..., HttpResponse],
    *,
    back: str,
    form_class: Callable[..., forms.Form] = OperationForm,
    initial: dict[str, Any] | None = None,
    template: str = "payments/operation.html",
    **context: Any,
) -> HttpResponse:
    """Show the form, and call `operation` with its values. A refusal is shown on the form.

    The template shows a `subject` and an `explanation`, if they are given.
    """
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*data, initial=initial, utility=current_utility(request))
    if form.is_valid():
        try:
            return operation(**form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
    return staff_page(request, template, title, {"form": form, "back": back, **context})


def done(request: HttpRequest, message: Any, url: str) -> HttpResponse:
    messages.success(request, message)
    return redirect(url)


def in_background(
    request: HttpRequest, work: Callable[..., str], title: Any, then: str, **arguments: Any
) -> HttpResponse:
    """Show the job's progress, and offer the address `then` when it is over."""
    utility, by = current_utility(request), request.user
    return follow(start_job(work, utility, title=str(title), by=by, return_url=then, **arguments))


def xml_download(xml: str, name: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(xml, "application/xml; charset=utf-8", headers=headers)


def account_url(customer_id: int) -> str:
    return reverse("admin:payments_entry_statement", args=[customer_id])


def money_column(name: str, label: Any, *, sortable: bool = True) -> Callable[[Any], str]:
    @admin.display(description=label, ordering=name if sortable else None)
    def column(row: Any) -> str:
        return format_money(getattr(row, name))

    column.__name__ = name
    return column


def customer_column(path: str = "customer") -> Callable[[Any], str]:
    """The name, as a link to the customer's account."""

    @admin.display(description=_("customer"))
    def account(row: Any) -> str:
        if (customer := attrgetter(path)(row)) is None:
            return ""
        return format_html(
            '<a class="hp-link" href="{}">{}</a>', account_url(customer.pk), customer
        )

    return account


class OnePerUtilityAdmin(TrackedAdmin):
    """For settings that a utility has once, and keeps."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not self.get_queryset(request).exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
