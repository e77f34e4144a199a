"""A customer in the outbox, in stored PDFs and in print files that are shared with others."""

import re

from django.db.models import Exists, ManyToOneRel, OuterRef, Q, QuerySet
from django.db.models.functions import Lower

from billing.combined.models import CombiningChoice
from billing.delivery.models import Dispatch, InvoicePdf, UnsentInvoice
from billing.payments.models import Announcement
from billing.reminders.models import Reminder
from contracts.documents.models import Document, Mail
from contracts.documents.rendering import merge_pdfs
from contracts.documents.storage import store_pdf
from contracts.indexation.models import Notice
from contracts.supply.models import Customer, Erasure
from heatportal.erasure.combined import printed_documents, release_combined_pdfs
from heatportal.erasure.files import discard_documents
from heatportal.erasure.names import Names, placeholder

# The models that refer to a mail, with their path to its customer.
_SENDINGS = (
    (Dispatch.objects, "invoice__customer"),
    (Reminder.objects, "invoice__customer"),
    (Announcement.objects, "invoice__customer"),
    (Notice.objects, "customer"),
)


def mails_of(customer: Customer, names: Names) -> QuerySet[Mail]:
    """Return the customer's mails. Another customer's to the same address are not among them."""
    own, loose = Q(), Q(address__in=names.emails)
    for rows, path in _SENDINGS:
        own |= Q(pk__in=rows.filter(**{path: customer}).values("mail"))
        loose &= ~Q(Exists(rows.filter(mail=OuterRef("pk"))))
    return customer.utility.mails.alias(address=Lower("recipient")).filter(own | loose)


def _abandoned_letters(customer: Customer, names: Names) -> QuerySet[Document]:
    """Return the PDFs of notices that were dropped unsent. They end in the customer's number."""
    named = Q()
    for number in names.numbers:
        spelt = re.sub(r"[^\w.-]+", "-", number).strip("-.")
        named |= Q(filename__endswith=f"-{spelt}.pdf")
    documents = customer.utility.documents.filter(named)
    for relation in Document._meta.get_fields(include_hidden=True):
        if isinstance(relation, ManyToOneRel) and not relation.related_model._meta.auto_created:
            referring = relation.related_model._default_manager
            documents = documents.exclude(
                Exists(referring.filter(**{relation.field.name: OuterRef("pk")}))
            )
    return documents


def stop_letters(erasure: Erasure, names: Names) -> None:
    """Blank the mails, and drop all that has not gone out. What stays shows when a letter left."""
    customer = erasure.customer
    mails = Mail.objects.filter(pk__in=list(mails_of(customer, names).values_list("pk", flat=True)))
    mails.exclude(status=Mail.Status.SENT).update(status=Mail.Status.WITHDRAWN)
    mails.update(recipient="", subject=placeholder(customer.utility), text="", last_error="")
    Mail.documents.through.objects.filter(mail__in=mails).delete()
    UnsentInvoice.objects.filter(customer=customer).delete()
    CombiningChoice.objects.filter(customer=customer).delete()
    Reminder.objects.filter(invoice__customer=customer, status=Reminder.Status.PROPOSED).delete()
    customer.price_notices.unsent().delete()
    discard_documents(erasure, _abandoned_letters(customer, names))


def _reprint_without_customer(print_file: Document) -> None:
    """Give the other customers' letters a print file of their own."""
    dispatches = Dispatch.objects.filter(print_file=print_file)
    notices = Notice.objects.filter(print_file=print_file)
    keys = [
        *printed_documents(dispatches),
        *notices.order_by("pk").values_list("document", flat=True),
    ]
    if keys:
        letters = Document.objects.in_bulk(keys)
        content = merge_pdfs(letters[key].read() for key in keys)
        replacement = store_pdf(print_file.utility, content, filename=print_file.filename)
        dispatches.update(print_file=replacement)
        notices.update(print_file=replacement)


def erase_letters(erasure: Erasure) -> None:
    """Delete the PDFs of invoices, reminders and notices, and take them out of print files."""
    customer = erasure.customer
    pdfs = InvoicePdf.objects.filter(invoice__customer=customer)
    reminders = Reminder.objects.filter(invoice__customer=customer)
    posted = Dispatch.objects.filter(invoice__customer=customer, channel=Dispatch.Channel.POST)
    notices = customer.price_notices.all()
    letters = [pk for rows in (pdfs, reminders, notices) for (pk,) in rows.values_list("document")]
    print_files = [pk for rows in (posted, notices) for (pk,) in rows.values_list("print_file")]
    letters += release_combined_pdfs(customer)
    pdfs.delete()
    reminders.update(document=None)
    posted.update(channel=Dispatch.Channel.OTHER, print_file=None)
    notices.delete()
    for print_file in Document.objects.filter(pk__in=print_files):
        _reprint_without_customer(print_file)
    discard_documents(erasure, Document.objects.filter(pk__in=[*letters, *print_files]))
