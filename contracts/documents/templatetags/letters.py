"""What `documents/letter.html` needs to set a letterhead and an address."""

import re

from django import template
from django.utils.translation import get_language

from contracts.documents.charts import ACCENT
from contracts.documents.parties import Party, Sender, address_lines
from contracts.documents.pictures import logo_uri

register = template.Library()

# What fits on a line in the window, and how many lines, at the usual size.
_WINDOW_COLUMNS, _WINDOW_ROWS = 36, 6


@register.filter
def logo(sender: Sender) -> str:
    return logo_uri(sender.logo)


@register.filter
def accent(sender: Sender) -> str:
    """The colour goes into a stylesheet, where escaping for HTML would not protect it."""
    return sender.colour if re.fullmatch(r"#[0-9a-fA-F]{6}", sender.colour) else ACCENT


@register.filter
def address(party: Party, sender: Sender) -> list[str]:
    return address_lines(party, posted_in=sender.country, locale=get_language())


@register.filter
def is_crowded(lines: list[str]) -> bool:
    return sum(len(line) // _WINDOW_COLUMNS + 1 for line in lines) > _WINDOW_ROWS
