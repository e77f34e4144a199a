"""Staff and portal pages, requested in this process, from the request to the rendered body."""

import time
from statistics import quantiles
from urllib.parse import urlencode

from django.contrib import admin
from django.test import Client
from django.urls import reverse

from contracts.networks.models import Utility
from contracts.supply.models import Contract
from heatportal.accounts.models import User
from heatportal.portal.models import Access
from tests import builders

REQUESTS = 20


def _signed_in(user: User) -> Client:
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(user)
    return client


def _staff_pages(contract: Contract) -> dict[str, str]:
    lists = (f"{model._meta.app_label}_{model._meta.model_name}" for model in admin.site._registry)
    return {
        "start page": reverse("admin:index"),
        "start page, late part: counts": reverse("admin:more_todos"),
        "start page, late part: revenue": reverse("admin:figures"),
        "contract": reverse("admin:supply_contract_change", args=[contract.pk]),
        "billing run": reverse("admin:runs_review_run"),
        **{f"list {name}": reverse(f"admin:{name}_changelist") for name in lists},
    }


def _searches(contract: Contract) -> dict[str, str]:
    query = urlencode({"q": contract.customer.name})
    return {
        "search everything": f"{reverse('admin:search')}?{query}",
        "search invoices": f"{reverse('admin:invoices_invoice_changelist')}?{query}",
    }


def _portal_pages(contract: Contract) -> dict[str, str]:
    arguments = {
        "overview": [contract.pk],
        "bills": [contract.customer_id],
        "details": [contract.customer_id],
        "bill": [contract.invoices.latest("pk").pk],
        "contract": [contract.pk],
        "consumption": [contract.pk],
        "prices": [contract.pk],
    }
    return {
        f"portal {name}": reverse(f"portal:{name}", args=args) for name, args in arguments.items()
    }


def _milliseconds(client: Client, url: str) -> float:
    started = time.perf_counter()
    response = client.get(url, follow=True)
    if response.status_code != 200:
        raise RuntimeError(f"{url} answers {response.status_code}.")
    return (time.perf_counter() - started) * 1000


def percentiles() -> dict[str, float]:
    """Each page's 95th percentile in ms, in the Swiss utility, which has four in five contracts."""
    utility = Utility.objects.filter(country="CH").earliest("pk")
    contract = utility.contracts.latest("pk")
    customer = User.objects.create_user("customer@example.org")
    Access.objects.create(customer=contract.customer, user=customer)
    visits = (
        (
            _signed_in(builders.staff(utility, "administrator")),
            _staff_pages(contract) | _searches(contract),
        ),
        (_signed_in(customer), _portal_pages(contract)),
    )
    times = {}
    for client, pages in visits:
        for name, url in pages.items():
            # The first request loads templates. Some lists exist for Austria alone.
            if client.get(url).status_code != 403:
                samples = [_milliseconds(client, url) for _request in range(REQUESTS)]
                times[name] = quantiles(samples, n=20, method="inclusive")[-1]
    return times
