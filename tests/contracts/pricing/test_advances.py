from datetime import date
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from contracts.pricing.advances import Instalment, advance_bill
from contracts.pricing.inputs import DatedValue
from contracts.pricing.periods import Period
from contracts.pricing.totals import negated, total_up

D = Decimal
RATES = (DatedValue(date(2018, 1, 1), D("7.7")), DatedValue(date(2024, 1, 1), D("8.1")))
WINTER = Period(date(2023, 10, 1), date(2024, 3, 31))


def test_an_advance_across_a_vat_change_bears_both_rates_by_days():
    bill = advance_bill(Instalment(WINTER, D(1830)), RATES)

    # 92 and 91 days: 920 / 1.077 and 910 / 1.081
    assert [(rate.percent, rate.net, rate.vat) for rate in bill.vat_by_rate] == [
        (D("7.7"), D("854.22"), D("65.78")),
        (D("8.1"), D("841.81"), D("68.19")),
    ]


@given(st.decimals(1, 100_000, places=2), st.sampled_from([RATES, RATES[:1], None]))
def test_net_and_vat_add_up_to_the_amount_without_rounding(amount, rates):
    bill = advance_bill(Instalment(WINTER, amount), rates)

    assert (bill.net + bill.vat, bill.rounding, bill.total) == (amount, 0, amount)
    assert total_up(negated(bill).lines) == negated(bill)
