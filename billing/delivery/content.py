"""What an invoice's letter and email say, from its frozen copies and in the active language."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from djmoney.money import Money

from billing.delivery.codes import room_for_code
from billing.delivery.consumption import meter_row, yearly_consumption
from billing.delivery.correction_terms import correction_terms
from billing.delivery.inserts import inserts_for
from billing.delivery.payment_parts import PaymentPart
from billing.invoices.models import Invoice
from billing.payments.labels import is_payment_request, kind_label
from billing.payments.models import DirectDebit
from billing.payments.origins import Origin, debts_brought_forward, offsets_at_issue, owed_after
from billing.payments.posting import PaymentRequest, payment_request
from contracts.core.formats import format_day, format_money, format_period
from contracts.core.templatetags.formats import day
from contracts.documents.charts import bar_chart
from contracts.pricing.flex import credit_after
from contracts.pricing.inputs import Inputs
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.rounding import ZERO
from contracts.pricing.totals import Bill, VatAmount, amount_of
from contracts.tariffs.line_texts import describe


@dataclass(frozen=True)
class Deduction:
    """Advances that come off a settlement, with the VAT that they bore."""

    lines: Sequence[Line]

    @property
    def first(self) -> Line:
        return self.lines[0]

    @property
    def net(self) -> Decimal:
        return amount_of(self.lines)

    @property
    def vat(self) -> Decimal:
        return sum((line.fixed_vat or ZERO for line in self.lines), ZERO)

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


def title_of(invoice: Invoice) -> str:
    number = invoice.number or f"({Invoice.Status.DRAFT.label})"
    is_settlement = invoice.kind == Invoice.Kind.SETTLEMENT
    title = _("Heating bill") if is_settlement else kind_label(invoice)
    return f"{title} {number}"


def _revocation(original: Invoice) -> str:
    revokes = _("This credit note revokes invoice %(number)s of %(day)s in full.") % {
        "number": original.number,
        "day": day(original.issued_on),
    }
    if original.carryovers.exists():
        revokes += " " + _("Any unpaid debt that it brought forward is still owed.")
    if original.total.amount < 0:
        return revokes + " " + _("The balance that it showed in your favour no longer applies.")
    return revokes + " " + _("Whatever you paid on it is credited to your account.")


def _terms_in_favour(invoice: Invoice, request: PaymentRequest, offsets: Sequence[Origin]) -> str:
    is_used_up = invoice.total.amount == -request.credit_applied
    if not all(debt.is_open_invoice for debt in offsets):
        used = _("The balance in your favour has been set against earlier unpaid amounts.")
        if is_used_up and (owed := owed_after(invoice, offsets)):
            rest = _("%(amount)s remain to be paid, with the payment details that you have.")
            return used + " " + rest % {"amount": format_money(owed, invoice.currency)}
        if is_used_up:
            return used + " " + _("Nothing is left to refund.")
        return (
            used + " " + _("What is left comes off your next invoice, or is refunded if you ask.")
        )
    settled = [debt.entry.invoice_id for debt in offsets]
    if settled and DirectDebit.objects.filter(invoice__in=settled, payment=None).exists():
        return _(
            "The balance is in your favour. A direct debit for earlier invoices is already under "
            "way. What it collects too much is credited to you, and refunded if you ask."
        )
    if is_used_up:
        return _(
            "The balance in your favour has been set against open invoices. "
            "Anything that remains open on them is still due."
        )
    return _(
        "The balance is in your favour. We set it against open and future invoices, "
        "or refund what is left if you ask us."
    )


def _terms(invoice: Invoice, request: PaymentRequest, offsets: Sequence[Origin]) -> str:
    """What the reader has to do."""
    if invoice.cancels:
        return _revocation(invoice.cancels)
    if invoice.status == Invoice.Status.DRAFT:
        return _("This is a preview and not an invoice. Please do not pay it.")
    if invoice.total.amount < 0 and not request.amount:
        return _terms_in_favour(invoice, request, offsets)
    if not request.amount or invoice.due_on is None:
        return _("There is nothing to pay.")
    values = {
        "amount": format_money(request.amount, invoice.currency),
        "day": format_day(invoice.due_on),
    }
    if not request.mandate:
        return _("Please pay %(amount)s by %(day)s.") % values
    return _(
        "We will collect %(amount)s by SEPA direct debit from account %(iban)s on %(day)s "
        "(mandate %(mandate)s, creditor ID %(creditor)s). Please do not transfer it."
    ) % {
        **values,
        "iban": request.mandate.masked_iban,
        "mandate": request.mandate.reference,
        "creditor": request.creditor_id,
    }


def _payment_part(invoice: Invoice, request: PaymentRequest) -> PaymentPart | None:
    if not (invoice.reference and request.amount) or request.mandate:
        return None
    return PaymentPart(
        creditor=invoice.sender,
        debtor=invoice.recipient,
        amount=Money(request.amount, invoice.currency),
        reference=invoice.reference,
        message=title_of(invoice),
    )


def _amounts(invoice: Invoice, bill: Bill) -> dict[str, Any]:
    """The supply with its VAT comes first, then the advances with theirs."""
    charges = [line for line in bill.lines if line.kind is not LineKind.ADVANCE_DEDUCTED]
    advances = [line for line in bill.lines if line.kind is LineKind.ADVANCE_DEDUCTED]
    deductions = {
        percent: Deduction([line for line in advances if line.vat_percent == percent])
        for percent in dict.fromkeys(line.vat_percent for line in advances)
    }
    charged_rates = {line.vat_percent for line in charges}
    vat_on_charges = []
    for rate in bill.vat_by_rate:
        if rate.percent in charged_rates:
            off = deductions.get(rate.percent, Deduction([]))
            vat_on_charges.append(VatAmount(rate.percent, rate.net - off.net, rate.vat - off.vat))
    return {
        "bill": bill,
        "charges": [(line, describe(line, invoice.currency)) for line in charges],
        "shows_periods": any(line.period != invoice.period for line in charges),
        "shows_rates": len(charged_rates) > 1,
        "shows_prices": any(line.price is not None for line in charges),
        "net_of_charges": amount_of(charges),
        "vat_on_charges": vat_on_charges,
        "deducts_paid": any(line.workings.unpaid is not None for line in advances),
        "closes_advances": any(line.workings.unpaid for line in advances),
        "deductions": list(deductions.values()),
        "advances": [Deduction([line]) for line in advances],
    }


def _flex(inputs: Inputs, bill: Bill) -> dict[str, Decimal] | None:
    before = sum((stage.left for stage in inputs.flex), ZERO)
    after = sum((stage.left for stage in credit_after(inputs.flex, bill.lines)), ZERO)
    return {"before": before, "rebate": after - before, "after": after} if before or after else None


def _settlement_details(invoice: Invoice, inputs: Inputs, bill: Bill) -> dict[str, Any]:
    meters = [meter_row(usage) for usage in inputs.usage]
    years = yearly_consumption(invoice, inputs)
    chart = ""
    if len(years) > 1:
        title, colour = _("Your consumption by year"), invoice.sender.colour
        chart = bar_chart(years, title=title, unit="kWh", colour=colour, height=150)
    return {
        "meters": meters,
        "kwh": inputs.kwh,
        "bases": {register.basis for row in meters for register in (row.opening, row.closing)},
        "chart": chart,
        "has_part_years": any(point.label.endswith("*") for point in years),
        "flex": _flex(inputs, bill),
        "next_advances": invoice.next_advances,
    }


def cover_context(invoice: Invoice) -> dict[str, Any]:
    """What the letter and the email that carries it have in common."""
    request = payment_request(invoice)
    offsets = offsets_at_issue(invoice) if request.credit_applied else []
    terms = _terms(invoice, request, offsets)
    period = format_period(invoice.period_start, invoice.period_end)
    return {
        "invoice": invoice,
        "title": title_of(invoice),
        "sender": invoice.sender,
        "recipient": invoice.recipient,
        "supply": invoice.supply,
        "period": period if invoice.period.days > 1 else format_day(invoice.period_start),
        "request": request,
        "offsets": offsets,
        "brought_forward": debts_brought_forward(invoice) if request.brought_forward else [],
        "is_payment_request": is_payment_request(invoice),
        "terms": correction_terms(invoice, invoice.corrects, terms) if invoice.corrects else terms,
    }


def invoice_context(invoice: Invoice) -> dict[str, Any]:
    cover, bill, inputs = cover_context(invoice), invoice.as_bill(), invoice.inputs
    request, is_draft = cover["request"], invoice.status == Invoice.Status.DRAFT
    settled = cover["offsets"] if bill.total < 0 else []
    return {
        **cover,
        **_amounts(invoice, bill),
        **(_settlement_details(invoice, inputs, bill) if inputs else {}),
        "currency": invoice.currency,
        "is_draft": is_draft,
        "in_favour": max(-bill.total, ZERO),
        "to_open_invoices": sum(debt.deducted for debt in settled if debt.is_open_invoice),
        "left_in_favour": max(-bill.total - request.credit_applied, ZERO),
        "payment_part": _payment_part(invoice, request),
        "inserts": [] if is_draft else inserts_for(invoice),
        "room_for_code": None if is_draft else room_for_code(invoice),
    }
