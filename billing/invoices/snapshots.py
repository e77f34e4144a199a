"""What an invoice copies from its contract, so that later changes never reach it."""

from dataclasses import dataclass
from decimal import Decimal

from contracts.networks.models import Network
from contracts.supply.models import Contract


@dataclass(frozen=True)
class FuelMixCopy:
    year: int
    shares: tuple[tuple[str, Decimal], ...]
    co2_grams_per_kwh: Decimal | None = None


@dataclass(frozen=True)
class Supply:
    """What the invoice is for."""

    contract: str
    address: str
    network: str
    tariff: str
    fuel_mix: FuelMixCopy | None = None


def fuel_mix_of(network: Network, year: int) -> FuelMixCopy | None:
    """The latest mix up to `year`. The copy names its own year."""
    mixes = [mix for mix in network.fuel_mixes.all() if mix.year <= year]
    if not mixes:
        return None
    shares = tuple((share.fuel, share.percent) for share in mixes[-1].shares.all())
    return FuelMixCopy(mixes[-1].year, shares, mixes[-1].co2_grams_per_kwh)


def supply_of(contract: Contract, *, fuel_mix_year: int | None = None) -> Supply:
    connection = contract.connection
    return Supply(
        contract=contract.number,
        address=f"{connection.street_line}, {connection.town_line}",
        network=connection.network.name,
        tariff=contract.tariff.name,
        fuel_mix=fuel_mix_of(connection.network, fuel_mix_year) if fuel_mix_year else None,
    )
