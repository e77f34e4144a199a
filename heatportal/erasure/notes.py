"""What staff and others wrote about a customer beside the books."""

from django.db.models import Q, QuerySet

from billing.lifecycle.models import Event
from billing.lifecycle.notes import Note
from billing.runs.models import Hold
from contracts.metering.models import Meter, Reading
from contracts.supply.models import Connection, Contract, Customer, IndividualPrice
from contracts.surcharges.models import Waiver
from heatportal.erasure.names import Names, placeholder
from heatportal.portal.models import CustomerRequest


def _connections_of(customer: Customer) -> QuerySet[Connection]:
    return Connection.objects.filter(pk__in=customer.contracts.values("connection"))


def places_naming(customer: Customer, names: Names) -> list[Connection | Meter]:
    """Return the connections and meters whose description may name the customer.

    Staff have to judge these: Keller is both a surname and the place of most meters.
    """
    connections = _connections_of(customer)
    meters = Meter.objects.filter(connection__in=connections)
    return [
        *(connection for connection in connections if names.occur_in(connection.description)),
        *(meter for meter in meters if names.occur_in(meter.location)),
    ]


def readings_of(customer: Customer) -> QuerySet[Reading]:
    """Return those of the customer's days of supply, and those that the customer reported."""
    own = Q(pk__in=customer.requests.values("reading"))
    for contract in customer.contracts.exclude(start=None):
        days = (contract.start, contract.end)
        own |= Q(meter__connection=contract.connection_id, date__range=days)
    return Reading.objects.filter(own)


def _erase_reading_notes(customer: Customer) -> None:
    readings = readings_of(customer)
    for rows in (readings, Reading.history.filter(id__in=readings.values("pk"))):
        rows.exclude(note="").update(note="")
        rows.filter(source=Reading.Source.CUSTOMER).update(entered_by=None)
    reported = Reading.history.filter(id__in=readings.values("pk"), source=Reading.Source.CUSTOMER)
    reported.filter(history_type="+").update(history_user=None)


def _erase_timelines(customer: Customer, names: Names) -> None:
    """Drop the reasons on the customer's contracts, and the name from the contract before."""
    endings = tuple(f" ({number})" for number in names.numbers)
    nameless = f"{placeholder(customer.utility)} ({customer.number})"

    def anonymous(note: Note) -> Note:
        return note | {"customer": nameless} if note.get("customer", "").endswith(endings) else note

    events = Event.objects.filter(contract__connection__in=_connections_of(customer))
    for event in events.select_related("contract"):
        is_own = event.contract.customer_id == customer.pk
        notes = [anonymous(n) for n in event.notes if not (is_own and n["key"] == "reason")]
        if notes != event.notes:
            Event.objects.filter(pk=event.pk).update(notes=notes)


def _erase_mentions(customer: Customer, names: Names) -> None:
    """Blank the name where the customer before announced it, and in overwritten descriptions."""
    connections = _connections_of(customer).values("pk")
    contracts = Contract.objects.filter(connection__in=connections).values("pk")
    for rows, field in [
        (CustomerRequest.objects.filter(contract__in=contracts), "successor"),
        (CustomerRequest.history.filter(contract__in=contracts), "successor"),
        (Connection.history.filter(id__in=connections), "description"),
        (Meter.history.filter(connection__in=connections), "location"),
    ]:
        naming = [pk for pk, text in rows.values_list("pk", field) if names.occur_in(text)]
        rows.filter(pk__in=naming).update(**{field: ""})


def erase_notes(customer: Customer, names: Names) -> None:
    _erase_reading_notes(customer)
    _erase_timelines(customer, names)
    _erase_mentions(customer, names)
    IndividualPrice.objects.filter(contract__customer=customer).update(reason="")
    waivers = Waiver.objects.filter(contract__customer=customer)
    waivers.update(reason=placeholder(customer.utility))
    Hold.objects.filter(contract__customer=customer).delete()
    customer.reminder_holds.all().delete()
    customer.acceptances.all().delete()
