"""Advances that were invoiced for days after a contract's end."""

from datetime import date
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.lifecycle.notes import Note, note
from billing.runs.corrections import cancel
from contracts.core.formats import format_day
from contracts.supply.models import Contract


def cancel_surplus_advances(
    contract: Contract, last_day: date, today: date, by: Any
) -> tuple[list[Invoice], list[Note]]:
    """Cancel those that no final bill has deducted. Returns the credit notes, and what to say."""
    surplus = contract.invoices.advances_to_deduct().filter(period_start__gt=last_day)
    with translation.override(contract.customer.locale):
        reason = _("The contract ends on %(day)s.") % {"day": format_day(last_day)}
    advances = list(surplus.order_by("period_start"))
    credit_notes = [cancel(advance, on=today, reason=reason, by=by) for advance in advances]
    return credit_notes, [note("advance_cancelled", invoice=advance) for advance in advances]
