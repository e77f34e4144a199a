"""Law 5: nobody is reminded or debited for an invoice that was not sent."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from billing.delivery.unsent import sent_on
from billing.invoices.models import COPIES, Invoice
from billing.laws.findings import Finding, Law, Scope
from billing.payments.models import DirectDebit
from billing.reminders.models import Reminder


def find_unsent_invoices(scope: Scope) -> Iterator[Finding]:
    """Find the invoices that were reminded or debited, with no record of their sending."""
    reminders = Reminder.objects.filter(invoice=OuterRef("pk"), status=Reminder.Status.RELEASED)
    invoices = (
        Invoice.objects.standing()
        .filter(customer__in=scope.customer_ids)
        .annotate(
            was_reminded=Exists(reminders),
            was_debited=Exists(DirectDebit.objects.filter(invoice=OuterRef("pk"))),
        )
        .alias(sent=sent_on("pk"))
        .filter(Q(was_reminded=True) | Q(was_debited=True), sent=None)
    )
    for invoice in invoices.select_related("contract").defer(*COPIES).order_by("pk"):
        remedy = _(
            "If it was handed over or sent from another program, mark it as delivered. "
            "Otherwise send it now."
        )
        if not invoice.was_reminded:
            text = _("Invoice %(invoice)s is in a direct debit file, but was never sent from here.")
        else:
            text = _("Invoice %(invoice)s was reminded, but never sent from here.")
            remedy += " " + _("In that case, take back its reminder fees on the account.")
        yield Finding(
            law=Law.LETTERS,
            key=f"unsent:{invoice.pk}",
            customer_id=invoice.customer_id,
            contract=invoice.contract,
            text=text % {"invoice": invoice.number},
            remedy=remedy,
            url=reverse("admin:invoices_invoice_changelist", query={"q": invoice.number}),
        )
