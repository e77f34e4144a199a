from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from billing.delivery.admin import DeliveryActions, DeliveryFilter
from billing.delivery.content import title_of
from billing.delivery.pdfs import start_pdf_jobs
from billing.invoices.correctable import check_correctable
from billing.invoices.credit_notes import check_cancellable
from billing.invoices.details import invoice_details
from billing.invoices.drafting import discard
from billing.invoices.models import COPIES, Invoice
from billing.lifecycle.admin.document_forms import (
    CorrectionForm,
    CustomerInvoiceForm,
    DocumentForm,
    GoodwillForm,
)
from billing.lifecycle.admin.documents import document_page
from billing.payments.balances import PaymentStatus, is_unpaid, with_payment_status
from billing.payments.labels import kind_label, listed_amount
from billing.runs import corrections
from billing.runs.replacing_estimates import issue_draft
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, row_id, staff_page
from contracts.core.errors import Refusal
from contracts.core.formats import format_money, format_period
from contracts.supply.models import Customer
from contracts.tables.admin_export import TableExportMixin

MAY_BILL = "invoices.add_invoice"

_TONES = dict.fromkeys(PaymentStatus, "default") | {
    PaymentStatus.OPEN: "info",
    PaymentStatus.PARTLY_PAID: "warning",
    PaymentStatus.OVERDUE: "danger",
    PaymentStatus.PAID: "success",
    PaymentStatus.CREDIT: "primary",
}


def open_invoice(invoice: Invoice) -> HttpResponse:
    return redirect("admin:invoices_invoice_change", invoice.pk)


def _customer(request: HttpRequest, customer_id: int) -> Customer:
    return get_object_or_404(current_utility(request).customers, pk=row_id(str(customer_id)))


class PaymentFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "payment"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        offered = ("draft", "open", "overdue", "credit", "cancelled")
        return [(value, PaymentStatus(value).label) for value in offered]

    def queryset(self, request: HttpRequest, invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
        conditions = {
            "draft": Q(status=Invoice.Status.DRAFT),
            "open": is_unpaid("pk"),
            "overdue": Q(open_item__due_on__lt=current_utility(request).today()),
            "credit": Q(open_item__amount__lt=0),
            "cancelled": Q(credit_note__isnull=False),
        }
        return invoices.filter(conditions.get(self.value() or "", Q()))


class YearFilter(admin.SimpleListFilter):
    title = _("year of issue")
    parameter_name = "year"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        series = current_utility(request).number_series.values_list("name", flat=True)
        return [(name, name) for name in sorted(filter(str.isdigit, series), reverse=True)]

    def queryset(self, request: HttpRequest, invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
        year = self.value()
        return invoices.filter(series__in=[year, f"G{year}"]) if year else invoices


class CancelForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=500,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("The credit note states it, so write it for the customer."),
    )


@admin.register(Invoice)
class InvoiceAdmin(TableExportMixin, DeliveryActions, ReadOnlyAdmin):
    list_display = [
        *("title", "kind_name", "customer", "contract", "days"),
        *("issued_on", "amount", "state", "delivery_state"),
    ]
    list_filter = [PaymentFilter, "kind", YearFilter, DeliveryFilter]
    list_select_related = ["customer", "contract"]
    list_per_page = 25
    search_fields = [
        "number",
        "customer__name",
        "customer__first_name",
        "=customer__number",
        "=contract__number",
    ]
    sortable_by = ["issued_on", "amount"]
    actions = DeliveryActions.delivery_actions
    export_columns = [
        *("number", "kind", "customer__number", (_("Customer"), "customer"), "contract__number"),
        *("period_start", "period_end", "kwh", "issued_on", "due_on"),
        (_("Currency"), "currency"),
        *("net", "vat", "rounding", "total", "before_advances"),
        (_("Open amount"), "open_amount"),
        (_("Status"), lambda invoice: str(PaymentStatus(invoice.payment_status).label)),
        "reference",
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invoice]:
        invoices = super().get_queryset(request)
        return with_payment_status(invoices, current_utility(request).today())

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        listed = queryset.defer(*COPIES).prefetch_related("dispatches__mail")
        return super().get_search_results(request, listed, search_term)

    def has_bill_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(MAY_BILL)

    def get_urls(self) -> list[URLPattern]:
        steps = (self.issue, self.discard, self.cancel, self.correct, self.bill_again)
        customer = "customer/<int:customer_id>/"
        return [
            self.page(f"{customer}write/", self.write, "write", permission=MAY_BILL),
            self.page(f"{customer}goodwill/", self.goodwill, "goodwill", permission=MAY_BILL),
            *(
                self.page(f"<int:pk>/{step.__name__}/", step, step.__name__, permission=MAY_BILL)
                for step in steps
            ),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (invoice := self.get_object(request, object_id)) is None:
            raise Http404
        context = {"opts": self.opts, "original": invoice, **invoice_details(invoice)}
        return staff_page(request, "invoices/invoice.html", title_of(invoice), context)

    def issue(self, request: HttpRequest, draft: Invoice) -> HttpResponse:
        if request.method == "POST":
            try:
                draft = issue_draft(draft, on=draft.utility.today(), by=request.user)
            except Refusal as refusal:
                messages.error(request, str(refusal))
            else:
                self._announce(request, draft)
        return open_invoice(draft)

    def discard(self, request: HttpRequest, draft: Invoice) -> HttpResponse:
        if request.method == "POST" and discard(draft.utility, Invoice.objects.filter(pk=draft.pk)):
            messages.success(request, gettext("The draft is discarded."))
            return redirect("admin:invoices_invoice_changelist")
        return open_invoice(draft)

    def cancel(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        form = CancelForm(request.POST if request.method == "POST" else None)
        try:
            check_cancellable(invoice)
            if not form.is_valid():
                title = gettext("Cancel invoice %(invoice)s") % {"invoice": invoice}
                context = {"opts": self.opts, "original": invoice, "form": form}
                return staff_page(request, "invoices/cancel.html", title, context)
            on, reason = invoice.utility.today(), form.cleaned_data["reason"]
            self._announce(
                request, corrections.cancel(invoice, on=on, reason=reason, by=request.user)
            )
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return open_invoice(invoice)

    def correct(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        try:
            check_correctable(invoice)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return open_invoice(invoice)
        return self._write(request, CorrectionForm(request.POST or None, invoice))

    def write(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer = _customer(request, customer_id)
        return self._write(request, CustomerInvoiceForm(request.POST or None, customer))

    def goodwill(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer = _customer(request, customer_id)
        return self._write(request, GoodwillForm(request.POST or None, customer))

    def _write(self, request: HttpRequest, form: DocumentForm) -> HttpResponse:
        def show(issued: Invoice) -> HttpResponse:
            self._announce(request, issued)
            return open_invoice(issued)

        return document_page(request, form, then=show)

    def bill_again(self, request: HttpRequest, cancelled: Invoice) -> HttpResponse:
        if request.method != "POST":
            return open_invoice(cancelled)
        try:
            new = corrections.bill_again(cancelled, on=cancelled.utility.today(), by=request.user)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return open_invoice(cancelled)
        if new.number:
            self._announce(request, new)
        return open_invoice(new)

    def _announce(self, request: HttpRequest, issued: Invoice) -> None:
        start_pdf_jobs(issued.utility, by=request.user)
        text = gettext("%(title)s is issued and ready to send.")
        messages.success(request, text % {"title": title_of(issued)})

    @display(description=_("number"))
    def title(self, invoice: Invoice) -> str:
        return str(invoice)

    @display(description=_("kind"))
    def kind_name(self, invoice: Invoice) -> str:
        return kind_label(invoice)

    @display(description=_("period"))
    def days(self, invoice: Invoice) -> str:
        return format_period(invoice.period_start, invoice.period_end)

    @display(description=_("total"), ordering="total")
    def amount(self, invoice: Invoice) -> str:
        return format_money(listed_amount(invoice))

    @display(description=_("status"), label=_TONES)
    def state(self, invoice: Any) -> tuple[str, Any]:
        return invoice.payment_status, PaymentStatus(invoice.payment_status).label
