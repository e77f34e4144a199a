"""A contract, and what changes during its life."""

from datetime import date
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.core.formats import format_day, format_number, format_period
from contracts.core.models import Owned, Tracked
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, Period, plausible
from contracts.pricing.units import Component
from contracts.supply.models.parties import Connection, Customer
from contracts.tariffs.models import COMPONENTS, Tariff, figure


def _capacity(verbose_name: Any) -> Any:
    return figure(verbose_name, places=2, validators=[MinValueValidator(Decimal("0.01"))])


def _years(verbose_name: Any, help_text: Any) -> Any:
    limits = [MinValueValidator(1), MaxValueValidator(99)]
    return models.PositiveSmallIntegerField(
        verbose_name, null=True, blank=True, validators=limits, help_text=help_text
    )


def _ends_after_start(name: str, start: str, end: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(**{f"{end}__gte": F(start)}) | Q(**{end: None}),
        name=name,
        violation_error_message=_("The end is before the start."),
    )


class ContractQuerySet(models.QuerySet["Contract"]):
    def supplied_on(self, day: date) -> "ContractQuerySet":
        return self.filter(Q(end=None) | Q(end__gte=day), start__lte=day)

    def agreed(self) -> "ContractQuerySet":
        """Without the offers that are not signed."""
        return self.exclude(start=None, signed_on=None)

    def in_state(self, state: str, day: date) -> "ContractQuerySet":
        """The counterpart of `Contract.state_on`."""
        conditions: dict[str, Q] = {
            Contract.State.OFFERED: Q(start=None, signed_on=None, is_vacancy=False),
            Contract.State.SIGNED: Q(start=None, signed_on__isnull=False) | Q(start__gt=day),
            Contract.State.RUNNING: Q(start__lte=day, end=None),
            Contract.State.ENDING: Q(start__lte=day, end__gte=day),
            Contract.State.ENDED: Q(end__lt=day) | Q(start=None, is_vacancy=True),
        }
        return self.filter(conditions[state])

    def term_expired(self, day: date) -> "ContractQuerySet":
        """Still supplied, and billed, although the term is over. Staff renew or end them."""
        flex_over = Q(flex_ends_on=None) | Q(flex_ends_on__lt=day)
        return self.filter(flex_over, end=None, term_ends_on__lt=day)


