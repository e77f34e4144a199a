"""The two stages of an erasure. Each is all or nothing, and can be repeated."""

from datetime import date
from functools import partial

from django.db import transaction
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from billing.delivery.pdfs import make_pdfs, refuse_for
from billing.invoices.models import InvoiceLine
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.lines import LineKind
from contracts.supply.models import Connection, Customer, Erasure
from heatportal.accounts.models import User
from heatportal.erasure import banking, letters, logs, notes, portal
from heatportal.erasure.files import delete_discarded_files, discard_files
from heatportal.erasure.names import names_of, placeholder
from heatportal.erasure.obstacles import find_obstacles
from heatportal.erasure.retention import last_record_year, may_erase_records

_BLANKED = [
    "first_name",
    "address_extra",
    "street",
    "house_number",
    "postal_code",
    "town",
    "email",
    "phone",
    "vat_number",
]


def _blank_customer(customer: Customer, today: date) -> None:
    utility = customer.utility
    Customer.objects.filter(pk=customer.pk).update(
        **dict.fromkeys(_BLANKED, ""),
        name=placeholder(utility),
        country=utility.country,
        language=utility.language,
        delivery=Customer.Delivery.POST,
        erased_on=today,
    )
    customer.refresh_from_db()


def _erase_at_once(erasure: Erasure, today: date) -> None:
    customer, utility = erasure.customer, erasure.customer.utility
    names = names_of(customer)
    letters.stop_letters(erasure, names)
    notes.erase_notes(customer, names)
    portal.erase_portal_data(erasure)
    banking.end_mandates(customer, today)
    customer.owned_connections.update(owner=None)
    Connection.history.filter(owner=customer).update(owner=None)
    customer.contracts.filter(start=None, invoices=None).delete()
    # Any uploaded table may name the customer, and none is kept for more than a day or two.
    discard_files(erasure, utility.uploads.values_list("file", flat=True))
    utility.uploads.all().delete()
    logs.erase_from_jobs(customer, names)
    # Last, since each deletion above has added to the history.
    logs.erase_history(customer, names)
    _blank_customer(customer, today)


def _erase_records(erasure: Erasure, today: date) -> bool:
    """Erase what the law had kept, if its time is over. Return whether it was."""
    customer = erasure.customer
    if not may_erase_records(customer, today):
        return False
    bank_files = banking.bank_files_of(customer)
    years = filter(None, [last_record_year(customer), *bank_files.values()])
    erasure.last_record_year = max(years, default=None)
    erasure.save()
    # A statement that repeats a payment may reach into a later year.
    if not may_erase_records(customer, today):
        return False
    erasure.completed_on = today
    erasure.save()
    banking.erase_bank_records(customer, list(bank_files))
    letters.erase_letters(erasure)
    customer.invoices.update(recipient_copy={}, supply_copy=None, inputs_copy=None, note="")
    InvoiceLine.objects.filter(invoice__customer=customer, kind=LineKind.FEE).update(text="")
    customer.entries.exclude(note="").update(note="")
    return True


def _refuse_obstacles(customer: Customer, today: date) -> None:
    if obstacles := find_obstacles(customer, today):
        raise Refusal(" ".join(obstacles))


def erase_customer(customer: Customer, *, today: date, by: User | None = None) -> Erasure:
    """Erase all that need not be kept. For an erased customer, only return the record."""
    customer = Customer.objects.get(pk=customer.pk)
    if not customer.erased_on and not may_erase_records(customer, today):
        _refuse_obstacles(customer, today)
        # The law wants each invoice kept as it was, and afterwards no PDF can be made.
        refuse_for(make_pdfs(customer.invoices.issued())[1])
    with transaction.atomic():
        lock_books(customer.utility)
        customer.refresh_from_db()
        if customer.erased_on:
            return customer.erasure
        _refuse_obstacles(customer, today)
        year = last_record_year(customer)
        erasure = Erasure.objects.create(customer=customer, erased_by=by, last_record_year=year)
        _erase_at_once(erasure, today)
        _erase_records(erasure, today)
        transaction.on_commit(partial(delete_discarded_files, customer.utility))
    return erasure


def complete_due_erasures(utility: Utility, today: date) -> int:
    """Erase the records whose retention time is over, and return of how many customers.

    One that is refused, as for a damaged letter in a shared print file, does not stop the others.
    """
    erasures = Erasure.objects.filter(customer__utility=utility)
    # A late payment brings a new name and a new retention time.
    booked_since = erasures.filter(
        customer__entries__date__year__gt=Coalesce("last_record_year", 0)
    )
    booked_since.exclude(completed_on=None).update(completed_on=None)
    completed, failures = 0, []
    for erasure in erasures.filter(completed_on=None).select_related("customer__utility"):
        try:
            with transaction.atomic():
                lock_books(utility)
                completed += _erase_records(erasure, today)
        except Refusal as refusal:
            failures.append(f"{erasure}: {refusal}")
    if delete_discarded_files(utility):
        failures.append(_("Files of erased customers cannot be deleted. The log has more."))
    refuse_for(failures)
    return completed
