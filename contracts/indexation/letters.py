"""The PDF of a notice: the calculation, and what it means for the customer's own bill."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet, prefetch_related_objects
from django.utils import translation
from django.utils.translation import gettext as _

from contracts.core.formats import format_day
from contracts.documents.parties import recipient_of, sender_of
from contracts.documents.rendering import render_pdf
from contracts.documents.storage import store_pdf
from contracts.indexation.effects import ContractEffect, effect_of
from contracts.indexation.explanations import explain_price_set
from contracts.indexation.models import Adjustment, Notice
from contracts.networks.locks import lock_books
from contracts.pricing.units import Component
from contracts.supply.models import Customer, IndividualPrice

STYLESHEETS = ("indexation/formula.css", "indexation/notice.css")
_BATCH = 200


def title_of(adjustment: Adjustment) -> str:
    return _("New heat prices from %(day)s") % {"day": format_day(adjustment.valid_from)}


def _calculations(adjustment: Adjustment, effects: Sequence[ContractEffect]) -> list[Any]:
    """The tariff's, unless all the customer's contracts have a price of their own for it."""
    contracts = [effect.contract.pk for effect in effects]
    indexed = adjustment.indexed_prices.filter(price__contract__in=contracts)
    own = [(row.price.contract.number, row.workings) for row in indexed]
    if adjustment.price_set is None:
        return own
    rows = IndividualPrice.objects.filter(
        contract__in=contracts, valid_from__lte=adjustment.valid_from
    )
    prices = {(row.contract_id, row.component): row.price for row in rows}
    general = [
        ("", workings)
        for workings in explain_price_set(adjustment.price_set, None).components
        if workings.component is not Component.CONNECTION
        and any(prices.get((pk, workings.component)) is None for pk in contracts)
    ]
    return general + own


def letter_pdf(
    adjustment: Adjustment, customer: Customer, effects: Sequence[ContractEffect], *, on: date
) -> bytes:
    utility = adjustment.tariff.utility
    if adjustment.entered_changes:  # a corrected price has no day before to compare with
        effects = [effect for effect in effects if effect.total.amount]
    prefetch_related_objects([effect.contract for effect in effects], "connection")
    with translation.override(customer.locale):
        context = {
            "title": title_of(adjustment),
            "sender": sender_of(utility),
            "recipient": recipient_of(customer),
            "on": on,
            "adjustment": adjustment,
            "clause": getattr(adjustment.tariff, "clause", None),
            "utility": utility,
            "effects": effects,
            "calculations": _calculations(adjustment, effects),
        }
    return render_pdf(
        "indexation/notice.html", context, locale=customer.locale, stylesheets=STYLESHEETS
    )


def _keep(notice: Notice, content: bytes) -> None:
    utility = notice.customer.utility
    with transaction.atomic(), translation.override(notice.customer.locale):
        lock_books(utility)
        if (unwritten := Notice.objects.filter(pk=notice.pk, document=None)).exists():
            name = f"{title_of(notice.adjustment)} {notice.customer.number}"
            unwritten.update(document=store_pdf(utility, content, filename=name))


def write_letters(
    adjustment: Adjustment,
    notices: QuerySet[Notice],
    *,
    on: date,
    progress: Callable[[], None] = lambda: None,
) -> None:
    """Give each of the notices its PDF. One that has it keeps it."""
    ids = list(notices.filter(document=None).values_list("pk", flat=True))
    for start in range(0, len(ids), _BATCH):
        batch = adjustment.notices.filter(pk__in=ids[start : start + _BATCH])
        rows, effects = list(batch.select_related("customer__utility")), defaultdict(list)
        for effect in effect_of(adjustment, customers=[n.customer_id for n in rows]).contracts:
            effects[effect.contract.customer_id].append(effect)
        for notice in rows:
            own = effects[notice.customer_id]
            _keep(notice, letter_pdf(adjustment, notice.customer, own, on=on))
            progress()
