from io import BytesIO

import pytest
from pypdf import PdfWriter

from billing.delivery import pdfs
from tests.contracts.documents.conftest import smtp  # noqa: F401


@pytest.fixture
def rendered(monkeypatch):
    """Blank pages instead of letters, where a test is not about them. Lists whose were made."""
    numbers = []

    def blank_page(invoice):
        numbers.append(invoice.number)
        writer, pdf = PdfWriter(), BytesIO()
        writer.add_blank_page(595, 842)
        writer.add_metadata({"/Title": invoice.number})
        writer.write(pdf)
        return pdf.getvalue()

    monkeypatch.setattr(pdfs, "render_invoice", blank_page)
    return numbers
