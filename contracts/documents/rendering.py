"""Templates to PDF. Fonts and stylesheets are set up once for all documents of a process."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from threading import Lock
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation
from pypdf import PdfWriter

SHARED_STYLESHEETS = ("documents/print.css", "documents/payment.css")

# Pango's font map is not safe in threads, and layout holds the interpreter lock anyway.
_one_at_a_time = Lock()

# WeasyPrint is imported on first use: it takes a second and needs Pango, and most commands don't.


@cache
def _fonts() -> Any:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()


@cache
def _fetcher() -> Any:
    """Pictures are embedded as data, so a document has no reason to read a file or the network."""
    from weasyprint import URLFetcher

    return URLFetcher(allowed_protocols={"data"})


@cache
def _stylesheet(name: str) -> Any:
    from weasyprint import CSS

    path = finders.find(name)
    if path is None:
        raise FileNotFoundError(name)
    with open(path, encoding="utf-8") as file:
        return CSS(string=file.read(), font_config=_fonts(), url_fetcher=_fetcher())


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A layout's many objects all die at its end. Searching them for garbage sooner is waste."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def html_to_pdf(html: str, stylesheets: Sequence[str] = ()) -> bytes:
    """`stylesheets` are names of static files, which apply after the shared print styles."""
    from weasyprint import HTML

    with _one_at_a_time, _collector_paused():
        sheets = [_stylesheet(name) for name in (*SHARED_STYLESHEETS, *stylesheets)]
        options = {"stylesheets": sheets, "font_config": _fonts()}
        return HTML(string=html, url_fetcher=_fetcher()).write_pdf(**options)


def render_pdf(
    template: str, context: Mapping[str, Any], *, locale: str, stylesheets: Sequence[str] = ()
) -> bytes:
    """Render a template that extends `documents/letter.html`, in the reader's locale."""
    with translation.override(locale):
        html = render_to_string(template, dict(context))
    return html_to_pdf(html, stylesheets)


def merge_pdfs(pdfs: Iterable[bytes]) -> bytes:
    """One file for the printer."""
    writer = PdfWriter()
    for pdf in pdfs:
        writer.append(BytesIO(pdf), import_outline=False)
    merged = BytesIO()
    writer.write(merged)
    return merged.getvalue()
