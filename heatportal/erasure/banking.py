"""A customer in what went to and from the bank: mandates, payments and their files."""

from datetime import date

from django.db.models import Q, QuerySet

from billing.payments.bank.files import read_bank_file
from billing.payments.models import BankFile, Collection, Mandate, Payment
from contracts.core.errors import Refusal
from contracts.supply.models import Customer
from heatportal.erasure.names import placeholder


def payments_of(customer: Customer) -> QuerySet[Payment]:
    """Return the customer's payments, and those of nobody that have the same account or invoice."""
    accounts = customer.payments.exclude(party_iban="").values("party_iban")
    mandates = customer.mandates.exclude(iban="").values("iban")
    references = customer.invoices.exclude(reference="").values("reference")
    alike = Q(party_iban__in=accounts) | Q(party_iban__in=mandates) | Q(reference__in=references)
    alike |= Q(reference__in=customer.combined_invoices.exclude(reference="").values("reference"))
    return customer.utility.payments.filter(Q(customer=customer) | Q(alike, customer=None))


def _blank_mandates(customer: Customer, mandates: QuerySet[Mandate]) -> None:
    holder = placeholder(customer.utility)
    for pk in list(mandates.values_list("pk", flat=True)):
        # No form accepts a reference with "#", so it clashes with none.
        Mandate.objects.filter(pk=pk).update(reference=f"#{pk}", holder=holder, iban="", bic="")


def end_mandates(customer: Customer, today: date) -> None:
    """End all mandates, and erase those under which nothing was collected."""
    customer.mandates.filter(debits=None, entries=None).delete()
    for mandate in customer.mandates.exclude(last_day__lte=today):
        Mandate.objects.filter(pk=mandate.pk).update(last_day=max(today, mandate.signed_on))
    _blank_mandates(customer, customer.mandates.filter(debits=None))


def bank_files_of(customer: Customer) -> dict[int, int]:
    """Return the files that hold a payment of the customer, as key and year of the last booking.

    A statement that repeats known payments has no link to them, so the files have to be read.
    """
    payments = payments_of(customer)
    linked = set(payments.exclude(file=None).values_list("file", flat=True))
    own = set(payments.values_list("booked_on", "amount"))
    if not own:
        return {}
    first_year = min(day.year for day, _amount in own)
    files = customer.utility.bank_files.exclude(content=b"")
    years = dict.fromkeys(linked, first_year)
    for file in files.filter(Q(pk__in=linked) | Q(uploaded_at__year__gte=first_year)).iterator(10):
        try:
            statements = read_bank_file(file.name, bytes(file.content)).statements
        except Refusal:
            continue
        found = {(t.booked_on, t.amount) for s in statements for t in s.transactions}
        if found & own:
            years[file.pk] = max(day.year for day, _amount in found)
    return years


def erase_bank_records(customer: Customer, file_ids: list[int]) -> None:
    """Empty the files and blank the payments and mandates. Days and amounts stay."""
    files = BankFile.objects.filter(pk__in=file_ids)
    files.filter(payments=None).delete()
    files.update(name=placeholder(customer.utility), content=b"", problems="")
    Collection.objects.filter(debits__invoice__customer=customer).update(xml="")
    customer.utility.refund_files.filter(transfers__customer=customer).update(xml="")
    payments = Payment.objects.filter(pk__in=[payment.pk for payment in payments_of(customer)])
    payments.update(party="", party_iban="", text="", note="", end_to_end_id="")
    payments.exclude(reference__in=customer.invoices.values("reference")).update(reference="")
    _blank_mandates(customer, customer.mandates.all())
