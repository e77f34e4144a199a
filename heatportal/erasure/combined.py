"""A customer in combined invoices, which take the place of their invoices' own PDFs in letters."""

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from billing.delivery.models import Dispatch
from contracts.supply.models import Customer


def printed_documents(dispatches: QuerySet[Dispatch]) -> list[int]:
    """Return the keys of the PDFs that went out with these dispatches, each once."""
    document = Coalesce("invoice__combined_item__combined__document", "invoice__pdf__document")
    return list(dict.fromkeys(dispatches.order_by("invoice").values_list(document, flat=True)))


def release_combined_pdfs(customer: Customer) -> list[int]:
    """Take the PDFs from the customer's combined invoices, and return their keys."""
    combined = customer.combined_invoices.exclude(document=None)
    keys = list(combined.values_list("document", flat=True))
    combined.update(document=None)
    return keys
