from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class IndexationConfig(AppConfig):
    name = "contracts.indexation"
    verbose_name = _("Indexation")
