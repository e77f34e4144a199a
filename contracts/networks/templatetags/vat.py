from datetime import date

from django import template

from contracts.networks.models import Utility

register = template.Library()


@register.filter
def charges_vat(utility: Utility, day: date | None = None) -> bool:
    """Tell whether the utility is registered for VAT on that day, by default today."""
    return utility.is_vat_registered_on(day or utility.today())
