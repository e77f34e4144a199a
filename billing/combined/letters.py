"""Combining invoices at sending. A cover is stored in the transaction that sends it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db.models import Exists, OuterRef, Q
from django.utils import translation
from django.utils.translation import gettext as _

from billing.combined import content
from billing.combined.drafting import amounts_to_transfer, draft_combined
from billing.combined.models import CombinedInvoice, CombinedItem
from billing.delivery.letters import Letter
from billing.delivery.models import UnsentInvoice
from billing.invoices.models import Invoice
from billing.payments.ledger import batches
from contracts.core.errors import Refusal
from contracts.documents.models import Document
from contracts.documents.storage import store_pdf


@dataclass
class FirstSending:
    """A combined invoice that does not exist yet."""

    invoice_ids: Sequence[int]
    _combined: CombinedInvoice = field(init=False)
    _items: list[CombinedItem] = field(init=False)
    _pdf: bytes = field(init=False)

    def prepare(self) -> bytes:
        invoices = list(Invoice.objects.filter(pk__in=self.invoice_ids).order_by("pk"))
        self._combined, self._items = draft_combined(invoices, invoices[0].utility.today())
        self._pdf = content.render_combined(self._combined, self._items)
        return self._pdf

    def store(self) -> Document:
        self._refuse_if_changed()
        combined = self._combined
        with translation.override(self._items[-1].invoice.locale):
            document = store_pdf(combined.utility, self._pdf, filename=combined.title)
        combined.document = document
        combined.save()
        CombinedItem.objects.bulk_create(self._items)
        return document

    def wording(self) -> tuple[str, str]:
        return content.mail_wording(self._combined, self._items)

    def _refuse_if_changed(self) -> None:
        unsent = UnsentInvoice.objects.filter(pk__in=self.invoice_ids).count()
        amounts = amounts_to_transfer([item.invoice for item in self._items])
        if unsent < len(self._items) or amounts != [item.amount.amount for item in self._items]:
            message = _(
                "An invoice of %(customer)s was sent, paid or cancelled in the meantime. "
                "Please try again."
            )
            raise Refusal(message % {"customer": self._combined.customer})


@dataclass
class RepeatedSending:
    """A combined invoice that goes out again as it was."""

    combined: CombinedInvoice

    @property
    def invoice_ids(self) -> Sequence[int]:
        return [item.invoice_id for item in self.combined.items.all()]

    def prepare(self) -> bytes:
        return self.store().read()

    def store(self) -> Document:
        assert self.combined.document, "Nothing is sent to an erased customer."
        return self.combined.document

    def wording(self) -> tuple[str, str]:
        items = list(self.combined.items.select_related("invoice"))
        return content.mail_wording(self.combined, items)


def _covers_of(invoice_ids: Sequence[int]) -> set[CombinedInvoice]:
    covers = CombinedInvoice.objects.prefetch_related("items")
    return {one for ids in batches(invoice_ids) for one in covers.filter(items__invoice__in=ids)}


class Combiner:
    """Puts the unsent invoices of a customer who has chosen it into one letter."""

    def combine(self, invoice_ids: Sequence[int]) -> list[Letter]:
        unsent = UnsentInvoice.objects.filter(customer__combining__isnull=False)
        by_customer = defaultdict(list)
        for ids in batches(invoice_ids):
            for customer_id, pk in unsent.filter(pk__in=ids).values_list("customer", "pk"):
                by_customer[customer_id].append(pk)
        return [
            *(FirstSending(sorted(ids)) for ids in by_customer.values() if len(ids) > 1),
            *map(RepeatedSending, _covers_of(invoice_ids)),
        ]

    def sent_with(self, invoice_ids: Sequence[int]) -> list[int]:
        return [item.invoice_id for cover in _covers_of(invoice_ids) for item in cover.items.all()]

    def is_enclosed(self, invoice_path: str) -> Q:
        followers = CombinedItem.objects.filter(position__gt=0)
        return Q(Exists(followers.filter(invoice=OuterRef(invoice_path))))
