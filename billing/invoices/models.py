from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.invoices.snapshots import Supply
from contracts.core.models import Owned
from contracts.core.money import money_field
from contracts.core.snapshots import from_json
from contracts.documents.parties import Recipient, Sender, recipient_of
from contracts.networks.models import Utility
from contracts.pricing.advances import Instalment
from contracts.pricing.inputs import Inputs
from contracts.pricing.lines import Line, LineKind, Workings
from contracts.pricing.periods import Period
from contracts.pricing.rounding import trimmed
from contracts.pricing.totals import Bill, VatAmount
from contracts.pricing.units import PriceUnit
from contracts.supply.models import Contract, Customer, FlexStage

# The large columns, which a list leaves in the database.
COPIES = ("sender_copy", "recipient_copy", "supply_copy", "inputs_copy", "next_advances_copy")


class InvoiceQuerySet(models.QuerySet["Invoice"]):
    def drafts(self) -> "InvoiceQuerySet":
        return self.filter(status=Invoice.Status.DRAFT)

    def issued(self) -> "InvoiceQuerySet":
        return self.filter(status=Invoice.Status.ISSUED)

    def standing(self) -> "InvoiceQuerySet":
        """Issued, and neither cancelled nor a credit note."""
        return self.issued().filter(cancels=None, credit_note=None)

    def settlements(self) -> "InvoiceQuerySet":
        return self.filter(kind=Invoice.Kind.SETTLEMENT)

    def advances(self) -> "InvoiceQuerySet":
        return self.filter(kind=Invoice.Kind.ADVANCE)

    def advances_to_deduct(self) -> "InvoiceQuerySet":
        """The advances that stand and that no standing settlement has deducted."""
        deducted = InvoiceLine.objects.standing().filter(deducts=models.OuterRef("pk"))
        return self.advances().standing().filter(~models.Exists(deducted))


class Invoice(Owned):
    """A draft until it is issued. From then on the database refuses every change.

    Its amounts are what it adds to the customer's debt: a settlement's are after the advances
    that it deducts, and a credit note's are the negative of the invoice that it cancels.
    A correction credits part of an invoice, and a goodwill credit refers to none.
    """

    class Kind(models.TextChoices):
        SETTLEMENT = "settlement", _("Settlement")
        ADVANCE = "advance", _("Advance invoice")
        ONE_OFF = "one_off", _("Invoice")
        CREDIT_NOTE = "credit_note", _("Credit note")
        CORRECTION = "correction", _("Invoice correction")
        GOODWILL = "goodwill", _("Goodwill credit")

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        ISSUED = "issued", _("Issued")

    utility = models.ForeignKey(
        Utility, models.PROTECT, related_name="invoices", editable=False, db_index=False
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="invoices", verbose_name=_("customer")
    )
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="invoices", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT)
    cancels = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="credit_note", verbose_name=_("cancels")
    )
    corrects = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="corrections",
        db_index=False,
        verbose_name=_("corrects"),
    )
    period_start = models.DateField(_("from"))
    period_end = models.DateField(_("to"))
    note = models.TextField(_("note"), blank=True)

    locale = models.CharField(max_length=5)
    sender_copy = models.JSONField()
    recipient_copy = models.JSONField()
    supply_copy = models.JSONField(null=True)
    inputs_copy = models.JSONField(null=True)
    vat_copy = models.JSONField()
    next_advances_copy = models.JSONField(default=list)

    net = money_field(_("net"))
    vat = money_field(_("VAT"))
    rounding = money_field(_("rounding"))
    total = money_field(_("total"))
    before_advances = money_field(_("amount before advances"))
    # The heat that a settlement bills, its negative on the credit note and zero on a correction.
    kwh = models.DecimalField(_("consumption in kWh"), max_digits=15, decimal_places=3, null=True)

    series = models.CharField(max_length=10, blank=True)
    sequence = models.PositiveIntegerField(null=True)
    number = models.CharField(_("number"), max_length=20, blank=True)
    reference = models.CharField(_("payment reference"), max_length=27, blank=True)
    issued_on = models.DateField(_("issued on"), null=True)
    due_on = models.DateField(_("due on"), null=True)
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("issued by"),
    )

    objects = InvoiceQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("invoice")
        verbose_name_plural = _("invoices")
        indexes = [
            models.Index(fields=["utility"], condition=Q(status="draft"), name="invoice_drafts"),
            models.Index(fields=["utility", "-id"], name="invoices_newest_first"),
            models.Index(fields=["reference"], name="invoices_by_reference"),
            models.Index(
                fields=["corrects"], condition=Q(corrects__isnull=False), name="invoice_corrections"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "number"],
                condition=Q(status="issued"),
                name="invoice_number_once",
            ),
            models.UniqueConstraint(
                fields=["contract", "period_start"],
                condition=Q(status="draft", kind="settlement"),
                name="one_draft_per_period",
            ),
            models.CheckConstraint(
                condition=Q(status="draft", sequence=None, number="")
                | Q(status="issued", sequence__isnull=False, issued_on__isnull=False),
                name="numbered_when_issued",
            ),
        ]

    def __str__(self) -> str:
        return self.number or str(self.Status.DRAFT.label)

    @property
    def currency(self) -> str:
        return self.total.currency.code

    @property
    def is_credit(self) -> bool:
        """Whether it is numbered with the credit notes, and so has no due date or reference."""
        return self.kind in (self.Kind.CREDIT_NOTE, self.Kind.CORRECTION, self.Kind.GOODWILL)

    @property
    def period(self) -> Period:
        return Period(self.period_start, self.period_end)

    @property
    def sender(self) -> Sender:
        return from_json(Sender, self.sender_copy)

    @property
    def is_erased(self) -> bool:
        """Whether its customer's erasure has left only the figures."""
        return not self.recipient_copy

    @property
    def recipient(self) -> Recipient:
        if self.is_erased:
            return recipient_of(self.customer)
        return from_json(Recipient, self.recipient_copy)

    @property
    def supply(self) -> Supply | None:
        return from_json(Supply, self.supply_copy) if self.supply_copy else None

    @property
    def inputs(self) -> Inputs | None:
        """What a settlement was calculated from, its readings included."""
        return from_json(Inputs, self.inputs_copy) if self.inputs_copy else None

    @property
    def vat_by_rate(self) -> list[VatAmount]:
        return from_json(list[VatAmount], self.vat_copy)

    @property
    def next_advances(self) -> list[Instalment]:
        """The advances that a settlement announces. Each is invoiced on its first day."""
        planned = from_json(list[Instalment], self.next_advances_copy)
        return [entry for entry in planned if entry.period.end >= (self.issued_on or date.min)]

    def as_bill(self) -> Bill:
        """The stored lines and totals. With `lines` prefetched it makes no query."""
        return Bill(
            tuple(line.as_line() for line in self.lines.all()),
            self.net.amount,
            tuple(self.vat_by_rate),
            self.vat.amount,
            self.rounding.amount,
            self.total.amount,
        )


