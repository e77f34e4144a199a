"""The offer and the contract data sheet, as PDFs in the customer's language."""

from datetime import date
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from billing.lifecycle.flex_ledger import flex_ledger
from billing.lifecycle.offers import offered_connection_fee, offered_year
from contracts.documents.parties import recipient_of, sender_of
from contracts.documents.rendering import render_pdf
from contracts.pricing.totals import Bill
from contracts.supply.flex import compare_for_contract
from contracts.supply.models import Contract
from contracts.supply.prices import prices_on
from contracts.surcharges.outlook import rules_in_words
from contracts.tariffs.line_texts import describe


def _priced(bill: Bill | None, currency: str) -> dict[str, Any] | None:
    if bill is None:
        return None
    return {"bill": bill, "lines": [(describe(line, currency), line.amount) for line in bill.lines]}


def _render(template: str, title: str, contract: Contract, day: date, **context: Any) -> bytes:
    common = {
        "title": title,
        "sender": sender_of(contract.utility),
        "recipient": recipient_of(contract.customer),
        "contract": contract,
        "currency": contract.utility.currency,
        "day": day,
        "capacity_kw": contract.capacity_on(day),
        "prices": prices_on(contract, day),
        "surcharges": rules_in_words(contract),
    }
    return render_pdf(template, common | context, locale=contract.customer.locale)


def offer_pdf(contract: Contract, *, today: date) -> bytes:
    """At the prices of the offer's date. Raises a `Refusal` where one is missing."""
    day, currency = contract.offered_on or today, contract.utility.currency
    with translation.override(contract.customer.locale):
        return _render(
            "lifecycle/pdf/offer.html",
            _("Offer for heat supply"),
            contract,
            day,
            fee=_priced(offered_connection_fee(contract, on=day), currency),
            year=_priced(offered_year(contract, on=day), currency),
            comparison=compare_for_contract(contract, today=today),
        )


def data_sheet_pdf(contract: Contract, *, today: date) -> bytes:
    """The contract as it stands today, or on its nearest day. Refuses where a price is missing."""
    day = contract.nearest_day(today)
    meters = contract.connection.meters.filter(installed_on__lt=day).exclude(removed_on__lt=day)
    with translation.override(contract.customer.locale):
        return _render(
            "lifecycle/pdf/data_sheet.html",
            _("Contract data sheet"),
            contract,
            day,
            meters=meters if contract.start else (),
            coming_changes=contract.capacity_changes.filter(valid_from__gt=day),
            ledger=flex_ledger(contract, today=today),
        )
