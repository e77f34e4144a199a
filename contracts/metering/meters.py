"""Installing, removing and exchanging meters."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.models import Meter, Reading
from contracts.metering.recording import record_reading, refuse_future, reject_reading
from contracts.networks.locks import lock_books
from contracts.pricing.periods import DAY
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import Connection


def refuse_number_in_use(meter: Meter) -> None:
    """A meter can come back after recalibration, but a number and a day must name one."""
    others = Meter.objects.filter(utility=meter.utility_id, number__iexact=meter.number)
    overlapping = others.exclude(pk=meter.pk).filter(
        Q(removed_on=None) | Q(removed_on__gte=meter.installed_on),
        installed_on__lte=meter.removed_on or date.max,
    )
    if other := overlapping.first():
        message = _("Meter %(meter)s is in service at %(connection)s at that time.")
        raise Refusal(message % {"meter": other, "connection": other.connection})


def _save(meter: Meter, by: Any) -> None:
    try:
        meter.full_clean()
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from error
    refuse_number_in_use(meter)
    meter._history_user = by  # type: ignore[attr-defined]
    meter.save()


@transaction.atomic
def install_meter(
    connection: Connection,
    number: str,
    *,
    on: date,
    value: Decimal,
    today: date,
    by: Any = None,
    **details: Any,
) -> Meter:
    """Put a meter in with its first reading. `details` are further fields, such as `unit`."""
    lock_books(connection.utility)
    refuse_if_billed(on + DAY, contract__connection=connection)
    meter = Meter(
        utility=connection.utility,
        connection=connection,
        number=number.strip(),
        installed_on=on,
        **details,
    )
    _save(meter, by)
    record_reading(meter, on, value, today=today, by=by)
    return meter


@transaction.atomic
def remove_meter(
    meter: Meter, *, on: date, value: Decimal | None, today: date, by: Any = None
) -> None:
    """Take a meter out with its last reading. Without one, the register has to be estimated."""
    refuse_future(on, today)
    lock_books(meter.utility)
    meter.refresh_from_db()
    if meter.removed_on:
        message = _("Meter %(meter)s was removed on %(day)s.")
        raise Refusal(message % {"meter": meter, "day": format_day(meter.removed_on)})
    refuse_if_billed(on + DAY, contract__connection=meter.connection_id)
    if later := meter.readings.measured().filter(date__gt=on).first():
        message = _("Meter %(meter)s has a later reading, on %(day)s. Reject that first.")
        raise Refusal(message % {"meter": meter, "day": format_day(later.date)})
    for estimate in meter.readings.filter(date__gt=on, status=Reading.Status.ACCEPTED):
        reject_reading(estimate, today=today, by=by)
    meter.removed_on = on
    _save(meter, by)
    if value is not None:
        record_reading(meter, on, value, today=today, by=by)


@transaction.atomic
def exchange_meter(
    old: Meter,
    number: str,
    *,
    on: date,
    last_value: Decimal | None,
    first_value: Decimal,
    today: date,
    by: Any = None,
    **details: Any,
) -> Meter:
    """The old meter counts up to and including the day, and the new one from the next."""
    remove_meter(old, on=on, value=last_value, today=today, by=by)
    details = {"location": old.location, "unit": old.unit} | details
    return install_meter(
        old.connection, number, on=on, value=first_value, today=today, by=by, **details
    )


@transaction.atomic
def delete_meter(meter: Meter) -> None:
    """Undo an installation that was entered by mistake."""
    lock_books(meter.utility)
    last_day = meter.removed_on and meter.removed_on + DAY
    refuse_if_billed(meter.installed_on, last_day, contract__connection=meter.connection_id)
    meter.readings.all().delete()
    meter.delete()


@transaction.atomic
def undo_removal(meter: Meter, *, by: Any = None) -> None:
    lock_books(meter.utility)
    if meter.removed_on:
        refuse_if_billed(meter.removed_on + DAY, contract__connection=meter.connection_id)
        meter.removed_on = None
        _save(meter, by)
