"""The customers' accounts: entries, open items, and each customer's statement."""

from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import Case, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.accounting.admin.forms import OpeningBalanceForm, StatementForm, WriteOffForm
from billing.accounting.statements import statement_of, statement_pdf
from billing.payments import adjusting
from billing.payments.admin.forms import NoteForm
from billing.payments.admin.pages import (
    account_url,
    customer_column,
    done,
    money_column,
    operation_page,
)
from billing.payments.balances import balance, credit_of, overdue_items
from billing.payments.carrying import unasked_items
from billing.payments.models import Entry, OpenItem
from billing.reminders.obstacles import Obstacle, reminder_obstacle
from billing.reminders.proposing import unreminded_items
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, staff_page
from contracts.core.formats import format_money
from contracts.documents.storage import pdf_response
from contracts.supply.models import Customer
from contracts.tables.admin_export import TableExportMixin
from contracts.tables.export import export_response

_TEXT = pgettext_lazy("journal", "Text")


def _customer(request: HttpRequest, customer_id: int) -> Customer:
    return get_object_or_404(current_utility(request).customers, pk=customer_id)


def _adjustment(
    request: HttpRequest, customer: Customer, title: Any, book: Any, **options: Any
) -> HttpResponse:
    """A page that calls `book` with the form's values and the user."""

    def operation(**values: Any) -> HttpResponse:
        book(**{"on": customer.utility.today(), "by": request.user, **values})
        return done(request, _("It is booked."), account_url(customer.pk))

    options.setdefault("subject", customer)
    return operation_page(request, title, operation, back=account_url(customer.pk), **options)


class LedgerAdmin(TableExportMixin, ReadOnlyAdmin):
    list_display_links = None
    search_fields = ["customer__name", "customer__number", "invoice__number"]

    def get_search_results(self, request: HttpRequest, rows: Any, search_term: str) -> Any:
        """Searches the customers and then follows indexes, instead of joining every row."""
        if not (term := search_term.strip()):
            return rows, False
        utility = current_utility(request)
        customers = utility.customers.all()
        for word in term.split()[:5]:
            named = Q(name__icontains=word) | Q(first_name__icontains=word)
            customers = customers.filter(named | Q(number=word))
        invoices = utility.invoices.issued().filter(number=term)
        return rows.filter(Q(customer__in=customers) | Q(invoice__in=invoices)), False

    @admin.display(description=_TEXT)
    def text(self, row: Entry | OpenItem) -> str:
        return str(row)


