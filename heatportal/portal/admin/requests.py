from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.decorators import method_decorator
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.timezone import localtime
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from unfold.decorators import display

from billing.lifecycle.admin.endings import CustomerChange
from contracts.core.admin_base import staff_page
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from heatportal.portal.admin.lists import ByCustomerAdmin
from heatportal.portal.files import stored_image
from heatportal.portal.models import CustomerRequest
from heatportal.portal.self_service import close_request


class AnswerForm(forms.Form):
    answer = forms.CharField(
        label=_("Answer (optional)"),
        help_text=_("The customer sees it in the portal."),
        max_length=1000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )


class WaitingFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "waiting"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("yes", str(CustomerRequest.Status.OPEN.label))]

    def queryset(self, request: HttpRequest, rows: Any) -> QuerySet[CustomerRequest]:
        return rows.waiting() if self.value() else rows


def _link(row: Model | None) -> str:
    if row is None or not admin.site.is_registered(type(row)):
        return str(row or "")
    url = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])
    return format_html('<a href="{}">{}</a>', url, row)


def _change_url(request: HttpRequest, sent: CustomerRequest) -> str:
    """The step that a move asks for, as long as it can be taken."""
    contract = sent.contract
    may_change = request.user.has_perm("supply.change_contract")
    if not (may_change and contract and sent.last_day and CustomerChange.applies_to(contract)):
        return ""
    query = {"last_day": sent.last_day.isoformat()}
    return reverse("admin:supply_contract_step", args=[contract.pk, "move"], query=query)


def _facts(sent: CustomerRequest) -> list[tuple[Any, Any]]:
    customer, reading = sent.customer, sent.reading
    facts = [
        (_("status"), sent.state.label),
        (_("customer"), _link(customer)),
        (_("contract"), _link(sent.contract)),
        (_("connection"), sent.contract and sent.contract.connection),
        (_("received at"), date_format(localtime(sent.sent_at), "DATETIME_FORMAT")),
        (_("sent by"), sent.sent_by and sent.sent_by.email),
        (_("last day of supply"), sent.last_day and format_day(sent.last_day)),
        (_("who takes over"), sent.successor),
        (
            _("present address"),
            sent.new_address and f"{customer.street_line}, {customer.town_line}",
        ),
        (_("new address"), sent.address_text),
        (_("meter"), _link(reading)),
        (_("reading"), reading and sent.summary),
        (_("why it is doubtful"), reading and reading.doubt_text),
        (_("message"), sent.message),
        (_("answer"), sent.answer),
    ]
    return [(label, value) for label, value in facts if value]


@admin.register(CustomerRequest)
class CustomerRequestAdmin(ByCustomerAdmin):
    list_display = ["kind", "customer", "content", "sent_at", "state"]
    list_filter = [WaitingFilter, "kind"]
    list_select_related = ["customer", "reading__meter"]
    search_fields = ["=sent_by__email"]
    export_columns = [
        *("sent_at", "kind", "customer__number", "customer", "contract__number", "reading__kwh"),
        *("last_day", "successor", (_("new address"), "address_text"), "message", "answer"),
        (_("status"), "state__label"),
    ]

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("<int:pk>/photo/", self.photo, "photo", permission="view"),
            self.page("<int:pk>/close/", self.close, "close", permission="change"),
            *super().get_urls(),
        ]

    @display(description=_("content"))
    def content(self, sent: CustomerRequest) -> str:
        return sent.summary

    @display(description=_("status"), label={"open": "warning", "done": "success"})
    def state(self, sent: CustomerRequest) -> tuple[str, Any]:
        return sent.state.value, sent.state.label

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **options: Any) -> Any:
        if not self.has_view_permission(request) or request.method == "POST":
            raise PermissionDenied
        if (sent := self.get_object(request, object_id)) is None:
            raise Http404
        context = {
            "opts": self.opts,
            "original": sent,
            "facts": _facts(sent),
            "form": AnswerForm(),
            "may_close": request.user.has_perm("portal.change_customerrequest"),
            "contract_link": _link(sent.contract),
            "change_url": _change_url(request, sent),
            "reading_link": _link(sent.reading),
        }
        return staff_page(request, "portal/staff/request.html", sent.get_kind_display(), context)

    def photo(self, request: HttpRequest, sent: CustomerRequest) -> Any:
        return stored_image(sent.photo)

    @method_decorator(require_POST)
    def close(self, request: HttpRequest, sent: CustomerRequest) -> HttpResponse:
        form = AnswerForm(request.POST)
        try:
            if not form.is_valid():
                raise Refusal(form.errors["answer"][0])
            close_request(sent, done="done" in request.POST, by=request.user, **form.cleaned_data)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("admin:portal_customerrequest_change", sent.pk)
        messages.success(request, gettext("The request is closed."))
        return redirect(reverse("admin:portal_customerrequest_changelist") + "?waiting=yes")
