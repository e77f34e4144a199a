"""Setting up the database, and keeping it quick."""

from typing import Any

from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from contracts.core.errors import Refusal


def is_empty() -> bool:
    return not connection.introspection.table_names()


def create_tables() -> None:
    """All or nothing, straight from the models: replaying the migrations takes ten times as long.

    A test holds the two results against each other.
    """
    executor = MigrationExecutor(connection)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    recorder: Any = executor.recorder
    with connection.schema_editor() as editor:
        for model in (recorder.Migration, *apps.get_models()):
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        for migration, _backwards in plan:
            recorder.record_applied(migration.app_label, migration.name)


def migrate() -> None:
    if is_empty():
        create_tables()
    call_command("migrate", verbosity=0, interactive=False)


def prepare_database() -> None:
    """Set up an empty database. An upgrade is left to `migrate`, so that a backup can precede."""
    executor = MigrationExecutor(connection)
    if is_empty():
        migrate()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal("The database is from an earlier version. Back it up, then run `migrate`.")


def refresh_statistics() -> None:
    """Without them SQLite picks indexes badly. PostgreSQL keeps its own up to date."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
