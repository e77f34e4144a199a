"""The calculator and the price sheet, for anyone, where the utility has switched them on."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from contracts.core.errors import Refusal
from contracts.documents.storage import serve
from contracts.networks.models import Utility
from contracts.pricesheets.sheets import current_price_sheet
from contracts.tariffs.models import Tariff
from heatportal.accounts.limits import rate_limited
from heatportal.portal.calculator import estimate, public_tariffs
from heatportal.portal.explanation import plain_lines
from heatportal.portal.forms import CalculatorForm
from heatportal.portal.pages import enter, pdf_or_apology
from heatportal.portal.price_history import has_illustrative_prices


def _public(request: HttpRequest, utility_key: str, key: str | None) -> tuple[Tariff, list[Tariff]]:
    """The tariff with this key, or the first, and all that are public."""
    utility = get_object_or_404(Utility, key=utility_key)
    tariffs = list(public_tariffs(utility))
    if not (chosen := [tariff for tariff in tariffs if key in (None, tariff.key)]):
        raise Http404
    enter(request, utility)
    return chosen[0], tariffs


def _result(tariff: Tariff, form: CalculatorForm) -> dict[str, Any]:
    try:
        result = estimate(tariff, on=tariff.utility.today(), **form.figures)
    except Refusal:
        # Its message is for staff, who can add the price.
        return {"problem": _("The tariff has no price for these figures. Ask us for an offer.")}
    bills = {_("One year"): result.year, _("Connection fee"): result.connection}
    breakdowns = [
        (title, bill, plain_lines(bill, tariff.utility.currency))
        for title, bill in bills.items()
        if bill
    ]
    return {"estimate": result, "breakdowns": breakdowns}


@require_safe
@rate_limited("calculator", count_get=True)
def calculator(request: HttpRequest, utility: str, tariff: str | None = None) -> HttpResponse:
    chosen, tariffs = _public(request, utility, tariff)
    form = CalculatorForm(request.GET if "kw" in request.GET else None, tariff=chosen)
    context = {
        "utility": chosen.utility,
        "currency": chosen.utility.currency,
        "tariff": chosen,
        "tariffs": tariffs,
        "form": form,
        "is_illustrative": has_illustrative_prices(chosen, chosen.utility.today()),
    }
    result = _result(chosen, form) if form.is_valid() else {}
    return render(request, "portal/calculator.html", context | result)


@require_safe
@rate_limited("calculator", count_get=True)
def price_sheet(request: HttpRequest, utility: str, tariff: str) -> HttpResponse:
    chosen, _all = _public(request, utility, tariff)
    today, back = chosen.utility.today(), reverse("portal:tariff", args=[utility, tariff])
    return pdf_or_apology(request, lambda: serve(current_price_sheet(chosen, today)), back)
