"""What an erasure takes at once and what it keeps, in words and numbers for its page."""

from django.utils.translation import gettext as _

from billing.delivery.models import Dispatch
from billing.payments.models import Collection
from billing.reminders.models import Reminder
from contracts.supply.models import Customer
from heatportal.erasure.banking import payments_of
from heatportal.erasure.letters import mails_of
from heatportal.erasure.names import names_of
from heatportal.erasure.portal import sign_ins_of

Counts = list[tuple[str, int]]


def _present(counts: dict[str, int]) -> Counts:
    return [(label, count) for label, count in counts.items() if count]


def count_erased_at_once(customer: Customer) -> Counts:
    return _present(
        {
            _("Emails in the outbox"): mails_of(customer, names_of(customer)).count(),
            _("Requests from the portal, with their photos"): customer.requests.count(),
            _("Invitations to the portal"): customer.invitations.count(),
            _("Portal accesses"): customer.portal_accesses.count(),
            _("Sign-ins that hold no other customer"): sign_ins_of(customer).count(),
            _("Mandates that were never debited"): customer.mandates.filter(debits=None).count(),
            _("Offers"): customer.contracts.filter(
                start=None, signed_on=None, invoices=None
            ).count(),
            _("Uploaded tables of all staff, imported or not"): customer.utility.uploads.count(),
        }
    )


def count_kept(customer: Customer) -> Counts:
    payments = payments_of(customer)
    reminders = Reminder.objects.filter(invoice__customer=customer).exclude(document=None)
    notices = customer.price_notices.sent()
    posted = Dispatch.objects.filter(invoice__customer=customer)
    print_files = {pk for rows in (posted, notices) for (pk,) in rows.values_list("print_file")}
    collections = Collection.objects.filter(debits__invoice__customer=customer).distinct()
    bank_files = customer.utility.bank_files.filter(pk__in=payments.values("file"))
    return _present(
        {
            _("Invoices with their address and PDF"): customer.invoices.issued().count(),
            _("Entries in the account, with their notes"): customer.entries.count(),
            _("Payments with payer and message"): payments.count(),
            _("Reminders"): reminders.count(),
            _("Price notices"): notices.count(),
            _("Print files"): len(print_files - {None}),
            _("Bank files"): bank_files.count(),
            _("Direct debit files"): collections.count(),
            _("Refund files"): customer.transfers.values("file").order_by().distinct().count(),
            _("Combined invoices"): customer.combined_invoices.count(),
            _("Mandates that were debited"): customer.mandates.exclude(debits=None).count(),
        }
    )
