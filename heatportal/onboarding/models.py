from django.utils.translation import gettext_lazy as _

from contracts.tables.models import Upload


class Onboarding(Upload):
    """Gives the take-over of a utility's data its place in the admin, and its permissions."""

    class Meta:
        proxy = True
        verbose_name = verbose_name_plural = _("take over existing data")
