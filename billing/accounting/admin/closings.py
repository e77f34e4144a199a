"""The pages on which the books are closed."""

from datetime import date
from typing import cast

from django.contrib.auth.base_user import AbstractBaseUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.accounting.admin.forms import ClosingForm, UnfinishedForm
from billing.accounting.closing import close_books, reopen_books
from billing.accounting.unfinished import unfinished_work
from billing.payments.admin.pages import done, operation_page
from contracts.core.admin_base import current_utility, row_id, staff_page
from contracts.core.formats import format_day
from contracts.networks.closed_days import first_open_day

CLOSINGS = "admin:accounting_chartofaccounts_closings"


def closings(request: HttpRequest) -> HttpResponse:
    utility, form = current_utility(request), UnfinishedForm(request)
    rows = utility.closings.defer("figures")
    context: dict[str, object] = {
        "form": form,
        "last": rows.active().last(),
        "closings": rows.select_related("closed_by", "reopened_by").order_by("-pk"),
    }
    if form.is_valid():
        day = form.cleaned_data["day"]
        context["day"], context["unfinished"] = day, unfinished_work(utility, day)
        context["can_be_closed"] = first_open_day(utility) <= day < utility.today()
    return staff_page(request, "accounting/closings.html", _("Closing the books"), context)


def close(request: HttpRequest) -> HttpResponse:
    utility = current_utility(request)

    def operation(last_day: date) -> HttpResponse:
        by = cast(AbstractBaseUser, request.user)
        close_books(utility, last_day, today=utility.today(), by=by)
        message = _("The books are closed through %(day)s.") % {"day": format_day(last_day)}
        return done(request, message, reverse(CLOSINGS))

    proposed = UnfinishedForm(request)
    return operation_page(
        request,
        _("Close the books"),
        operation,
        back=reverse(CLOSINGS),
        form_class=ClosingForm,
        initial={"last_day": proposed.cleaned_data["day"]} if proposed.is_valid() else None,
        explanation=_(
            "The reports of closed days no longer change. "
            "What is entered for them later is booked on the first open day."
        ),
    )


def reopen(request: HttpRequest, closing_id: int) -> HttpResponse:
    closing = get_object_or_404(current_utility(request).closings, pk=row_id(str(closing_id)))

    def operation() -> HttpResponse:
        reopen_books(closing, by=cast(AbstractBaseUser, request.user))
        return done(request, _("The closing has been taken back."), reverse(CLOSINGS))

    return operation_page(
        request,
        _("Take back the closing"),
        operation,
        back=reverse(CLOSINGS),
        subject=_("The books are closed through %(day)s.") % {"day": closing},
        explanation=_(
            "The reports of its days can change again. "
            "If you have declared their VAT or handed on their journal, leave them closed."
        ),
    )
