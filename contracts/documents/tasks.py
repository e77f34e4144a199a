from datetime import date

from django.utils import timezone

from contracts.documents.outbox import due_mails, has_mail_server, send_mails
from contracts.documents.storage import remove_orphans
from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility


@daily_step(Stage.MAIL)
def send_due_mail(utility: Utility, today: date) -> int:
    return send_mails(due_mails(utility)).sent if has_mail_server() else 0


@daily_step(Stage.HOUSEKEEPING)
def remove_orphaned_files(utility: Utility, today: date) -> int:
    return remove_orphans(utility, timezone.now())
