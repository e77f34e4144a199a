from contracts.core.guards import Refuse
from contracts.tariffs.models import Price, PriceSet

_MESSAGE = "A price that has been billed cannot be changed."


def _billed(tariff: str, valid_from: str) -> str:
    """An issued settlement covers a day between `valid_from` and the next price set."""
    return f"""EXISTS (
        SELECT 1 FROM supply_billedperiod billed
        JOIN supply_contract contract ON contract.id = billed.contract_id
        WHERE contract.tariff_id = {tariff} AND billed.last_day >= {valid_from}
        AND NOT EXISTS (
            SELECT 1 FROM tariffs_priceset later WHERE later.tariff_id = {tariff}
            AND later.valid_from > {valid_from} AND later.valid_from <= billed.first_day))"""


def _in_billed_set(row: str) -> str:
    return f"""EXISTS (
        SELECT 1 FROM tariffs_priceset own
        WHERE own.id = {row}.price_set_id AND {_billed("own.tariff_id", "own.valid_from")})"""


def _changed(*columns: str) -> str:
    differences = (f'COALESCE(OLD."{name}", -1) <> COALESCE(NEW."{name}", -1)' for name in columns)
    return " OR ".join(differences)


_PRICE_CHANGED = _changed("price_set_id", "lower", "upper", "charged", "fixed")
_SET_CHANGED = f"OLD.valid_from <> NEW.valid_from OR {_changed('tariff_id', 'capacity_minimum')}"
_SET_BILLED = " OR ".join(_billed(f"{r}.tariff_id", f"{r}.valid_from") for r in ("OLD", "NEW"))

GUARDS = [
    Refuse("billed_price", Price, _MESSAGE, _in_billed_set("NEW"), ("INSERT",)),
    Refuse("billed_price", Price, _MESSAGE, _in_billed_set("OLD"), ("DELETE",)),
    Refuse(
        "billed_price",
        Price,
        _MESSAGE,
        f"({_PRICE_CHANGED} OR OLD.component <> NEW.component) AND {_in_billed_set('OLD')}",
        ("UPDATE",),
    ),
    Refuse("billed_set", PriceSet, _MESSAGE, f"({_SET_CHANGED}) AND ({_SET_BILLED})", ("UPDATE",)),
]
