from datetime import date

import pytest
from django.db import IntegrityError, transaction

from billing.invoices.models import Invoice
from contracts.core.bulk import insert, preload
from contracts.supply.models import BilledPeriod, Contract
from tests import builders

AWKWARD = 'a\tb\nc\\N \\. "Marjanović" 100 %s'


def test_insert_stores_what_bulk_create_stores(utility):
    draft = builders.settlement(utility, issue_on=None)
    copies = [Invoice.objects.get(pk=draft.pk) for _ in range(3)]
    for copy in copies:
        copy.pk, copy.kind, copy.supply_copy = None, Invoice.Kind.ONE_OFF, None
        copy.note, copy.recipient_copy = AWKWARD, {"name": AWKWARD}

    Invoice.objects.bulk_create(copies[:1])
    insert(Invoice, copies[1:])

    stored = [Invoice.objects.values().get(pk=copy.pk) | {"id": None} for copy in copies]
    assert stored[0] == stored[1] == stored[2]
    assert copies[0].pk < copies[1].pk < copies[2].pk
    assert Invoice.objects.filter(supply_copy__isnull=True).count() == 3


def test_insert_meets_the_guards(utility):
    billed, day = builders.settlement(utility).contract, date(2023, 6, 1)

    with pytest.raises(IntegrityError), transaction.atomic():
        insert(BilledPeriod, [BilledPeriod(contract=billed, first_day=day, last_day=day)])


def test_preload_gives_each_row_its_own_in_order(utility, django_assert_num_queries):
    sealed, _other = builders.contract(utility), builders.contract(utility)
    days = [date(2023, 2, 1), date(2023, 6, 1)]
    for day in reversed(days):
        sealed.sealings.create(first_day=day, last_day=day)
    contracts = list(Contract.objects.order_by("pk"))

    with django_assert_num_queries(4):
        preload(contracts, "sealings", "connection__contracts", "connection__network", "sealings")
        assert [[s.first_day for s in c.sealings.all()] for c in contracts] == [days, []]
        assert [c.connection.contracts.all() for c in contracts] == [[c] for c in contracts]
        assert contracts[0].sealings.all()[0].contract is contracts[0]
