"""The one way to issue a draft of any kind."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.delivery.unsent import await_sending
from billing.invoices.models import Invoice
from billing.invoices.numbering import StaleDraft, number_and_freeze
from billing.invoices.requirements import check_requirements
from billing.payments.posting import post_issued
from billing.runs.models import Review
from billing.runs.review import obstacles
from contracts.networks.locks import lock_books


def in_order_of_issue(drafts: Sequence[Invoice]) -> list[Invoice]:
    return sorted(drafts, key=lambda draft: (draft.contract_id or 0, draft.period_start, draft.pk))


@transaction.atomic
def issue_current(drafts: Sequence[Invoice], *, on: date, by: Any = None) -> list[Invoice]:
    """For drafts that were calculated or checked under the lock that is still held."""
    if drafts:
        number_and_freeze(drafts, on=on, by=by)
        post_issued(drafts)
        await_sending(drafts)
        Review.objects.filter(pk__in=[draft.pk for draft in drafts]).delete()
    return list(drafts)


@transaction.atomic
def issue(drafts: Sequence[Invoice], *, on: date, by: Any = None) -> list[Invoice]:
    """Number, freeze and book one utility's stored drafts, all or none.

    Raises StaleDraft if an input changed since the review.
    """
    if not drafts:
        return []
    lock_books(drafts[0].utility)
    if Invoice.objects.drafts().filter(pk__in=[d.pk for d in drafts]).count() != len(drafts):
        raise StaleDraft(_("A draft has been issued or discarded in the meantime."))
    if found := obstacles(drafts):
        raise StaleDraft(next(iter(found.values())).reason)
    for draft in drafts:
        check_requirements(draft)
    return issue_current(in_order_of_issue(drafts), on=on, by=by)
