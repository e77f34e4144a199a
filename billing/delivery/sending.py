"""Sending invoices by email or in a print file. Neither can undo or change an invoice.

Operations take a query for the invoices, and ask it again once they hold the lock. So two
clerks who send what is unsent at the same moment send each invoice once.
"""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Count, Min, QuerySet
from django.utils.translation import gettext as _

from billing.delivery.letters import Letter, is_enclosed, letters_for, with_companions
from billing.delivery.models import Dispatch, UnsentInvoice
from billing.delivery.pdfs import refuse_for
from billing.delivery.unsent import PREFERS_EMAIL, unsent_invoices
from billing.invoices.models import Invoice
from billing.payments.ledger import batches
from contracts.core.errors import Refusal
from contracts.documents import outbox
from contracts.documents.models import Document, Mail
from contracts.documents.rendering import merge_pdfs
from contracts.documents.storage import store_pdf
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility

# Few enough that their codes can be added while the browser waits.
LETTERS_PER_FILE = 500


def _issued(utility: Utility, invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    return invoices.filter(utility=utility, status=Invoice.Status.ISSUED, customer__erased_on=None)


def _dispatch(invoice_ids: Sequence[int], utility: Utility, by: Any, **how: Any) -> int:
    """Record the sending. It takes the place of an earlier email that has not gone out."""
    for ids in batches(invoice_ids):
        earlier = Dispatch.objects.filter(invoice__in=ids).values("mail")
        outbox.withdraw(Mail.objects.filter(pk__in=earlier))
        UnsentInvoice.objects.filter(pk__in=ids).delete()
        rows = (Dispatch(utility=utility, invoice_id=pk, created_by=by, **how) for pk in ids)
        Dispatch.objects.bulk_create(rows)
    return len(invoice_ids)


def _queue(letter: Letter, first: Invoice) -> Mail:
    document = letter.store()
    subject, text = letter.wording()
    return outbox.queue_mail(
        first.utility,
        key=f"invoice:{first.pk}:{first.dispatches.count() + 1}",
        to=first.customer.email,
        subject=subject,
        text=text,
        documents=[document],
    )


def mail_invoices(utility: Utility, invoices: QuerySet[Invoice], *, by: Any = None) -> list[str]:
    """Put each letter in the outbox for the customer's present address. Return why some are not."""
    if not outbox.has_mail_server():
        raise Refusal(_("No mail server is set up, so no invoice was emailed."))
    chosen, failures = _issued(utility, invoices), []
    for letter in letters_for(list(chosen.order_by("pk").values_list("pk", flat=True))):
        ids = letter.invoice_ids
        first = Invoice.objects.select_related("utility", "customer").get(pk=ids[0])
        try:
            letter.prepare()
            with transaction.atomic():
                lock_books(utility)
                if chosen.filter(pk__in=ids).exists():
                    mail = _queue(letter, first)
                    _dispatch(ids, utility, by, channel=Dispatch.Channel.EMAIL, mail=mail)
        except Refusal as refusal:
            failures.append(f"{first.number}: {refusal}")
    return failures


def mail_automatic_advances(utility: Utility) -> int:
    """Advances that the daily job issued go out by themselves. Staff send all the rest."""
    advances = unsent_invoices(utility).filter(
        PREFERS_EMAIL, kind=Invoice.Kind.ADVANCE, issued_by=None
    )
    count = advances.count()
    refuse_for(mail_invoices(utility, advances))
    return count


def _print_file(
    utility: Utility, chosen: QuerySet[Invoice], letters: list[Letter], content: bytes, by: Any
) -> Document:
    ids = [pk for letter in letters for pk in letter.invoice_ids]
    with transaction.atomic():
        lock_books(utility)
        included = chosen.filter(pk__in=ids)
        still_chosen = set(included.values_list("pk", flat=True))
        if any(still_chosen.isdisjoint(letter.invoice_ids) for letter in letters):
            raise Refusal(_("Some of these invoices were sent in the meantime. Please try again."))
        for letter in letters:
            letter.store()
        name = _("Invoices from %(first)s") % included.aggregate(first=Min("number"))
        document = store_pdf(utility, content, filename=name)
        _dispatch(ids, utility, by, channel=Dispatch.Channel.POST, print_file=document)
    return document


def print_invoices(
    utility: Utility, invoices: QuerySet[Invoice], *, by: Any = None
) -> tuple[list[Document], list[str]]:
    """The print files, with each customer's letters together, and why some are left out."""
    chosen = _issued(utility, invoices)
    in_order = chosen.order_by("customer__postal_code", "customer", "pk")
    letters, files, failures = letters_for(list(in_order.values_list("pk", flat=True))), [], []
    for start in range(0, len(letters), LETTERS_PER_FILE):
        ready, pdfs = [], []
        for letter in letters[start : start + LETTERS_PER_FILE]:
            try:
                pdfs.append(letter.prepare())
                ready.append(letter)
            except Refusal as refusal:
                failures.append(str(refusal))
        if ready:
            files.append(_print_file(utility, chosen, ready, merge_pdfs(pdfs), by))
    return files, failures


@transaction.atomic
def mark_as_delivered(utility: Utility, invoices: QuerySet[Invoice], *, by: Any = None) -> int:
    """For invoices that were handed over, or sent from another program."""
    lock_books(utility)
    ids = list(_issued(utility, invoices).values_list("pk", flat=True))
    return _dispatch(with_companions(ids), utility, by, channel=Dispatch.Channel.OTHER)


def latest_print_files(utility: Utility, most: int) -> list[tuple[Document, int]]:
    """Newest first, each with its number of letters."""
    posted = utility.dispatches.filter(print_file__isnull=False).values_list("print_file")
    # By dispatch, since an erasure replaces an old print file with a new one.
    own_letters = Count("pk", filter=~is_enclosed("invoice"))
    counted = posted.annotate(count=own_letters, first=Min("pk")).order_by("-first")
    letters = {pk: count for pk, count, _first in counted[:most]}
    files = Document.objects.in_bulk(letters)
    return [(files[pk], count) for pk, count in letters.items()]
