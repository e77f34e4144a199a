from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from contracts.core.models import Owned
from contracts.documents.models import Document, Mail
from contracts.indexation.models.adjustments import Adjustment
from contracts.supply.models import Customer

SENT = models.Q(handed_over_on__isnull=False) | models.Q(mail__status=Mail.Status.SENT)


class NoticeQuerySet(models.QuerySet["Notice"]):
    def sent(self) -> "NoticeQuerySet":
        return self.filter(SENT)

    def unsent(self) -> "NoticeQuerySet":
        """With those whose email still waits or has failed."""
        return self.exclude(SENT).filter(is_superseded=False)


class Notice(Owned):
    """The letter that a customer is owed for an adjustment, and how it went out."""

    class Channel(models.TextChoices):
        EMAIL = "email", _("By email")
        POST = "post", _("By post")
        OTHER = "other", _("Told in another way")

    utility_path = "adjustment__tariff__utility"

    adjustment = models.ForeignKey(
        Adjustment, models.CASCADE, related_name="notices", verbose_name=_("price adjustment")
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="price_notices", verbose_name=_("customer")
    )
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="+")
    channel = models.CharField(_("delivery"), max_length=10, choices=Channel, blank=True)
    mail = models.ForeignKey(Mail, models.PROTECT, null=True, related_name="+")
    print_file = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    handed_over_on = models.DateField(null=True)
    is_superseded = models.BooleanField(_("decision taken back"), default=False)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("price notice")
        verbose_name_plural = _("price notices")
        indexes = [models.Index(fields=["adjustment", "handed_over_on"], name="notice_by_day")]
        constraints = [
            models.UniqueConstraint(
                fields=["adjustment", "customer"],
                condition=models.Q(is_superseded=False),
                name="one_notice_a_customer",
            )
        ]

    def __str__(self) -> str:
        return f"{self.adjustment}: {self.customer}"

    @property
    def sent_on(self) -> date | None:
        if self.mail and self.mail.sent_at:
            return timezone.localdate(self.mail.sent_at)
        return self.handed_over_on
