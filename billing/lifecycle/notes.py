"""What an event says. It is stored as a key with facts, and put into words when shown."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from contracts.core.formats import format_day, format_money, format_number
from contracts.surcharges.models import KINDS

Note = dict[str, str]

# The keys are stored, so they never change.
SENTENCES = {
    "offer_valid": _("The offer is valid until %(day)s."),
    "fee_offered": _("Connection fee: %(amount)s without VAT."),
    "flex_offered": _("Flex fee: %(amount)s without VAT."),
    "yearly_cost": _("A year with %(kwh)s kWh costs %(amount)s without VAT and Flex rebate."),
    "due_later": _("Nothing is invoiced before commissioning."),
    "supplied_from": _("Supply with %(kw)s kW from %(day)s."),
    "supplied_until": _("The last day of supply is %(day)s."),
    "reading": _("Meter %(meter)s reads %(kwh)s kWh at the end of %(day)s."),
    "reading_unusual": _("The consumption is far from last year's."),
    "reading_small": _("It looks a thousand times too high or low. Check the unit."),
    "reading_replaces": _("It replaces another reading of that day."),
    "no_fee": _("No connection fee is due."),
    "no_refund": _("No connection fee is refunded."),
    "term_ends": _("The term ends on %(day)s."),
    "capacity": _("%(old_kw)s kW become %(kw)s kW, charged from %(day)s."),
    "capacity_price": _("The capacity price a year goes from %(old_amount)s to %(amount)s."),
    "sealed_from": _("No capacity price is charged from %(day)s."),
    "sealed_until": _("The capacity price is charged again from %(day)s."),
    "sealed_longer": _("The seal was to end on %(day)s, so more days bear no capacity price."),
    "sealing_saves": _("That is %(amount)s less for a whole year, without VAT."),
    "sealing_undone": _("No day counts as sealed."),
    "waived": _("%(surcharge)s in %(year)s: no surcharge in the year after."),
    "not_waived": _("%(surcharge)s in %(year)s: the waiver no longer applies."),
    "reason": _("Reason: %(text)s"),
    "flex_moves_end": _("The end moves as long as Flex credit remains."),
    "end_moved": _("The contract ends on %(day)s instead of %(old_day)s."),
    "continues": _("Supply goes on after %(day)s."),
    "billed_later": _("A billing run makes the final bill, once there is a reading for %(day)s."),
    "billed_already": _("Everything up to %(day)s has been billed already."),
    "advance_cancelled": _("Advance %(invoice)s is for later days and is cancelled."),
    "flex_fee_elsewhere": _(
        "The previous system invoiced the Flex fee of %(amount)s for stage %(stage)s."
    ),
    "flex_fee_due": _("The Flex fee of %(amount)s for stage %(stage)s is still to be invoiced."),
    "flex_lapses": _("Flex credit of %(amount)s lapses and is not refunded."),
    "flex_will_lapse": _("Flex credit that is left after the final bill lapses."),
    "flex_passes": _("Flex credit of %(amount)s passes on."),
    "flex_will_pass": _("Flex credit that is left after the final bill passes on."),
    "successor": _("Contract %(contract)s follows: %(customer)s, %(tariff)s."),
    "predecessor": _("It follows contract %(contract)s."),
    "yearly_change": _(
        "A year with %(kwh)s kWh costs %(amount)s instead of %(old_amount)s, without VAT."
    ),
    "prices_pass": _("The individual prices pass on."),
    "prices_end": _("The individual prices end."),
    "still_sealed": _("The connection stays sealed."),
    "start_moved": _("Contract %(contract)s starts on %(day)s instead of %(old_day)s."),
    "invoice_cancelled": _("Invoice %(invoice)s of contract %(contract)s is cancelled."),
    "payments_stay": _("What was paid stays credited to whoever paid it."),
    "reading_rejected": _("The reading of %(kwh)s kWh on meter %(meter)s for %(day)s is rejected."),
    "reading_estimated": _("Meter %(meter)s is estimated at %(kwh)s kWh for %(day)s."),
    "vacancy_follows": _("After that, the connection's owner pays for the vacancy."),
    "vacancy_begins": _("Contract %(contract)s bills the vacancy from %(day)s."),
    "vacancy_ends": _("The vacancy under contract %(contract)s ends on %(day)s."),
    "vacancy_held": _("Contract %(contract)s cannot be billed yet. Its page says why."),
    "gap_opens": _("Nobody pays for the days until contract %(contract)s starts on %(day)s."),
    "capacity_at_once": _("%(kw)s kW are charged from %(day)s instead of %(old_day)s."),
    "vacancy_dropped": _("The vacancy under contract %(contract)s is dropped."),
}
WARNINGS = {
    "sealed_longer",
    "reading_unusual",
    "reading_small",
    "reading_replaces",
    "reading_rejected",
    "vacancy_held",
    "gap_opens",
    "flex_lapses",
    "flex_will_lapse",
}


def note(key: str, **facts: Any) -> Note:
    if key not in SENTENCES:
        raise KeyError(key)
    return {"key": key, **{name: str(value) for name, value in facts.items()}}


def _in_words(name: str, value: str, currency: str) -> str:
    match name.removeprefix("old_"):
        case "day":
            return format_day(date.fromisoformat(value))
        case "amount":
            return format_money(Decimal(value), currency)
        case "kw" | "kwh":
            return format_number(Decimal(value))
        case "surcharge":
            return str(KINDS[value])
    return value


def spell_out(stored: Note, currency: str) -> str:
    facts = {name: _in_words(name, value, currency) for name, value in stored.items()}
    return SENTENCES[stored["key"]] % facts
