"""Choosing whom to refund, and the files that result."""

from collections.abc import Sequence
from typing import cast

from django.contrib import admin, messages
from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from billing.payments.admin.pages import done, money_column, operation_page, xml_download
from billing.payments.models import Payment
from billing.refunds.admin.forms import OrderForm
from billing.refunds.credits import customers_in_credit, propose_refunds
from billing.refunds.models import RefundFile, Transfer
from billing.refunds.refunding import create_refund_file, download_obstacle, take_back_refunds
from contracts.core.admin_base import ReadOnlyAdmin, current_utility, row_id, staff_page
from contracts.core.errors import Refusal

# Few enough to book while the browser waits.
LISTED_CREDITS = 200


def _url(file: RefundFile) -> str:
    return reverse("admin:refunds_refundfile_change", args=[file.pk])


def _create_file(request: HttpRequest, chosen: Sequence[OrderForm]) -> RefundFile:
    if len(chosen) < len(set(request.POST.getlist("chosen"))):
        raise Refusal(_("A chosen customer no longer has credit. Nothing was refunded."))
    if not all(form.is_valid() for form in chosen):
        raise Refusal(_("Correct the marked accounts. Nothing was refunded."))
    utility, by = current_utility(request), cast(AbstractBaseUser, request.user)
    orders = [form.order() for form in chosen]
    return create_refund_file(utility, orders, today=utility.today(), by=by)


def _take_back_page(
    request: HttpRequest, file: RefundFile, transfers: Sequence[Transfer], subject: object
) -> HttpResponse:
    def take_back() -> HttpResponse:
        by = cast(AbstractBaseUser, request.user)
        take_back_refunds(transfers, on=file.utility.today(), by=by)
        return done(request, _("The credit is on the account again."), _url(file))

    return operation_page(
        request,
        _("Take back"),
        take_back,
        back=_url(file),
        subject=subject,
        explanation=_(
            "Only if the bank never got the order, rejected it or sent the money back. Otherwise "
            "the customer would be refunded twice."
        ),
    )


@admin.register(RefundFile)
class RefundFileAdmin(ReadOnlyAdmin):
    list_display = ["created_on", money_column("total", _("total")), "execute_on", "message_id"]
    search_fields = ["message_id", "transfers__customer__name", "transfers__customer__number"]
    list_before_template = "refunds/buttons.html"
    change_form_template = "refunds/file.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[RefundFile]:
        return super().get_queryset(request).defer("xml")

    def get_urls(self) -> list[URLPattern]:
        one = "<int:pk>/take-back/<int:transfer_id>/"
        return [
            self.page("create/", self.create, "create", permission="add"),
            self.page("<int:pk>/xml/", self.xml, "xml", permission="view"),
            self.page("<int:pk>/take-back/", self.take_back_all, "discard", permission="change"),
            self.page(one, self.take_back, "take_back", permission="change"),
            *super().get_urls(),
        ]

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, object],
        *,
        obj: RefundFile,
        **options: object,
    ) -> HttpResponse:
        transfers = list(obj.transfers.select_related("customer", "payment"))
        context.update(
            transfers=transfers,
            has_booked=any(transfer.is_booked for transfer in transfers),
            obstacle=download_obstacle(obj),
        )
        return super().render_change_form(request, context, obj=obj, **options)

    def create(self, request: HttpRequest) -> HttpResponse:
        utility, search = current_utility(request), request.GET.get("q", "").replace("\0", "")
        customers = customers_in_credit(utility)
        if search:
            customers = customers.filter(Q(name__icontains=search) | Q(number=search))
        chosen, forms, error = request.POST.getlist("chosen"), [], ""
        for proposal in propose_refunds(utility, customers, utility.today(), most=LISTED_CREDITS):
            data = request.POST if str(proposal.customer.pk) in chosen else None
            forms.append(OrderForm(utility, proposal, data))
        if request.method == "POST":
            try:
                file = _create_file(request, [form for form in forms if form.is_bound])
            except Refusal as refusal:
                error = str(refusal)
            else:
                text = _(
                    "The refunds are booked. Download the file, and upload it in your e-banking."
                )
                return done(request, text, _url(file))
        context = {"forms": forms, "error": error, "search": search, "count": customers.count()}
        return staff_page(request, "refunds/create.html", _("Make a refund file"), context)

    def xml(self, request: HttpRequest, file: RefundFile) -> HttpResponse:
        if obstacle := download_obstacle(file):
            messages.error(request, obstacle)
            return redirect(_url(file))
        return xml_download(file.xml, f"pain001-{file.created_on}-{file.pk}.xml")

    def take_back(self, request: HttpRequest, file: RefundFile, transfer_id: int) -> HttpResponse:
        transfer = get_object_or_404(file.transfers, pk=row_id(str(transfer_id)))
        return _take_back_page(request, file, [transfer], transfer)

    def take_back_all(self, request: HttpRequest, file: RefundFile) -> HttpResponse:
        booked = file.transfers.filter(payment__status=Payment.Status.ASSIGNED)
        return _take_back_page(request, file, list(booked.select_related("payment")), file)
