import json
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from billing.accounting.verifying import book_problems
from billing.payments import assigning
from billing.payments.balances import total_of, unmatched_payments
from billing.payments.bank import importing
from billing.payments.suggesting import possible_originals, suggestions
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.payments.camt import camt, detail, entry, imported, single, zipped
from tests.billing.payments.stories import PAID, invoice_of, left, owed, pay

LATER = date(2024, 2, 5)


@pytest.fixture
def invoice(utility):
    yield invoice_of(utility, "100")
    assert list(book_problems(utility)) == []


def test_a_batch_is_booked_in_its_parts_only(utility, invoice):
    batch = entry("100", detail("30", invoice.reference), detail("70", invoice.reference))
    assert imported(utility, batch) == {"matched": 2}
    assert (total_of(utility.payments.all()), owed(invoice.customer)) == (100, "0.00")


def test_parts_that_share_an_id_each_count_once(utility, invoice):
    batch = entry("100", *[detail("25", invoice.reference, id="T1")] * 4, id="E1")
    assert imported(utility, batch) == {"matched": 4}
    assert imported(utility, batch) == {"known": 4}
    assert (utility.payments.count(), left(invoice)) == (4, "0.00")


def test_equal_payments_are_not_merged(utility):
    payment = single("50.00", party="Testkunde", text="Wärme")
    assert imported(utility, payment, payment) == {"waiting": 2}
    assert imported(utility, payment, payment, payment) == {"known": 2, "waiting": 1}


def test_equal_payments_in_two_files_count_twice_if_the_bank_tells_them_apart(utility, invoice):
    for bank_id in ("T1", "T2"):
        assert imported(utility, single("50", invoice.reference, id=bank_id)) == {"matched": 1}


def test_overlapping_statements_with_one_id_give_each_payment_once(utility, invoice):
    days = [single("5", invoice.reference, on=date(2024, 2, day)) for day in range(1, 16)]
    assert imported(utility, *days[:10]) == {"matched": 10}
    assert imported(utility, *days[4:]) == {"known": 6, "matched": 5}
    assert left(invoice) == "25.00"


@pytest.mark.parametrize("entry_id", ["E1", "other"])
@pytest.mark.parametrize("statement_first", [True, False])
def test_a_statements_total_and_its_notification_count_once(
    utility, invoice, entry_id, statement_first
):
    parts = detail("30", invoice.reference), detail("70", invoice.reference)
    files = [(entry("100", id="E1", of=2), "053"), (entry("100", *parts, id=entry_id), "054")]
    for content, kind in (files if statement_first else files[::-1]) * 2:
        imported(utility, content, kind=kind)
    assert owed(invoice.customer) == "0.00"
    assert not unmatched_payments(utility).exists()


def test_the_same_payment_twice_in_an_archive_counts_once(utility, invoice):
    payment = single("100", invoice.reference, id="T1")
    archive = zipped({"53.xml": camt(payment), "54.xml": camt(payment, kind="054")})
    plan = importing.import_file(importing.upload(utility, "bank.zip", archive), on=PAID)
    assert (plan.known, owed(invoice.customer)) == (1, "0.00")


def test_a_pending_entry_is_left_until_it_is_booked(utility, invoice):
    part = detail("100", invoice.reference)
    assert imported(utility, entry("100", part, status="PDNG")) == {"pending": 1}
    assert imported(utility, entry("100", part)) == {"matched": 1}


@pytest.mark.parametrize("in_one_file", [True, False])
def test_a_reversal_reopens_the_invoice(utility, invoice, in_one_file):
    credit = single("100", invoice.reference)
    reversal = single("-100", invoice.reference, on=LATER, reversal=True)
    for entries in [[reversal, credit]] if in_one_file else [[credit], [reversal]]:
        imported(utility, *entries)
    assert imported(utility, credit, reversal) == {"known": 2}
    assert (left(invoice), owed(invoice.customer)) == ("100.00", "100.00")


