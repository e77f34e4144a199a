"""Cancelling the invoices that a step makes wrong, and issuing them again after it."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoices.credit_notes import dependant_to_replace
from billing.invoices.models import Invoice, InvoiceQuerySet
from billing.lifecycle.notes import Note, note
from billing.runs.advances import advance_again
from billing.runs.corrections import cancel
from billing.runs.models import AdvancedPeriod, Hold
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.supply.models import Contract


@dataclass
class Rebilling:
    """One step's cancellations and new invoices. It belongs inside the step's transaction."""

    today: date
    by: AbstractBaseUser | None
    cancelled: list[Invoice] = field(default_factory=list)
    # Credit notes and new invoices, in the order of issue.
    issued: list[Invoice] = field(default_factory=list)
    # What else was undone.
    remarks: list[Note] = field(default_factory=list)

    @property
    def notes(self) -> list[Note]:
        said = [note("invoice_cancelled", invoice=i, contract=i.contract) for i in self.cancelled]
        return self.remarks + ([*said, note("payments_stay")] if said else [])

    def cancel(self, invoice: Invoice, reason: str) -> None:
        """Cancel the invoice, and before it those that build on it."""
        if invoice in self.cancelled:
            return
        while later := dependant_to_replace(invoice):
            self.cancel(later, reason)
        self.issued.append(cancel(invoice, on=self.today, reason=reason, by=self.by))
        self.cancelled.append(invoice)

    def cancel_all(self, invoices: InvoiceQuerySet) -> None:
        """Cancel those that stand, the latest first, because their days change."""
        for invoice in invoices.standing().select_related("customer").order_by("-period_start"):
            with translation.override(invoice.customer.locale):
                reason = _("The days or terms of supply have been corrected.")
            self.cancel(invoice, reason)

    def bill(self, contract: Contract, through: date) -> Hold | None:
        """Issue the contract's settlements up to that day. Return what held it, if anything."""
        before = list(contract.invoices.issued().values_list("pk", flat=True))
        only = Contract.objects.filter(pk=contract.pk)
        held = run_billing(
            contract.utility, through=through, contracts=only, issue_on=self.today, by=self.by
        ).held
        self.issued += contract.invoices.issued().exclude(pk__in=before).order_by("pk")
        return Hold.objects.get(contract=contract) if held else None

    def bill_again(self) -> None:
        """Bill the cancelled days as they now stand. A settlement that would be held is refused."""
        settlements = [i for i in self.cancelled if i.kind == Invoice.Kind.SETTLEMENT]
        contracts = Contract.objects.filter(pk__in=[i.contract_id for i in settlements])
        for contract in contracts.exclude(start=None).order_by("start"):
            through = max(i.period_end for i in settlements if i.contract_id == contract.pk)
            if hold := self.bill(contract, through):
                message = _("Contract %(contract)s cannot be billed again. %(reason)s")
                raise Refusal(message % {"contract": contract, "reason": hold.reason})
        advances = [i for i in self.cancelled if i.kind == Invoice.Kind.ADVANCE]
        for advance in sorted(advances, key=lambda invoice: invoice.period):
            # None is due for days that are settled, sealed or no longer supplied.
            with suppress(Refusal):
                self.issued += advance_again(advance, on=self.today, by=self.by)
        AdvancedPeriod.objects.filter(invoice__in=advances).delete()
