from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class RemindersConfig(AppConfig):
    name = "billing.reminders"
    verbose_name = _("Reminders")
