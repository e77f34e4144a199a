from datetime import date
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from stdnum import iban

from contracts.core.formats import format_day, format_number, locale_for
from contracts.core.models import Address, Country, Language, Owned, Tracked
from contracts.networks.validators import is_qr_iban, is_vat_number, validate_iban

PERCENT = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))]
_CURRENCIES = {"CH": "CHF", "AT": "EUR"}
_ADVANCES_DEDUCTED = {"CH": "invoiced", "AT": "paid"}
_TIME_ZONES = {"CH": "Europe/Zurich", "AT": "Europe/Vienna"}


class Utility(Tracked, Address):
    """The company that supplies heat and sends the invoices."""

    class FeeVat(models.TextChoices):
        USUAL = "usual", _("With VAT in Switzerland, without in Austria")
        TAXABLE = "taxable", _("With VAT")
        EXEMPT = "exempt", _("Without VAT")

    class Advances(models.TextChoices):
        INVOICED = "invoiced", _("As invoiced: what is unpaid stays open on the advance")
        PAID = "paid", _("As paid: the settlement asks for all that is unpaid")
        __empty__ = _("As is usual in the country")

    utility_path = "pk"

    name = models.CharField(_("name"), max_length=70)
    key = models.SlugField(
        _("short name"), unique=True, help_text=_("Used in web addresses and commands.")
    )
    country = models.CharField(_("country"), max_length=2, choices=Country, default=Country.CH)
    language = models.CharField(
        _("language"), max_length=2, choices=Language, default=Language.GERMAN
    )
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    website = models.URLField(_("website"), blank=True)
    logo = models.ImageField(_("logo"), upload_to="logos/", blank=True)
    colour = models.CharField(
        _("colour"),
        max_length=7,
        default="#b4441f",
        validators=[RegexValidator(r"\A#[0-9a-fA-F]{6}\Z", _("Enter a colour like #b4441f."))],
    )
    vat_registered = models.BooleanField(_("registered for VAT"), default=True)
    # The days on which it registered or deregistered, ascending. `vat_registered` holds from
    # the last of them, and for all time if there is none.
    vat_changes = models.JSONField(_("changes of VAT registration"), default=list, editable=False)
    vat_number = models.CharField(_("VAT number"), max_length=30, blank=True)
    reminder_fee_vat = models.CharField(
        _("VAT on reminder fees"),
        max_length=10,
        choices=FeeVat,
        default=FeeVat.USUAL,
        help_text=_("The VAT is part of the fee. Fees that are already booked do not change."),
    )
    iban = models.CharField(_("IBAN"), max_length=42, validators=[validate_iban])
    qr_iban = models.CharField(
        _("QR-IBAN"),
        max_length=42,
        blank=True,
        validators=[validate_iban],
        help_text=_("If your bank gave you one. Invoices then carry a QR reference."),
    )
    bic = models.CharField(
        _("BIC"),
        max_length=11,
        blank=True,
        validators=[RegexValidator(r"\A[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?\Z")],
    )
    payment_days = models.PositiveSmallIntegerField(
        _("payment term in days"), default=30, validators=[MaxValueValidator(365)]
    )
    smallest_reminder = models.DecimalField(
        _("smallest amount for a reminder"),
        max_digits=6,
        decimal_places=2,
        default=Decimal("5.00"),
        validators=[MinValueValidator(Decimal(0))],
        help_text=_("An invoice of which less is open gets no reminder."),
    )
    bills_vacancies = models.BooleanField(
        _("owners pay for vacancies"),
        default=False,
        help_text=_("Days between two contracts are billed to the connection's owner."),
    )
    advances_deducted = models.CharField(
        _("settlements deduct advances"), max_length=10, choices=Advances, blank=True, default=""
    )
    requires_totp = models.BooleanField(_("staff must use two-factor sign-in"), default=False)
    is_demo = models.BooleanField(_("demo data"), default=False, editable=False)

    class Meta:
        ordering = ["name"]
        verbose_name = _("utility")
        verbose_name_plural = _("utilities")

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        self.advances_deducted = self.advances_deducted or _ADVANCES_DEDUCTED[self.country]
        super().save(**options)

    @property
    def deducts_paid_advances(self) -> bool:
        return self.advances_deducted == self.Advances.PAID

    @property
    def currency(self) -> str:
        return _CURRENCIES[self.country]

    @property
    def locale(self) -> str:
        return locale_for(self.language, self.country)

    def today(self) -> date:
        return timezone.localdate(timezone=ZoneInfo(_TIME_ZONES[self.country]))

    @property
    def vat_change_days(self) -> list[date]:
        return [date.fromisoformat(day) for day in self.vat_changes]

    def is_vat_registered_on(self, day: date) -> bool:
        changes_since = sum(change > day for change in self.vat_change_days)
        return self.vat_registered != bool(changes_since % 2)

    def clean(self) -> None:
        self.iban, self.qr_iban = iban.compact(self.iban), iban.compact(self.qr_iban)
        errors = {}
        needs_number = self.vat_registered or self.vat_changes
        if needs_number and not is_vat_number(self.vat_number, self.country):
            errors["vat_number"] = _(
                "Enter a valid VAT number, like CHE-123.456.788 MWST or ATU13585627."
            )
        if is_qr_iban(self.iban):
            errors["iban"] = _("This is a QR-IBAN. Enter the account's ordinary IBAN here.")
        elif self.country == Country.CH and self.iban and self.iban[:2] not in {"CH", "LI"}:
            errors["iban"] = _("A QR-bill needs an account in Switzerland or Liechtenstein.")
        if self.qr_iban and not (self.country == Country.CH and is_qr_iban(self.qr_iban)):
            errors["qr_iban"] = _("This is not the QR-IBAN of a Swiss utility.")
        if errors:
            raise ValidationError(errors)


