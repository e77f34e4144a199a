from datetime import date

from billing.delivery.pdfs import make_pdfs, refuse_for, without_pdf
from billing.delivery.sending import mail_invoices
from billing.delivery.unsent import PREFERS_EMAIL, unsent_invoices
from billing.invoices.models import Invoice
from contracts.documents.outbox import has_mail_server
from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility


@daily_step(Stage.DOCUMENTS)
def make_invoice_pdfs(utility: Utility, today: date) -> int:
    made, failures = make_pdfs(without_pdf(utility))
    refuse_for(failures)
    return made


@daily_step(Stage.DOCUMENTS)
def queue_advance_mails(utility: Utility, today: date) -> int:
    """Advances that the daily job issued go out by themselves. Staff send all the rest."""
    if not has_mail_server():
        return 0
    advances = unsent_invoices(utility).filter(
        PREFERS_EMAIL, kind=Invoice.Kind.ADVANCE, issued_by=None
    )
    count = advances.count()
    refuse_for(mail_invoices(utility, advances))
    return count
