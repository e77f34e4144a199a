from io import BytesIO

import pytest
from pypdf import PdfWriter

from billing.combined import content
from billing.delivery import pdfs


@pytest.fixture
def blank_pdfs(monkeypatch):
    """One blank page for each cover and invoice. Their templates are still rendered."""

    def blank_page(html, stylesheets):
        writer, pdf = PdfWriter(), BytesIO()
        writer.add_blank_page(595, 842)
        writer.write(pdf)
        return pdf.getvalue()

    monkeypatch.setattr(content, "html_to_pdf", blank_page)
    monkeypatch.setattr(pdfs, "html_to_pdf", blank_page)
