from pathlib import Path

import pytest
from django.core.cache import cache
from django.core.management.commands import flush
from django.test import Client
from django.utils import translation
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from contracts.core.guards import remove_guards
from tests import builders
from tests.processes import Installation

pytest_plugins = ["tests.browser"]

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
hypothesis_settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _flush_past_the_guards():
    """Emptying tables between tests deletes issued invoices. Flush installs the guards again."""
    handle = flush.Command.handle

    def unguarded(command, **options):
        remove_guards(options["database"])
        handle(command, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", unguarded)
        yield


@pytest.fixture(autouse=True)
def _english_and_own_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    cache.clear()
    with translation.override("en"):
        yield


@pytest.fixture
def samples():
    """Other people's files, which lie beside the checkout and are never committed."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("../shared/samples is absent")
    return folder


@pytest.fixture(scope="session")
def demo_installation(tmp_path_factory):
    """Shared, so a test that changes it works on a copy."""
    installation = Installation(tmp_path_factory.mktemp("demo"))
    installation.json("demo", "--no-serve")
    return installation


@pytest.fixture
def utility(db):
    return builders.utility()


@pytest.fixture
def austrian_utility(db):
    return builders.utility(country="AT")


@pytest.fixture
def clerk(utility):
    return builders.staff(utility, "clerk")


@pytest.fixture
def desk(clerk):
    """A browser session of a clerk of `utility`, in English."""
    client = Client()
    client.force_login(clerk)
    return client
