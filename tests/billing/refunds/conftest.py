import pytest

from billing.payments.bank import pain


@pytest.fixture
def unvalidated(monkeypatch):
    """For tests that are not about the XML. Loading its schema is slow."""
    monkeypatch.setattr(pain, "try_valid_xml", lambda xml, schema: None)
