"""A contract's terms, and its papers."""

from contextlib import suppress
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from billing.lifecycle.flex_ledger import flex_ledger
from billing.lifecycle.papers import data_sheet_pdf
from contracts.core.errors import Refusal
from contracts.documents.storage import pdf_response, serve
from contracts.pricesheets.sheets import current_price_sheet
from contracts.supply.models import Contract
from contracts.supply.prices import prices_on
from contracts.surcharges.outlook import heading_for_surcharge, rules_in_words
from heatportal.portal.pages import contract_page, pdf_or_apology, portal_page
from heatportal.portal.price_history import has_illustrative_prices


def _latest_day(contract: Contract) -> date:
    """Today, or the last day of a contract that has ended."""
    return min(contract.utility.today(), contract.end or date.max)


@require_safe
@contract_page
def terms(request: HttpRequest, contract: Contract) -> HttpResponse:
    today, day = contract.utility.today(), _latest_day(contract)
    meters = contract.connection.meters.filter(installed_on__lt=day).exclude(removed_on__lt=day)
    has_begun = contract.start and contract.start <= today
    context: dict[str, Any] = {
        "day": day,
        "state": contract.state_on(today),
        "capacity_kw": contract.capacity_on(day),
        "coming_changes": contract.capacity_changes.filter(valid_from__gt=day),
        "meters": meters if has_begun else (),
        "is_illustrative": has_illustrative_prices(contract.tariff, day),
        "flex": flex_ledger(contract, today=today),
        "surcharges": heading_for_surcharge(contract, today=today),
        "surcharge_rules": rules_in_words(contract),
    }
    with suppress(Refusal):
        context["prices"] = prices_on(contract, day)
    return portal_page(request, "contract", contract, context, tab="contract")


@require_safe
@contract_page
def data_sheet(request: HttpRequest, contract: Contract) -> HttpResponse:
    def make() -> HttpResponse:
        pdf = data_sheet_pdf(contract, today=contract.utility.today())
        return pdf_response(pdf, _("Contract data sheet") + f"-{contract.number}")

    return pdf_or_apology(request, make, reverse("portal:contract", args=[contract.pk]))


@require_safe
@contract_page
def price_sheet(request: HttpRequest, contract: Contract) -> HttpResponse:
    def make() -> HttpResponse:
        return serve(current_price_sheet(contract.tariff, _latest_day(contract)))

    return pdf_or_apology(request, make, reverse("portal:contract", args=[contract.pk]))
