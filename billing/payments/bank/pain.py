"""What the orders to a bank share: direct debits (pain.008) and transfers (pain.001)."""

from django.utils.translation import gettext as _
from sepaxml.validation import ValidationError, try_valid_xml
from text_unidecode import unidecode

from contracts.core.errors import Refusal
from contracts.networks.models import Utility
from contracts.supply.models import Customer


def printable(text: str) -> str:
    """Return the text without the control characters that XML cannot hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def party(name: str, iban: str, bic: str = "") -> dict[str, str]:
    """Return an account and its holder as sepaxml takes them."""
    return {"name": printable(name), "IBAN": iban} | ({"BIC": bic} if bic else {})


def address(of: Customer | Utility) -> dict[str, str]:
    """Return the structured address in plain letters, within the schema's lengths."""
    parts = {
        "street_name": (of.street, 70),
        "building_number": (of.house_number, 16),
        "postcode": (of.postal_code, 16),
        "town": (of.town, 35),
        "country": (of.country, 2),
    }
    return {name: unidecode(printable(text))[:most] for name, (text, most) in parts.items()}


def validated(xml: bytes, schema: str) -> str:
    """Return the file as text, or refuse it if it is not valid against the ISO 20022 schema."""
    try:
        try_valid_xml(xml, schema)
    except ValidationError as error:
        message = _("The file would not be valid. Check names, IBANs and BICs: %(cause)s")
        raise Refusal(message % {"cause": getattr(error.__cause__, "reason", "")}) from error
    return xml.decode()
