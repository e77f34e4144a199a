"""Findings as pages list them, each with its customer."""

from collections.abc import Sequence
from dataclasses import dataclass

from billing.laws.findings import Finding
from contracts.supply.models import Customer


@dataclass(frozen=True)
class Row:
    finding: Finding
    customer: Customer | None


def rows_of(findings: Sequence[Finding]) -> list[Row]:
    customers = Customer.objects.in_bulk({finding.customer_id for finding in findings})
    return [Row(finding, customers.get(finding.customer_id)) for finding in findings]
