"""Readings, estimates and exchanges. A real reading always tells the truth."""

from decimal import Decimal

from contracts.metering import estimates, meters, recording
from contracts.metering.models import Meter as StoredMeter
from tests.lives.life import NothingToDo
from tests.lives.model import DAY, Meter


def meter_on(life, day):
    return StoredMeter.objects.get(number=life.model.meter_on(day).number)


def registers_on(life, day):
    return {meter_on(life, day): Decimal(life.model.shown(day))}


def accept_doubtful(life, readings):
    for reading in readings:
        if reading.is_doubtful:
            text = f"accept the reading ({reading.doubts})"
            life.do(text, recording.accept_if_waiting, reading, today=life.today)


def read(life, day=None):
    day = day or life.past_day()
    if life.model.is_read(day):
        raise NothingToDo
    [(meter, kwh)] = registers_on(life, day).items()
    text = f"read {kwh} on {day}"
    reading = life.do(text, recording.record_reading, meter, day, kwh, today=life.today)
    accept_doubtful(life, [reading])
    life.model.note_reading(day)


def read_nearby(life, day=None):
    """A reading some days off, which a settlement carries to its last day."""
    nearby = (day or life.past_day()) + life.dice.randrange(-10, 11) * DAY
    read(life, min(max(nearby, life.first_day), life.today))


def estimate(life, day=None):
    day = day or life.past_day()
    if life.model.is_read(day):
        raise NothingToDo
    meter, true = meter_on(life, day), life.model.shown(day)
    own = Decimal(max(true + life.dice.randrange(-4000, 12000), 0)) if life.chance(0.4) else None
    text = f"estimate {day} {'by degree days' if own is None else f'at {own}'} (truly {true})"
    life.do(text, estimates.estimate_reading, meter, day, today=life.today, kwh=own)


def read_or_estimate(life, day):
    """Make the day billable: by its reading, an estimate, or a reading some days off."""
    if life.model.is_read(day):
        return
    [step] = life.dice.choices([read, estimate, read_nearby], [55, 35, 10])
    life.attempt(read if step.__name__ in life.left_out else step, day)


def exchange_meter(life):
    model, old = life.model, life.model.meters[-1]
    day = life.past_day(since=old.installed_on + DAY)
    new = Meter(f"M{len(model.meters) + 1}", day, life.dice.choice([0, 12]))
    last = Decimal(model.shown(day)) if life.chance(0.75) or "estimate" in life.left_out else None
    meter = meter_on(life, day)
    life.do(
        f"exchange the meter on {day}, which {'is dead' if last is None else f'shows {last}'}",
        meters.exchange_meter,
        meter,
        new.number,
        on=day,
        last_value=last,
        first_value=Decimal(new.first_value),
        today=life.today,
    )
    old.removed_on = day
    model.meters.append(new)
    if last is None:
        life.attempt(estimate, day)
    else:
        accept_doubtful(life, meter.readings.filter(date=day))
        model.note_reading(day)
