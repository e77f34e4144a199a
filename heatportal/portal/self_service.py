"""What customers tell the utility, and how staff close it."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.models import Doubt, Meter, Reading
from contracts.metering.recording import record_reading
from contracts.networks.locks import lock_books
from contracts.pricing.periods import DAY, Period
from contracts.supply.addresses import change_address
from contracts.supply.billed import billed_through
from contracts.supply.models import Contract, Customer
from heatportal.portal.models import CustomerRequest

Kind, Status = CustomerRequest.Kind, CustomerRequest.Status

OLDEST_READING = timedelta(days=60)
REQUESTS_A_DAY = 20
# The others would tell something about the customer before or after.
_DOUBTS_TOLD = {Doubt.CONFLICT, Doubt.FALLING, Doubt.THOUSANDFOLD, Doubt.OVER_CAPACITY}


class UnlikelyReading(Refusal):
    """The customer may still confirm it."""

    def __init__(self, reading: Reading) -> None:
        doubts = (Doubt(code) for code in reading.doubts.split())
        told = " ".join(str(doubt.label) for doubt in doubts if doubt in _DOUBTS_TOLD)
        super().__init__(told or _("It is not what we expected."))


def _send(
    customer: Customer, contract: Contract | None, kind: str, by: Any, **content: Any
) -> CustomerRequest:
    """A new address or move takes the place of the one that is still waiting."""
    lock_books(customer.utility)
    earlier = customer.requests.filter(contract=contract, kind=kind)
    if earlier.filter(sent_at__gt=timezone.now() - DAY).count() >= REQUESTS_A_DAY:
        raise Refusal(_("You have sent us a lot today. Please try again tomorrow."))
    if kind != Kind.READING:
        earlier.waiting().update(status=Status.REPLACED)
    return customer.requests.create(contract=contract, kind=kind, sent_by=by, **content)


def first_unbilled_day(contract: Contract) -> date | None:
    through = billed_through(contract)
    return through and through + DAY


def days_to_read(contract: Contract, today: date) -> Period | None:
    """The recent days of the contract that are not billed yet."""
    if (first := first_unbilled_day(contract)) is None:
        return None
    first, last = max(first, today - OLDEST_READING), min(today, contract.end or today)
    return Period(first, last) if first <= last else None


@transaction.atomic
def report_reading(
    contract: Contract,
    *,
    meter: Meter,
    day: date,
    value: Decimal,
    today: date,
    by: Any,
    photo: ContentFile | None = None,
    message: str = "",
    confirmed: bool = False,
) -> Reading:
    """One that fails a check is kept only if it is confirmed, and then waits for staff."""
    days = days_to_read(contract, today)
    if days is None or meter.connection_id != contract.connection_id:
        raise Refusal(_("No reading can be reported for this contract."))
    if day not in days:
        limits = {"first": format_day(days.start), "last": format_day(days.end)}
        raise Refusal(_("Choose a day from %(first)s to %(last)s.") % limits)
    source = Reading.Source.CUSTOMER
    reading = record_reading(meter, day, value, today=today, source=source, by=by, note=message)
    if reading.is_doubtful and not confirmed:
        raise UnlikelyReading(reading)
    if photo or message or not contract.requests.filter(reading=reading).exists():
        status = Status.OPEN if reading.is_doubtful or message else Status.DONE
        content = {"reading": reading, "photo": photo or "", "message": message, "status": status}
        _send(contract.customer, contract, Kind.READING, by, **content)
    return reading


@transaction.atomic
def ask_for_address(
    customer: Customer, address: Mapping[str, str], *, by: Any, message: str = ""
) -> CustomerRequest:
    return _send(customer, None, Kind.ADDRESS, by, new_address=address, message=message)


@transaction.atomic
def announce_move(
    contract: Contract,
    last_day: date,
    *,
    by: Any,
    successor: str = "",
    address: Mapping[str, str] | None = None,
    message: str = "",
) -> CustomerRequest:
    """It changes nothing by itself: staff end the contract or pass it on."""
    content = {"successor": successor, "new_address": address or {}, "message": message}
    return _send(contract.customer, contract, Kind.MOVE, by, last_day=last_day, **content)


def choose_delivery(customer: Customer, *, delivery: str, email: str) -> None:
    if delivery == Customer.Delivery.EMAIL and not email:
        raise Refusal(_("Delivery by email needs an email address."))
    customer.delivery, customer.email = delivery, email
    customer.save(update_fields=["delivery", "email"])


@transaction.atomic
def close_request(request: CustomerRequest, *, done: bool, by: Any, answer: str = "") -> None:
    """One that is done brings its new address into force."""
    lock_books(request.customer.utility)
    if not CustomerRequest.objects.waiting().filter(pk=request.pk).exists():
        raise Refusal(_("This request is no longer open."))
    request.refresh_from_db()
    if request.reading and request.reading.is_doubtful:
        raise Refusal(_("Accept or reject the reading first."))
    if done and request.new_address:
        change_address(request.customer, by=by, **request.new_address)
    request.status, request.answer = Status.DONE if done else Status.DECLINED, answer
    request.save(update_fields=["status", "answer"])
