"""What each role may do within its utility."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    ADMINISTRATOR = "administrator", _("Administrator")
    CLERK = "clerk", _("Clerk")
    METER_READER = "meter_reader", _("Meter reader")
    AUDITOR = "auditor", _("Auditor (read only)")


_ADMINISTRATORS_ONLY = {
    "membership",
    "portalsettings",
    "staffinvitation",
    "utility",
    "vatmethod",
    "vatrate",
}
_METER_READER = {"metering.view_meter", "metering.view_reading", "metering.add_reading"}


def role_allows(role: str | None, permission: str) -> bool:
    action, _separator, model = permission.partition(".")[2].partition("_")
    match role:
        case Role.ADMINISTRATOR:
            return True
        case Role.CLERK:
            return action == "view" or model not in _ADMINISTRATORS_ONLY
        case Role.METER_READER:
            return permission in _METER_READER
        case Role.AUDITOR:
            return action == "view"
    return False
