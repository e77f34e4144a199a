"""An advance that a settlement has closed asks for no money.

Its stored PDF stays as it was issued, since cancelling the settlement opens the advance again.
"""

from typing import Any

from django.db.models import F, Q
from django.utils.translation import gettext as _

from billing.delivery.unsent import sent_on
from billing.invoices.models import Invoice
from billing.payments.models import Entry


def is_closed(invoice: Invoice) -> bool:
    lapses = Entry.objects.standing().filter(invoice=invoice, kind=Entry.Kind.LAPSE)
    return invoice.kind == Invoice.Kind.ADVANCE and lapses.exists()


def was_closed_unsent(invoice: Invoice) -> bool:
    """Tell whether it is closed, and had not been sent on an earlier day."""
    lapses = Entry.objects.standing().filter(invoice=invoice, kind=Entry.Kind.LAPSE)
    unsent = lapses.alias(sent=sent_on("invoice")).filter(Q(sent=None) | Q(sent__gte=F("date")))
    return invoice.kind == Invoice.Kind.ADVANCE and unsent.exists()


def closed_context() -> dict[str, Any]:
    """Return what changes in the letter and the email of a closed advance."""
    return {
        "terms": _("Please do not pay this advance. The settlement has taken its place."),
        "payment_part": None,
        "offsets": [],
        "brought_forward": [],
    }
