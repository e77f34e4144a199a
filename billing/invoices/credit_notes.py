"""The credit note that cancels an invoice, and what stands in its way."""

from dataclasses import replace

from django.utils.translation import gettext as _

from billing.invoices.correctable import later_connection_fee
from billing.invoices.drafting import Draft, build_draft
from billing.invoices.flex_fees import last_rebate_against
from billing.invoices.models import Invoice
from contracts.core.errors import Refusal
from contracts.pricing.totals import negated
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import FlexStage


def _builds_on(later: Invoice, earlier: Invoice) -> bool:
    """Whether the later settlement trues up the earlier, or started from the credit it left.

    One that gives back heat does too: alone, it would be a credit that nobody has paid for.
    """
    before, after = earlier.inputs, later.inputs
    if before is None or after is None:
        return False
    if after.kwh < 0 and later.contract_id == earlier.contract_id:
        return True
    if after.year_to_date and earlier.period_end in after.year_to_date.inputs.period:
        return True
    return bool(after.flex) and any(stage.left for stage in before.flex)


def dependant_of(invoice: Invoice) -> Invoice | None:
    """The latest standing invoice that builds on `invoice`."""
    standing = Invoice.objects.standing().order_by("-period_end")
    if correction := standing.filter(corrects=invoice).order_by("pk").last():
        return correction
    if invoice.kind == Invoice.Kind.ONE_OFF:
        return last_rebate_against(invoice)
    if invoice.kind == Invoice.Kind.ADVANCE:
        return standing.filter(lines__deducts=invoice).first()
    if invoice.kind == Invoice.Kind.CORRECTION:
        return later_connection_fee(invoice)
    if invoice.kind != Invoice.Kind.SETTLEMENT:
        return None
    pools = [stage.pool_id for stage in FlexStage.objects.filter(contract=invoice.contract_id)]
    heirs = FlexStage.objects.filter(origin__in=pools).values_list("contract", flat=True)
    later = standing.settlements().filter(
        contract__in=[invoice.contract_id, *heirs], period_start__gt=invoice.period_end
    )
    return next((other for other in later if _builds_on(other, invoice)), None)


def dependant_to_replace(invoice: Invoice) -> Invoice | None:
    """Return the latest invoice that is cancelled and billed anew together with this one.

    A correction is refused: no run issues it again, and only staff know whether it still applies.
    """
    later = dependant_of(invoice)
    if later and later.corrects_id:
        message = _(
            "Correction %(later)s has credited part of invoice %(invoice)s, and a new invoice "
            "would lack that credit. Cancel correction %(later)s first. If the credit is still "
            "due, enter it again on the new invoice."
        )
        raise Refusal(message % {"later": later, "invoice": invoice})
    return later


def _why_not_before(later: Invoice, invoice: Invoice) -> str:
    if later.corrects_id:
        return _(
            "Correction %(later)s has credited part of invoice %(invoice)s. Cancel the "
            "correction first, so that nothing is given back twice."
        )
    if invoice.kind == Invoice.Kind.ONE_OFF:
        return _(
            "Invoice %(later)s has granted a rebate against the Flex fee on invoice %(invoice)s. "
            "Cancel %(later)s first. Any other line can be corrected on its own."
        )
    return _("Invoice %(later)s builds on invoice %(invoice)s. Cancel %(later)s first.")


def check_cancellable(invoice: Invoice) -> None:
    refuse_if_erased(invoice.customer)
    if invoice.status != Invoice.Status.ISSUED:
        raise Refusal(_("A draft is not cancelled. Discard it instead."))
    if invoice.cancels_id:
        raise Refusal(_("A credit note cannot be cancelled. Bill again instead."))
    if note := Invoice.objects.filter(cancels=invoice).first():
        message = _("Credit note %(note)s has already cancelled invoice %(invoice)s.")
        raise Refusal(message % {"note": note, "invoice": invoice})
    if later := dependant_of(invoice):
        raise Refusal(_why_not_before(later, invoice) % {"later": later, "invoice": invoice})


def build_credit_note(invoice: Invoice, reason: str) -> Draft:
    """Every line and total negated, to the customer's address of today."""
    draft = build_draft(
        Invoice.Kind.CREDIT_NOTE,
        negated(invoice.as_bill()),
        customer=invoice.customer,
        period=invoice.period,
        contract=invoice.contract,
        note=reason,
    )
    note = draft.invoice
    note.cancels, note.kwh = invoice, None if invoice.kwh is None else -invoice.kwh
    note.supply_copy = invoice.supply_copy and {**invoice.supply_copy, "fuel_mix": None}
    deducted = Invoice.objects.filter(deductions__invoice=invoice).values_list("number", "pk")
    return replace(draft, advance_ids=dict(deducted))
