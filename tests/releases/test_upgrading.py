"""What the release stored opens whole, on both databases, by `migrate` and by `restore`."""

import hashlib
import sqlite3
from contextlib import closing, nullcontext
from zipfile import ZipFile

import pytest

from tests.processes import Installation, scratch_postgres
from tests.releases.fixtures import RELEASE, recorded, unpack_installation

pytestmark = pytest.mark.processes


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    with scratch_postgres() if request.param == "postgresql" else nullcontext("") as url:
        yield url


def digest(content):
    return hashlib.sha256(content).hexdigest()


def pdfs_in(source):
    with ZipFile(source) as archive:
        return {n: digest(archive.read(n)) for n in archive.namelist() if n.endswith(".pdf")}


def assert_whole(installation, source):
    found = installation.call("tests.releases.scenes.use_after_upgrade")

    assert found["problems"] == found["problems afterwards"] == found["lists that fail"] == []
    # The release's demo let a sealed meter run on. All else in it is sound.
    assert [key.partition(":")[0] for key in found["findings"]] == ["sealed"]
    assert found["pdfs"] == pdfs_in(source) != {}
    assert found["stored keys"] == [
        "import-bank-file",
        "import-upload",
        "issue-settlements",
        "readings",
    ]
    assert found["waiting year"] == recorded("bill_the_waiting_year")
    assert "6’562.40" in found["new pdf"].replace("'", "’")
    return found


def test_an_installation_is_migrated(tmp_path, database_url):
    installation, source = unpack_installation(tmp_path, database_url)

    done = installation.run("migrate")

    assert done.returncode == 0, done.stderr
    assert_whole(installation, source)


def test_the_faults_that_the_release_stored_are_findings_and_no_run_touches_them(tmp_path):
    with ZipFile(RELEASE / "faults.zip") as archive:
        archive.extractall(tmp_path)
    installation = Installation(tmp_path, DATABASE_URL="")
    assert installation.run("migrate").returncode == 0

    found = installation.call("tests.releases.scenes.findings_before_and_after_a_run")

    laws = {
        **dict.fromkeys(["seller", "buyer", "exchange", "seal", "vacancy"], 1),
        **{"by-days": 2, "capacity": 2, "write-off": 3, "refund": 3, "flex": 4},
        **{"price": 5, "unsent": 5},
    }
    assert found["before"] == found["after"] == sorted(map(list, laws.items()))
    assert found["cancelled"] == 0


def test_a_backup_with_a_zipped_bank_file_is_restored(tmp_path, database_url):
    installation = Installation(tmp_path / "new", DATABASE_URL=database_url)

    assert installation.json("restore", RELEASE / "backup.zip")["problems"] == []

    found = assert_whole(installation, RELEASE / "backup.zip")
    unpack_installation(tmp_path / "original")
    with closing(sqlite3.connect(tmp_path / "original" / "heatportal.sqlite3")) as original:
        uploaded = original.execute("SELECT name, content FROM payments_bankfile").fetchall()
    assert found["bank files"] == {name: digest(content) for name, content in uploaded}


def test_this_version_backs_up_before_migrating_and_restores_over_empty_tables(tmp_path):
    old, source = unpack_installation(tmp_path / "old")
    new = Installation(tmp_path / "new")
    new.call("tests.heatportal.operations.scenes.found")
    assert "earlier version" in old.run("verify").stderr

    restored = new.json("restore", old.json("backup", f"{tmp_path}/backups/")["file"])

    assert restored["files"] > len(pdfs_in(source))
    assert new.json("verify")["problems"] == []
