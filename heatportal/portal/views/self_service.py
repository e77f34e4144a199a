"""What customers can do themselves."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from billing.runs.advance_plans import change_advance
from billing.runs.forecast import prospects
from contracts.core.errors import Refusal
from contracts.metering.models import Meter
from contracts.pricing.periods import DAY, Period
from contracts.supply.addresses import ADDRESS_FIELDS
from contracts.supply.models import Contract, Customer
from heatportal.portal import self_service
from heatportal.portal.consumption import own_days
from heatportal.portal.forms import (
    AddressForm,
    AdvanceForm,
    DeliveryForm,
    MoveForm,
    ReadingForm,
    submitted,
)
from heatportal.portal.models import CustomerRequest
from heatportal.portal.own_data import write_own_data
from heatportal.portal.pages import contract_page, customer_page, portal_page

REQUESTS_SHOWN = 10


@contextmanager
def _refusal_in(form: forms.Form, field: str | None = None) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        form.add_error(field, str(refusal))


@require_safe
@customer_page
def details(request: HttpRequest, customer: Customer) -> HttpResponse:
    sent = customer.requests.exclude(status=CustomerRequest.Status.REPLACED)
    context = {"requests": sent.select_related("reading__meter")[:REQUESTS_SHOWN]}
    return portal_page(request, "details", customer, context, tab="details")


@customer_page
def address(request: HttpRequest, customer: Customer) -> HttpResponse:
    current = {name: getattr(customer, name) for name in ADDRESS_FIELDS}
    form = AddressForm(submitted(request), initial=current)
    # The present address does withdraw another that is still waiting.
    waiting = customer.requests.waiting().filter(kind=CustomerRequest.Kind.ADDRESS)
    if form.is_valid() and not form.has_changed() and not waiting.exists():
        form.add_error(None, _("This is the address that we already have."))
    if form.is_valid():
        with _refusal_in(form):
            message = form.cleaned_data["message"]
            self_service.ask_for_address(customer, form.address, by=request.user, message=message)
            messages.success(request, _("Thank you. We will check your new address and enter it."))
            return redirect("portal:details", customer.pk)
    return portal_page(request, "address", customer, {"form": form}, tab="details")


@customer_page
def delivery(request: Any, customer: Customer) -> HttpResponse:
    current = {"delivery": customer.delivery, "email": customer.email or request.user.email}
    form = DeliveryForm(submitted(request), initial=current)
    if form.is_valid():
        with _refusal_in(form, "email"):
            self_service.choose_delivery(customer, **form.cleaned_data)
            messages.success(request, _("Saved. It applies from your next bill."))
            return redirect("portal:details", customer.pk)
    return portal_page(request, "delivery", customer, {"form": form}, tab="details")


@require_safe
@customer_page
def data(request: HttpRequest, customer: Customer) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_own_data(customer, file)
    file.seek(0)
    name = slugify(_("My data") + f" {customer.number}")
    return FileResponse(file, as_attachment=True, filename=f"{name}.zip")


def _last_reading(meter: Meter, own: Period | None) -> dict[str, Any]:
    last = own and meter.readings.measured().filter(date__range=(own.start - DAY, own.end)).last()
    return {"meter": meter} | ({"day": last.date, "shown": meter.display(last.kwh)} if last else {})


@contract_page
def reading(request: HttpRequest, contract: Contract) -> HttpResponse:
    today = contract.utility.today()
    days = self_service.days_to_read(contract, today)
    meters = list(contract.connection.meters.in_service(days.end)) if days else []
    if not (days and meters):
        return portal_page(request, "reading", contract, {}, tab="consumption")
    form = ReadingForm(submitted(request), request.FILES or None, meters=meters, days=days)
    own = own_days(contract, today)
    context = {"form": form, "last_readings": [_last_reading(meter, own) for meter in meters]}
    if form.is_valid():
        given: dict[str, Any] = form.cleaned_data | {"confirmed": "confirmed" in request.POST}
        try:
            stored = self_service.report_reading(contract, today=today, by=request.user, **given)
        except self_service.UnlikelyReading as doubt:
            context["doubt"] = doubt
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            thanks = (
                _("Thank you. We will look at your reading of %(value)s.")
                if stored.is_doubtful
                else _("Thank you. Your reading of %(value)s is recorded.")
            )
            messages.success(request, thanks % {"value": stored.meter.display(stored.kwh)})
            return redirect("portal:overview", contract.pk)
    return portal_page(request, "reading", contract, context, tab="consumption")


@contract_page
def advance(request: HttpRequest, contract: Contract) -> HttpResponse:
    today = contract.utility.today()
    outlook, forecast = prospects(contract, today)
    coming = outlook.coming[0] if outlook and outlook.coming else None
    if coming and forecast and coming.period.start > forecast.period.end:
        forecast = None  # No change of the advance can move it any more.
    context: dict[str, Any] = {"advance": outlook, "coming": coming, "forecast": forecast}
    if outlook and outlook.limits:
        currency = contract.utility.currency
        form = AdvanceForm(submitted(request), amount=outlook.amount, currency=currency)
        if form.is_valid():
            with _refusal_in(form, "amount"):
                change_advance(contract, form.cleaned_data["amount"], today=today)
                messages.success(request, _("Saved. It applies from your next advance."))
                return redirect("portal:overview", contract.pk)
        context["form"] = form
    return portal_page(request, "advance", contract, context, tab="overview")


@contract_page
def move(request: HttpRequest, contract: Contract) -> HttpResponse:
    today = contract.utility.today()
    if contract.state_on(today) == Contract.State.ENDED:
        return redirect("portal:contract", contract.pk)
    earliest = self_service.first_unbilled_day(contract) or today
    initial = {"country": contract.customer.country}
    form = MoveForm(submitted(request), earliest=min(earliest - DAY, today), initial=initial)
    if form.is_valid():
        given = {name: form.cleaned_data[name] for name in ("last_day", "successor", "message")}
        with _refusal_in(form):
            self_service.announce_move(contract, address=form.address, by=request.user, **given)
            messages.success(request, _("Thank you. Please report a reading on your last day."))
            return redirect("portal:details", contract.customer_id)
    return portal_page(request, "move", contract, {"form": form}, tab="contract")
