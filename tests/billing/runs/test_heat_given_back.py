"""A settlement that gives back too high an estimate cannot outlive the one that billed it."""

from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.endings import end_supply
from billing.payments.balances import credit_of
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from contracts.metering.estimates import estimate_reading
from tests import builders
from tests.billing.runs.stories import END_2023, JANUARY, settle


def test_cancelling_an_unpaid_estimate_leaves_no_credit_to_refund(utility):
    contract = builders.contract(utility, {"2022-12-31": 0})
    meter, today = contract.connection.meters.get(), date(2024, 2, 5)
    estimate_reading(meter, END_2023, today=JANUARY, kwh=Decimal(24000))
    estimated = settle(utility, END_2023, JANUARY)
    end_supply(contract, last_day=date(2024, 1, 31), today=today, registers={meter: Decimal(20000)})
    final = contract.invoices.latest("pk")
    assert (final.kwh, final.total.amount) == (-4000, Decimal("-554.55"))

    with pytest.raises(Refusal, match=f"Cancel {final} first"):
        cancel(estimated, on=today)
    cancel(final, on=today)
    cancel(estimated, on=today)

    assert credit_of(contract.customer) == 0
