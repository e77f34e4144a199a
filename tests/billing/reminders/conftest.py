import pytest


@pytest.fixture
def blank_letters(monkeypatch):
    """Spares the layout where a test is not about the PDF. The template is still rendered."""
    monkeypatch.setattr("contracts.documents.rendering.html_to_pdf", lambda html, _: html.encode())
