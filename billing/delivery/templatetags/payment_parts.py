"""`{% payment_part part %}`, the last thing in a letter. Without a part it is empty."""

from typing import Any

from django import template
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.delivery import swiss_qr
from billing.delivery.payment_parts import PaymentPart
from contracts.documents.parties import Party, rows_needed

register = template.Library()

# The receipt has room for ten lines of addresses, each of about this many wide characters.
_RECEIPT_ROWS, _RECEIPT_COLUMNS = 10, 28


def _address(party: Party) -> list[str]:
    party = swiss_qr.permitted_party(party)
    country = "" if party.country == "CH" else f"{party.country}-"
    return [party.name, party.street_line, f"{country}{party.town_line}"]


def _details(
    part: PaymentPart, creditor: list[str], debtor: list[str], message: str = ""
) -> list[tuple[str, str]]:
    """Headings with their text. A heading without text must not be printed."""
    sections = [
        (_("Account / Payable to"), "\n".join([part.spaced_account, *creditor])),
        (pgettext("QR-bill", "Reference"), part.spaced_reference),
        (pgettext("QR-bill", "Additional information"), message),
        (pgettext("QR-bill", "Payable by"), "\n".join(debtor)),
    ]
    return [(heading, text) for heading, text in sections if text]


def _qr_bill_context(part: PaymentPart) -> dict[str, Any]:
    creditor, debtor = _address(part.creditor), _address(part.debtor)
    is_crowded = rows_needed(creditor + debtor, columns=_RECEIPT_COLUMNS) > _RECEIPT_ROWS
    # Where room is short the guidelines allow smaller type, and a receipt without streets.
    on_receipt = slice(None, None, 2 if is_crowded else 1)
    message = swiss_qr.permitted_text(part.message, swiss_qr.MESSAGE_LENGTH)
    return {
        "is_crowded": is_crowded,
        "receipt": _details(part, creditor[on_receipt], debtor[on_receipt]),
        "payment": _details(part, creditor, debtor, message),
        "amount": f"{part.amount.amount:,.2f}".replace(",", " "),
    }


@register.simple_tag
def payment_part(part: PaymentPart | None) -> str:
    if not part:
        return ""
    if not part.is_swiss:
        return render_to_string("delivery/epc_part.html", {"part": part})
    context = {"part": part, **_qr_bill_context(part)}
    return render_to_string("delivery/qr_bill.html", context)
