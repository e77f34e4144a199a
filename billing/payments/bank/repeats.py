"""Knowing a transaction again when statements overlap, or a camt.053 repeats a camt.054."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from django.utils.translation import gettext as _

from billing.payments.models import Payment

Comparison = Callable[[Payment, Payment], bool]


def _key(payment: Payment, name: str) -> Hashable:
    core = payment.booked_on, payment.amount.amount, payment.is_reversal
    return *core, name, getattr(payment, name)


def _stated(payment: Payment, *names: str) -> list[str]:
    return [name for name in names if getattr(payment, name)]


def _is_same(one: Payment, other: Payment) -> bool:
    one_entry = bool(one.entry_id) and one.entry_id == other.entry_id
    if one.bank_id and other.bank_id:
        return one.bank_id == other.bank_id and (one_entry or one.reference == other.reference)
    if one.entry_id and other.entry_id:
        return one_entry and _agree(one.party, other.party)
    return _agree(one.end_to_end_id, other.end_to_end_id) and (
        _agree(one.party, other.party)
        if one.reference
        else (one.party, one.text) == (other.party, other.text)
    )


def _may_be_same(one: Payment, other: Payment) -> bool:
    """Whether only ids tell them apart that a bank may give anew in each file."""
    if one.end_to_end_id and other.end_to_end_id:
        return one.end_to_end_id == other.end_to_end_id and _agree(one.reference, other.reference)
    return not (one.bank_id and other.bank_id)


def _agree(one: str, other: str) -> bool:
    return not one or not other or one == other


class Seen:
    """The imported payments of some days."""

    def __init__(self, payments: Iterable[Payment]) -> None:
        self._by_key: dict[Hashable, list[Payment]] = defaultdict(list)
        self._by_entry: dict[Hashable, list[Payment]] = defaultdict(list)
        self.add(payments)

    def add(self, payments: Iterable[Payment]) -> None:
        for payment in payments:
            self._by_entry[self._entry_key(payment)].append(payment)
            for name in ("bank_id", "end_to_end_id", "reference"):
                self._by_key[_key(payment, name)].append(payment)

    def new_among(self, statement: Sequence[Payment]) -> list[Payment]:
        """Each known payment accounts for one in the statement, so equal payments all count.

        One that may be a repeat gets a note, which leaves it to staff.
        """
        taken: set[int] = set()

        def claim(payment: Payment, names: list[str], fits: Comparison) -> bool:
            known = (other for name in names for other in self._by_key.get(_key(payment, name), ()))
            found = next((o for o in known if id(o) not in taken and fits(payment, o)), None)
            if found is not None:
                taken.add(id(found))
            return found is not None

        new = [
            payment
            for payment in statement
            if not claim(payment, [*_stated(payment, "bank_id"), "reference"], _is_same)
            and not (payment.lump_of and self.other_form_of(payment))
        ]
        for payment in new:
            names = _stated(payment, "end_to_end_id", "reference")
            if (payment.is_incoming or payment.is_reversal) and claim(payment, names, _may_be_same):
                payment.note = _(
                    "A payment like this was imported before. If it is the same, set this aside."
                )
        return new

    def other_form_of(self, payment: Payment) -> Payment | None:
        """For a lump sum one of its known parts, and for a part its known lump sum."""
        for other in self._by_entry.get(self._entry_key(payment, opposite=True), ()):
            lump, part = (payment, other) if payment.lump_of else (other, payment)
            if lump.entry_id and lump.entry_id == part.entry_id:
                return other
            # Some banks give the statement's entry and the notification's different ids.
            if lump.lump_of > 1 and part.amount.amount != part.entry_total:
                return other
        return None

    @staticmethod
    def _entry_key(payment: Payment, *, opposite: bool = False) -> Hashable:
        return payment.booked_on, payment.entry_total, bool(payment.lump_of) != opposite
