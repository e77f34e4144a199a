from datetime import date

from billing.delivery.pdfs import make_pdfs, refuse_for, without_pdf
from billing.delivery.sending import mail_automatic_advances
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
    return mail_automatic_advances(utility) if has_mail_server() else 0
