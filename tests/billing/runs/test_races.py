"""Two writers at once, in real threads with a connection each."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from functools import partial
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import IntegrityError, connection, connections
from django.db.models import QuerySet

from billing.invoices import numbering
from billing.invoices.models import Invoice
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from billing.runs.issuing import issue
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.runs import stories
from tests.billing.runs.stories import END_2023, JANUARY

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def at_once(monkeypatch):
    """Runs jobs so that each, having read the counter, waits a while for the other to read it."""

    def run(*jobs, patience=0.5):
        both_have_read, number = Barrier(len(jobs)), numbering.invoice_number

        def waiting(series, sequence):
            with suppress(BrokenBarrierError):
                both_have_read.wait(patience)
            return number(series, sequence)

        def in_thread(job):
            try:
                return job()
            except (Refusal, IntegrityError) as error:
                return error
            finally:
                connections.close_all()

        monkeypatch.setattr(numbering, "invoice_number", waiting)
        with ThreadPoolExecutor(len(jobs)) as pool:
            return list(pool.map(in_thread, jobs))

    return run


@pytest.fixture
def two_issuers(utility):
    utility.number_series.create(name="2024", last=41)
    drafts = [builders.settlement(utility, issue_on=None) for _ in range(2)]
    return [partial(issue, [draft], on=JANUARY) for draft in drafts]


def test_two_issuers_get_42_and_43(utility, two_issuers, at_once):
    at_once(*two_issuers)

    assert stories.numbers(utility) == ["2024-00042", "2024-00043"]


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer anyway")
def test_with_the_lock_off_both_take_42(utility, two_issuers, at_once, monkeypatch):
    monkeypatch.setattr(QuerySet, "select_for_update", lambda rows, **options: rows)

    results = at_once(*two_issuers, patience=30)

    [error] = [result for result in results if isinstance(result, IntegrityError)]
    assert "invoice_number_once" in str(error)
    assert stories.numbers(utility) == ["2024-00042"]


def test_two_runs_bill_each_contract_once(utility, at_once):
    stories.contracts(utility, 2)
    run = partial(run_billing, utility, through=END_2023, issue_on=JANUARY)

    assert sorted((r.issued, r.held) for r in at_once(run, run)) == [(0, 0), (2, 0)]


def test_two_daily_jobs_issue_one_advance(utility, at_once, caplog):
    stories.contracts(utility, 1)
    stories.rule(utility)
    job = partial(issue_due_advances, utility, date(2024, 1, 1))

    assert sorted(at_once(job, job)) == [0, 1]
    assert not caplog.records


def test_two_cancellations_give_one_credit_note(utility, at_once):
    job = partial(cancel, builders.settlement(utility), on=JANUARY)

    assert {type(result) for result in at_once(job, job)} == {Invoice, Refusal}
