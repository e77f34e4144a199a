"""The content of a Swiss QR code, after the Implementation Guidelines for the QR-bill 2.3."""

import re
import unicodedata
from dataclasses import replace
from decimal import Decimal

from contracts.documents.parties import Party

# Basic Latin, Latin-1 Supplement, Latin Extended-A, Romanian letters and the euro sign.
_NOT_PERMITTED = re.compile("[^\x20-\x7e\xa0-\u017f\u0218-\u021b€]")
_PUNCTUATION = str.maketrans("‘’‚“”„‐‑–—", "'''\"\"\"----")
_LENGTHS = {"name": 70, "street": 70, "house_number": 16, "postal_code": 16, "town": 35}
MESSAGE_LENGTH = 140


def _nearest_permitted(match: re.Match[str]) -> str:
    if unicodedata.category(match[0]) in {"Mn", "Cf"}:  # accents and invisible marks
        return ""
    return _NOT_PERMITTED.sub("", unicodedata.normalize("NFKD", match[0])) or "."


def permitted_text(text: str, length: int) -> str:
    """On one line and in the permitted characters: `Nguyễn` becomes `Nguyen`."""
    composed = unicodedata.normalize("NFC", " ".join(text.split())).translate(_PUNCTUATION)
    return _NOT_PERMITTED.sub(_nearest_permitted, composed)[:length].strip()


def permitted_party(party: Party) -> Party:
    """As both the code and the printed part give it, for the two must agree."""
    fields = {name: permitted_text(getattr(party, name), size) for name, size in _LENGTHS.items()}
    return replace(party, **fields)


def _structured_address(party: Party) -> list[str]:
    party = permitted_party(party)
    return ["S", *(getattr(party, name) for name in _LENGTHS), party.country]


def reference_type(reference: str) -> str:
    if not reference:
        return "NON"
    return "SCOR" if reference.startswith("RF") else "QRR"


def payload(
    *, account: str, creditor: Party, debtor: Party, amount: Decimal, reference: str, message: str
) -> str:
    no_ultimate_creditor = [""] * 7
    fields = [
        *("SPC", "0200", "1", account),
        *_structured_address(creditor),
        *no_ultimate_creditor,
        *(f"{amount:.2f}", "CHF"),
        *_structured_address(debtor),
        *(reference_type(reference), reference, permitted_text(message, MESSAGE_LENGTH), "EPD"),
    ]
    return "\r\n".join(fields)