class VatRate(Tracked):
    utility = models.ForeignKey(Utility, models.CASCADE, related_name="vat_rates", editable=False)
    valid_from = models.DateField(_("valid from"))
    percent = models.DecimalField(
        _("rate in %"), max_digits=4, decimal_places=2, validators=PERCENT
    )

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("VAT rate")
        verbose_name_plural = _("VAT rates")
        constraints = [
            models.UniqueConstraint(fields=["utility", "valid_from"], name="one_vat_rate_a_day")
        ]

    def __str__(self) -> str:
        return f"{format_number(self.percent)} % ({format_day(self.valid_from)})"


class VatMethod(Tracked):
    """How VAT is reported from a day on. Before the first, it is reported by invoice."""

    class Basis(models.TextChoices):
        INVOICE = "invoice", _("By invoice")
        PAYMENT = "payment", _("By payment")

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="vat_methods", editable=False)
    valid_from = models.DateField(_("valid from"))
    basis = models.CharField(
        _("VAT is reported"),
        max_length=10,
        choices=Basis,
        default=Basis.PAYMENT,
        help_text=_("As agreed with the tax office. Without an entry, it is reported by invoice."),
    )

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("VAT method")
        verbose_name_plural = _("VAT methods")
        constraints = [
            models.UniqueConstraint(fields=["utility", "valid_from"], name="one_vat_method_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.get_basis_display()} ({format_day(self.valid_from)})"


class ClosingQuerySet(models.QuerySet["Closing"]):
    def active(self) -> "ClosingQuerySet":
        return self.filter(reopened_at=None)


class Closing(Owned):
    """Closes the books through `last_day`. It is kept even if it is taken back."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="closings", editable=False)
    last_day = models.DateField(_("closed through"))
    closed_at = models.DateTimeField(default=timezone.now)
    closed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    reopened_at = models.DateTimeField(null=True)
    reopened_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    # The settings with which the reports of its days are made, whatever is set later.
    account_numbers = models.JSONField(default=dict)
    vat_rates = models.JSONField(default=list)
    # What those reports came to.
    figures = models.JSONField(default=dict)

    objects = ClosingQuerySet.as_manager()

    class Meta:
        ordering = ["last_day", "pk"]
        verbose_name = _("closing")
        verbose_name_plural = _("closings")

    def __str__(self) -> str:
        return format_day(self.last_day)


class Network(Tracked):
    utility = models.ForeignKey(Utility, models.PROTECT, related_name="networks", editable=False)
    name = models.CharField(_("name"), max_length=100)
    key = models.SlugField(_("short name"), help_text=_("Used in web addresses and commands."))
    degree_days = models.JSONField(
        _("degree days"),
        default=list,
        blank=True,
        help_text=_("Twelve weights, January to December. Leave empty for the standard ones."),
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("network")
        verbose_name_plural = _("networks")
        constraints = [models.UniqueConstraint(fields=["utility", "key"], name="network_key_once")]

    def __str__(self) -> str:
        return self.name

    @property
    def month_weights(self) -> tuple[Decimal, ...] | None:
        """The network's own degree days. They are stored as strings, to stay exact."""
        return tuple(map(Decimal, self.degree_days)) or None


class FuelMix(Tracked):
    """What a network's heat was made from in one year."""

    utility_path = "network__utility"

    network = models.ForeignKey(
        Network, models.CASCADE, related_name="fuel_mixes", verbose_name=_("network")
    )
    year = models.PositiveSmallIntegerField(_("year"))
    co2_grams_per_kwh = models.DecimalField(
        _("CO₂ factor in g/kWh"), max_digits=7, decimal_places=2, null=True, blank=True
    )

    class Meta:
        ordering = ["year"]
        verbose_name = _("fuel mix")
        verbose_name_plural = _("fuel mixes")
        constraints = [
            models.UniqueConstraint(fields=["network", "year"], name="one_fuel_mix_a_year")
        ]

    def __str__(self) -> str:
        return f"{self.network} {self.year}"


class FuelShare(Tracked):
    utility_path = "mix__network__utility"

    mix = models.ForeignKey(FuelMix, models.CASCADE, related_name="shares")
    fuel = models.CharField(_("fuel"), max_length=60)
    percent = models.DecimalField(
        _("share in %"), max_digits=5, decimal_places=2, validators=PERCENT
    )

    class Meta:
        ordering = ["-percent", "fuel"]
        verbose_name = _("fuel share")
        verbose_name_plural = _("fuel shares")

    def __str__(self) -> str:
        return self.fuel
