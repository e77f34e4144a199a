"""Which part of the suite each test runs in, and the proof that none is left out.

`--part quick` and `--part slow` split the suite in two. `--part postgres` repeats what the database
can affect. A new test that uses the database is among those until someone says otherwise.
"""

import sys
from collections import defaultdict
from pathlib import Path

import pytest

# Their SQL also runs in other tests, and what they assert is wording, layout, arithmetic or
# who may do what.
# A test in them that is marked `postgres` runs there all the same.
SQLITE_IS_ENOUGH = (
    "tests/billing/accounting/test_advances_on_receipt.py",
    "tests/billing/accounting/test_corrected_rates.py",
    "tests/billing/accounting/test_fee_vat.py",
    "tests/billing/accounting/test_money_loop.py",
    "tests/billing/delivery/test_content.py",
    "tests/billing/delivery/test_payment_parts.py",
    "tests/billing/invoices/test_admin.py",
    "tests/billing/invoices/test_audit.py",
    "tests/billing/invoices/test_documents.py",
    "tests/billing/laws/test_fixed_charges.py",
    "tests/billing/lifecycle/test_changes.py",
    "tests/billing/lifecycle/test_commissioning.py",
    "tests/billing/lifecycle/test_editing.py",
    "tests/billing/lifecycle/test_end_corrections.py",
    "tests/billing/lifecycle/test_endings.py",
    "tests/billing/lifecycle/test_flex.py",
    "tests/billing/lifecycle/test_papers.py",
    "tests/billing/lifecycle/test_steps.py",
    "tests/billing/lifecycle/test_terms.py",
    "tests/billing/lifecycle/test_vacancies.py",
    "tests/billing/refunds/test_pain001.py",
    "tests/billing/reminders/test_interest.py",
    "tests/billing/reminders/test_letters.py",
    "tests/billing/runs/test_advances.py",
    "tests/billing/runs/test_cases.py",
    "tests/billing/runs/test_corrected_settlements.py",
    "tests/billing/runs/test_pages.py",
    "tests/billing/runs/test_replacing_estimates.py",
    "tests/billing/runs/test_sealed_days.py",
    "tests/contracts/documents/test_letters.py",
    "tests/contracts/documents/test_mail_setup.py",
    "tests/contracts/indexation/changes/test_individual_prices.py",
    "tests/contracts/indexation/changes/test_moves.py",
    "tests/contracts/indexation/test_admin.py",
    "tests/contracts/indexation/test_clauses.py",
    "tests/contracts/indexation/test_examples.py",
    "tests/contracts/indexation/test_job.py",
    "tests/contracts/metering/test_checks.py",
    "tests/contracts/metering/test_consumption.py",
    "tests/contracts/pricesheets/test_sheets.py",
    "tests/contracts/tariffs/test_admin.py",
    "tests/heatportal/access/test_actions.py",
    "tests/heatportal/access/test_forms.py",
    "tests/heatportal/access/test_german_pages.py",
    "tests/heatportal/access/test_query_counts.py",
    "tests/heatportal/access/test_routes.py",
    "tests/heatportal/accounts/test_addresses.py",
    "tests/heatportal/accounts/test_second_factor.py",
    "tests/heatportal/demo/test_demo.py",
    "tests/heatportal/desk/test_founding.py",
    "tests/heatportal/desk/test_menu.py",
    "tests/heatportal/erasure/test_pages.py",
    "tests/heatportal/operations/test_daily_backups.py",
    "tests/heatportal/portal/test_bills.py",
    "tests/heatportal/portal/test_history.py",
    "tests/heatportal/portal/test_invitations.py",
    "tests/heatportal/portal/test_overview.py",
    "tests/heatportal/portal/test_public.py",
    "tests/heatportal/portal/test_self_service.py",
    "tests/heatportal/portal/test_statuses.py",
    "tests/heatportal/test_mail_senders.py",
    "tests/lives/test_lives.py",
)


def _is_marked(test, *names):
    return any(test.get_closest_marker(name) for name in names)


def _uses_the_test_database(test):
    return "django_db_setup" in test.fixturenames or _is_marked(test, "django_db")


def _database_matters(test):
    if not _uses_the_test_database(test):
        # A test with processes of its own picks their database, whatever DATABASE_URL says.
        return _is_marked(test, "postgres") and not _is_marked(test, "processes")
    is_excused = _is_marked(test, "browser") or test.nodeid.startswith(SQLITE_IS_ENOUGH)
    return _is_marked(test, "postgres") or not is_excused


def _is_slow(test):
    return _is_marked(test, "slow", "browser", "processes")


PARTS = {"quick": lambda test: not _is_slow(test), "slow": _is_slow, "postgres": _database_matters}


def pytest_addoption(parser):
    parser.addoption("--part", choices=PARTS, help="run only this part of the suite")
    parser.addoption("--ledger", type=Path, help="a folder in which to note what was run")


def pytest_configure(config):
    if config.option.ledger and not hasattr(config, "workerinput"):
        config.pluginmanager.register(_Ledger(config.option.ledger / f"{config.option.part}.ran"))


def pytest_collection_modifyitems(config, items):
    part, ledger = config.option.part, config.option.ledger
    if ledger:
        worker = getattr(config, "workerinput", {}).get("workerid", "main")
        (ledger / f"{part}-{worker}.collected").write_text("\n".join(t.nodeid for t in items))
    is_named = config.args_source is pytest.Config.ArgsSource.ARGS or config.option.markexpr
    if part and not (part == "quick" and is_named):
        config.hook.pytest_deselected(items=[test for test in items if not PARTS[part](test)])
        items[:] = filter(PARTS[part], items)


class _Ledger:
    """Notes the tests that ran, and those that gave up for lack of a program or a file."""

    def __init__(self, file):
        self.file = file

    def pytest_runtest_logreport(self, report):
        if report.skipped and "skipif" in report.keywords:
            return  # its condition must hold in another part
        if report.skipped or report.when == "call":
            lack = report.longrepr[2] if isinstance(report.longrepr, tuple) else ""
            with self.file.open("a") as file:
                file.write(f"{report.nodeid}\t{lack}\n")


def check_ledger(folder):
    """Prints what was skipped everywhere. Exits with an error if a test ran in no part."""

    def lines(pattern):
        return {line for file in folder.glob(pattern) for line in file.read_text().splitlines()}

    collected, lacks = lines("*.collected"), defaultdict(set)
    for line in lines("*.ran"):
        test, lack = line.split("\t")
        lacks[test].add(lack)
    skipped = sorted(test for test in lacks if "" not in lacks[test])
    for test in skipped:
        sys.stdout.write(f"{test}: {min(lacks[test])}\n")
    if not collected:
        sys.exit("No tests were collected.")
    if forgotten := sorted(collected - lacks.keys()):
        sys.exit("\n".join(["These tests ran in no part:", *forgotten]))
    sys.stdout.write(f"Of {len(collected)} tests, {len(collected) - len(skipped)} ran.\n")


if __name__ == "__main__":
    check_ledger(Path(sys.argv[1]))
