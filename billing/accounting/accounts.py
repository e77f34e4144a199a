"""The roles that accounts play in the journal, and their numbers."""

from enum import StrEnum, auto

from billing.accounting.models import ChartOfAccounts
from contracts.networks.models import Utility
from contracts.pricing.lines import LineKind


class Account(StrEnum):
    """Each is a field of `ChartOfAccounts`."""

    RECEIVABLES = auto()
    BANK = auto()
    CASH = auto()
    VAT = auto()
    ADVANCES = auto()
    CAPACITY = auto()
    ENERGY = auto()
    METERING = auto()
    LEVIES = auto()
    CONNECTION_FEES = auto()
    FLEX_FEES = auto()
    FLEX_REBATES = auto()
    OTHER_REVENUE = auto()
    REMINDER_FEES = auto()
    INTEREST = auto()
    GOODWILL = auto()
    WRITE_OFFS = auto()
    ROUNDING = auto()
    OPENING = auto()

    @property
    def label(self) -> str:
        return str(getattr(ChartOfAccounts, self.value).field.verbose_name)


# Placeholders in the ranges that Swiss and Austrian charts commonly use.
_STANDARD_NUMBERS = {
    Account.RECEIVABLES: {"CH": "1100", "AT": "2000"},
    Account.BANK: {"CH": "1020", "AT": "2800"},
    Account.CASH: {"CH": "1000", "AT": "2700"},
    Account.VAT: {"CH": "2200", "AT": "3500"},
    Account.ADVANCES: {"CH": "2030", "AT": "3200"},
    Account.CAPACITY: {"CH": "3000", "AT": "4000"},
    Account.ENERGY: {"CH": "3001", "AT": "4001"},
    Account.METERING: {"CH": "3002", "AT": "4002"},
    Account.LEVIES: {"CH": "3003", "AT": "4003"},
    Account.CONNECTION_FEES: {"CH": "3010", "AT": "4010"},
    Account.FLEX_FEES: {"CH": "3020", "AT": "4020"},
    Account.FLEX_REBATES: {"CH": "3021", "AT": "4021"},
    Account.OTHER_REVENUE: {"CH": "3600", "AT": "4800"},
    Account.REMINDER_FEES: {"CH": "3610", "AT": "4810"},
    Account.INTEREST: {"CH": "6950", "AT": "8100"},
    Account.GOODWILL: {"CH": "3801", "AT": "4400"},
    Account.WRITE_OFFS: {"CH": "3805", "AT": "7800"},
    Account.ROUNDING: {"CH": "3809", "AT": "4890"},
    Account.OPENING: {"CH": "9100", "AT": "9800"},
}

ACCOUNT_OF_LINE: dict[str, Account] = {
    LineKind.CAPACITY: Account.CAPACITY,
    LineKind.CAPACITY_FIXED: Account.CAPACITY,
    LineKind.CAPACITY_MINIMUM: Account.CAPACITY,
    LineKind.ENERGY: Account.ENERGY,
    LineKind.METERING: Account.METERING,
    LineKind.LEVY: Account.LEVIES,
    LineKind.SURCHARGE: Account.OTHER_REVENUE,
    LineKind.FEE: Account.OTHER_REVENUE,
    LineKind.GOODWILL: Account.GOODWILL,
    LineKind.FLEX_FEE: Account.FLEX_FEES,
    LineKind.FLEX_REBATE: Account.FLEX_REBATES,
    LineKind.CONNECTION_FEE: Account.CONNECTION_FEES,
    LineKind.CONNECTION_MINIMUM: Account.CONNECTION_FEES,
    LineKind.CONNECTION_DISTANCE: Account.CONNECTION_FEES,
    LineKind.CONNECTION_CHARGED: Account.CONNECTION_FEES,
    LineKind.ADVANCE: Account.ADVANCES,
    LineKind.ADVANCE_DEDUCTED: Account.ADVANCES,
}


def chart_of(utility: Utility) -> ChartOfAccounts:
    """The stored chart, or else one with the standard numbers that is not stored."""
    standard = {account.value: of[utility.country] for account, of in _STANDARD_NUMBERS.items()}
    stored = ChartOfAccounts.objects.filter(utility=utility).first()
    return stored or ChartOfAccounts(utility=utility, **standard)