@admin.register(Entry)
class EntryAdmin(LedgerAdmin):
    list_display = ["date", customer_column(), "text", money_column("amount", _("amount")), "note"]
    list_filter = ["kind", "date"]
    list_select_related = ["customer", "invoice"]
    ordering = ["-date", "-pk"]
    fields = ("date", "customer", "text", "amount", "note", "booked_by")
    export_columns = [
        *("date", "customer__number", "customer", "kind", "invoice__number", (_TEXT, str)),
        *("amount", "note", "booked_by"),
    ]

    def get_urls(self) -> list[URLPattern]:
        account = "customer/<int:customer_id>/"
        return [
            self.page(account, self.statement, "statement", permission="view"),
            self.page(f"{account}opening/", self.opening, "opening", permission="add"),
            self.page(f"{account}offset/", self.offset, "offset", permission="add"),
            self.page("<int:pk>/undo/", self.undo, "undo", permission="add"),
            *super().get_urls(),
        ]

    def statement(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer, form = _customer(request, customer_id), StatementForm(request)
        statement = statement_of(customer, form.period) if form.is_valid() else None
        if statement and (file_format := request.GET.get("format")):
            name = _("Statement of account") + f" {customer.number}"
            if file_format == "pdf":
                return pdf_response(statement_pdf(statement), name)
            return export_response(f"statement-{customer.pk}", *statement.table(), file_format)
        today = customer.utility.today()
        context = {
            "form": form,
            "customer": customer,
            "statement": statement,
            "currency": customer.utility.currency,
            "today": today,
            "balance": balance(customer),
            "credit": credit_of(customer),
            "has_debts": customer.open_items.filter(amount__gt=0).exists(),
            "has_unasked_debts": unasked_items([customer.pk]).exists(),
            "items": customer.open_items.select_related("entry__invoice"),
            "hold": customer.reminder_holds.in_force(today).first(),
            "mandate": customer.mandates.valid_on(today).first(),
            "last_payment": customer.payments.exclude(party_iban="").first(),
        }
        title = _("Account of %(customer)s") % {"customer": customer}
        return staff_page(request, "accounting/account.html", title, context)

    def opening(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer = _customer(request, customer_id)
        return _adjustment(
            request,
            customer,
            _("Enter an opening balance"),
            lambda **values: adjusting.book_opening_balance(customer, **values),
            form_class=OpeningBalanceForm,
            explanation=_("What was still open in the previous system."),
        )

    def offset(self, request: HttpRequest, customer_id: int) -> HttpResponse:
        customer = _customer(request, customer_id)
        return _adjustment(
            request,
            customer,
            _("Offset credit"),
            lambda **values: adjusting.offset_credit(customer, **values),
            explanation=_("The credit settles what is open, the oldest first."),
        )

    def undo(self, request: HttpRequest, entry: Entry) -> HttpResponse:
        return _adjustment(
            request,
            entry.customer,
            _("Take back"),
            lambda **values: adjusting.undo(entry, **values),
            form_class=NoteForm,
            subject=f"{entry.customer}: {entry}, {format_money(entry.amount)}",
        )


class StateFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("overdue", _("Overdue invoices")),
            ("unreminded", _("Overdue invoices that get no reminder")),
            ("credit", pgettext_lazy("payment status", "Credit")),
        ]

    def queryset(self, request: HttpRequest, items: QuerySet[OpenItem]) -> QuerySet[OpenItem]:
        utility = current_utility(request)
        if self.value() == "unreminded":
            return items.filter(pk__in=unreminded_items(utility, utility.today()))
        if self.value() == "overdue":
            return items & overdue_items(utility, utility.today())
        return items.filter(amount__lt=0) if self.value() == "credit" else items


@admin.register(OpenItem)
class OpenItemAdmin(LedgerAdmin):
    list_display = [
        customer_column(),
        "text",
        "due_on",
        money_column("amount", _("open amount")),
        "why_unreminded",
    ]
    list_filter = [StateFilter]
    list_select_related = ["customer", "entry__invoice"]
    fields = ("customer", "text", "due_on", "amount")
    export_columns = [
        *("customer__number", "customer", (_TEXT, str), "entry__date", "due_on"),
        *("entry__amount", "amount"),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[OpenItem]:
        utility = current_utility(request)
        today = utility.today()
        overdue = When(
            invoice__isnull=False, due_on__lt=today, then=reminder_obstacle(utility, today)
        )
        return super().get_queryset(request).annotate(obstacle=Case(overdue))

    @admin.display(description=_("why no reminder"))
    def why_unreminded(self, item: OpenItem) -> str:
        obstacle = getattr(item, "obstacle", None)
        return str(Obstacle(obstacle).label) if obstacle else ""

    def get_urls(self) -> list[URLPattern]:
        write_off = self.page(
            "<int:pk>/write-off/", self.write_off, "write_off", permission="change"
        )
        return [write_off, *super().get_urls()]

    def write_off(self, request: HttpRequest, item: OpenItem) -> HttpResponse:
        def book(seen: Decimal, **values: Any) -> None:
            adjusting.write_off(item.entry, seen, **values)

        return _adjustment(
            request,
            item.customer,
            _("Write off"),
            book,
            form_class=WriteOffForm,
            initial={"seen": item.amount.amount},
            subject=f"{item.customer}: {item}, {format_money(item.amount)}",
            explanation=_("The item is closed without money. An invoice's VAT is reduced in step."),
        )
