from datetime import date
from decimal import Decimal

from contracts.core.money import exact_sum
from contracts.tariffs.models import Levy
from tests import builders


def test_sums_stay_exact_where_floats_would_drift(utility):
    tariff = builders.tariff(utility)
    amounts = [Decimal("9999999999.99"), *[Decimal("0.01")] * 1000, Decimal("-9999999999.99")]
    Levy.objects.bulk_create(
        Levy(tariff=tariff, valid_from=date(2025, 1, 1), price=amount) for amount in amounts
    )

    assert str(Levy.objects.aggregate(sum=exact_sum("price"))["sum"]) == "10.00"


def test_the_sum_of_nothing_is_zero(db):
    assert Levy.objects.aggregate(sum=exact_sum("price"))["sum"] == 0
