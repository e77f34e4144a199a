"""Creating a utility with all that it needs before its first tariff."""

from itertools import count
from typing import Any

from django import forms
from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from contracts.networks.models import Utility
from contracts.networks.vat import add_statutory_vat_rates
from heatportal.accounts.models import User
from heatportal.accounts.roles import Role


class NewUtilityForm(forms.ModelForm):
    network = forms.CharField(
        label=_("Name of the heating network"),
        max_length=100,
        required=False,
        help_text=_("If left empty, it is named after the town. You can add more later."),
    )

    class Meta:
        model = Utility
        fields = [
            *("name", "country", "street", "house_number", "postal_code", "town", "email"),
            *("iban", "qr_iban", "vat_registered", "vat_number"),
        ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""


def _key(name: str, otherwise: str) -> str:
    return slugify(name)[:45].strip("-") or otherwise


def _free_key(name: str) -> str:
    key, taken = _key(name, "utility"), set(Utility.objects.values_list("key", flat=True))
    numbered = (f"{key}-{number}" for number in count(2))
    return key if key not in taken else next(each for each in numbered if each not in taken)


@transaction.atomic
def found_utility(utility: Utility, *, network: str, by: User) -> Utility:
    """Save it with its country's VAT rates, a first network, and `by` as its administrator."""
    utility.key, utility.language = _free_key(utility.name), by.language
    utility.save()
    add_statutory_vat_rates(utility)
    name = network or utility.town
    utility.networks.create(name=name, key=_key(name, "network"))
    utility.memberships.create(user=by, role=Role.ADMINISTRATOR)
    return utility
