from contextlib import suppress
from datetime import timedelta

import pytest
from django.db import DatabaseError, transaction
from django.urls import reverse
from django.utils import timezone

from contracts.core.errors import Refusal
from contracts.documents.storage import document_problems, remove_orphans, store_pdf
from tests import builders


@pytest.fixture
def document(utility):
    return store_pdf(utility, b"%PDF-1", filename="Rechnung 1")


def address_of(document):
    return reverse("admin:documents_document_pdf", args=[document.pk])


def test_staff_get_the_file_and_no_cache_keeps_it(document, desk):
    response = desk.get(address_of(document))
    assert (response.content, response["Content-Type"]) == (b"%PDF-1", "application/pdf")
    assert response["Content-Disposition"] == 'inline; filename="Rechnung-1.pdf"'
    assert "no-store" in response["Cache-Control"]


def test_nobody_else_gets_it(document, utility, client):
    assert client.get(address_of(document)).status_code == 302
    client.force_login(builders.staff(builders.utility()))
    assert client.get(address_of(document)).status_code == 404
    client.force_login(builders.staff(utility, "meter_reader"))
    assert client.get(address_of(document)).status_code == 403


@pytest.mark.parametrize(
    ("name", "kept"),
    [("../a/b.pdf", "a-b.pdf"), ('x"\r\ny', "x-y.pdf"), ("///", "document.pdf")],
)
def test_a_name_is_only_a_name(utility, name, kept):
    assert store_pdf(utility, b"%PDF", filename=name).filename == kept


@pytest.mark.parametrize(
    ("damage", "word"),
    [(lambda path: path.unlink(), "missing"), (lambda path: path.write_text("%PDF-2"), "altered")],
)
def test_a_damaged_file_is_reported_and_not_handed_out(document, utility, desk, damage, word):
    assert document_problems(utility) == []
    damage(document.path)
    [problem] = document_problems(utility)
    assert "Rechnung-1.pdf" in problem
    assert word in problem
    response = desk.get(address_of(document))
    assert (response.status_code, response.text) == (410, problem)


def test_the_database_refuses_a_new_hash(document, utility):
    with pytest.raises(DatabaseError, match="cannot be changed"), transaction.atomic():
        utility.documents.update(sha256="0" * 64)


def test_only_files_whose_row_was_rolled_back_are_removed(document, utility):
    with suppress(Refusal), transaction.atomic():
        orphan = store_pdf(utility, b"%PDF-2", filename="b")
        raise Refusal
    assert remove_orphans(utility, timezone.now()) == 0  # its transaction might still be open
    assert remove_orphans(utility, timezone.now() + timedelta(days=2)) == 1
    assert (document.path.exists(), orphan.path.exists()) == (True, False)
