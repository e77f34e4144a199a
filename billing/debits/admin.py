"""The creditor ID, mandates and direct debit files."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.debits import announcing
from billing.debits.bank_days import check_collection_day, days_in_reach
from billing.debits.readiness import left_out, ready_items
from billing.debits.tasks import make_collection
from billing.payments import collecting
from billing.payments.admin.pages import (
    OnePerUtilityAdmin,
    OperationForm,
    customer_column,
    done,
    in_background,
    money_column,
    operation_page,
    xml_download,
)
from billing.payments.models import Collection, Creditor, Mandate
from contracts.core.admin_base import ReadOnlyAdmin, TrackedAdmin, current_utility
from contracts.core.formats import format_day
from contracts.core.forms import DayField
from contracts.networks.models import Utility
from contracts.supply.models import Customer
from contracts.tables.admin_export import TableExportMixin

LISTED_DEBITS = 200
TIME_TO_UPLOAD = timedelta(days=3)


class CollectionForm(OperationForm):
    collect_on = DayField(
        label=_("Collection date"), help_text=_("The file holds what is due by this day.")
    )


class AnnouncementForm(OperationForm):
    channel = forms.ChoiceField(label=_("Delivery"), choices=Customer.Delivery.choices)


def _suggested_day(utility: Utility) -> date:
    """Return the first bank day in reach on which something can be collected."""
    today = utility.today()
    days = [day for day in days_in_reach(today) if day >= today + TIME_TO_UPLOAD]
    if not ready_items(utility, days[-1]).exists():
        return days[0]
    return next(day for day in days if ready_items(utility, day).exists())


def _list_url() -> str:
    return reverse("admin:payments_collection_changelist")


@admin.register(Creditor)
class CreditorAdmin(OnePerUtilityAdmin):
    pass


@admin.register(Mandate)
class MandateAdmin(TableExportMixin, TrackedAdmin):
    list_display = ["reference", customer_column(), "holder", "iban", "signed_on", "state"]
    list_select_related = ["customer", "utility"]
    search_fields = ["reference", "holder", "iban", "customer__name", "customer__number"]
    autocomplete_fields = ["customer"]
    fields = [
        ("customer", "reference"),
        "holder",
        ("iban", "bic"),
        ("signed_on", "last_day"),
        "last_used_on",
    ]
    export_columns = [
        *("reference", "customer__number", "customer", "holder", "iban", "bic"),
        *("signed_on", "last_day"),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Mandate]:
        valid = Mandate.objects.filter(pk=OuterRef("pk")).valid_on(current_utility(request).today())
        return super().get_queryset(request).annotate(is_valid=Exists(valid))

    @admin.display(description=_("status"))
    def state(self, mandate: Any) -> str:
        if not mandate.is_valid:
            return mandate.obstacle_on(mandate.utility.today())
        if mandate.last_day:
            return _("Valid through %(day)s") % {"day": format_day(mandate.last_day)}
        return gettext("Valid")

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("<int:pk>/announce/", self.announce, "announce", permission="change"),
            *super().get_urls(),
        ]

    def announce(self, request: HttpRequest, mandate: Mandate) -> HttpResponse:
        back, today = reverse("admin:payments_collection_create"), mandate.utility.today()

        def send(channel: str) -> HttpResponse:
            if channel == Customer.Delivery.EMAIL:
                announcing.mail_announcement(mandate, today=today)
                return done(request, _("The announcement is in the outbox."), back)
            letter = announcing.print_announcement(mandate, today=today)
            disposition = content_disposition_header(True, f"{mandate.reference}.pdf")
            headers = {"Content-Disposition": disposition}
            return HttpResponse(letter, "application/pdf", headers=headers)

        return operation_page(
            request,
            _("Announce the mandate"),
            send,
            back=back,
            form_class=AnnouncementForm,
            initial={"channel": mandate.customer.delivery},
            subject=f"{mandate.customer}, {mandate}",
            explanation=_(
                "Tells the customer which open invoices you collect from this account, and when. "
                "If you choose post, the letter is downloaded. Send it today."
            ),
        )

    def add_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        """Says what is missing before the form is filled in."""
        is_opened = request.method == "GET" and self.has_add_permission(request)
        if is_opened and not Creditor.objects.filter(utility=current_utility(request)).exists():
            url, text = (
                reverse("admin:payments_creditor_changelist"),
                _("Enter the utility's creditor ID first."),
            )
            messages.warning(request, format_html('<a class="hp-link" href="{}">{}</a>', url, text))
        return super().add_view(request, *args, **options)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """Once an invoice has named the mandate, another account needs a new one."""
        is_used = obj and (
            obj.entries.exists() or obj.debits.exists() or obj.announcements.exists()
        )
        return ["customer", "reference", "iban", "signed_on"] if is_used else []


@admin.register(Collection)
class CollectionAdmin(ReadOnlyAdmin):
    list_display = ["collect_on", money_column("total", _("total")), "created_on", "message_id"]
    list_before_template = "payments/collection_buttons.html"
    change_form_template = "payments/collection.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Collection]:
        return super().get_queryset(request).defer("xml")

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        debits = kwargs["obj"].debits.select_related("invoice", "mandate", "payment")
        context.update(debits=debits[:LISTED_DEBITS], count=debits.count())
        return super().render_change_form(request, context, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.page("create/", self.create, "create", permission="add"),
            self.page("<int:pk>/xml/", self.xml, "xml", permission="view"),
            self.page("<int:pk>/discard/", self.discard, "discard", permission="delete"),
            *super().get_urls(),
        ]

    def create(self, request: HttpRequest) -> HttpResponse:
        utility, title = current_utility(request), _("Make a direct debit file")

        def start(collect_on: date) -> HttpResponse:
            check_collection_day(collect_on, utility.today())
            return in_background(request, make_collection, title, _list_url(), day=str(collect_on))

        day = _suggested_day(utility)
        rows, count = left_out(utility, day, most=LISTED_DEBITS)
        return operation_page(
            request,
            title,
            start,
            back=_list_url(),
            form_class=CollectionForm,
            initial={"collect_on": day},
            template="debits/create.html",
            explanation=_("Invoices that can be collected on %(day)s: %(count)d.")
            % {"day": format_day(day), "count": ready_items(utility, day).count()},
            day=day,
            left_out=rows,
            count=count,
        )

    def xml(self, request: HttpRequest, collection: Collection) -> HttpResponse:
        if not collection.xml:
            messages.error(request, _("This file has been erased after its retention time."))
            return redirect(_list_url())
        name = f"pain008-{collection.collect_on}-{collection.pk}.xml"
        return xml_download(collection.xml, name)

    def discard(self, request: HttpRequest, collection: Collection) -> HttpResponse:
        def discard() -> HttpResponse:
            collecting.discard_collection(collection)
            return done(request, _("Its invoices can be collected anew."), _list_url())

        return operation_page(
            request,
            _("Discard the file"),
            discard,
            back=_list_url(),
            subject=collection,
            explanation=_(
                "Only if the bank never got the file, or refused it. Otherwise your customers "
                "would be debited twice."
            ),
        )
