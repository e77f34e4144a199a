"""Who a document is from and to, as plain values that it can keep."""

from dataclasses import dataclass
from typing import Any

from babel import Locale

from contracts.core.models import Address
from contracts.networks.models import Utility
from contracts.supply.models import Customer


@dataclass(frozen=True, kw_only=True)
class Party:
    name: str
    street: str
    house_number: str
    postal_code: str
    town: str
    country: str
    vat_number: str = ""

    @property
    def street_line(self) -> str:
        return f"{self.street} {self.house_number}".strip()

    @property
    def town_line(self) -> str:
        return f"{self.postal_code} {self.town}"


@dataclass(frozen=True, kw_only=True)
class Sender(Party):
    iban: str
    qr_iban: str = ""
    bic: str = ""
    email: str = ""
    phone: str = ""
    website: str = ""
    logo: str = ""
    colour: str = ""
    is_demo: bool = False


@dataclass(frozen=True, kw_only=True)
class Recipient(Party):
    number: str
    address_extra: str = ""
    is_firm: bool = False


def _address(of: Address) -> dict[str, Any]:
    return {name: getattr(of, name) for name in ("street", "house_number", "postal_code", "town")}


def sender_of(utility: Utility, *, states_vat: bool = False) -> Sender:
    """Return the utility, with its VAT number while it is registered or if the paper states VAT."""
    has_number = states_vat or utility.is_vat_registered_on(utility.today())
    return Sender(
        name=utility.name,
        country=utility.country,
        vat_number=utility.vat_number if has_number else "",
        iban=utility.iban,
        qr_iban=utility.qr_iban,
        bic=utility.bic,
        email=utility.email,
        phone=utility.phone,
        website=utility.website,
        logo=utility.logo.name or "",
        colour=utility.colour,
        is_demo=utility.is_demo,
        **_address(utility),
    )


def recipient_of(customer: Customer) -> Recipient:
    return Recipient(
        name=customer.full_name,
        country=customer.country,
        vat_number=customer.vat_number,
        number=customer.number,
        address_extra=customer.address_extra,
        is_firm=customer.kind == Customer.Kind.FIRM,
        **_address(customer),
    )


def address_lines(party: Party, *, posted_in: str, locale: str) -> list[str]:
    """As on an envelope, with the country only for a letter that goes abroad."""
    extra = party.address_extra if isinstance(party, Recipient) else ""
    lines = [party.name, extra, party.street_line, party.town_line]
    if party.country != posted_in:
        countries = Locale(locale[:2]).territories
        lines.append(countries.get(party.country, party.country).upper())
    return [line for line in lines if line]


def rows_needed(lines: list[str], *, columns: int) -> int:
    """Roughly, once long lines have wrapped. It tells where an address needs smaller type."""
    return sum(len(line) // columns + 1 for line in lines)