class InvoiceLineQuerySet(models.QuerySet["InvoiceLine"]):
    def standing(self) -> "InvoiceLineQuerySet":
        return self.filter(
            invoice__status=Invoice.Status.ISSUED, invoice__cancels=None, invoice__credit_note=None
        )


class InvoiceLine(Owned):
    """A stored `contracts.pricing.lines.Line`."""

    utility_path = "invoice__utility"

    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="lines")
    position = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=30)
    text = models.CharField(max_length=200, blank=True)
    period_start = models.DateField()
    period_end = models.DateField()
    quantity = models.DecimalField(max_digits=15, decimal_places=6, null=True)
    price = models.DecimalField(max_digits=14, decimal_places=4, null=True)
    unit = models.CharField(max_length=20, blank=True)
    amount = money_field(_("amount"))
    vat_percent = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    fixed_vat = models.DecimalField(max_digits=14, decimal_places=2, null=True)
    workings = models.JSONField()
    # The lines that name a stage are its ledger: rebates, and their reversal on credit notes.
    flex_stage = models.ForeignKey(
        FlexStage, models.PROTECT, null=True, related_name="rebates", db_index=False
    )
    # Likewise the advance invoice that the line deducts, or on a credit note gives back.
    deducts = models.ForeignKey(
        Invoice, models.PROTECT, null=True, related_name="deductions", db_index=False
    )
    # On a correction: the position of the line that it credits, on the corrected invoice.
    corrects_position = models.PositiveSmallIntegerField(null=True)

    objects = InvoiceLineQuerySet.as_manager()

    class Meta:
        ordering = ["position"]
        # Most lines have neither, and would only slow the run down by filling an index.
        indexes = [
            models.Index(
                fields=[name], condition=Q((f"{name}__isnull", False)), name=f"lines_by_{name}"
            )
            for name in ("flex_stage", "deducts")
        ]

    def __str__(self) -> str:
        return self.text or self.kind

    def as_line(self) -> Line:
        return Line(
            kind=LineKind(self.kind),
            period=Period(self.period_start, self.period_end),
            amount=self.amount.amount,
            vat_percent=None if self.vat_percent is None else trimmed(self.vat_percent),
            quantity=None if self.quantity is None else trimmed(self.quantity),
            price=None if self.price is None else trimmed(self.price),
            unit=PriceUnit(self.unit) if self.unit else None,
            text=self.text,
            workings=from_json(Workings, self.workings),
            fixed_vat=self.fixed_vat,
        )


class NumberSeries(Owned):
    """The last number given in a series. Invoices and credit notes each have one a year."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="number_series")
    name = models.CharField(max_length=10)
    last = models.PositiveIntegerField(default=0)
    last_issued_on = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="series_once")]

    def __str__(self) -> str:
        return self.name
