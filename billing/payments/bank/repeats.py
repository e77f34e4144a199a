"""Knowing a transaction again when statements overlap, or a camt.053 repeats a camt.054."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from billing.payments.models import Payment


def _keys(payment: Payment) -> list[Hashable]:
    """What a repeat must share with it, the surest first."""
    core = payment.booked_on, payment.amount.amount, payment.is_reversal
    by_id = [(*core, "id", payment.bank_id)] if payment.bank_id else []
    return [*by_id, (*core, "reference", payment.reference)]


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
            for key in _keys(payment):
                self._by_key[key].append(payment)

    def new_among(self, statement: Sequence[Payment]) -> list[Payment]:
        """Each known payment accounts for one in the statement, so equal payments all count."""
        taken: set[int] = set()
        new = []
        for payment in statement:
            known = (other for key in _keys(payment) for other in self._by_key.get(key, ()))
            same = next((o for o in known if id(o) not in taken and _is_same(payment, o)), None)
            if same is not None:
                taken.add(id(same))
            elif not (payment.lump_of and self.other_form_of(payment)):
                new.append(payment)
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
