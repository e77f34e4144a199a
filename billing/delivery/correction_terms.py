"""What a correction tells its reader about the invoice that it corrects."""

from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.payments.corrected import left_to_pay_after
from contracts.core.formats import format_money
from contracts.core.templatetags.formats import day


def correction_terms(correction: Invoice, original: Invoice, otherwise: str) -> str:
    """Name the original and what is left to pay on it. If nothing is, go on with `otherwise`."""
    refers = _("This document corrects invoice %(number)s of %(day)s by the amounts shown.") % {
        "number": original.number,
        "day": day(original.issued_on),
    }
    if not (left := left_to_pay_after(correction)):
        return f"{refers} {otherwise}"
    rest = _("Only %(amount)s is still due on that invoice. Its payment reference stays the same.")
    return f"{refers} {rest % {'amount': format_money(left, original.currency)}}"
