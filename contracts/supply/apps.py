from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class SupplyConfig(AppConfig):
    name = "contracts.supply"
    verbose_name = _("Customers and contracts")
