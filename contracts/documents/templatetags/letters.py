"""What `documents/letter.html` needs to set a letterhead and an address."""

import re

from django import template
from django.utils.translation import get_language

from contracts.core.models import Country
from contracts.documents.charts import ACCENT
from contracts.documents.parties import Party, Sender, address_lines, rows_needed
from contracts.documents.pictures import logo_uri

register = template.Library()


@register.filter
def logo(sender: Sender) -> str:
    return logo_uri(sender.logo)


@register.filter
def accent(sender: Sender) -> str:
    """The colour goes into a stylesheet, where escaping for HTML would not protect it."""
    return sender.colour if re.fullmatch(r"#[0-9a-fA-F]{6}", sender.colour) else ACCENT


@register.filter
def address(party: Party, sender: Sender) -> list[str]:
    return address_lines(party, posted_in=sender.country, locale=get_language() or "en")


@register.filter
def letterhead(sender: Sender) -> list[str]:
    website = re.sub(r"^https?://|/$", "", sender.website)
    is_uid = sender.vat_number and sender.country == Country.AT
    rows = [
        [sender.name],
        [f"{sender.street_line}, {sender.town_line}"],
        [sender.phone, sender.email],
        [website, f"UID {sender.vat_number}" if is_uid else sender.vat_number],
    ]
    return [" · ".join(filter(None, row)) for row in rows if any(row)]


@register.filter
def crowds_letterhead(lines: list[str]) -> bool:
    return rows_needed(lines, columns=60) > 5


@register.filter
def crowds_window(lines: list[str]) -> bool:
    return rows_needed(lines, columns=36) > 6
