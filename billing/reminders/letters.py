"""The reminder as a PDF and as an email."""

from typing import Any

from django.template.loader import render_to_string
from django.utils import translation

from billing.delivery.payment_parts import PaymentPart
from billing.payments.origins import debts_brought_forward
from billing.reminders.deadlines import payment_deadlines
from billing.reminders.fee_vat import vat_in_fee
from billing.reminders.levels import levels_of
from billing.reminders.models import Reminder
from contracts.documents.models import Document, Mail
from contracts.documents.outbox import queue_mail
from contracts.documents.parties import recipient_of, sender_of
from contracts.documents.rendering import render_pdf
from contracts.pricing.rounding import ZERO


def _context(reminder: Reminder) -> dict[str, Any]:
    invoice, utility = reminder.invoice, reminder.utility
    fee_vat = vat_in_fee(reminder)
    sender, recipient = sender_of(utility, states_vat=bool(fee_vat)), recipient_of(invoice.customer)
    levels = levels_of(utility)
    own_texts = {level.number: level.text for level in levels}
    speaks_ours = invoice.customer.language == utility.language
    # A QR reference goes only with a QR-IBAN, which the utility may have given up since.
    lacks_qr_iban = invoice.reference.isdecimal() and not sender.qr_iban
    carried = debts_brought_forward(invoice)
    # A total in the customer's favour went to settle debts before their rest was brought forward.
    invoiced = max(invoice.total.amount, ZERO)
    return {
        "title": reminder.title,
        "sender": sender,
        "recipient": recipient,
        "reminder": reminder,
        "invoice": invoice,
        "invoice_due_on": payment_deadlines([invoice.pk])[invoice.pk].day,
        "currency": invoice.currency,
        "invoiced": invoiced,
        "brought_forward": carried,
        "settled": reminder.open_amount.amount - invoiced - sum(debt.amount for debt in carried),
        "fee_vat": fee_vat,
        "own_text": own_texts.get(reminder.level) if speaks_ours else "",
        "is_last": reminder.level >= levels[-1].number,
        "part": PaymentPart(
            creditor=invoice.sender if lacks_qr_iban else sender,
            debtor=recipient,
            amount=reminder.total,
            reference=invoice.reference,
            message=str(reminder),
        ),
    }


def render_reminder(reminder: Reminder) -> tuple[bytes, str]:
    """The PDF and its file name, in the customer's language."""
    locale = reminder.invoice.customer.locale
    with translation.override(locale):
        pdf = render_pdf("reminders/letter.html", _context(reminder), locale=locale)
        return pdf, f"{reminder.title} {reminder.invoice.number}.pdf"


def queue_reminder(reminder: Reminder, document: Document) -> Mail:
    customer = reminder.invoice.customer
    with translation.override(customer.locale):
        return queue_mail(
            reminder.utility,
            key=f"reminder:{reminder.pk}",
            to=customer.email,
            subject=str(reminder),
            text=render_to_string("reminders/mail.txt", {"reminder": reminder}),
            documents=[document],
        )
