from datetime import date

import pytest
from django.db import IntegrityError, transaction

from contracts.core.guards import install_guards, missing_guards, remove_guards
from tests import builders


def test_missing_guards_are_found_and_installed_again(db):
    assert missing_guards() == []

    remove_guards()
    assert "guard_issued_invoice_update" in missing_guards()

    install_guards()
    assert missing_guards() == []


def test_a_connection_has_one_contract_a_day(utility):
    first = builders.contract(utility, end=date(2023, 6, 30))
    same_place = {"connection": first.connection, "tariff": first.tariff}

    with pytest.raises(IntegrityError), transaction.atomic():
        builders.contract(utility, start=date(2023, 6, 30), **same_place)

    builders.contract(utility, start=date(2023, 7, 1), **same_place)
    builders.contract(utility, start=None, **same_place)
    with pytest.raises(IntegrityError), transaction.atomic():
        utility.contracts.filter(pk=first.pk).update(end=None)
