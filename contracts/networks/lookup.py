"""Finding utilities by the short names that commands take."""

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.networks.models import Utility


def utilities_named(key: str | None) -> list[Utility]:
    """The utility with this short name, or all of them without one."""
    utilities = list(Utility.objects.filter(key=key) if key else Utility.objects.all())
    if key and not utilities:
        raise Refusal(_("There is no utility “%(key)s”.") % {"key": key})
    return utilities


def one_utility(key: str | None, *, country: str | None = None) -> Utility:
    """The utility with this short name, or the only one there is, in `country` if need be."""
    utilities = utilities_named(key)
    utilities = [utility for utility in utilities if utility.country == country] or utilities
    if not utilities:
        raise Refusal(_("There is no utility yet. Create one in the admin."))
    if len(utilities) > 1:
        keys = ", ".join(utility.key for utility in utilities)
        raise Refusal(_("Choose a utility with --utility: %(keys)s.") % {"keys": keys})
    return utilities[0]
