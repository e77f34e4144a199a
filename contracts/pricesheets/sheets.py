"""Rendering and publishing a price sheet, in the active language."""

from datetime import date
from hashlib import sha256

from django.db import transaction
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from contracts.core.formats import locale_for
from contracts.documents.models import Document
from contracts.documents.rendering import html_to_pdf
from contracts.documents.storage import store_pdf
from contracts.networks.locks import lock_books
from contracts.pricesheets.content import sheet_content
from contracts.pricesheets.models import Edition
from contracts.tariffs.models import Tariff

STYLESHEETS = ("indexation/formula.css", "pricesheets/print.css")


def _locale(tariff: Tariff) -> str:
    language = translation.get_language() or tariff.utility.language
    return locale_for(language, tariff.utility.country)


def _html(tariff: Tariff, on: date) -> tuple[str, date]:
    with translation.override(_locale(tariff)):
        content = sheet_content(tariff, on)
        return render_to_string("pricesheets/sheet.html", content), content["valid_from"]


def filename(tariff: Tariff, day: date) -> str:
    return _("price sheet") + f"-{tariff.key}-{day}.pdf"


def preview(tariff: Tariff, on: date) -> bytes:
    return html_to_pdf(_html(tariff, on)[0], STYLESHEETS)


def publish(tariff: Tariff, on: date) -> Edition:
    """The edition with what the sheet says for that day, which is made if there is none."""
    html, valid_from = _html(tariff, on)
    content_hash = sha256(html.encode()).hexdigest()
    same = tariff.editions.filter(content_hash=content_hash)
    if edition := same.first():
        return edition
    pdf = html_to_pdf(html, STYLESHEETS)
    with transaction.atomic():
        lock_books(tariff.utility)
        return same.first() or tariff.editions.create(
            valid_from=valid_from,
            locale=_locale(tariff),
            content_hash=content_hash,
            document=store_pdf(tariff.utility, pdf, filename=filename(tariff, valid_from)),
        )


def current_price_sheet(tariff: Tariff, on: date) -> Document:
    """For customers. Whatever one of them is shown counts as published, and is kept."""
    return publish(tariff, on).document
