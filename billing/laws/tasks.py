from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.accounting.verifying import CHECKS, book_problems, guard_problems
from billing.laws.checking import check_and_flag, is_checked_whole
from contracts.core.errors import Refusal
from contracts.jobs.daily import Stage, daily_step
from contracts.jobs.models import Job
from contracts.jobs.registry import background_job
from contracts.networks.models import Utility

PROBLEMS_NAMED = 100


def _findings_wait(count: int) -> str:
    message = ngettext(
        "%(count)d finding waits on the start page.",
        "%(count)d findings wait on the start page.",
        count,
    )
    return message % {"count": count}


@daily_step(Stage.HOUSEKEEPING)
def flag_findings(utility: Utility, today: date) -> int:
    """Check a utility that is too large for its pages to check, and count the findings."""
    if is_checked_whole(utility):
        return 0
    report = check_and_flag(utility, today)
    if report.failures:
        raise Refusal(report.failures[0])
    return len(report.findings)


@background_job("check-laws")
def check_laws(job: Job) -> str:
    return _findings_wait(flag_findings(job.utility, job.utility.today()))


@background_job("verify-books")
def verify_books(job: Job) -> str:
    job.expect(len(CHECKS) + 1)
    problems = [*guard_problems(), *book_problems(job.utility, job.advance)]
    report = check_and_flag(job.utility, job.utility.today())
    job.advance()
    if problems := problems + report.failures:
        summary = _("Problems found: %(count)d.") % {"count": len(problems)}
        raise Refusal("\n".join([summary, *problems[:PROBLEMS_NAMED]]))
    if report.findings:
        return "\n".join([_("The books add up."), _findings_wait(len(report.findings))])
    return _("The books are in order.")