def test_two_reversals_take_back_two_equal_payments(utility, invoice):
    credit, reversal = (
        single("50", invoice.reference),
        single("-50", invoice.reference, reversal=True),
    )
    imported(utility, credit, credit)
    assert imported(utility, reversal, reversal, reversal) == {"matched": 2, "waiting": 1}
    assert left(invoice) == "100.00"


def test_a_reversed_payment_that_was_never_assigned_leaves_the_list(utility):
    imported(utility, single("100", "123"), single("-100", "123", reversal=True))
    assert not unmatched_payments(utility).exists()


def test_the_utilitys_own_spending_is_set_aside(utility):
    assert imported(utility, single("-900", text="Holzschnitzel")) == {"set_aside": 1}


def test_a_reference_is_found_as_payers_write_it(utility, invoice):
    reference = invoice.reference
    spaced = " ".join(reference[start : start + 5] for start in range(0, 27, 5))
    written = single("1", reference.lstrip("0")), single("2", text=f"Ref. {spaced} danke")
    assert imported(utility, *written) == {"matched": 2}


def test_a_creditor_reference_is_found_in_the_message(austrian_utility):
    reference = invoice_of(austrian_utility, "100").reference
    payment = single("100", text=f"{reference.lower()} 2024", currency="EUR")
    assert imported(austrian_utility, payment) == {"matched": 1}


def test_another_utilitys_reference_matches_nothing(utility):
    foreign = invoice_of(builders.utility(), "100")
    assert imported(utility, single("100", foreign.reference)) == {"waiting": 1}


def test_a_batch_that_does_not_add_up_waits(utility, invoice):
    batch = entry("100", detail("100", invoice.reference), detail("60", invoice.reference))
    assert imported(utility, batch) == {"waiting": 2}


def test_a_payment_that_was_typed_is_not_booked_again(utility, invoice):
    pay(invoice)
    assert imported(utility, single("100", invoice.reference, on=LATER)) == {"waiting": 1}
    assert "was typed in" in unmatched_payments(utility).get().note


def test_the_reversal_of_a_typed_payments_twin_is_left_to_staff(utility, invoice):
    typed = pay(invoice)
    imported(utility, single("100", invoice.reference, on=LATER))
    imported(utility, single("-100", invoice.reference, on=LATER, reversal=True))
    assert list(possible_originals(unmatched_payments(utility).get(is_reversal=True))) == [typed]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"account": "CH5604835012345678009"}, "is of the account CH5604835012345678009"),
        ({"account": builders.BANKING["CH"]["iban"], "currency": "EUR"}, "is in EUR"),
    ],
)
def test_another_account_or_currency_is_refused_by_name(utility, options, message):
    archive = zipped({"ours.xml": camt(single("1")), "theirs.xml": camt(**options)})
    with pytest.raises(Refusal, match=f"theirs.xml {message}"):
        importing.upload(utility, "bank.zip", archive)


def test_an_import_that_fails_saves_nothing(utility, invoice, monkeypatch):
    monkeypatch.setattr(importing, "book_return", lambda *args, **kwargs: 1 / 0)
    entries = single("100", invoice.reference), single("-100", invoice.reference, reversal=True)
    with pytest.raises(ZeroDivisionError):
        imported(utility, *entries)
    assert (utility.payments.count(), utility.bank_files.get().imported_on) == (0, None)


def test_an_import_makes_no_query_for_each_payment(utility, django_assert_max_num_queries):
    payments = [single("10", invoice_of(utility, "10").reference) for _ in range(40)]
    with django_assert_max_num_queries(25):
        assert imported(utility, *payments) == {"matched": 40}


def test_the_command_finds_the_accounts_holder(austrian_utility, utility, invoice, tmp_path):
    file, output = tmp_path / "bank.xml", StringIO()
    file.write_bytes(camt(single("100", invoice.reference)))
    call_command("import_bank", str(file), "--json", stdout=output)
    assert (json.loads(output.getvalue())["matched"], left(invoice)) == (1, "0.00")
    builders.utility()
    with pytest.raises(CommandError, match="Several utilities use the account"):
        call_command("import_bank", str(file))


