"""The list of payments, typing one, and deciding whose it is."""

from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern, reverse
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.payments import assigning, suggesting
from billing.payments.admin import forms
from billing.payments.admin.pages import (
    account_url,
    customer_column,
    done,
    money_column,
    operation_page,
)
from billing.payments.balances import amount_due, credit_of, unmatched_payments
from billing.payments.collecting import book_collection
from billing.payments.models import Collection, Payment
from contracts.core.admin_base import ReadOnlyAdmin, current_utility
from contracts.tables.admin_export import TableExportMixin


def _linked(request: HttpRequest, name: str, rows: QuerySet[Any]) -> Any:
    """The row that the address names, as in `?customer=7`."""
    try:
        return rows.get(pk=request.GET[name]) if name in request.GET else None
    except (ValueError, rows.model.DoesNotExist) as error:
        raise Http404 from error


def _url(payment: Payment) -> str:
    return reverse("admin:payments_payment_change", args=[payment.pk])


def _list_url() -> str:
    return reverse("admin:payments_payment_changelist")


def _on_to_the_next(request: HttpRequest, payment: Payment) -> HttpResponse:
    """Staff work through the waiting payments one after another."""
    others = unmatched_payments(payment.utility).exclude(pk=payment.pk).order_by("pk")
    following = others.filter(pk__gt=payment.pk).first() or others.first()
    message = f"{payment}: {payment.get_status_display()}"
    return done(request, message, _url(following) if following else _list_url())


def _step(request: HttpRequest, payment: Payment, *args: Any, **options: Any) -> HttpResponse:
    subject = f"{payment} {payment.party}"
    return operation_page(request, *args, back=_url(payment), subject=subject, **options)


@admin.register(Payment)
class PaymentAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display = [
        *("booked_on", money_column("amount", _("amount")), "party", "message"),
        *("status", customer_column()),
    ]
    list_filter = ["status", "method", "booked_on"]
    list_select_related = ["customer"]
    search_fields = ["party", "text", "reference", "customer__name"]
    list_before_template = "payments/payment_buttons.html"
    change_form_template = "payments/payment.html"
    export_columns = [
        *("booked_on", "amount", "method", "is_reversal", "party", "party_iban", "reference"),
        *("text", "status", "customer__number", "customer", "note"),
    ]

    @admin.display(description=pgettext_lazy("payment", "message"))
    def message(self, payment: Payment) -> str:
        return Truncator(payment.text or payment.reference).chars(50)

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        payment = kwargs["obj"]
        context.update(
            payment=payment, entries=payment.entries.select_related("customer", "invoice")
        )
        if payment.is_unassigned and payment.is_incoming:
            context["suggestions"] = suggesting.suggestions(payment)
            context["collections"] = suggesting.possible_collections(payment)
        elif payment.is_unassigned:
            context["originals"] = suggesting.possible_originals(payment)[: suggesting.SHOWN]
        return super().render_change_form(request, context, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        steps = [
            self.assign,
            self.set_aside,
            self.take_back,
            self.returned,
            self.reverse,
            self.split,
        ]
        return [
            self.page("record/", self.record, "record", permission="add"),
            self.page("refund/", self.refund, "refund", permission="add"),
            *(
                self.page(f"<int:pk>/{step.__name__}/", step, step.__name__, permission="change")
                for step in steps
            ),
            *super().get_urls(),
        ]

    def record(self, request: HttpRequest) -> HttpResponse:
        def record(**values: Any) -> HttpResponse:
            assigning.record_payment(**values, by=request.user)
            return done(request, _("The payment is booked."), account_url(values["customer"].pk))

        utility = current_utility(request)
        initial = {"customer": _linked(request, "customer", utility.customers.all())}
        if invoice := _linked(request, "invoice", utility.invoices.issued()):
            amount = amount_due(invoice).total
            initial = {"invoice": invoice.number, "customer": invoice.customer}
            initial["amount"] = amount if amount > 0 else None
        return operation_page(
            request,
            _("Enter a payment"),
            record,
            back=_list_url(),
            form_class=forms.PaymentForm,
            initial=initial,
        )

    def refund(self, request: HttpRequest) -> HttpResponse:
        def refund(**values: Any) -> HttpResponse:
            assigning.refund(**values, by=request.user)
            return done(request, _("The refund is booked."), account_url(values["customer"].pk))

        customer = _linked(request, "customer", current_utility(request).customers.all())
        return operation_page(
            request,
            _("Refund credit"),
            refund,
            back=account_url(customer.pk) if customer else _list_url(),
            form_class=forms.RefundForm,
            initial=customer and {"customer": customer, "amount": credit_of(customer) or None},
            explanation=_(
                "Make the transfer at your bank, and note it here. Credit that is not refunded "
                "is deducted from the next invoice."
            ),
        )

    def assign(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        def assign(**payer: Any) -> HttpResponse:
            assigning.assign(payment, **payer, by=request.user)
            return _on_to_the_next(request, payment)

        if payment.is_incoming:
            return _step(request, payment, _("Assign"), assign, form_class=forms.PayerForm)
        return _step(request, payment, _("Book as a refund"), assign, form_class=forms.CustomerForm)

    def set_aside(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        def set_aside(note: str) -> HttpResponse:
            assigning.set_aside(payment, note)
            return _on_to_the_next(request, payment)

        text = _("For what is no customer's, or is booked already. It stays out of the books.")
        return _step(
            request, payment, _("Set aside"), set_aside, form_class=forms.NoteForm, explanation=text
        )

    def take_back(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        def take_back() -> HttpResponse:
            assigning.take_back(payment, on=payment.utility.today(), by=request.user)
            return done(request, _("Now assign it anew, or set it aside."), _url(payment))

        text = _("What the payment settled is open again from today.")
        return _step(request, payment, _("Undo the assignment"), take_back, explanation=text)

    def returned(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        def returned(**values: Any) -> HttpResponse:
            assigning.record_return(payment, **values, by=request.user)
            return done(request, _("The return is booked."), _url(payment))

        return _step(
            request,
            payment,
            _("Enter a return"),
            returned,
            form_class=forms.ReturnForm,
            explanation=_("Only if you do not import the bank file that holds the return."),
        )

    def reverse(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        def book(choice: Payment) -> HttpResponse:
            assigning.book_return(payment, choice, by=request.user)
            return _on_to_the_next(request, payment)

        form = partial(forms.ChoiceForm, choices=suggesting.possible_originals(payment))
        return _step(request, payment, _("Book as a return"), book, form_class=form)

    def split(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        def book(choice: Collection) -> HttpResponse:
            book_collection(choice, payment, by=request.user)
            return done(request, _("The direct debits are booked."), _list_url())

        form = partial(forms.ChoiceForm, choices=suggesting.possible_collections(payment))
        return _step(request, payment, _("Book the direct debits"), book, form_class=form)
