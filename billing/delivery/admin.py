from typing import Any, cast

from django.contrib import admin, messages
from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from billing.delivery import sending
from billing.delivery.codes import printable
from billing.delivery.jobs import start_sending
from billing.delivery.models import Dispatch
from billing.delivery.pdfs import filename_of, render_invoice, serve_invoice
from billing.invoices.models import Invoice
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, staff_page
from contracts.core.errors import Refusal
from contracts.documents.admin import document_links
from contracts.documents.models import Mail
from contracts.documents.storage import pdf_response
from contracts.jobs.admin import follow
from contracts.tables.admin_export import TableExportMixin

MAY_SEND = "delivery.add_dispatch"
LONGEST_RETURN_URL = 500


def _start(request: HttpRequest, **options: Any) -> HttpResponse:
    back = request.POST.get("next", request.get_full_path())
    if not url_has_allowed_host_and_scheme(back, None) or len(back) > LONGEST_RETURN_URL:
        back = reverse("admin:delivery_dispatch_send")
    job = start_sending(current_utility(request), by=request.user, return_url=back, **options)
    return follow(job)


@admin.register(Dispatch)
class DispatchAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = ["invoice", "customer", "channel", "state", "evidence", "created_by"]
    list_filter = ["channel"]
    list_select_related = ["invoice__customer", "mail", "print_file", "created_by"]
    search_fields = ["invoice__number", "invoice__customer__name", "mail__recipient"]
    fields = (*list_display, "created_at")
    export_columns = [
        (_("invoice"), "invoice__number"),
        "invoice__customer__number",
        (_("customer"), "invoice__customer__full_name"),
        *("channel", "created_at", "mail__recipient", "mail__status", "mail__sent_at"),
        "print_file__filename",
    ]

    def get_urls(self) -> list[URLPattern]:
        may_view = "invoices.view_invoice"
        return [
            self.page("invoice/<int:invoice_id>.pdf", self.pdf, "pdf", permission=may_view),
            self.page("send/", self.send, "send", permission=MAY_SEND),
            self.page("print/<int:file_id>/", self.print_file, "print", permission=MAY_SEND),
            *super().get_urls(),
        ]

    def pdf(self, request: HttpRequest, invoice_id: int) -> HttpResponse:
        invoice = get_object_or_404(current_utility(request).invoices, pk=invoice_id)
        if invoice.status == Invoice.Status.DRAFT:
            return pdf_response(render_invoice(invoice), filename_of(invoice))
        try:
            return serve_invoice(invoice)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("admin:delivery_dispatch_changelist")

    @method_decorator(require_POST)
    def print_file(self, request: HttpRequest, file_id: int) -> HttpResponse:
        """Download a print file with the customers' codes in it."""
        file = get_object_or_404(current_utility(request).documents, pk=file_id)
        try:
            content = printable(file, by=cast(AbstractBaseUser, request.user))
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("admin:delivery_dispatch_send")
        return pdf_response(content, file.filename, download=True)

    def send(self, request: HttpRequest) -> HttpResponse:
        if request.method == "POST":
            return _start(request, all_by_post="all_by_post" in request.POST)
        return staff_page(request, "delivery/send.html", gettext("Send invoices"))

    @admin.display(description=_("customer"))
    def customer(self, dispatch: Dispatch) -> str:
        return str(dispatch.invoice.customer)

    @admin.display(description=_("status"))
    def state(self, dispatch: Dispatch) -> str:
        return str(dispatch)

    @admin.display(description=_("address or print file"))
    def evidence(self, dispatch: Dispatch) -> str:
        return dispatch.mail.recipient if dispatch.mail else document_links(dispatch.print_file)


class DeliveryFilter(admin.SimpleListFilter):
    title = _("delivery")
    parameter_name = "delivery"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("unsent", gettext("Not sent yet")), ("failed", gettext("Email failed"))]

    def queryset(self, request: HttpRequest, invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
        utility = current_utility(request)
        if self.value() == "unsent":
            return invoices.filter(unsent__utility=utility)
        if self.value() == "failed":
            failed = utility.dispatches.filter(mail__status=Mail.Status.FAILED)
            return invoices.filter(pk__in=failed.values("invoice"))
        return invoices


class DeliveryActions:
    """For the admin of invoices, which should prefetch `dispatches__mail`."""

    delivery_actions = ("send_chosen", "print_chosen", "mark_delivered")

    def has_send_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(MAY_SEND)

    @admin.display(description=_("delivery"))
    def delivery_state(self, invoice: Invoice) -> str:
        latest = next(iter(invoice.dispatches.all()), None)
        if latest is None:
            return "–"
        return str(
            latest if latest.mail and not latest.mail.sent_at else latest.get_channel_display()
        )

    @admin.action(description=_("Send as each customer prefers, even again"), permissions=["send"])
    def send_chosen(self, request: HttpRequest, invoices: QuerySet[Invoice]) -> HttpResponse:
        return _start(request, invoice_ids=list(invoices.values_list("pk", flat=True)))

    @admin.action(description=_("Put in a print file"), permissions=["send"])
    def print_chosen(self, request: HttpRequest, invoices: QuerySet[Invoice]) -> HttpResponse:
        ids = list(invoices.values_list("pk", flat=True))
        return _start(request, invoice_ids=ids, all_by_post=True)

    @admin.action(description=_("Mark as delivered in another way"), permissions=["send"])
    def mark_delivered(self, request: HttpRequest, invoices: QuerySet[Invoice]) -> None:
        count = sending.mark_as_delivered(current_utility(request), invoices, by=request.user)
        text = ngettext(
            "%(count)d invoice marked as delivered.",
            "%(count)d invoices marked as delivered.",
            count,
        )
        messages.success(request, text % {"count": count})
