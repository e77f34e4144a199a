import pytest

from tests import builders


@pytest.fixture
def contract(utility):
    """15 kW from 2023, with one meter that stood at 48000 kWh the day before."""
    created = builders.contract(utility)
    builders.meter(created.connection, {"2022-12-31": 48000}, number="WZ-1")
    return created


@pytest.fixture
def meter(contract):
    return contract.connection.meters.get()
