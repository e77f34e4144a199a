from typing import Any

from django.apps import AppConfig
from django.core.management import call_command
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


def _create_cache_table(using: str, **_signal: Any) -> None:
    call_command("createcachetable", database=using, verbosity=0)


class AccountsConfig(AppConfig):
    name = "heatportal.accounts"
    verbose_name = _("Users")

    def ready(self) -> None:
        from allauth.mfa.signals import authenticator_added, authenticator_used

        from heatportal.accounts.second_factor import note_proof

        authenticator_added.connect(note_proof)
        authenticator_used.connect(note_proof)
        post_migrate.connect(_create_cache_table, sender=self)
