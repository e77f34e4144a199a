"""Finding a tariff by the name that a command was given."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.networks.lookup import utilities_named
from contracts.tariffs.files import read_tariff_file
from contracts.tariffs.models import Tariff
from contracts.tariffs.scratch import scratch_tariff


def stored_tariff(key: str, utility_key: str | None) -> Tariff | None:
    tariffs = list(Tariff.objects.filter(key=key, utility__in=utilities_named(utility_key)))
    if len(tariffs) > 1:
        keys = ", ".join(tariff.utility.key for tariff in tariffs)
        raise Refusal(_("Choose a utility with --utility: %(keys)s.") % {"keys": keys})
    return tariffs[0] if tariffs else None


@contextmanager
def any_tariff(name: str, utility_key: str | None) -> Iterator[Tariff]:
    """The stored tariff of this short name, or else an example or a file, which is not kept."""
    if tariff := stored_tariff(name, utility_key):
        yield tariff
    else:
        with scratch_tariff(read_tariff_file(name), with_sections=True) as tariff:
            yield tariff
