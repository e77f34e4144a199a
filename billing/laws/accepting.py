"""Leaving findings as they are, with a reason, and taking that back."""

from collections.abc import Collection
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.laws.checking import check_for_page
from billing.laws.models import Acceptance, Flag
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility


@transaction.atomic
def accept(
    utility: Utility,
    labels: Collection[str],
    *,
    reason: str,
    on: date,
    by: AbstractBaseUser | None = None,
) -> list[Acceptance]:
    """Accept the findings with these labels, all or none, if they still are as staff saw them."""
    if not reason.strip():
        raise Refusal(_("Give the reason why the finding can stay as it is."))
    lock_books(utility)
    current = {finding.label: finding for finding in check_for_page(utility, on).findings}
    if not current.keys() >= set(labels):
        raise Refusal(_("A finding has changed or gone in the meantime. Look at the list again."))
    return Acceptance.objects.bulk_create(
        Acceptance(
            utility=utility,
            customer_id=finding.customer_id,
            contract=finding.contract,
            law=finding.law,
            key=finding.key,
            text=finding.text,
            reason=reason,
            accepted_on=on,
            accepted_by_id=by.pk if by else None,
        )
        for label, finding in current.items()
        if label in labels
    )


@transaction.atomic
def take_back(acceptance: Acceptance) -> None:
    """Put the finding on the list again, if the books still have it."""
    lock_books(acceptance.utility)
    Flag.objects.get_or_create(utility=acceptance.utility, customer=acceptance.customer)
    acceptance.delete()
