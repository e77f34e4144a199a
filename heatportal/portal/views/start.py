"""Where a customer arrives: the choice among their contracts, and the overview."""

from datetime import date
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from billing.runs.forecast import prospects
from contracts.supply.models import Contract, Customer
from contracts.surcharges.outlook import heading_for_surcharge
from heatportal.portal.access import contracts_of, customers_of, price_notices_about
from heatportal.portal.consumption import OwnUse
from heatportal.portal.dues import Dues, bills_of, collected_under, expects_a_bill
from heatportal.portal.pages import (
    contract_page,
    customer_page,
    enter,
    own_contracts,
    paged,
    portal_page,
)
from heatportal.portal.self_service import days_to_read
from heatportal.portal.statuses import as_the_customer_sees

BILLS_SHOWN = 4


@require_safe
@never_cache
@login_required
def home(request: Any) -> HttpResponse:
    if request.user.portal_accesses.suspended().exists():
        return redirect("portal:confirm")
    customers = list(customers_of(request.user)[:2])
    if not customers and request.user.is_staff:
        return redirect("admin:index")
    if len(customers) == 1 and contracts_of(request.user).filter(end=None).count() <= 1:
        return redirect("portal:customer", customers[0].pk)
    return redirect("portal:choose")


@require_safe
@never_cache
@login_required
def choose(request: Any) -> HttpResponse:
    """Each contract of the sign-in, and each customer that has none."""
    contracts = contracts_of(request.user).select_related("connection", "customer", "utility")
    customers = customers_of(request.user).select_related("utility")
    if first := customers.first():
        enter(request, first.utility)
    search = request.GET.get("q", "").replace("\0", "")[:100]
    without = customers.exclude(pk__in=contracts.values("customer"))
    for word in search.split():
        contracts = contracts.filter(_mentions(word))
    order = ("connection__town", "connection__street", "connection__house_number", "-start", "pk")
    page = paged(request, contracts.order_by(*order))
    dues = Dues.by_customer({contract.customer_id for contract in page})
    context = {
        "page": page,
        "rows": [(contract, dues[contract.customer_id]) for contract in page],
        "without_contract": [] if search else without,
        "search": search,
        "has_customers": first is not None,
    }
    return render(request, "portal/choose.html", context)


def _mentions(word: str) -> Q:
    fields = "number customer__name customer__first_name customer__number connection__street"
    places = "connection__house_number connection__town connection__description"
    return Q(
        *((f"{name}__icontains", word) for name in f"{fields} {places}".split()), _connector=Q.OR
    )


def _account(customer: Customer) -> dict[str, Any]:
    dues, today = Dues.of(customer), customer.utility.today()
    return {
        "dues": dues,
        "mandate": collected_under(customer, dues, today),
        "today": today,
        "bills": as_the_customer_sees(bills_of(customer)[:BILLS_SHOWN], today),
        "credit_comes_off": dues.balance < 0 and expects_a_bill(customer),
    }


@require_safe
@customer_page
def customer(request: HttpRequest, customer: Customer) -> HttpResponse:
    if contract := own_contracts(request, customer).first():
        return redirect("portal:overview", contract.pk)
    return portal_page(request, "overview", customer, _account(customer), tab="customer")


def _new_prices_from(request: HttpRequest, contract: Contract, today: date) -> date | None:
    """The next change that the customer has had a letter about."""
    notices = price_notices_about(request.user, contract)
    days = notices.values_list("adjustment__price_set__valid_from", flat=True)
    return min((day for day in days if day and today < day <= (contract.end or day)), default=None)


@require_safe
@contract_page
def overview(request: HttpRequest, contract: Contract) -> HttpResponse:
    today = contract.utility.today()
    own = OwnUse(contract, today, years=3)
    advance, forecast = prospects(contract, today)
    context = {
        "advance": advance,
        "forecast": forecast,
        "compared": own.compared(own.years[-1]) if own.years else None,
        "surcharges": heading_for_surcharge(contract, today=today),
        "new_prices_from": _new_prices_from(request, contract, today),
        "may_read": days_to_read(contract, today),
    }
    context |= _account(contract.customer)
    return portal_page(request, "overview", contract, context, tab="overview")
