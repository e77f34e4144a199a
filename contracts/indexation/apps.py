from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class IndexationConfig(AppConfig):
    name = "contracts.indexation"
    verbose_name = _("Indexation")

    def ready(self) -> None:
        from contracts.indexation.tariff_files import SECTION, export_clause, load_clause
        from contracts.tariffs.files import SECTIONS, Section

        SECTIONS[SECTION] = Section(export_clause, load_clause)
