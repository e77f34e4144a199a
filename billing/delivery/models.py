from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Invoice
from contracts.core.formats import format_day
from contracts.core.models import Owned
from contracts.documents.models import Document, Mail
from contracts.networks.models import Utility
from contracts.supply.models import Customer


class InvoicePdf(Owned):
    """The one PDF of an issued invoice. It has its own row because the invoice's is frozen."""

    utility_path = "invoice__utility"

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="pdf")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.document)


class UnsentInvoice(Owned):
    """From issue until the first sending, so that what is to send needs no search of all years."""

    invoice = models.OneToOneField(Invoice, models.CASCADE, primary_key=True, related_name="unsent")
    utility = models.ForeignKey(Utility, models.CASCADE, related_name="+")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+", db_index=False)

    def __str__(self) -> str:
        return str(self.invoice)


class Dispatch(Owned):
    """One sending of an invoice. An invoice that is sent again has several."""

    class Channel(models.TextChoices):
        EMAIL = "email", _("By email")
        POST = "post", _("By post")
        OTHER = "other", _("Delivered in another way")

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="dispatches", editable=False)
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, related_name="dispatches", verbose_name=_("invoice")
    )
    channel = models.CharField(_("delivery"), max_length=10, choices=Channel)
    mail = models.ForeignKey(Mail, models.PROTECT, null=True, related_name="+")
    print_file = models.ForeignKey(
        Document,
        models.PROTECT,
        null=True,
        related_name="dispatches",
        verbose_name=_("print file"),
    )
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        related_name="+",
        verbose_name=_("started by"),
    )

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("dispatch")
        verbose_name_plural = _("dispatches")
        constraints = [
            models.CheckConstraint(
                condition=Q(channel="email", mail__isnull=False, print_file=None)
                | Q(channel="post", mail=None, print_file__isnull=False)
                | Q(channel="other", mail=None, print_file=None),
                name="dispatch_has_its_evidence",
            )
        ]

    def __str__(self) -> str:
        """How far it has got."""
        mail = self.mail
        if mail and not mail.sent_at:
            return gettext("Email: %(status)s") % {"status": mail.get_status_display()}
        text = {
            "email": gettext("Emailed on %(day)s"),
            "post": gettext("In the print file of %(day)s"),
            "other": gettext("Marked as delivered on %(day)s"),
        }[self.channel]
        moment = mail.sent_at if mail else self.created_at
        return text % {"day": format_day(timezone.localdate(moment))}
