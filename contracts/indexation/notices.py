"""Telling customers of new prices, by email or in a print file, and recording when."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.db.models.functions import TruncDate
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from contracts.core.errors import Refusal
from contracts.documents import outbox
from contracts.documents.models import Document, Mail
from contracts.documents.parties import sender_of
from contracts.documents.rendering import merge_pdfs
from contracts.documents.storage import store_pdf
from contracts.indexation.effects import contracts_affected
from contracts.indexation.letters import title_of, write_letters
from contracts.indexation.models import Adjustment, Notice
from contracts.jobs.models import Job
from contracts.jobs.registry import background_job
from contracts.networks.locks import lock_books
from contracts.supply.models import Customer

LETTERS_PER_FILE = 2000
_BY_EMAIL = Q(customer__delivery=Customer.Delivery.EMAIL) & ~Q(customer__email="")


def owe_notices(adjustment: Adjustment, *, customers: Collection[int] | None = None) -> int:
    """Owe one to each customer affected, or to these, unless they have one. Return how many."""
    affected = contracts_affected(adjustment).filter(customer__erased_on=None)
    owed = set(affected.values_list("customer", flat=True) if customers is None else customers)
    owed -= set(adjustment.notices.filter(is_superseded=False).values_list("customer", flat=True))
    notices = (Notice(adjustment=adjustment, customer_id=pk) for pk in sorted(owed))
    return len(Notice.objects.bulk_create(notices, batch_size=500))


def unsent(adjustment: Adjustment) -> QuerySet[Notice]:
    return Notice.objects.unsent().filter(adjustment=adjustment)


def for_email(adjustment: Adjustment) -> QuerySet[Notice]:
    """Without a mail server, or if its email failed or was withdrawn, a notice goes by post."""
    notices = unsent(adjustment).filter(_BY_EMAIL).exclude(mail__status__in=outbox.UNDELIVERABLE)
    return notices if outbox.has_mail_server() else notices.none()


def for_post(adjustment: Adjustment) -> QuerySet[Notice]:
    return unsent(adjustment).exclude(pk__in=for_email(adjustment))


def _withdraw_mails(notices: QuerySet[Notice]) -> None:
    outbox.withdraw(Mail.objects.filter(pk__in=notices.values("mail")))


def drop_notices(notices: QuerySet[Notice]) -> None:
    """Delete unsent notices, and take their emails out of the outbox."""
    _withdraw_mails(notices)
    notices.delete()


def supersede_notices(adjustment: Adjustment) -> None:
    """What has gone out stays on record."""
    drop_notices(unsent(adjustment))
    adjustment.notices.update(is_superseded=True)


def _queue(notice: Notice, document: Document) -> Mail:
    customer = notice.customer
    with translation.override(customer.locale):
        title, sender = title_of(notice.adjustment), sender_of(customer.utility)
        context = {"name": customer.full_name, "adjustment": notice.adjustment, "sender": sender}
        text = render_to_string("indexation/notice_mail.txt", context)
    return outbox.queue_mail(
        customer.utility,
        key=f"price-notice:{document.pk}",
        to=customer.email,
        subject=f"{title} – {sender.name}",
        text=text,
        documents=[document],
    )


def mail_notices(adjustment: Adjustment, *, on: date) -> int:
    """Put those that go by email in the outbox, and return how many."""
    waiting, queued = for_email(adjustment).filter(mail=None), 0
    write_letters(adjustment, waiting, on=on)
    for pk in list(waiting.values_list("pk", flat=True)):
        with transaction.atomic():
            lock_books(adjustment.tariff.utility)
            if (notice := waiting.filter(pk=pk).first()) and notice.document:
                notice.mail, notice.channel = _queue(notice, notice.document), Notice.Channel.EMAIL
                notice.save(update_fields=["mail", "channel"])
                queued += 1
    return queued


def print_notices(adjustment: Adjustment, notices: QuerySet[Notice], *, on: date) -> int:
    """Join the unsent ones in a file for the post, and return how many. They count as sent."""
    utility, printed = adjustment.tariff.utility, 0
    notices = notices & unsent(adjustment)
    write_letters(adjustment, notices, on=on)
    in_order = notices.exclude(document=None).order_by("customer__postal_code", "customer")
    while batch := list(in_order.select_related("document")[:LETTERS_PER_FILE]):
        content = merge_pdfs(notice.document.read() for notice in batch if notice.document)
        with transaction.atomic():
            lock_books(utility)
            included = notices.filter(pk__in=[notice.pk for notice in batch])
            if included.count() != len(batch):
                raise Refusal(_("Some notices were sent in the meantime. Please try again."))
            name = _("price notices") + f" {adjustment.tariff.key} {on}"
            file = store_pdf(utility, content, filename=name)
            _withdraw_mails(included)
            printed += included.update(
                channel=Notice.Channel.POST, print_file=file, handed_over_on=on
            )
    return printed


def last_sent_on(adjustment: Adjustment) -> date | None:
    current = adjustment.notices.filter(is_superseded=False)
    last = current.aggregate(post=Max("handed_over_on"), mail=Max(TruncDate("mail__sent_at")))
    return max(filter(None, last.values()), default=None)


def print_files(adjustment: Adjustment) -> QuerySet[Document]:
    current = adjustment.notices.filter(is_superseded=False)
    return Document.objects.filter(pk__in=current.values("print_file"))


@transaction.atomic
def mark_as_told(adjustment: Adjustment, *, on: date) -> int:
    """For customers who heard of the prices from another letter."""
    lock_books(adjustment.tariff.utility)
    _withdraw_mails(unsent(adjustment))
    return unsent(adjustment).update(channel=Notice.Channel.OTHER, handed_over_on=on)


@background_job("send-price-notices")
def send_notices(job: Job, *, adjustment_id: int, all_by_post: bool = False) -> str:
    """For `start_job`: send all that have not gone out."""
    adjustment, today = Adjustment.objects.get(pk=adjustment_id), job.utility.today()
    job.expect(unsent(adjustment).filter(document=None).count())
    write_letters(adjustment, unsent(adjustment), on=today, progress=job.advance)
    results = []
    if count := print_notices(
        adjustment, (unsent if all_by_post else for_post)(adjustment), on=today
    ):
        text = ngettext(
            "%(count)d notice is ready to print.", "%(count)d notices are ready to print.", count
        )
        results.append(text % {"count": count})
    if for_email(adjustment).exists():
        mail_notices(adjustment, on=today)
        mails = Mail.objects.filter(pk__in=for_email(adjustment).values("mail"))
        results.append(str(outcome := outbox.send_mails(mails)))
        if outcome.failed:
            raise Refusal("\n".join(results))
    return "\n".join(results) or _("There was nothing to send.")
