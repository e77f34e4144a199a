from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CombinedConfig(AppConfig):
    name = "billing.combined"
    verbose_name = _("combined invoices")

    def ready(self) -> None:
        from billing.combined.letters import Combiner
        from billing.combined.references import find_combined
        from billing.delivery.letters import set_combiner
        from billing.payments.bundles import bundle_finder

        set_combiner(Combiner())
        bundle_finder(find_combined)
