"""Each issued invoice gets one PDF, from whichever job, daily step or download comes first."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import ceil
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.delivery.closed_advances import closed_context, was_closed_unsent
from billing.delivery.content import invoice_context, title_of
from billing.delivery.models import InvoicePdf
from billing.invoices.models import Invoice
from contracts.core.errors import Refusal
from contracts.documents.models import Document
from contracts.documents.rendering import html_to_pdf
from contracts.documents.storage import pdf_response, serve, store_pdf
from contracts.jobs.background import start_job
from contracts.jobs.models import Job
from contracts.jobs.registry import background_job
from contracts.networks.models import Utility
from contracts.supply.erased import refuse_if_erased

logger = logging.getLogger(__name__)

STYLESHEETS = ["delivery/invoice.css"]
FEWEST_PER_JOB, MOST_PER_JOB, MOST_JOBS = 20, 300, 8
FAILURES_NAMED = 10


def invoice_html(invoice: Invoice) -> str:
    with translation.override(invoice.locale):
        return render_to_string("delivery/invoice.html", invoice_context(invoice))


def render_invoice(invoice: Invoice) -> bytes:
    """Store nothing. A draft is marked as one and has no payment part."""
    return html_to_pdf(invoice_html(invoice), STYLESHEETS)


def render_closed_advance(advance: Invoice) -> bytes:
    """Return a copy that asks for nothing. Store nothing."""
    refuse_if_erased(advance.customer)
    with translation.override(advance.locale):
        context = invoice_context(advance) | closed_context()
        return html_to_pdf(render_to_string("delivery/invoice.html", context), STYLESHEETS)


def filename_of(invoice: Invoice) -> str:
    with translation.override(invoice.locale):
        return f"{title_of(invoice)}.pdf"


def _stored(invoice_id: int) -> Document | None:
    link = InvoicePdf.objects.select_related("document").filter(pk=invoice_id).first()
    return link.document if link else None


@contextmanager
def _claim(invoice_id: int, *, wait: bool) -> Iterator[bool]:
    """A row lock, which a worker that dies gives back by itself.

    On SQLite a transaction would stop every other writer for as long as rendering takes. There
    two may render the same invoice, and the first to store it wins.
    """
    if not connection.features.has_select_for_update:
        yield True
        return
    with transaction.atomic():
        rows = Invoice.objects.select_for_update(no_key=True, skip_locked=not wait)
        yield rows.filter(pk=invoice_id).exists()


def _make(invoice_id: int) -> Document:
    invoice = Invoice.objects.select_related("utility").get(pk=invoice_id)
    if invoice.status != Invoice.Status.ISSUED:
        raise Refusal(_("A draft has only a preview. Issue it first."))
    refuse_if_erased(invoice.customer)
    content = render_invoice(invoice)
    try:
        with transaction.atomic():
            if earlier := _stored(invoice_id):
                return earlier
            document = store_pdf(invoice.utility, content, filename=filename_of(invoice))
            InvoicePdf.objects.create(invoice=invoice, document=document)
            return document
    except OSError as error:
        message = _("The PDF of invoice %(number)s cannot be written: %(cause)s")
        raise Refusal(message % {"number": invoice.number, "cause": error.strerror}) from error


def invoice_pdf(invoice: Invoice) -> Document:
    """The issued invoice's PDF, made now if it has none."""
    if document := _stored(invoice.pk):
        return document
    with _claim(invoice.pk, wait=True):
        return _stored(invoice.pk) or _make(invoice.pk)


def serve_invoice(invoice: Invoice) -> HttpResponse:
    """Return the issued invoice's PDF, or the copy of an advance that was closed unsent."""
    if was_closed_unsent(invoice):
        return pdf_response(render_closed_advance(invoice), filename_of(invoice))
    return serve(invoice_pdf(invoice))


def without_pdf(utility: Utility) -> QuerySet[Invoice]:
    return Invoice.objects.issued().filter(utility=utility, pdf=None, customer__erased_on=None)


def make_pdfs(
    invoices: QuerySet[Invoice],
    progress: Callable[[], None] = lambda: None,
    most: int | None = None,
) -> tuple[int, list[str]]:
    """How many missing PDFs were made, and why others were not. Any number of workers can share.

    Each takes the invoices in an order of its own, so they seldom meet.
    """
    made, failures = 0, []
    missing = invoices.filter(pdf=None).order_by("?")[:most]
    for pk, number in list(missing.values_list("pk", "number")):
        try:
            with _claim(pk, wait=False) as is_ours:
                if is_ours and not _stored(pk):
                    _make(pk)
                    made += 1
        except Refusal as refusal:
            failures.append(str(refusal))
        except Exception:
            logger.exception("The PDF of invoice %s failed", pk)
            message = _("The PDF of invoice %(number)s could not be made. The log has more.")
            failures.append(message % {"number": number})
        progress()
    return made, sorted(failures)


def refuse_for(failures: list[str], done: str = "") -> None:
    """Report what failed, after all the rest has been done."""
    if failures:
        more = ["…"] if len(failures) > FAILURES_NAMED else []
        raise Refusal("\n".join([done, *failures[:FAILURES_NAMED], *more]).strip())


@background_job("make-invoice-pdfs")
def make_missing_pdfs(job: Job) -> str:
    """The rest of a large run goes to the back of the queue, so that other work gets its turn."""
    missing = without_pdf(job.utility)
    job.expect(missing[:MOST_PER_JOB].count())
    made, failures = make_pdfs(missing, job.advance, MOST_PER_JOB)
    if made and job.done == MOST_PER_JOB:
        start_job(make_missing_pdfs, job.utility, title=job.title, by=job.started_by)
    done = ngettext("%(count)d PDF made.", "%(count)d PDFs made.", made) % {"count": made}
    refuse_for(failures, done)
    return done


def start_pdf_jobs(utility: Utility, *, by: Any = None) -> list[Job]:
    """Make the missing PDFs in the background, in several jobs where workers can share them."""
    most = MOST_JOBS if settings.JOB_RUNNER == "celery" else 1
    wanted = ceil(without_pdf(utility).count() / FEWEST_PER_JOB)
    return [
        start_job(make_missing_pdfs, utility, title=_("Make invoice PDFs"), by=by)
        for _job in range(min(wanted, most))
    ]
