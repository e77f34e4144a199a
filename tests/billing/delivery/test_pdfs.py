from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Barrier

import pytest
from django.db import DatabaseError, connection, connections, transaction
from django.urls import reverse

from billing.delivery import pdfs
from billing.delivery.models import InvoicePdf
from billing.delivery.tasks import make_invoice_pdfs
from contracts.core.errors import Refusal
from contracts.documents.storage import document_problems
from tests import builders
from tests.billing.delivery.stories import fee_invoices

TODAY = date(2024, 3, 1)
pytestmark = pytest.mark.usefixtures("rendered")


def address_of(invoice):
    return reverse("admin:delivery_dispatch_pdf", args=[invoice.pk])


def test_a_pdf_is_rendered_once_and_cannot_be_replaced(utility, desk, rendered):
    [invoice] = fee_invoices(utility, 1)
    [job] = pdfs.start_pdf_jobs(utility)
    assert job.message == "1 PDF made."
    assert pdfs.start_pdf_jobs(utility) == []
    assert make_invoice_pdfs(utility, TODAY) == 0
    response = desk.get(address_of(invoice))
    assert response.content == invoice.pdf.document.read()
    assert "Rechnung-2024-00001.pdf" in response["Content-Disposition"]
    assert rendered == ["2024-00001"]
    with pytest.raises(DatabaseError, match="cannot be replaced"), transaction.atomic():
        InvoicePdf.objects.all().delete()


def test_a_draft_has_a_preview_that_is_not_kept(utility, desk):
    draft = builders.settlement(utility, issue_on=None)
    assert desk.get(address_of(draft)).content.startswith(b"%PDF")
    with pytest.raises(Refusal, match="only a preview"):
        pdfs.invoice_pdf(draft)
    assert not utility.documents.exists()


def test_another_utilitys_invoice_is_not_found(desk):
    [invoice] = fee_invoices(builders.utility(), 1)
    assert desk.get(address_of(invoice)).status_code == 404


def test_pdfs_that_cannot_be_written_leave_the_invoices_and_are_made_later(utility, desk, settings):
    invoices = fee_invoices(utility, 3)
    settings.MEDIA_ROOT.mkdir(exist_ok=True)
    obstacle = settings.MEDIA_ROOT / "documents"
    obstacle.write_text("a file where the folder should be")

    [job] = pdfs.start_pdf_jobs(utility)
    assert job.status == "failed"
    assert "The PDF of invoice 2024-00002 cannot be written: Not a directory" in job.message
    assert "cannot be written" in desk.get(address_of(invoices[0]), follow=True).text
    assert (utility.invoices.issued().count(), utility.documents.count()) == (3, 0)

    obstacle.unlink()
    assert make_invoice_pdfs(utility, TODAY) == 3
    assert document_problems(utility) == []


def test_one_faulty_invoice_does_not_hold_up_the_others(utility, monkeypatch):
    fee_invoices(utility, 3)
    render = pdfs.render_invoice
    monkeypatch.setattr(pdfs, "render_invoice", lambda i: 1 / 0 if i.sequence == 2 else render(i))
    with pytest.raises(Refusal, match="2024-00002 could not be made"):
        make_invoice_pdfs(utility, TODAY)
    assert [invoice.number for invoice in pdfs.without_pdf(utility)] == ["2024-00002"]


@pytest.mark.parametrize(("runner", "jobs"), [("celery", 3), ("thread", 1)])
def test_a_run_becomes_several_jobs_where_there_are_workers(
    utility, settings, monkeypatch, runner, jobs
):
    fee_invoices(utility, 3)
    settings.JOB_RUNNER = runner
    monkeypatch.setattr(pdfs, "FEWEST_PER_JOB", 1)
    assert len(pdfs.start_pdf_jobs(utility)) == jobs


def test_a_large_run_goes_on_in_further_jobs(utility, monkeypatch):
    fee_invoices(utility, 5)
    monkeypatch.setattr(pdfs, "MOST_PER_JOB", 2)
    pdfs.start_pdf_jobs(utility)
    assert [job.done for job in utility.jobs.order_by("pk")] == [2, 2, 1]
    assert not pdfs.without_pdf(utility)


@pytest.mark.django_db(transaction=True)
def test_two_workers_store_each_pdf_once(utility, rendered, monkeypatch, settings):
    """Both are made to render at the same moment. With row locks they take different invoices."""
    shares_work = connection.features.has_select_for_update
    invoices = fee_invoices(utility, 2 if shares_work else 1)
    render, both = pdfs.render_invoice, Barrier(2, timeout=60)

    def together(invoice):
        both.wait()
        return render(invoice)

    def worker(_number):
        try:
            return pdfs.make_pdfs(pdfs.without_pdf(utility))
        finally:
            connections.close_all()

    monkeypatch.setattr(pdfs, "render_invoice", together)
    with ThreadPoolExecutor() as pool:
        assert [failures for _made, failures in pool.map(worker, range(2))] == [[], []]
    assert len(rendered) == 2
    assert InvoicePdf.objects.count() == len(invoices)
    assert len(list(settings.MEDIA_ROOT.rglob("*.pdf"))) == len(invoices)
