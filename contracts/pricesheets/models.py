from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.core.formats import format_day
from contracts.core.models import Owned, Tracked
from contracts.documents.models import Document
from contracts.tariffs.models import Tariff, figure


class TextSection(Tracked):
    """The utility's own words on a tariff's price sheet."""

    utility_path = "tariff__utility"

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="text_sections")
    position = models.PositiveSmallIntegerField(_("order"), default=1)
    before_prices = models.BooleanField(_("stands before the prices"), default=False)
    title = models.CharField(_("title"), max_length=100)
    text = models.TextField(_("text"))

    class Meta:
        ordering = ["position", "pk"]
        verbose_name = _("text section")
        verbose_name_plural = _("text sections")

    def __str__(self) -> str:
        return self.title


class OtherFee(Tracked):
    """A fee that the price sheet announces, and that staff bill by a one-off invoice."""

    utility_path = "tariff__utility"

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="other_fees")
    name = models.CharField(_("name"), max_length=100)
    price = figure(_("net price"), places=2)

    class Meta:
        ordering = ["name"]
        verbose_name = _("other fee")
        verbose_name_plural = _("other fees")

    def __str__(self) -> str:
        return self.name


class SheetContent(Tariff):
    """A tariff, as the place where its sheet's texts and fees are edited."""

    class Meta:
        proxy = True
        verbose_name = _("price sheet")
        verbose_name_plural = _("price sheets")


class Edition(Owned):
    """A published price sheet. It never changes; other content makes a new edition."""

    utility_path = "tariff__utility"

    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="editions", verbose_name=_("tariff")
    )
    valid_from = models.DateField(_("valid from"))
    locale = models.CharField(_("language"), max_length=5, choices=settings.LANGUAGES)
    content_hash = models.CharField(max_length=64, editable=False)
    document = models.OneToOneField(Document, models.PROTECT, verbose_name=_("document"))
    published_at = models.DateTimeField(_("published"), default=timezone.now)

    class Meta:
        ordering = ["-valid_from", "-pk"]
        verbose_name = _("published price sheet")
        verbose_name_plural = _("published price sheets")
        constraints = [
            models.UniqueConstraint(fields=["tariff", "content_hash"], name="edition_once")
        ]

    def __str__(self) -> str:
        return f"{self.tariff} ({format_day(self.valid_from)})"