class Contract(Tracked):
    """Ties a customer to a connection, on one tariff, for a time.

    A new customer or a new tariff ends the contract and starts a successor. Supply and billing
    stop at `end` alone, which only staff set: a term that runs out stops nothing.
    """

    class State(models.TextChoices):
        OFFERED = "offered", pgettext_lazy("contract", "Offer")
        SIGNED = "signed", pgettext_lazy("contract", "Signed")
        RUNNING = "running", pgettext_lazy("contract", "Running")
        ENDING = "ending", pgettext_lazy("contract", "Ending")
        ENDED = "ended", pgettext_lazy("contract", "Ended")

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="contracts", editable=False)
    number = models.CharField(_("contract number"), max_length=20)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contracts", verbose_name=_("customer")
    )
    connection = models.ForeignKey(
        Connection, models.PROTECT, related_name="contracts", verbose_name=_("connection")
    )
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="contracts", verbose_name=_("tariff")
    )
    predecessor = models.OneToOneField(
        "self",
        models.PROTECT,
        null=True,
        editable=False,
        related_name="successor",
        verbose_name=_("previous contract"),
    )
    capacity_kw = _capacity(_("capacity at the start in kW"))
    expected_kwh = models.PositiveIntegerField(_("expected kWh a year"), null=True, blank=True)
    start = models.DateField(
        _("first day of supply"),
        null=True,
        blank=True,
        help_text=_("Only for a contract that is running already. Commissioning starts a new one."),
    )
    end = models.DateField(_("last day of supply"), null=True, blank=True)
    billed_elsewhere_through = models.DateField(
        _("billed by the previous system through"), null=True, blank=True
    )

    offered_on = models.DateField(_("offered on"), null=True, blank=True)
    offer_valid_until = models.DateField(_("offer valid until"), null=True, blank=True)
    signed_on = models.DateField(_("signed on"), null=True, blank=True)
    agreed_connection_fee = figure(
        _("agreed connection fee"),
        places=2,
        optional=True,
        help_text=_("Without VAT. Empty: the tariff's fee."),
    )
    flex_kwh = models.PositiveIntegerField(
        _("agreed kWh a year for Flex"),
        null=True,
        blank=True,
        help_text=_("The Flex fee and credit are based on it. Empty: the expected kWh."),
    )

    term_years = _years(_("term in years"), _("Empty: for an indefinite time."))
    notice_months = models.PositiveSmallIntegerField(
        _("notice period in months"), default=6, validators=[MaxValueValidator(120)]
    )
    renewal_years = _years(_("renews by years"), _("Unless notice is given. Empty: no renewal."))
    term_ends_on = models.DateField(
        _("current term ends on"),
        null=True,
        blank=True,
        help_text=_("Empty: worked out from the first day of supply and the term."),
    )
    # A projection, kept up to date by the daily job.
    flex_ends_on = models.DateField(_("Flex credit lasts until"), null=True, editable=False)
    notice_given_on = models.DateField(_("notice given on"), null=True, editable=False)
    # While this is set, `end` is this day or the later one on which the Flex credit runs out.
    notice_ends_on = models.DateField(_("notice given for"), null=True, editable=False)

    # It lasts until the next contract. Without a start it has been displaced altogether, and
    # remains only for its cancelled invoices.
    is_vacancy = models.BooleanField(_("vacancy"), default=False, editable=False)
    # The end is still to come, and the owner is to pay for the days after it.
    vacancy_follows = models.BooleanField(_("a vacancy follows"), default=False, editable=False)

    objects = ContractQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        indexes = [
            models.Index(fields=["utility", "start"]),
            models.Index(fields=["utility", "end", "term_ends_on"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["utility", "number"], name="contract_number_once"),
            _ends_after_start("contract_ends_after_start", "start", "end"),
        ]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if self.customer_id:
            self.customer.validate_not_erased()

    @property
    def billing_starts(self) -> date | None:
        """The first day that is ours to bill."""
        if self.start and self.billed_elsewhere_through:
            return max(plausible(self.start), plausible(self.billed_elsewhere_through) + DAY)
        return self.start and plausible(self.start)

    @property
    def runs_until(self) -> date | None:
        """The end of the term, or the later day to which the Flex credit moves it."""
        return max(filter(None, (self.term_ends_on, self.flex_ends_on)), default=None)

    @property
    def notice_deadline(self) -> date | None:
        """The last day on which notice ends the contract with its current term."""
        if self.term_ends_on is None or self.runs_until is None:
            return None
        if self.runs_until != plausible(self.runs_until):
            return None
        return self.runs_until + DAY - relativedelta(months=self.notice_months) - DAY

    def state_on(self, day: date) -> "Contract.State":
        if self.start is None and self.is_vacancy:
            return self.State.ENDED
        if self.start is None:
            return self.State.SIGNED if self.signed_on else self.State.OFFERED
        if self.start > day:
            return self.State.SIGNED
        if self.end is None:
            return self.State.RUNNING
        return self.State.ENDING if day <= self.end else self.State.ENDED

    @property
    def sealed_periods(self) -> list[Period]:
        """The days of each sealing, in order. They may reach beyond the contract's end."""
        return [Period(row.first_day, row.last_day or date.max) for row in self.sealings.all()]

    def nearest_day(self, day: date) -> date:
        """`day`, or the first or last day of supply if it lies outside."""
        return plausible(min(max(day, self.start or day), self.end or date.max))

    def capacity_on(self, day: date) -> Decimal:
        """The capacity that is charged on `day`."""
        changes = [change for change in self.capacity_changes.all() if change.valid_from <= day]
        return changes[-1].capacity_kw if changes else self.capacity_kw


class IndividualPrice(Tracked):
    """A price agreed for one contract, which replaces the tariff's bands."""

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="individual_prices")
    component = models.CharField(
        _("component"),
        max_length=20,
        choices={key: name for key, name in COMPONENTS.items() if key != "connection"},
    )
    valid_from = models.DateField(_("valid from"))
    price = figure(
        _("price"), optional=True, help_text=_("In the tariff's unit. Empty: back to the tariff.")
    )
    fixed = figure(_("plus a fixed amount"), places=2, optional=True)
    is_indexed = models.BooleanField(_("follows the tariff's formula"), default=False)
    reason = models.CharField(_("reason"), max_length=500, blank=True)

    class Meta:
        ordering = ["valid_from", "component"]
        verbose_name = _("individual price")
        verbose_name_plural = _("individual prices")
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "component", "valid_from"], name="one_individual_price_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_component_display()} ({format_day(self.valid_from)})"

    def clean(self) -> None:
        if self.fixed and (self.component != Component.CAPACITY or self.price is None):
            message = _("A fixed amount needs a capacity price beside it, which may be 0.")
            raise ValidationError({"fixed": message})
        if not self.pk and self.contract_id and self.valid_from:
            self._refuse_before_indexed_price()

    def _refuse_before_indexed_price(self) -> None:
        """An adjustment is approved months ahead, from the price that was agreed by then."""
        later = self.contract.individual_prices.filter(
            component=self.component, valid_from__gt=self.valid_from, indexing__isnull=False
        )
        if indexed := later.first():
            message = _(
                "The formula has set a price from %(day)s, which would replace this one. "
                "Delete that price first, or take the adjustment back."
            )
            raise ValidationError({"valid_from": message % {"day": format_day(indexed.valid_from)}})


class CapacityChange(Tracked):
    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="capacity_changes")
    changed_on = models.DateField(_("changed on"))
    valid_from = models.DateField(_("charged from"))
    capacity_kw = _capacity(_("capacity in kW"))

    class Meta:
        ordering = ["valid_from", "changed_on", "pk"]
        verbose_name = _("capacity change")
        verbose_name_plural = _("capacity changes")

    def __str__(self) -> str:
        return f"{format_number(self.capacity_kw)} kW ({format_day(self.valid_from)})"


class Sealing(Tracked):
    """Days without a capacity price, the first and the last included."""

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="sealings")
    first_day = models.DateField(_("first sealed day"))
    last_day = models.DateField(_("last sealed day"), null=True, blank=True)

    class Meta:
        ordering = ["first_day"]
        verbose_name = _("sealing")
        verbose_name_plural = _("sealings")
        constraints = [_ends_after_start("sealing_ends_after_start", "first_day", "last_day")]

    def __str__(self) -> str:
        return format_day(self.first_day)


class BilledPeriod(Owned):
    """Days that an issued settlement covers. Its credit note frees them again.

    It stands here so that prices, contracts and readings can refuse to change behind an invoice.
    """

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="billed_periods")
    first_day = models.DateField()
    last_day = models.DateField()
    invoice_number = models.CharField(max_length=20)

    class Meta:
        ordering = ["first_day"]
        constraints = [_ends_after_start("billed_period_in_order", "first_day", "last_day")]

    def __str__(self) -> str:
        return format_period(self.first_day, self.last_day)
