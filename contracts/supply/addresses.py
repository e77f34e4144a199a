"""Changing where a customer's post goes. Issued invoices keep the address that they bore."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import capfirst

from contracts.core.errors import Refusal
from contracts.supply.models import Customer

ADDRESS_FIELDS = ("address_extra", "street", "house_number", "postal_code", "town", "country")


def change_address(customer: Customer, *, by: Any = None, **address: str) -> Customer:
    """Save the given `ADDRESS_FIELDS`, and return the customer as stored now."""
    if unknown := address.keys() - set(ADDRESS_FIELDS):
        raise TypeError(f"Not part of an address: {', '.join(sorted(unknown))}")
    changed = Customer.objects.get(pk=customer.pk)
    for name, value in address.items():
        setattr(changed, name, value.strip())
    try:
        changed.full_clean()
    except ValidationError as error:
        problems = [
            f"{capfirst(Customer._meta.get_field(name).verbose_name)}: {' '.join(messages)}"  # type: ignore[union-attr]
            for name, messages in error.message_dict.items()
            if name in ADDRESS_FIELDS
        ]
        if problems:
            raise Refusal(" ".join(problems)) from error
    changed._history_user = by  # type: ignore[attr-defined]
    changed.save(update_fields=ADDRESS_FIELDS)
    return changed
