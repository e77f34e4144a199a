"""The combined invoices that were sent, and the choice that staff make for a customer."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from billing.combined.choosing import choose_combining, is_combining
from billing.combined.dues import still_open
from billing.combined.models import CombinedInvoice
from billing.payments.admin.pages import (
    OperationForm,
    customer_column,
    done,
    money_column,
    operation_page,
)
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, row_id


class ChoiceForm(OperationForm):
    wanted = forms.BooleanField(label=_("Send combined invoices"), required=False)


@admin.register(CombinedInvoice)
class CombinedInvoiceAdmin(ReadOnlyAdmin):
    list_display = [
        "number",
        customer_column(),
        "issued_on",
        money_column("total", _("to pay")),
        "due_on",
    ]
    list_select_related = ["customer"]
    search_fields = ["number", "reference", "customer__name", "items__invoice__number"]
    change_form_template = "combined/combined_invoice.html"

    def get_urls(self) -> list[URLPattern]:
        may_choose = "supply.change_customer"
        return [
            self.page("choose/<int:customer_id>/", self.choose, "choose", permission=may_choose),
            *super().get_urls(),
        ]

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, object],
        *,
        obj: CombinedInvoice,
        **options: object,
    ) -> HttpResponse:
        context.update(items=obj.items.select_related("invoice"), still_open=still_open(obj))
        return super().render_change_form(request, context, obj=obj, **options)

    def choose(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        utility = current_utility(request)
        customer = get_object_or_404(utility.customers, pk=row_id(str(customer_id)))
        back = reverse("admin:supply_customer_change", args=[customer.pk])

        def choose(wanted: bool) -> HttpResponse:
            choose_combining(customer, wanted=wanted, today=utility.today())
            return done(request, _("Saved. It applies to all that has not been sent yet."), back)

        return operation_page(
            request,
            _("Combined invoices"),
            choose,
            back=back,
            form_class=ChoiceForm,
            initial={"wanted": is_combining(customer)},
            subject=customer,
            explanation=_(
                "Invoices that you send to this customer at the same time go out as one letter "
                "or email, with one total and one payment part."
            ),
            button=_("Save"),
        )
