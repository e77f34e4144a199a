"""The tests' settings, with the database in memory."""

from tests.settings import *  # noqa: F403
from tests.settings import DATABASES

DATABASES["default"]["NAME"] = ":memory:"
