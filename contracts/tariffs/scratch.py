"""Trying a tariff file through the real models while keeping nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.models import Country
from contracts.networks.models import Utility
from contracts.networks.vat import add_statutory_vat_rates
from contracts.tariffs.files import import_tariff
from contracts.tariffs.models import Tariff


@contextmanager
def scratch_tariff(document: dict[str, Any], *, with_sections: bool = False) -> Iterator[Tariff]:
    """The file's tariff in a utility of their own. All is rolled back at the end."""
    if document.get("country") not in Country.values:
        raise Refusal(_("The tariff file needs “country: CH” or “country: AT”."))
    with transaction.atomic():
        utility = Utility.objects.create(key=uuid4().hex, country=document["country"])
        add_statutory_vat_rates(utility)
        yield import_tariff(document, utility, with_sections=with_sections)
        transaction.set_rollback(True)
