"""One zip file with the database, the documents and the secret key.

The rows are stored with the migrations that they fit. A later version restores them into
that schema and migrates on, and either database can restore the other's backup.
"""

import json
import os
import shutil
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any

from django.apps import apps
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from contracts.core import database
from contracts.core.errors import Refusal
from contracts.core.guards import remove_guards
from heatportal.operations.tables import dump_rows, load_rows, snapshot, stored_models

FORMAT = 1


@dataclass(frozen=True)
class Contents:
    rows: int
    files: int


def _write_tables(archive: zipfile.ZipFile) -> dict[str, Any]:
    counts = {}
    with snapshot():
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        # The schema as it is, which is not this version's just before an upgrade.
        state = MigrationExecutor(connection).loader.project_state(migrations)
        for table, model in stored_models(state.apps).items():
            with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as file:
                for rows, line in enumerate(dump_rows(model)):
                    file.write(f"{line}\n".encode())
                    counts[table] = rows  # the first line names the columns
    return {"migrations": migrations, "rows": counts}


def _write_files(archive: zipfile.ZipFile) -> int:
    root, count = Path(settings.MEDIA_ROOT), 0
    for path in root.rglob("*"):
        try:
            if path.is_file():
                archive.write(path, f"files/{path.relative_to(root)}", zipfile.ZIP_STORED)
                count += 1
        except FileNotFoundError:  # a temporary file, removed since it was listed
            continue
    return count


def back_up(target: Path) -> Contents:
    """The target appears whole or not at all, and only its owner can read it."""
    if target.exists():
        raise Refusal(f"{target} exists already.")
    if database.is_empty():
        raise Refusal(f"There is no installation to back up in {settings.DATA_DIR}.")
    try:
        with NamedTemporaryFile(dir=target.parent, prefix=".backup-", delete=False) as file:
            try:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                    # Rows first: a file is written before its row, so none can be missing.
                    manifest = _write_tables(archive)
                    files = _write_files(archive)
                    manifest.update(format=FORMAT, made_at=timezone.now().isoformat())
                    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
                    archive.writestr("secret-key", settings.SECRET_KEY)
                file.flush()
                os.fsync(file.fileno())
                os.replace(file.name, target)
            finally:
                Path(file.name).unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot write {target}: {error.strerror}.") from error
    return Contents(sum(manifest["rows"].values()), files)


def _refuse_unless_empty() -> None:
    tables = connection.introspection.table_names()
    for model in (apps.get_model("networks.Utility"), apps.get_model(settings.AUTH_USER_MODEL)):
        if model._meta.db_table in tables and model._default_manager.exists():
            raise Refusal("This installation holds data. Restore into an empty one.")


def _migrate_to(migrations: list[tuple[str, str]]) -> Any:
    """Give the empty database the backup's schema, and return the models that fit it."""
    executor = MigrationExecutor(connection)
    if unknown := set(migrations) - executor.loader.graph.nodes.keys():
        raise Refusal(f"The backup is from a later version, which has {'.'.join(min(unknown))}.")
    if executor.loader.applied_migrations.keys() - set(migrations):
        raise Refusal("The backup is from an earlier version. Restore it into a new database.")
    remove_guards()
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    wanted = [step for step in plan if (step[0].app_label, step[0].name) in migrations]
    if wanted == plan and database.is_empty():
        database.create_tables()
    else:
        executor.migrate(migrations, wanted)
    return executor.loader.project_state(migrations).apps


def _restore(archive: zipfile.ZipFile) -> Contents:
    manifest = json.loads(archive.read("manifest.json"))
    if manifest["format"] != FORMAT:
        raise Refusal("The backup is from a later version.")
    _refuse_unless_empty()
    files = [name for name in archive.namelist() if name.startswith("files/")]
    with TemporaryDirectory(dir=settings.DATA_DIR) as unpacked:
        archive.extractall(unpacked, [*files, "secret-key"])
        models = stored_models(_migrate_to([tuple(key) for key in manifest["migrations"]]))
        with transaction.atomic():
            for table, expected in manifest["rows"].items():
                with archive.open(f"tables/{table}.jsonl") as lines:
                    if load_rows(models[table], lines) != expected:
                        raise zipfile.BadZipFile(f"rows of {table} are missing")
            connection.check_constraints()
            if files:
                source, root = Path(unpacked, "files"), settings.MEDIA_ROOT
                shutil.copytree(source, root, copy_function=shutil.move, dirs_exist_ok=True)
            # Invitation codes that customers already hold depend on the key.
            Path(unpacked, "secret-key").chmod(0o600)
            os.replace(Path(unpacked, "secret-key"), settings.SECRET_KEY_FILE)
    ContentType.objects.clear_cache()
    database.migrate()
    return Contents(sum(manifest["rows"].values()), len(files))


def restore(source: Path) -> Contents:
    """Fill an empty installation. After a refusal it is still empty."""
    try:
        with zipfile.ZipFile(source) as archive:
            return _restore(archive)
    except OSError as error:
        raise Refusal(f"{error.filename or source}: {error.strerror}.") from error
    except (zipfile.BadZipFile, zlib.error, IntegrityError, KeyError, ValueError) as error:
        raise Refusal(f"{source} is not a complete Heatportal backup: {error}") from error
