"""Consumption and prices over the years: as charts, as tables and to download."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import date_format
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from contracts.documents.charts import Point, bar_chart, line_chart
from contracts.documents.storage import serve
from contracts.indexation.letters import title_of
from contracts.indexation.models import Notice
from contracts.metering.statistics import Use
from contracts.pricing.rounding import trimmed
from contracts.supply.models import Contract
from contracts.tables.export import Rows, export_response
from heatportal.portal.access import price_notices_about, price_notices_of
from heatportal.portal.brand import readable
from heatportal.portal.consumption import OwnUse, year_label
from heatportal.portal.pages import contract_page, portal_page
from heatportal.portal.price_history import PriceHistory, latest_changes, price_histories


def _use_chart(contract: Contract, title: str, labelled: Sequence[tuple[str, Use]]) -> str:
    points = [Point(label, use.kwh, muted=not use.is_complete) for label, use in labelled]
    return bar_chart(points, title=title, unit="kWh", colour=readable(contract.utility.colour))


def _charts(contract: Contract, own: OwnUse, wanted: str) -> dict[str, Any]:
    years = {year_label(use.period): use for use in own.years}
    label = wanted if wanted in years else list(years)[-1]
    months = own.months(years[label].period)
    by_month = [(date_format(use.period.start, "M")[:3], use) for use in months]
    return {
        "year": label,
        "years": {name: own.compared(use) for name, use in reversed(years.items())},
        "months": [own.compared(use) for use in months if use.measured],
        "is_shared": any(use.is_shared for use in months),
        "month_chart": _use_chart(contract, _("Consumption by month"), by_month),
        "year_chart": _use_chart(contract, _("Consumption by year"), list(years.items())),
    }


@require_safe
@contract_page
def consumption(request: HttpRequest, contract: Contract) -> HttpResponse:
    own = OwnUse(contract, contract.utility.today())
    context = _charts(contract, own, request.GET.get("year", "")) if own.years else {}
    return portal_page(request, "consumption", contract, context, tab="consumption")


def _download(
    request: HttpRequest, contract: Contract, title: str, headers: Sequence[str], rows: Rows
) -> HttpResponse:
    name = slugify(f"{title} {contract.number}")
    return export_response(name, headers, rows, request.GET.get("format", "xlsx"))


@require_safe
@contract_page
def consumption_download(request: HttpRequest, contract: Contract) -> HttpResponse:
    own = OwnUse(contract, contract.utility.today())
    rows = [
        (days.start, days.end, month.kwh, month.is_shared)
        for year in own.years
        for month in own.months(year.period)
        if (days := month.measured)
    ]
    headers = [_("From"), _("To"), "kWh", _("Shared by degree days")]
    return _download(request, contract, _("Consumption"), headers, rows)


def _price_chart(contract: Contract, history: PriceHistory) -> str:
    steps = history.evenly_spaced()
    is_yearly = len({day.year for day in steps}) == len(steps)
    label = "%Y" if is_yearly else "%m.%Y"
    points = [Point(day.strftime(label), trimmed(price)) for day, price in steps.items()]
    colour = readable(contract.utility.colour)
    return line_chart(points, title=history.title, unit=history.unit, colour=colour)


def _histories(contract: Contract, notices: Sequence[Notice]) -> list[PriceHistory]:
    announced = {each.adjustment.valid_from for each in notices}
    return price_histories(contract, today=contract.utility.today(), announced=announced)


def _notices(request: HttpRequest, contract: Contract) -> list[Notice]:
    return list(price_notices_about(request.user, contract).select_related("adjustment__price_set"))


@require_safe
@contract_page
def prices(request: HttpRequest, contract: Contract) -> HttpResponse:
    notices = _notices(request, contract)
    histories = _histories(contract, notices)
    context = {
        "histories": [(history, _price_chart(contract, history)) for history in histories],
        "changes": latest_changes(contract, histories),
        "letters": {each.pk: title_of(each.adjustment) for each in notices},
    }
    return portal_page(request, "prices", contract, context, tab="contract")


@require_safe
@login_required
def price_notice(request: HttpRequest, price_notice: int) -> HttpResponse:
    notice: Any = get_object_or_404(price_notices_of(request.user), pk=price_notice)
    return serve(notice.document)


@require_safe
@contract_page
def prices_download(request: HttpRequest, contract: Contract) -> HttpResponse:
    rows = [
        (
            history.title,
            price.valid_from,
            trimmed(price.band.price, 2),
            history.unit,
            trimmed(price.band.fixed, 2) if price.band.fixed else None,
            price.band_name,
            price.is_illustrative,
        )
        for history in _histories(contract, _notices(request, contract))
        for price in history.prices
    ]
    headers = [
        *(_("Component"), _("Valid from"), _("Price without VAT"), _("Unit")),
        *(_("Fixed amount"), _("Band"), _("Illustrative")),
    ]
    return _download(request, contract, _("Prices"), headers, rows)
