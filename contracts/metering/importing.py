"""Storing the readings of a file, with the checks that a typed reading gets."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_number
from contracts.metering.billed import billing_of
from contracts.metering.checks import Checker, load_checkers
from contracts.metering.files import read_readings
from contracts.metering.files.tables import COLUMNS
from contracts.metering.forms import ReadingsUploadForm
from contracts.metering.lookup import MeterIndex, meter_on
from contracts.metering.models import Doubt, Meter, Reading
from contracts.metering.recording import original_value, save_as
from contracts.metering.units import register_in_kwh
from contracts.networks.lookup import one_utility
from contracts.networks.models import Utility
from contracts.tables.columns import UnclearColumns
from contracts.tables.importing import SHOWN_ROWS, Importer, Summary
from contracts.tables.reader import Hints, Row, Table

METERS_AT_ONCE = 500
Status, Source = Reading.Status, Reading.Source


def utility_of_meters(content: bytes, hints: Hints) -> Utility:
    """The only utility there is, or else the only one that has the file's first meters."""
    if Utility.objects.count() > 1:
        with suppress(UnclearColumns):
            numbers = [row["meter"] for row in read_readings(content, hints).rows[:500]]
            owners = Utility.objects.filter(meters__number__in=numbers).distinct()
            if len(owners) == 1:
                return owners[0]
    return one_utility(None)


class ReadingsImporter(Importer):
    key = "readings"
    title = _("Import readings")
    help_text = _("A table of readings, an Elvaco report, or JSON lines from wmbusmeters.")
    columns = COLUMNS
    form_class = ReadingsUploadForm

    def read(self, content: bytes, hints: Hints) -> Table:
        return read_readings(content, hints, unit=self.options.get("unit", ""))

    def save(self, table: Table) -> Summary:
        self.today, self.now, self.doubtful = self.utility.today(), timezone.now(), 0
        summary, index = Summary(), MeterIndex(self.utility)
        for batch in self._batches(table, index):
            new = self._new_readings(batch, summary)
            while some := list(islice(new, 2000)):
                if not self.is_preview and not table.problems:
                    Reading.objects.bulk_create(some)
        self._describe(table, summary, index)
        return summary

    def _batches(self, table: Table, index: MeterIndex) -> Iterator[dict[Meter, list[Row]]]:
        unknown = table.note if self.options.get("skip_unknown") else table.problem
        rows_of: dict[tuple[int, ...], list[Row]] = defaultdict(list)
        for row in table.rows:
            if ids := index.ids(row["meter"]):
                rows_of[ids].append(row)
            else:
                unknown(row, "meter", _("There is no meter “%(meter)s”.") % {"meter": row["meter"]})
        groups = iter(rows_of.items())
        while some := list(islice(groups, METERS_AT_ONCE)):
            meters = Meter.objects.in_bulk([pk for ids, _rows in some for pk in ids])
            batch = defaultdict(list)
            for ids, rows in some:
                for row in rows:
                    if meter := _meter_of(row, [meters[pk] for pk in ids], table):
                        batch[meter].append(row)
            if batch:
                yield batch

    def _new_readings(self, batch: dict[Meter, list[Row]], summary: Summary) -> Iterator[Reading]:
        days = {row["date"] for rows in batch.values() for row in rows}
        checkers = load_checkers(list(batch), since=min(days))
        stored = Reading.objects.filter(
            ~Q(source=Source.ESTIMATE), meter__in=batch, date__range=(min(days), max(days))
        )
        known = set(stored.order_by().values_list("meter", "date", "kwh").iterator(5000))
        for meter, rows in batch.items():
            for row in sorted(rows, key=lambda row: row["date"]):
                if (meter.pk, row["date"], row["kwh"]) in known:
                    summary.unchanged += 1
                elif reading := self._checked(meter, row, checkers[meter.pk], summary):
                    known.add((meter.pk, row["date"], row["kwh"]))
                    yield reading

    def _checked(
        self, meter: Meter, row: Row, checker: Checker, summary: Summary
    ) -> Reading | None:
        day, kwh = row["date"], row["kwh"]
        doubts = checker.doubts(day, kwh, today=self.today)
        if sent := self._sent_the_same_day(meter, row, doubts):
            if kwh < sent.kwh or billing_of(sent):
                summary.unchanged += 1
                return None
            sent.status, doubts = Status.REJECTED, []
            save_as(sent, self.by)
            summary.changed += 1
        else:
            summary.new += 1
        if doubts:
            self.doubtful += 1
            row.values["doubts"] = doubts
        else:
            checker.series.insert(day, kwh)
        return Reading(
            meter_id=meter.pk,
            date=day,
            kwh=kwh,
            status=Status.DOUBTFUL if doubts else Status.ACCEPTED,
            doubts=" ".join(doubts),
            original=original_value(row["value"], row["unit"]),
            source=row["source"],
            origin=self.origin(row),
            note=(row["note"] or "")[:200],
            entered_at=self.now,
            entered_by=self.by,
        )

    def _sent_the_same_day(self, meter: Meter, row: Row, doubts: list[Doubt]) -> Reading | None:
        """A gateway sends several times a day. The highest value is the latest, and counts."""
        if row["source"] != Source.REMOTE or doubts != [Doubt.CONFLICT]:
            return None
        sent = Reading.objects.measured().filter(source=Source.REMOTE, rolled_over_at=None)
        return sent.filter(meter=meter, date=row["date"]).first()

    def _describe(self, table: Table, summary: Summary, index: MeterIndex) -> None:
        summary.headers = [
            _("Row"),
            _("Meter"),
            _("Date"),
            _("Original value"),
            _("register in kWh"),
            _("Doubts"),
        ]
        summary.rows = [
            [row.number, row["meter"], row["date"], _as_found(row), row["kwh"], _doubts(row)]
            for row in table.rows[:SHOWN_ROWS]
        ]
        if self.doubtful:
            message = _("Doubtful, and not billed until reviewed: %(count)s.")
            summary.warnings.append(message % {"count": self.doubtful})
        if index.padded_numbers:
            message = _("Leading zeros were put back in meter numbers such as %(number)s.")
            summary.warnings.append(message % {"number": min(index.padded_numbers)})


def _meter_of(row: Row, namesakes: list[Meter], table: Table) -> Meter | None:
    """The one in service on the row's day. A row without a unit gets that meter's."""
    key = "date"
    try:
        meter = meter_on(row["date"], namesakes)
        if row["kwh"] is None:
            key = "value"
            row.values.update(unit=meter.unit, kwh=register_in_kwh(row[key], meter.unit))
    except Refusal as refusal:
        # A meter remembers due dates from before its time here.
        (table.note if row["is_due_date"] else table.problem)(row, key, refusal)
        return None
    return meter


def _as_found(row: Row) -> str:
    return f"{format_number(row['value'])} {row['unit'] or ''}"


def _doubts(row: Row) -> str:
    return " ".join(str(doubt.label) for doubt in row["doubts"] or ())
