from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PortalConfig(AppConfig):
    name = "heatportal.portal"
    verbose_name = _("Customer portal")

    def ready(self) -> None:
        from billing.delivery.inserts import invoice_insert
        from heatportal.portal.invitations import code_for_invoice

        invoice_insert(code_for_invoice)
