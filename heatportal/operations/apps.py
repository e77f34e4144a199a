import gc

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class OperationsConfig(AppConfig):
    name = "heatportal.operations"
    verbose_name = _("Operations")

    def ready(self) -> None:
        # What is loaded by now never becomes garbage, and searching it would stall some requests.
        gc.freeze()
