"""Who is supplied, and where."""

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.formats import locale_for
from contracts.core.models import Address, Country, Language, Tracked
from contracts.networks.models import Network, Utility
from contracts.networks.validators import is_vat_number
from contracts.supply.countries import country_names
from contracts.tariffs.models import figure


class Customer(Tracked, Address):
    """A person or firm, with the address that invoices go to."""

    class Kind(models.TextChoices):
        PERSON = "person", _("Person")
        FIRM = "firm", _("Firm")

    class Delivery(models.TextChoices):
        POST = "post", _("By post")
        EMAIL = "email", _("By email")

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="customers", editable=False)
    number = models.CharField(_("customer number"), max_length=20)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.PERSON)
    name = models.CharField(_("surname or firm"), max_length=70)
    first_name = models.CharField(_("first name"), max_length=70, blank=True)
    address_extra = models.CharField(_("c/o or attention"), max_length=70, blank=True)
    country = models.CharField(
        _("country"), max_length=2, help_text=_("Two letters, such as CH, AT or DE.")
    )
    language = models.CharField(
        _("language"), max_length=2, choices=Language, default=Language.GERMAN
    )
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    delivery = models.CharField(
        _("delivery"), max_length=10, choices=Delivery, default=Delivery.POST
    )
    vat_number = models.CharField(_("VAT number"), max_length=30, blank=True)
    erased_on = models.DateField(_("erased on"), null=True, editable=False)

    class Meta:
        ordering = ["name", "first_name"]
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        indexes = [models.Index(fields=["utility", "name", "first_name"])]
        constraints = [
            models.UniqueConstraint(fields=["utility", "number"], name="customer_number_once")
        ]

    def __str__(self) -> str:
        return self.full_name

    @property
    def full_name(self) -> str:
        return f"{self.first_name} {self.name}".strip()

    @property
    def locale(self) -> str:
        return locale_for(self.language, self.utility.country)

    def validate_not_erased(self) -> None:
        """Refuse a form or an import that would change an erased customer, or add to one."""
        if self.erased_on:
            message = _("Customer %(number)s has been erased, so this is no longer possible.")
            raise ValidationError(message % {"number": self.number})

    def clean(self) -> None:
        self.validate_not_erased()
        self.country = self.country.upper()
        errors = {}
        if self.country and self.country not in country_names("en"):
            errors["country"] = _("Enter the country's two-letter code, such as CH, AT or DE.")
        checked = self.vat_number and self.country in Country.values
        if checked and not is_vat_number(self.vat_number, self.country):
            errors["vat_number"] = _(
                "Enter a valid VAT number, like CHE-123.456.788 MWST or ATU13585627."
            )
        if self.delivery == self.Delivery.EMAIL and not self.email:
            errors["email"] = _("Delivery by email needs an email address.")
        if errors:
            raise ValidationError(errors)


class Connection(Tracked, Address):
    """A building's link to a network. It holds the meters and outlives its customers."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="connections", editable=False)
    network = models.ForeignKey(
        Network, models.PROTECT, related_name="connections", verbose_name=_("network")
    )
    number = models.CharField(_("connection number"), max_length=20)
    description = models.CharField(_("description"), max_length=100, blank=True)
    owner = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="owned_connections",
        verbose_name=_("owner"),
        help_text=_("Pays for vacancies, if the utility's settings say so."),
    )
    pipe_metres = models.DecimalField(
        _("metres of pipe from the main"),
        max_digits=7,
        decimal_places=1,
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
    )
    fee_charged_before = figure(
        _("connection fee charged by the previous system"),
        places=2,
        optional=True,
        help_text=_("Without VAT. It is deducted when the capacity is increased."),
    )

    class Meta:
        ordering = ["town", "street", "house_number"]
        verbose_name = _("connection")
        verbose_name_plural = _("connections")
        indexes = [models.Index(fields=["utility", "town", "street", "house_number"])]
        constraints = [
            models.UniqueConstraint(fields=["utility", "number"], name="connection_number_once")
        ]

    def __str__(self) -> str:
        return f"{self.street_line}, {self.town}"

    def clean(self) -> None:
        if self.owner:
            self.owner.validate_not_erased()
