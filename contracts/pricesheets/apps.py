from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PriceSheetsConfig(AppConfig):
    name = "contracts.pricesheets"
    verbose_name = _("Price sheets")

    def ready(self) -> None:
        from contracts.pricesheets import tariff_files
        from contracts.tariffs.files import SECTIONS, Section

        SECTIONS[tariff_files.SECTION] = Section(tariff_files.export, tariff_files.load)
