"""What all pages share: the access check, the utility's brand and locale, and the menu."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Page, Paginator
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.cache import never_cache

from contracts.core.errors import Refusal
from contracts.core.formats import locale_for
from contracts.networks.models import Utility
from contracts.supply.models import Contract, Customer
from heatportal.portal.access import contracts_of, customers_of, invoices_of
from heatportal.portal.brand import Brand
from heatportal.portal.middleware import BRAND_COOKIE

logger = logging.getLogger(__name__)

View = Callable[..., Any]

ROWS_A_PAGE = 25
_CONTRACT_COOKIE = "contract"
_A_YEAR = 365 * 24 * 3600


def enter(request: Any, utility: Utility) -> None:
    """From here on the page has the utility's brand, and its country's formats."""
    request.brand = Brand(utility)
    user = request.user
    language = user.language if user.is_authenticated else request.LANGUAGE_CODE
    translation.activate(locale_for(language, utility.country))


def _page_of(name: str, rows: Callable[[Any], QuerySet[Any]]) -> Callable[[View], View]:
    """The route's `<int:name>` reaches the view as the user's own row, or it is not found."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
            row = get_object_or_404(rows(request.user), pk=arguments.pop(name))
            enter(request, row.utility)
            return view(request, row, **arguments)

        return never_cache(login_required(checked))

    return decorate


customer_page = _page_of("customer", lambda user: customers_of(user).select_related("utility"))
contract_page = _page_of(
    "contract",
    lambda user: contracts_of(user).select_related(
        "utility", "customer__utility", "connection__network", "tariff__utility"
    ),
)
invoice_page = _page_of(
    "invoice",
    lambda user: invoices_of(user).select_related(
        "utility", "customer__utility", "contract__connection", "contract__tariff"
    ),
)


def own_contracts(request: HttpRequest, customer: Customer) -> QuerySet[Contract]:
    """Those without an end first, then the latest."""
    own = contracts_of(request.user).filter(customer=customer).select_related("connection")
    return own.order_by(F("end").desc(nulls_first=True), F("start").asc(nulls_last=True), "pk")


@dataclass(frozen=True)
class Tab:
    label: str
    icon: str
    url: str
    is_current: bool


def _tabs(customer: Customer, contract: Contract | None, current: str) -> list[Tab]:
    entries = [
        ("overview", _("Overview"), "home", contract),
        ("bills", pgettext("portal menu", "Bills"), "bill", customer),
        ("consumption", _("Consumption"), "chart", contract),
        ("contract", _("Contract"), "contract", contract),
        ("details", pgettext("portal menu", "My details"), "person", customer),
    ]
    if not contract:
        entries[0] = ("customer", _("Overview"), "home", customer)
    return [
        Tab(label, icon, reverse(f"portal:{name}", args=[row.pk]), name == current)
        for name, label, icon, row in entries
        if row
    ]


def _last_seen(request: HttpRequest, contracts: QuerySet[Contract]) -> Contract | None:
    """So that the menu stays with one contract across the customer's own pages."""
    seen = request.COOKIES.get(_CONTRACT_COOKIE, "")
    found = contracts.filter(pk=seen[:18]).first() if seen.isdecimal() else None
    return found or contracts.first()


def _remember(request: HttpRequest, response: HttpResponse, name: str, value: str) -> None:
    if request.COOKIES.get(name) != value:
        secure = request.is_secure()
        response.set_cookie(name, value, _A_YEAR, secure=secure, httponly=True, samesite="Lax")


def portal_page(
    request: HttpRequest,
    template: str,
    subject: Customer | Contract,
    context: dict[str, Any],
    *,
    tab: str,
) -> HttpResponse:
    """Render a page about a customer or one of its contracts, with the menu."""
    customer = subject.customer if isinstance(subject, Contract) else subject
    contracts = own_contracts(request, customer)
    contract = subject if isinstance(subject, Contract) else _last_seen(request, contracts)
    others = customers_of(request.user).exclude(pk=customer.pk)
    frame = {
        "customer": customer,
        "contract": contract,
        "currency": customer.utility.currency,
        "tabs": _tabs(customer, contract, tab),
        "has_choice": contracts.count() > 1 or others.exists(),
    }
    response = render(request, f"portal/{template}.html", frame | context)
    _remember(request, response, BRAND_COOKIE, customer.utility.key)
    if contract and frame["has_choice"]:
        _remember(request, response, _CONTRACT_COOKIE, str(contract.pk))
    return response


def pdf_or_apology(
    request: HttpRequest, make: Callable[[], HttpResponse], back: str
) -> HttpResponse:
    """A refusal is worded for staff, who can mend its cause, so it goes to the log."""
    try:
        return make()
    except Refusal as refusal:
        logger.warning("No PDF for %s: %s", request.path, refusal)
        messages.error(request, _("This document is not available just now. Please contact us."))
        return redirect(back)


def paged(request: HttpRequest, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, ROWS_A_PAGE).get_page(request.GET.get("page"))
