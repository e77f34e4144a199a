"""A refund that became a debt and was written off is a known loss, and no finding."""

from decimal import Decimal

from billing.laws.checks.money import find_unpaid_refunds
from billing.lifecycle.crediting import grant_goodwill
from billing.payments import adjusting, assigning
from billing.runs.corrections import cancel
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.payments.stories import ISSUED
from tests.billing.payments.test_write_offs import LATER


def test_goodwill_that_is_refunded_cancelled_and_written_off(utility):
    customer, amount = builders.customer(utility), Decimal(900)
    goodwill = grant_goodwill(customer, amount, reason="Ausfall", supplied_on=ISSUED, today=ISSUED)
    assigning.refund(customer, amount, on=ISSUED)
    cancel(goodwill, on=LATER)
    assert found(find_unpaid_refunds, utility, LATER) == []

    adjusting.write_off(customer.entries.get(kind="refund"), amount, on=LATER)

    assert found(find_unpaid_refunds, utility, LATER) == []
