import pytest

from billing.delivery import pdfs


@pytest.fixture
def quick_pdfs(monkeypatch):
    """For tests that ask whether a PDF is made, and not what it shows."""
    monkeypatch.setattr(pdfs, "render_invoice", lambda invoice: f"%PDF {invoice}".encode())
