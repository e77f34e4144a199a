"""What is certain about a new transaction. The rest is left to staff."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext as _
from stdnum.iso7064 import mod_97_10

from billing.invoices.models import Invoice
from billing.payments.assigning import (
    REFUND_BOOKED,
    REFUND_CAME_BACK,
    TYPED_TWIN,
    TYPED_WITHIN,
    ordered_refunds,
    was_typed_too,
)
from billing.payments.bundles import Payable, find_bundles
from billing.payments.models import DirectDebit, Payment
from contracts.networks.models import Utility

_REFERENCE_IN_TEXT = re.compile(r"RF[0-9]{14,23}|(?<![0-9])[0-9]{27}(?![0-9])")


@dataclass
class Match:
    """A payment that is not stored yet, and what importing it does."""

    payment: Payment
    invoice: Payable | None = None
    debit: DirectDebit | None = None
    # The payment that this one reverses.
    original: Payment | None = None

    @property
    def is_undecided(self) -> bool:
        payment = self.payment
        return payment.status == Payment.Status.WAITING and not payment.note

    def set_aside(self, note: str) -> None:
        self.payment.status, self.payment.note = Payment.Status.SET_ASIDE, note


def _references(payment: Payment) -> list[str]:
    """Payers also put the reference into the message, or leave out its zeros or its RF."""
    found = []
    for stated in (payment.reference.upper(), payment.end_to_end_id.upper()):
        found.append(stated)
        if re.fullmatch("[0-9]{12,27}", stated):
            found += [stated.zfill(27), f"RF{mod_97_10.calc_check_digits(stated + 'RF')}{stated}"]
    text = payment.text.upper()
    in_text = {
        *_REFERENCE_IN_TEXT.findall(text),
        *_REFERENCE_IN_TEXT.findall(text.replace(" ", "")),
    }
    return [reference for reference in (*found, *sorted(in_text)) if reference]


def match_refunds(utility: Utility, matches: Sequence[Match]) -> None:
    """Keep one batch's reports of refunds out of the books, since their file has booked them."""
    ids = {match.payment.end_to_end_id for match in matches}
    refunds = ordered_refunds(utility).filter(end_to_end_id__in=ids)
    status_of = dict(refunds.values_list("end_to_end_id", "status"))
    for match in matches:
        payment = match.payment
        if payment.end_to_end_id not in status_of:
            continue
        if status_of[payment.end_to_end_id] != Payment.Status.ASSIGNED:
            payment.note = _(
                "This refund was taken back. If the money has come back, set this aside. "
                "If the customer has it, book the debit as a refund."
            )
        elif payment.is_incoming:
            payment.note = str(REFUND_CAME_BACK)
        else:
            match.set_aside(str(REFUND_BOOKED))


def match_credits(utility: Utility, matches: Sequence[Match]) -> None:
    """Find the invoices of one batch of incoming payments."""
    references = [_references(match.payment) for match in matches]
    stated = {text for some in references for text in some}
    # Filtered here, or SQLite would search all the utility's invoices instead of the references.
    named = Invoice.objects.filter(reference__in=stated)
    invoices: dict[str, Payable] = {
        invoice.reference: invoice
        for invoice in named.select_related("customer").only(
            "number", "reference", "utility", "customer"
        )
        if invoice.utility_id == utility.pk
    }
    bundles = find_bundles(utility, stated - invoices.keys())
    invoices |= {bundle.reference: bundle for bundle in bundles}
    debits = DirectDebit.objects.filter(collection__utility=utility).select_related(
        "invoice__customer"
    )
    debit_of = debits.in_bulk(
        [match.payment.end_to_end_id for match in matches], field_name="end_to_end_id"
    )
    for match, candidates in zip(matches, references, strict=True):
        debit = debit_of.get(match.payment.end_to_end_id)
        if debit and debit.payment_id:
            match.payment.note = _("This direct debit has been booked already.")
        elif debit:
            match.debit, match.invoice = debit, debit.invoice
        else:
            match.invoice = next((invoices[text] for text in candidates if text in invoices), None)
    _hold_if_typed(matches)


def _hold_if_typed(matches: Sequence[Match]) -> None:
    customers = {match.invoice.customer_id for match in matches if match.invoice}
    typed = defaultdict(list)
    for payment in Payment.objects.filter(
        customer__in=customers, file=None, direct_debit=None, method=Payment.Method.BANK
    ):
        typed[payment.customer_id, payment.amount].append(payment.booked_on)
    for match in matches:
        payment = match.payment
        days = typed[match.invoice.customer_id, payment.amount] if match.invoice else []
        if any(abs(day - payment.booked_on) <= TYPED_WITHIN for day in days):
            match.invoice = match.debit = None
            payment.note = str(TYPED_TWIN)


def _reverses(debit: Payment, credit: Payment, *, is_collected: bool) -> bool:
    if credit.booked_on > debit.booked_on:
        return False
    if is_collected:
        # The bank may add its charges to a returned direct debit.
        return debit.end_to_end_id == credit.end_to_end_id and -debit.amount >= credit.amount
    if not debit.is_reversal or -debit.amount != credit.amount:
        return False
    if debit.reference:
        return debit.reference == credit.reference
    same_payer = not debit.party_iban or debit.party_iban == credit.party_iban
    return bool(debit.end_to_end_id) and debit.end_to_end_id == credit.end_to_end_id and same_payer


def match_debits(utility: Utility, matches: Sequence[Match], new: Sequence[Payment]) -> None:
    """Find what the debits reverse, among stored payments and the `new` ones of this import."""
    collected = set(
        DirectDebit.objects.filter(
            collection__utility=utility,
            end_to_end_id__in={match.payment.end_to_end_id for match in matches},
        ).values_list("end_to_end_id", flat=True)
    )
    live = [Payment.Status.ASSIGNED, Payment.Status.WAITING]
    taken: list[Payment] = []
    for match in matches:
        debit = match.payment
        is_collected = debit.end_to_end_id in collected
        if not (debit.is_reversal or is_collected):
            match.set_aside(_("A debit that reverses no payment."))
            continue
        named = Q(pk=None)
        for name in ("reference", "end_to_end_id"):
            named |= Q(**{name: getattr(debit, name)}) if getattr(debit, name) else Q()
        stored = utility.payments.filter(named, amount__gt=0)
        credits = [
            credit
            for credit in (*reversed(new), *stored)
            if _reverses(debit, credit, is_collected=is_collected)
            and credit.status in live
            and credit not in taken
        ]
        # One with a note may be the twin of a typed payment, which would then stay booked.
        if not credits or any(credit.note for credit in credits):
            continue
        if was_typed_too(debit, credits[0].customer_id):
            debit.note = str(TYPED_TWIN)
        else:
            match.original = credits[0]
            taken.append(credits[0])
