"""Law 5 for prices: nobody pays a changed price without a letter."""

from collections.abc import Iterator
from hashlib import sha256

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.laws.findings import Finding, Law, Scope
from contracts.indexation.changes.faults import faults_of


def find_untold_prices(scope: Scope) -> Iterator[Finding]:
    """Find each contract with an untold price change, or an indexed price off its formula."""
    for contract, faults in faults_of(scope.contracts, today=scope.today):
        waiting = [fault.waiting for fault in faults if fault.waiting]
        if len(waiting) == len(faults):
            remedy = _("Send the notices, or record that customers were told in another way.")
            url = reverse("admin:indexation_adjustment_change", args=[waiting[0].pk])
        else:
            remedy = _(
                "Have the prices put right and the letters prepared, and send them. "
                "If it was settled in another way, accept the finding."
            )
            url = reverse("admin:indexation_adjustment_fix", args=[contract.pk])
        cases = sha256(" ".join(fault.key for fault in faults).encode()).hexdigest()[:16]
        yield Finding(
            law=Law.LETTERS,
            key=f"price-letters:{contract.pk}:{cases}",
            customer_id=contract.customer_id,
            contract=contract,
            text=" ".join(fault.text for fault in faults),
            remedy=remedy,
            url=url,
        )
