from datetime import date

import pytest
from django.core.exceptions import ValidationError

from contracts.supply.models import IndividualPrice


@pytest.mark.parametrize(
    ("component", "price"), [("energy", 9), ("metering", 9), ("capacity", None)]
)
def test_a_fixed_amount_that_no_bill_would_charge_is_refused(component, price):
    agreed = IndividualPrice(component=component, valid_from=date(2025, 1, 1), price=price, fixed=5)

    with pytest.raises(ValidationError, match="fixed amount"):
        agreed.clean()
