"""Taking over customers, connections, contracts, meters and Flex credit from one sheet.

It only adds. What is already there must agree with the sheet, since invoices may rest on it.
The exception is a vacancy, which ends where a new contract starts.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from billing.lifecycle.meters import Registers, take_readings
from billing.lifecycle.notes import Note, spell_out
from billing.lifecycle.vacancies import end_vacancy_for
from contracts.core.errors import Refusal
from contracts.indexation.changes.arrivals import catch_up
from contracts.metering.files.rows import in_kwh
from contracts.metering.files.tables import refuse_overlooked_units, unit_in_header, unit_of
from contracts.metering.models import Meter, Reading
from contracts.metering.recording import original_value, refuse_future
from contracts.metering.units import from_kwh
from contracts.pricing.periods import DAY
from contracts.supply.billed import refuse_if_billed
from contracts.supply.erased import refuse_if_erased
from contracts.supply.flex import set_amounts
from contracts.supply.models import Connection, Contract, Customer, FlexStage
from contracts.tables.importing import SHOWN_ROWS, Importer, Summary
from contracts.tables.reader import Row, Table
from contracts.tables.values import BadValue
from heatportal.onboarding.cells import Cells, Fault
from heatportal.onboarding.columns import COLUMNS
from heatportal.onboarding.records import Records

_BILLED, _VALUE = "contract.billed_elsewhere_through", "reading.value"


@contextmanager
def _about(key: str) -> Iterator[None]:
    try:
        yield
    except (BadValue, Refusal) as cause:
        raise Fault({key: cause}) from None


def _only(rows: Any) -> Any:
    return rows[0] if len(rows) == 1 else None


def _overlap(one: Contract, other: Contract) -> bool:
    first, second = one.start or date.max, other.start or date.max
    return max(first, second) <= min(one.end or date.max - DAY, other.end or date.max - DAY)


class _TakeOver:
    def __init__(self, importer: Importer, table: Table) -> None:
        self.importer, self.utility, self.today = (
            importer,
            importer.utility,
            importer.utility.today(),
        )
        utility, self.cells = self.utility, Cells(self.utility)
        self.unit = unit_in_header(table, _VALUE)
        refuse_overlooked_units(table, "meter.unit", self.unit)
        self.network, self.tariff = _only(utility.networks.all()), _only(utility.tariffs.all())
        contracts = utility.contracts.select_related("connection", "tariff")
        stages = FlexStage.objects.filter(contract__utility=utility).select_related("contract")
        self.customers = Records("customer", utility.customers.all())
        self.connections = Records("connection", utility.connections.all())
        self.contracts = Records("contract", contracts)
        self.meters = Records("meter", utility.meters.order_by("installed_on"))
        self.stages = Records("stage", stages, lambda s: (s.contract.number, s.position))
        self.readings: list[Reading] = []
        self.openings = self._stored_openings()
        self.contracts_at: dict[str, list[Contract]] = defaultdict(list)
        self.once_vacant: set[str] = set()
        for contract in self.contracts.known.values():
            self.contracts_at[contract.connection.number].append(contract)
            if contract.is_vacancy:
                self.once_vacant.add(contract.connection.number)
        self.notes: list[Note] = []

    def _stored_openings(self) -> dict[str, set[Decimal]]:
        first = Reading.objects.filter(meter__utility=self.utility, date=F("meter__installed_on"))
        openings = defaultdict(set)
        for number, kwh in first.values_list("meter__number", "kwh"):
            openings[number.casefold()].add(kwh)
        return openings

    def add(self, row: Row) -> list[Any]:
        """The row as it was understood."""
        own = {"utility": self.utility}
        given = self.cells.given(row, "customer", Customer)
        customer = self.customers.take(given, country=self.utility.country, **own)
        try:
            refuse_if_erased(customer)
        except Refusal as refusal:
            raise Fault({"customer.number": str(refusal)}) from refusal
        connection = self._connection(row, customer)
        contract = self._contract(row, customer, connection)
        meter, kwh = self._meter(row, contract)
        stage = self._stage(row, contract)
        return [
            *(row.number, customer, connection, contract.tariff, contract.capacity_kw),
            *(contract.billing_starts, meter, meter.display(kwh), stage and stage.opening_credit),
        ]

    def _connection(self, row: Row, customer: Customer) -> Connection:
        given = self.cells.given(row, "connection", Connection)
        like_customer = ["postal_code", "town"]
        if "street" not in given:
            like_customer += ["street", "house_number"]
        defaults = {name: getattr(customer, name) for name in like_customer}
        return self.connections.take(given, utility=self.utility, network=self.network, **defaults)

    def _contract(self, row: Row, customer: Customer, connection: Connection) -> Contract:
        given = {"number": connection.number} | self.cells.given(row, "contract", Contract)
        given |= {"customer": customer, "connection": connection}
        contract = self.contracts.take(given, utility=self.utility, tariff=self.tariff)
        contract.connection, others = connection, self.contracts_at[connection.number]
        if any(other is contract for other in others):
            return contract
        rivals = (other for other in others if not other.is_vacancy)
        if other := next((other for other in rivals if _overlap(other, contract)), None):
            message = _("Contract %(contract)s supplies this connection at that time.")
            raise Fault({"connection.number": message % {"contract": other}})
        if contract.end and contract.end < contract.start:
            raise Fault({"contract.end": _("The end is before the start.")})
        billed = contract.billed_elsewhere_through
        if billed and not contract.start - DAY <= billed <= (contract.end or date.max):
            raise Fault({_BILLED: _("This day lies outside the time of supply.")})
        with _about(_BILLED if billed else "contract.start"):
            refuse_future(contract.billing_starts - DAY, self.today)
        others.append(contract)
        return contract

    def _meter(self, row: Row, contract: Contract) -> tuple[Meter, Decimal]:
        given = self.cells.given(row, "meter", Meter)
        given["connection"] = contract.connection
        with _about("meter.unit"):
            unit = unit_of([row.unit(_VALUE), given.pop("unit", None), self.unit], set())
            if unit is None:
                raise BadValue(_("State the unit, here or in the header of the reading."))
        with _about(_VALUE):
            if row[_VALUE] is None or contract.billing_starts is None:
                raise BadValue(_("The value is missing."))
            unit, kwh = in_kwh(row[_VALUE], unit)
        day = contract.billing_starts - DAY
        meter = self.meters.take(given, utility=self.utility, installed_on=day, unit=unit)
        openings = self.openings[meter.number.casefold()]
        if contract.connection.number in self.once_vacant:
            stays = bool(meter.pk) and meter.installed_on < day
            self._end_vacancy(contract, {meter: from_kwh(kwh, meter.unit)} if stays else {}, day)
            if stays:
                self._read(meter, day, kwh, is_new=not contract.pk)
                return meter, kwh
        if not openings and not meter.pk:
            if contract.connection.pk:
                with _about("meter.number"):
                    refuse_if_billed(day + DAY, contract__connection=contract.connection)
            openings.add(kwh)
            self.readings.append(
                Reading(
                    meter=meter,
                    date=day,
                    kwh=kwh,
                    original=original_value(row[_VALUE], unit),
                    source=Reading.Source.FILE,
                    origin=self.importer.origin(row),
                    entered_by=self.importer.by,
                )
            )
        if kwh not in openings or meter.installed_on != day:
            raise Fault({_VALUE: _("The meter already has another opening reading or date.")})
        return meter, kwh

    def _end_vacancy(self, contract: Contract, registers: Registers, read_on: date) -> None:
        """End it at once, since its invoices stand in the way. A preview undoes that."""
        if contract.pk or contract.start is None:
            return
        for other in self.contracts_at[contract.connection.number]:
            if not other.pk and (other.start or date.min) > contract.start:
                other.predecessor = None  # an earlier row's, which this one comes before
        closing = registers if read_on == contract.start - DAY else None
        with _about("contract.start"), transaction.atomic():
            _invoices, notes = end_vacancy_for(
                contract, today=self.today, registers=closing, by=self.importer.by
            )
        self.notes += notes

    def _read(self, meter: Meter, day: date, kwh: Decimal, *, is_new: bool) -> None:
        """A meter that has counted through a vacancy gets the opening reading as a further one."""
        read = meter.readings.measured().filter(date=day).values_list("kwh", flat=True)
        if not read and is_new:
            with _about(_VALUE), transaction.atomic():
                registers = {meter: from_kwh(kwh, meter.unit)}
                take_readings(registers, day, self.today, self.importer.by)
        elif kwh not in read:
            raise Fault({_VALUE: _("The meter already has another opening reading or date.")})

    def _stage(self, row: Row, contract: Contract) -> FlexStage | None:
        given = self.cells.given(row, "stage", FlexStage)
        if not any(value for name, value in given.items() if name != "position"):
            return None
        if "opening_credit" not in given:
            raise Fault({"stage.opening_credit": _("The value is missing.")})
        if not contract.tariff.offers_flex:
            raise Fault({"stage.opening_credit": _("This tariff has no Flex model.")})
        given = {"position": 1, "contract": contract} | given
        stage = self.stages.take(given, years=1)
        if not stage.pk:
            set_amounts(stage, (), self.utility.currency)
            if contract.pk:
                with _about("stage.opening_credit"):
                    refuse_if_billed(date.min, contract=contract)
        return stage

    @property
    def records(self) -> list[Records]:
        return [self.customers, self.connections, self.contracts, self.meters, self.stages]

    def store(self) -> None:
        for records in self.records:
            records.store(self.importer.by)
        Reading.objects.bulk_create(self.readings, 1000)
        if new := [contract.pk for contract in self.contracts.new]:
            arrived = self.utility.contracts.filter(pk__gte=min(new))
            catch_up(arrived, on=self.today, by=self.importer.by)

    def warnings(self) -> Iterator[str]:
        counts = {records.name: len(records.new) for records in self.records}
        if any(counts.values()):
            yield (
                _(
                    "New customers: %(customer)s, connections: %(connection)s, "
                    "contracts: %(contract)s, meters: %(meter)s, Flex stages: %(stage)s."
                )
                % counts
            )
        yield from (spell_out(note, self.utility.currency) for note in self.notes)
        long_ago = self.today - timedelta(days=2 * 365)
        if old := [c for c in self.contracts.new if (c.billing_starts or date.max) < long_ago]:
            message = _(
                "Contracts to be billed for more than two years back: "
                "%(count)s, such as %(contract)s. Check “Billed up to”."
            )
            yield message % {"count": len(old), "contract": old[0]}


class OnboardingImporter(Importer):
    key = "onboarding"
    title = _("Take over existing data")
    help_text = _(
        "One row for each contract brings its customer, connection, meter and Flex credit. "
        "Set up the networks and tariffs first."
    )
    columns = COLUMNS

    def save(self, table: Table) -> Summary:
        take_over = _TakeOver(self, table)
        summary = Summary(
            headers=[
                *(
                    _("Row"),
                    _("customer"),
                    _("connection"),
                    _("tariff"),
                    _("Capacity in kW"),
                    _("Billed here from"),
                ),
                *(_("meter"), _("Opening reading"), _("Flex credit left")),
            ]
        )
        for row in table.rows:
            before = sum(len(records.new) for records in take_over.records)
            try:
                understood = take_over.add(row)
            except Fault as fault:
                for key, cause in fault.causes.items():
                    table.problem(row, key, cause)
                continue
            if before < sum(len(records.new) for records in take_over.records):
                summary.new += 1
            else:
                summary.unchanged += 1
            if len(summary.rows) < SHOWN_ROWS:
                summary.rows.append(understood)
        summary.warnings = list(take_over.warnings())
        if not table.problems and not self.is_preview:
            take_over.store()
        return summary
