"""The customers' accounts. Entries and allocations are only ever added, each with its date."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Invoice
from billing.payments.labels import kind_label
from billing.payments.models.bank import Payment
from billing.payments.models.debits import Mandate
from contracts.core.models import Owned
from contracts.core.money import money_field
from contracts.networks.models import Utility
from contracts.supply.models import Customer


class EntryQuerySet(models.QuerySet["Entry"]):
    def standing(self) -> "EntryQuerySet":
        """Neither taken back nor taking another back."""
        return self.filter(reverses=None, reversals=None)


class Entry(Owned):
    """A change in what a customer owes. A positive amount adds to the debt."""

    class Kind(models.TextChoices):
        INVOICE = "invoice", _("Invoice")
        PAYMENT = "payment", _("Payment")
        RETURN = "return", _("Returned payment")
        REFUND = "refund", _("Refund")
        FEE = "fee", _("Reminder fee")
        WRITE_OFF = "write_off", _("Write-off")
        OPENING = "opening", _("Opening balance")
        INTEREST = "interest", _("Default interest")
        LAPSE = "lapse", _("Unpaid advance closed")

    # What reminders add to an invoice. These and a bank's charges for a return bear no interest.
    REMINDER_CHARGES = (Kind.FEE, Kind.INTEREST)
    CHARGES = (*REMINDER_CHARGES, Kind.RETURN)

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="entries", db_index=False)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="entries", verbose_name=_("customer")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    date = models.DateField(_("date"))
    amount = money_field(_("amount"))
    due_on = models.DateField(_("due on"), null=True)
    # The invoice or credit note itself, or the one that a payment, fee or write-off is for.
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, null=True, related_name="entries", verbose_name=_("invoice")
    )
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="entries")
    reverses = models.ForeignKey("self", models.PROTECT, null=True, related_name="reversals")
    # The charge of interest that this entry takes back in part.
    reduces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)
    note = models.CharField(_("note"), max_length=200, blank=True)
    booked_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("booked by"),
    )
    # How an invoice was to be paid when it was issued, which its PDF states.
    # On the reversal of a write-off, `credit_applied` is what credit has covered of it.
    credit_applied = models.DecimalField(max_digits=14, decimal_places=2, default=0)
    mandate = models.ForeignKey(Mandate, models.PROTECT, null=True, related_name="entries")
    # The VAT rate within a reminder fee, also on its waiver and its write-off.
    vat_percent = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    # On an advance that was issued while the utility deducted advances as paid.
    vat_on_receipt = models.BooleanField(default=False)

    objects = EntryQuerySet.as_manager()

    class Meta:
        ordering = ["date", "pk"]
        verbose_name = pgettext_lazy("ledger", "entry")
        verbose_name_plural = pgettext_lazy("ledger", "entries")
        indexes = [
            models.Index(fields=["utility", "date", "id"], name="entries_by_date"),
            models.Index(
                fields=["utility"],
                condition=Q(vat_on_receipt=True),
                name="entries_taxed_on_receipt",
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["invoice"], condition=Q(kind="invoice"), name="invoice_booked_once"
            )
        ]

    def __str__(self) -> str:
        if self.invoice and self.kind == self.Kind.INVOICE:
            return f"{kind_label(self.invoice)} {self.invoice.number}"
        text = self.get_kind_display()
        if self.invoice:
            text = f"{text} ({self.invoice.number})"
        if self.reverses_id and self.kind != self.Kind.RETURN:
            return gettext("Taken back: %(entry)s") % {"entry": text}
        return text

    @property
    def is_undoable(self) -> bool:
        """The others fall with their invoice or payment."""
        kinds = (*self.REMINDER_CHARGES, self.Kind.WRITE_OFF, self.Kind.OPENING)
        return self.kind in kinds and not (self.reverses_id or self.reduces_id)


class Allocation(Owned):
    """From `date` on, `amount` of a credit settles a debt. A negative amount undoes that."""

    utility_path = "debt__utility"

    debt = models.ForeignKey(Entry, models.PROTECT, related_name="settled_by")
    credit = models.ForeignKey(Entry, models.PROTECT, related_name="used_for")
    date = models.DateField(db_index=True)
    amount = money_field(_("amount"))

    objects = models.Manager()

    def __str__(self) -> str:
        return f"{self.credit} → {self.debt}"


class OpenItem(Owned):
    """What is left of an entry after its allocations, for as long as that is not zero.

    It keeps lists fast, and `verify` holds it against the ledger.
    """

    entry = models.OneToOneField(Entry, models.PROTECT, primary_key=True, related_name="open_item")
    utility = models.ForeignKey(Utility, models.PROTECT, related_name="open_items", db_index=False)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="open_items", verbose_name=_("customer")
    )
    # Only on the item of the invoice itself, not on that of a fee or payment for it.
    invoice = models.OneToOneField(
        Invoice, models.PROTECT, null=True, related_name="open_item", verbose_name=_("invoice")
    )
    amount = money_field(_("open amount"))
    due_on = models.DateField(_("due on"), null=True)
    # The last day on which it grew. An earlier allocation would settle more than was open.
    since = models.DateField()

    objects = models.Manager()

    class Meta:
        ordering = ["due_on", "pk"]
        verbose_name = _("open item")
        verbose_name_plural = _("open items")
        indexes = [
            models.Index(fields=["utility", "due_on", "entry"], name="open_items_by_due_date")
        ]

    def __str__(self) -> str:
        return str(self.entry)
