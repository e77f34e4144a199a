"""Whether a stored draft is still what was reviewed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.runs.settlements import calculate_due
from contracts.documents.parties import recipient_of, sender_of
from contracts.networks.models import Utility
from contracts.supply.models import Customer

_reviewed = attrgetter(
    *("customer_id", "period_end", "locale", "sender_copy", "recipient_copy", "supply_copy"),
    *("next_advances_copy", "total"),
)


def is_same(stored: Invoice, fresh: Invoice) -> bool:
    # As text "1.0" differs from "1.00", so a mismatch is confirmed on the numbers.
    same_inputs = stored.inputs_copy == fresh.inputs_copy or stored.inputs == fresh.inputs
    return same_inputs and _reviewed(stored) == _reviewed(fresh)


@dataclass(frozen=True)
class Obstacle:
    """Why a draft cannot be issued. One that is not stale waits for an earlier period."""

    reason: str
    is_stale: bool = True


Found = Iterator[tuple[int, Obstacle]]


def _settlement_obstacles(utility: Utility, drafts: Sequence[Invoice]) -> Found:
    unchecked = {(draft.contract_id, draft.period_start): draft for draft in drafts}
    contract_ids = list({draft.contract_id for draft in drafts if draft.contract_id})
    for outcome in calculate_due(utility, contract_ids, max(d.period_end for d in drafts)):
        # A later period builds on the Flex credit and advances that the earlier one leaves.
        earlier_ones_go = True
        for fresh in (draft.invoice for draft in outcome.drafts):
            stored = unchecked.get((fresh.contract_id, fresh.period_start))
            if stored is None or not is_same(stored, fresh):
                earlier_ones_go = False
                continue
            del unchecked[fresh.contract_id, fresh.period_start]
            if not earlier_ones_go:
                message = _("Issue the earlier period of contract %(contract)s first.")
                yield stored.pk, Obstacle(message % {"contract": outcome.contract}, is_stale=False)
    message = _("The draft for contract %(contract)s is out of date. Draft it again.")
    for draft in unchecked.values():
        yield draft.pk, Obstacle(message % {"contract": (draft.supply_copy or {}).get("contract")})


def _address_obstacles(utility: Utility, drafts: Sequence[Invoice]) -> Found:
    customers = Customer.objects.in_bulk({draft.customer_id for draft in drafts})
    for draft in drafts:
        customer = customers[draft.customer_id]
        sender = sender_of(utility, states_vat=bool(draft.vat_copy))
        if (draft.sender, draft.recipient) != (sender, recipient_of(customer)):
            message = _("The draft for %(customer)s has an old address. Discard it and start anew.")
            yield draft.pk, Obstacle(message % {"customer": customer})


def obstacles(drafts: Sequence[Invoice]) -> dict[int, Obstacle]:
    """Why some of one utility's drafts cannot be issued together with the others, by id."""
    if not drafts:
        return {}
    utility = Utility.objects.get(pk=drafts[0].utility_id)
    settlements = [draft for draft in drafts if draft.kind == Invoice.Kind.SETTLEMENT]
    others = [draft for draft in drafts if draft.kind != Invoice.Kind.SETTLEMENT]
    found = dict(_address_obstacles(utility, others))
    return found | dict(_settlement_obstacles(utility, settlements)) if settlements else found
