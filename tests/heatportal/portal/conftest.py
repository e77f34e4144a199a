from datetime import UTC, datetime, time

import pytest

from tests.heatportal.portal import stories


@pytest.fixture(autouse=True)
def _in_the_summer(time_machine):
    time_machine.move_to(datetime.combine(stories.TODAY, time(10), UTC))


@pytest.fixture(autouse=True)
def _strangers_read_english(settings):
    settings.LANGUAGE_CODE = "en"


@pytest.fixture
def contract(utility):
    return stories.two_years(utility)


@pytest.fixture
def portal(contract):
    """A browser session of the customer of `contract`, in English."""
    return stories.session_of(stories.user_of(contract.customer))
