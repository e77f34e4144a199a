"""The portal says "we collect" exactly while a direct debit is still to come."""

from datetime import date

from billing.debits.collecting import create_collection
from heatportal.portal.dues import still_to_pay
from tests.billing.debits.stories import debited
from tests.billing.payments.stories import DUE, ISSUED

DELAYED = date(2024, 2, 16)


def is_collected(invoice, today):
    to_pay = still_to_pay(invoice, today)
    assert bool(to_pay.mandate) != bool(to_pay.part)
    return bool(to_pay.mandate)


def test_a_mandate_that_lapses_or_ends_before_the_debit_gives_a_payment_part(austrian_utility):
    lapsing = debited(austrian_utility, signed_on=date(2021, 2, 1))
    ending = debited(austrian_utility, sent_on=date(2024, 2, 5), last_day=DELAYED)
    assert not is_collected(lapsing, ISSUED)
    assert not is_collected(ending, DUE)


def test_a_delayed_debit_gives_no_payment_part(austrian_utility):
    assert is_collected(debited(austrian_utility, sent_on=date(2024, 2, 5)), DELAYED)
    assert is_collected(debited(austrian_utility, sent_on=None), DELAYED)


def test_a_debit_in_a_file_gives_none_until_the_bank_has_answered(austrian_utility):
    invoice = debited(austrian_utility)
    collection = create_collection(austrian_utility, collect_on=DUE, today=date(2024, 2, 9))
    assert is_collected(invoice, DELAYED)
    returned = austrian_utility.payments.create(
        booked_on=DUE, amount=invoice.total, status="returned"
    )
    collection.debits.update(payment=returned)
    assert not is_collected(invoice, DELAYED)
