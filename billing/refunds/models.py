from django.db import models
from django.utils.translation import gettext_lazy as _
from djmoney.money import Money

from billing.payments.models import Payment
from contracts.core.formats import format_money
from contracts.core.models import Owned
from contracts.core.money import money_field
from contracts.networks.models import Utility
from contracts.supply.models import Customer


class RefundFile(Owned):
    """One pain.001 file."""

    utility = models.ForeignKey(
        Utility, models.PROTECT, related_name="refund_files", editable=False
    )
    message_id = models.CharField(_("message ID"), max_length=35, unique=True)
    created_on = models.DateField(_("created on"))
    execute_on = models.DateField(_("execution date"))
    total = money_field(_("total"))
    # Empty after an erasure.
    xml = models.TextField()

    objects = models.Manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("refund file")
        verbose_name_plural = _("refund files")

    def __str__(self) -> str:
        return self.message_id


class Transfer(Owned):
    """A refund in a file. Its payment has the amount and the account, and says if it is booked."""

    utility_path = "file__utility"

    file = models.ForeignKey(RefundFile, models.PROTECT, related_name="transfers")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="transfers")
    payment = models.OneToOneField(Payment, models.PROTECT, related_name="transfer")

    objects = models.Manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.customer}: {format_money(self.amount)}"

    @property
    def amount(self) -> Money:
        return -self.payment.amount

    @property
    def is_booked(self) -> bool:
        return self.payment.status == Payment.Status.ASSIGNED