def test_suggestions_put_the_likeliest_first(utility):
    invoice_of(utility, "100")
    customer = builders.customer(utility, name="Müller", first_name="Testkunde")
    invoice_of(utility, "70", customer=customer)
    meant = invoice_of(utility, "100", customer=customer)
    imported(utility, single("100", party="TESTKUNDE MUELLER", iban="CH5604835012345678009"))
    payment = utility.payments.get()
    best = suggestions(payment)[0]
    assert (best.item.invoice, best.reasons) == (meant, ("payer's name", "same amount"))

    assigning.assign(payment, customer, meant)
    imported(utility, single("3", iban="CH5604835012345678009", party="Treuhand"))
    [known] = suggestions(unmatched_payments(utility).get())
    assert (known.customer, known.reasons) == (customer, ("payer's account",))


@pytest.mark.parametrize(
    ("name", "party"),
    [
        ("Bär AG", "BAER AG"),
        ("Muster Holzbau GmbH", "MUSTER HOLZBAU GMBH, 3123 BELP"),
        ("von Allmen", "HANS VON ALLMEN"),
        ("Meier Keller", "ANNA MEIER KELLER"),
    ],
)
def test_a_name_of_several_words_is_found_in_the_banks_capitals(utility, name, party):
    customer = builders.customer(utility, name=name)
    imported(utility, single("100", party=party))

    assert [found.customer for found in suggestions(utility.payments.get())] == [customer]


def test_of_equal_invoices_the_one_due_first_is_suggested_first(utility):
    customer = builders.customer(utility)
    _first, second = (invoice_of(utility, "100", customer=customer) for _ in range(2))
    utility.open_items.filter(invoice=second).update(due_on=date(2023, 1, 1))
    imported(utility, single("100"))

    assert suggestions(utility.payments.get())[0].item.invoice == second


@pytest.mark.parametrize(
    ("first", "second"),
    [({}, {}), ({"id": "T1"}, {}), ({"id": "T1", "e2e": "P1"}, {"id": "other", "e2e": "P1"})],
)
def test_a_payment_that_may_be_a_repeat_under_other_ids_waits(utility, invoice, first, second):
    notified = entry("100", detail("100", invoice.reference, **first), id="N1")
    stated = entry("100", detail("100", invoice.reference, **second), id="E1")
    assert imported(utility, notified, kind="054") == {"matched": 1}
    assert imported(utility, stated) == {"waiting": 1}
    assert imported(utility, stated) == {"known": 1}
    assert owed(invoice.customer) == "0.00"


def test_a_second_payment_beside_a_known_one_is_booked(utility, invoice):
    first, second = (entry("50", detail("50", invoice.reference), id=id) for id in ("E1", "E2"))
    imported(utility, first)
    assert imported(utility, second, first) == {"known": 1, "matched": 1}


def test_a_return_that_was_typed_reverses_no_second_payment(utility, invoice):
    standing_order = [single("50", invoice.reference, on=day) for day in (date(2024, 1, 20), PAID)]
    imported(utility, *standing_order)
    assigning.record_return(utility.payments.get(booked_on=PAID), on=LATER)
    reversal = single("-50", invoice.reference, on=LATER, reversal=True)
    assert imported(utility, reversal) == {"waiting": 1}
    assert left(invoice) == "50.00"


def test_a_refund_that_was_typed_is_not_booked_again_from_the_bank_file(utility, invoice):
    pay(invoice, "130")
    assigning.refund(invoice.customer, Decimal(30), on=PAID)
    imported(utility, single("-30", on=LATER))
    with pytest.raises(Refusal, match="typed in"):
        assigning.assign(utility.payments.get(status="set_aside"), invoice.customer)
