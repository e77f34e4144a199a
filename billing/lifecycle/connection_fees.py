"""What a connection costs, and how much of that has been charged."""

from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoices.correctable import CONNECTION_FEE_KINDS
from billing.invoices.models import Invoice, InvoiceLine
from billing.lifecycle.invoicing import vat_percent_on
from billing.lifecycle.models import Event
from contracts.core.errors import Refusal
from contracts.core.money import exact_sum
from contracts.pricing.connection_fees import increase
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from contracts.pricing.rounding import ZERO
from contracts.supply.models import Connection, Contract
from contracts.tariffs.quotes import connection_cost

FEE_KINDS = CONNECTION_FEE_KINDS


class FeeNotAgreed(Refusal):
    def __init__(self) -> None:
        super().__init__(
            _("The tariff has no connection fee for this capacity. Enter the agreed one, or 0.")
        )


def agreed_fee_lines(contract: Contract, amount: Decimal, *, on: date) -> list[Line]:
    return [
        Line(LineKind.CONNECTION_FEE, Period(on, on), amount, vat_percent_on(contract.utility, on))
    ]


def tariff_fee_lines(contract: Contract, kw: Decimal, *, on: date) -> list[Line]:
    cost = connection_cost(contract.tariff, on=on, kw=kw, metres=contract.connection.pipe_metres)
    if cost is None:
        raise FeeNotAgreed
    return list(cost.lines)


def _fee_lines(connection: Connection) -> QuerySet[InvoiceLine]:
    invoices = Invoice.objects.issued().filter(contract__connection=connection)
    return InvoiceLine.objects.filter(invoice__in=invoices, kind__in=FEE_KINDS)


def fee_charged(connection: Connection) -> Decimal:
    """To any customer, before our time too. A credit note takes its invoice's share back."""
    invoiced = _fee_lines(connection).aggregate(sum=exact_sum("amount"))["sum"]
    return (connection.fee_charged_before or ZERO) + invoiced


def fee_due(contract: Contract, *, on: date) -> list[Line]:
    """For a new contract: its fee, less what was charged for the connection.

    A connection that had this capacity before costs nothing more, unless a fee is agreed.
    """
    connection = contract.connection
    earlier = connection.contracts.exclude(pk=contract.pk).filter(start__lt=on)
    if contract.agreed_connection_fee is not None:
        fee = agreed_fee_lines(contract, contract.agreed_connection_fee, on=on)
    elif any(other.capacity_on(date.max) >= contract.capacity_kw for other in earlier):
        return []
    else:
        refuse_unless_fee_known(connection)
        fee = tariff_fee_lines(contract, contract.capacity_kw, on=on)
    return increase(fee, fee_charged(connection))


def is_fee_known(connection: Connection) -> bool:
    """False for a connection that was supplied before our time, until staff enter its fee."""
    if connection.fee_charged_before is not None:
        return True
    first = connection.contracts.exclude(start=None).order_by("start").first()
    return first is None or first.events.filter(kind=Event.Kind.COMMISSIONED).exists()


def refuse_unless_fee_known(connection: Connection) -> None:
    if not is_fee_known(connection):
        message = _(
            "Enter the connection fee that was charged for %(connection)s before, so that it "
            "can be deducted."
        )
        raise Refusal(message % {"connection": connection})


def cancelled_fee_invoice(contract: Contract) -> Invoice | None:
    """A cancelled invoice of the connection fee that no other has replaced since."""
    invoices = contract.invoices.issued().filter(lines__kind__in=FEE_KINDS)
    latest = invoices.filter(corrects=None, cancels__corrects=None).order_by("pk").last()
    return latest.cancels if latest else None
