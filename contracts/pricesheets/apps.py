from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PriceSheetsConfig(AppConfig):
    name = "contracts.pricesheets"
    verbose_name = _("Price sheets")
