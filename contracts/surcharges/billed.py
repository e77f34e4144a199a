"""A year's figures decide the next year's invoices, and cannot change behind them."""

from contracts.pricing.periods import calendar_year
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import Connection, Contract


def refuse_if_year_is_billed(contract: Contract, year: int) -> None:
    """The same customer's later contracts at the connection look at the same figures."""
    charged = calendar_year(year + 1)
    refuse_if_billed(
        max(charged.start, contract.start or charged.start),
        charged.end,
        contract__connection=contract.connection_id,
        contract__customer=contract.customer_id,
    )


def refuse_billed_temperatures(connection: Connection, year: int) -> None:
    days = calendar_year(year)
    counted = connection.contracts.filter(start__lte=days.end).exclude(end__lt=days.start)
    for contract in counted.filter(tariff__return_temperature_surcharge__gt=0):
        refuse_if_year_is_billed(contract, year)
