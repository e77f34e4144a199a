"""The product's own checks must agree with the model that all is well."""

from billing.accounting.verifying import book_problems
from billing.laws.checking import find_all
from billing.laws.findings import Law


def books_are_consistent(life):
    yield from book_problems(life.utility)


def findings_are_expected(life):
    """Heat that was taken in a vacancy or under seal is all that staff could not prevent."""
    model = life.model
    spans = [*model.vacancies(), *model.sealed_spans()]
    has_stray_heat = any(model.heat.between(*span) for span in spans)
    for finding in find_all(life.utility, life.today):
        if not (has_stray_heat and finding.law == Law.HEAT):
            yield f"{finding.key}: {finding.text}"
