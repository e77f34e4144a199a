from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class SurchargesConfig(AppConfig):
    name = "contracts.surcharges"
    verbose_name = _("Surcharges")
