"""Importing daily mean return temperatures."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache

from django.utils.translation import gettext_lazy as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_number
from contracts.metering.files.tables import METER_ALIASES
from contracts.metering.lookup import MeterIndex, meter_on
from contracts.networks.models import Utility
from contracts.supply.models import Connection
from contracts.surcharges.billed import refuse_billed_temperatures
from contracts.surcharges.models import TemperatureYear
from contracts.tables.columns import Column, Kind
from contracts.tables.importing import SHOWN_ROWS, Importer, Summary
from contracts.tables.reader import Row, Table

HOTTEST = 130


class TemperatureImporter(Importer):
    key = "return-temperatures"
    title = _("Import return temperatures")
    help_text = _(
        "One row for each meter or connection and day, with that day's mean. A later file "
        "replaces the days that it has."
    )
    columns = [
        Column("meter", _("meter number"), required=False, aliases=METER_ALIASES),
        Column(
            "connection",
            _("connection number"),
            required=False,
            aliases=["Anschluss"],
            help_text=_("Instead of the meter number."),
        ),
        Column("date", _("date"), Kind.DATE, aliases=["Tag", "day"]),
        Column(
            "celsius",
            _("Return temperature"),
            Kind.NUMBER,
            aliases=["Rücklauf", "Tagesmittel", "Temperatur", "temperature", "daily mean"],
            units=["°C", "C"],
        ),
    ]

    def save(self, table: Table) -> Summary:
        summary = Summary(headers=[_("connection number"), _("date"), "°C"])
        means: dict[tuple[Connection, int], dict[date, Row]] = defaultdict(dict)
        for connection, row in self._placed_rows(table):
            day = row["date"]
            first = means[connection, day.year].setdefault(day, row)
            if first["celsius"] != row["celsius"]:
                message = _("Row %(row)s has another value for this day. Import daily means.")
                table.problem(row, "celsius", message % {"row": first.number})
            if len(summary.rows) < SHOWN_ROWS:
                shown = [connection.number, format_day(day), format_number(row["celsius"])]
                summary.rows.append(shown)
        for (connection, year), rows in means.items():
            try:
                _store(connection, year, {day: r["celsius"] for day, r in rows.items()}, summary)
            except Refusal as refusal:
                table.problem(next(iter(rows.values())), "date", refusal)
        unlimited = self.utility.tariffs.filter(
            return_temperature_surcharge__gt=0, return_temperature_limit=None
        )
        message = _("The tariff “%(tariff)s” has no temperature limit yet, so no day counts.")
        summary.warnings = [message % {"tariff": tariff} for tariff in unlimited]
        return summary

    def _placed_rows(self, table: Table) -> Iterator[tuple[Connection, Row]]:
        """The plausible rows, each with its connection."""
        places, today = _Places(self.utility), self.utility.today()
        for row in table.rows:
            if not 0 <= row["celsius"] <= HOTTEST:
                message = _("A return temperature lies between 0 and %(most)s °C.")
                table.problem(row, "celsius", message % {"most": HOTTEST})
            elif row["date"] > today:
                message = _("%(day)s is in the future.")
                table.problem(row, "date", message % {"day": format_day(row["date"])})
            else:
                try:
                    yield places.of(row), row
                except Refusal as refusal:
                    table.problem(row, "meter" if row["meter"] else "connection", refusal)


class _Places:
    """Finds a row's connection, by its meter or its own number."""

    def __init__(self, utility: Utility) -> None:
        self.index = MeterIndex(utility)
        self.meter = cache(lambda pk: utility.meters.get(pk=pk))
        self.connection = cache(lambda **lookup: utility.connections.filter(**lookup).first())

    def of(self, row: Row) -> Connection:
        if number := row["meter"]:
            if not (ids := self.index.ids(number)):
                raise Refusal(_("There is no meter “%(meter)s”.") % {"meter": number})
            meter = meter_on(row["date"], [self.meter(pk) for pk in ids])
            connection = self.connection(pk=meter.connection_id)
        elif number := row["connection"]:
            connection = self.connection(number=number)
        else:
            raise Refusal(_("The row has neither a meter number nor a connection number."))
        if connection is None:
            raise Refusal(_("There is no connection “%(number)s”.") % {"number": number})
        return connection


def _store(connection: Connection, year: int, means: dict[date, Decimal], summary: Summary) -> None:
    stored = connection.temperature_years.filter(year=year).first()
    stored = stored or TemperatureYear(connection=connection, year=year)
    known = stored.means
    differing = {day: mean for day, mean in means.items() if known.get(day) != mean}
    summary.unchanged += len(means) - len(differing)
    summary.changed += len(differing.keys() & known.keys())
    summary.new += len(differing.keys() - known.keys())
    if differing:
        refuse_billed_temperatures(connection, year)
        stored.add(differing)
        stored.save()
