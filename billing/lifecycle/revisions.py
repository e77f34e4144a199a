"""Editing a contract by hand: what its invoices have fixed, and what follows from a change."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from billing.invoices.models import InvoiceLine
from billing.lifecycle.connection_fees import FEE_KINDS
from billing.lifecycle.terms import work_out_term
from contracts.pricing.lines import LineKind
from contracts.supply.checks import changed_fields, changes_behind_invoices
from contracts.supply.flex import price_stages
from contracts.supply.models import Contract, FlexStage

_FLEX_KINDS = (LineKind.FLEX_FEE, LineKind.FLEX_REBATE)
# The fields that a standing invoice fixes, if it has one of these kinds of line.
_FIXED_BY = {
    ("customer", "connection"): tuple(LineKind),
    ("tariff", "capacity_kw", "start"): (*FEE_KINDS, LineKind.FLEX_FEE),
    ("agreed_connection_fee",): FEE_KINDS,
    ("flex_kwh",): _FLEX_KINDS,
}


def _fixed_by(contract: Contract, kinds: tuple[LineKind, ...]) -> str:
    lines = InvoiceLine.objects.standing().filter(invoice__contract=contract, kind__in=kinds)
    number = lines.order_by("invoice_id").values_list("invoice__number", flat=True).last()
    message = _("Invoice %(invoice)s is based on this. Cancel that invoice first.")
    return message % {"invoice": number} if number else ""


def refused_changes(contract: Contract) -> dict[str, str]:
    """Why unsaved changes of a stored contract cannot be kept, by field."""
    stored = Contract.objects.get(pk=contract.pk)

    def fixed_by_invoices() -> Iterator[tuple[str, str]]:
        for names, kinds in _FIXED_BY.items():
            changed = changed_fields(contract, stored, *names)
            if changed and (reason := _fixed_by(stored, kinds)):
                yield from ((name, reason) for name in changed)

    return dict(fixed_by_invoices()) | dict(changes_behind_invoices(contract, stored))


def why_stages_are_fixed(contract: Contract) -> str:
    """Empty as long as its Flex stages can be changed."""
    if (
        copy := FlexStage.objects.filter(contract__predecessor=contract)
        .exclude(origin=None)
        .first()
    ):
        message = _("The Flex credit has passed on to contract %(contract)s.")
        return message % {"contract": copy.contract}
    return _fixed_by(contract, _FLEX_KINDS)


def follow_up(contract: Contract, *, today: date) -> None:
    """After an edit: number and price the stages, and work out the term."""
    if not why_stages_are_fixed(contract):
        for position, stage in enumerate(FlexStage.objects.filter(contract=contract), 1):
            if stage.position != position:
                stage.position = position
                stage.save()
        price_stages(contract, today=today)
    work_out_term(contract, today=today)
    contract.save()
