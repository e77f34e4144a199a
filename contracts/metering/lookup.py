"""Finding the meter that a file's row names."""

from collections.abc import Sequence
from datetime import date

from contracts.metering.models import Meter
from contracts.metering.recording import refuse_out_of_service
from contracts.networks.models import Utility


class MeterIndex:
    """A utility's meter numbers. The meters themselves are loaded a batch at a time."""

    def __init__(self, utility: Utility) -> None:
        self._ids: dict[str, tuple[int, ...]] = {}
        self._padded: dict[str, str | None] = {}
        self.padded_numbers: set[str] = set()
        for pk, number in utility.meters.order_by().values_list("pk", "number").iterator(5000):
            key = number.casefold()
            self._ids[key] = (*self._ids.get(key, ()), pk)
            if (short := key.lstrip("0")) != key:
                self._padded[short] = key if self._padded.get(short, key) == key else None

    def ids(self, number: str) -> tuple[int, ...]:
        """Several if a meter came back. Zeros that a spreadsheet dropped are put back."""
        key = number.casefold()
        if key not in self._ids and (padded := self._padded.get(key)):
            self.padded_numbers.add(number)
            key = padded
        return self._ids.get(key, ())


def meter_on(day: date, namesakes: Sequence[Meter]) -> Meter:
    """Of the meters with one number, the one in service. Refuses if none is."""
    meter = next((m for m in namesakes if m.can_be_read_on(day)), namesakes[-1])
    refuse_out_of_service(meter, day)
    return meter
