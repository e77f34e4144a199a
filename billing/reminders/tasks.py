from datetime import date

from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.payments.balances import is_unpaid
from billing.reminders import proposing
from billing.reminders.releasing import release
from contracts.core.errors import Refusal
from contracts.documents.models import Mail
from contracts.documents.outbox import before_sending, has_mail_server, send_mails, withdraw
from contracts.jobs.daily import Stage, daily_step
from contracts.jobs.models import Job
from contracts.jobs.registry import background_job
from contracts.networks.models import Utility


@daily_step(Stage.PAYMENTS)
def propose_reminders(utility: Utility, today: date) -> int:
    return proposing.propose_reminders(utility, today)


@receiver(before_sending)
def _withdraw_settled(mails: QuerySet[Mail], **signal: object) -> int:
    return withdraw(mails.filter(~is_unpaid("reminder__invoice"), reminder__isnull=False))


@daily_step(Stage.PAYMENTS)
def withdraw_needless_reminders(utility: Utility, today: date) -> int:
    """An email that failed is not tried again once its invoice is settled."""
    return _withdraw_settled(utility.mails.all())


@background_job("release-reminders")
def release_reminders(job: Job, *, reminder_ids: list[int]) -> str:
    """Each by itself, so that one that is refused does not stop the others."""
    utility, today = job.utility, job.utility.today()
    job.expect(len(reminder_ids))
    count, refusals = 0, []
    for pk in reminder_ids:
        try:
            for reminder in utility.reminders.filter(pk=pk).select_related("invoice__customer"):
                release(reminder, on=today, by=job.started_by)
                count += 1
        except Refusal as refusal:
            refusals.append(str(refusal))
        job.advance()
    text = ngettext("%(count)d reminder released.", "%(count)d reminders released.", count)
    lines = [text % {"count": count}, *refusals]
    mails = utility.mails.filter(reminder__released_on=today, sent_at=None)
    if not has_mail_server():
        lines.append(_("No mail server is set up, so all reminders go by post."))
    elif mails.exists():
        lines.append(str(send_mails(mails)))
    if refusals:
        lines.append(update_proposals(job))
    return "\n".join(lines)


@background_job("propose-reminders")
def update_proposals(job: Job) -> str:
    proposing.propose_reminders(job.utility, job.utility.today())
    count = proposing.reminders_to_release(job.utility).count()
    return _("Reminders to be released: %(count)d.") % {"count": count}
