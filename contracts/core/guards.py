"""Rules that the database enforces, so that no queryset or script gets round them.

An app lists its guards as `GUARDS` in `guards.py`. They are installed after each `migrate`
rather than by a migration, because SQLite rebuilds a table to alter it and loses its triggers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import Model
from django.utils.module_loading import module_has_submodule

PREFIX = "guard_"


@dataclass(frozen=True)
class Refuse:
    """Abort `events` on rows for which the SQL condition `when` (on OLD and NEW) holds."""

    name: str
    model: type[Model]
    message: str
    when: str = "1 = 1"
    events: tuple[str, ...] = ("UPDATE", "DELETE")

    def statements(self, vendor: str) -> Iterator[tuple[str, str]]:
        """The name and SQL of each database object."""
        table, message = self.model._meta.db_table, self.message.replace("'", "''")
        for event in self.events:
            name = f"{PREFIX}{self.name}_{event.split()[0].lower()}"
            trigger = f"CREATE TRIGGER {name} BEFORE {event} ON {table} FOR EACH ROW"
            if vendor == "sqlite":
                sql = f"{trigger} WHEN {self.when} BEGIN SELECT RAISE(ABORT, '{message}'); END"
            else:
                sql = f"""
                    CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                        IF {self.when} THEN
                            RAISE integrity_constraint_violation USING MESSAGE = '{message}';
                        END IF;
                        RETURN {"OLD" if event == "DELETE" else "NEW"};
                    END $$;
                    {trigger} EXECUTE FUNCTION {name}()"""
            yield name, sql


@dataclass(frozen=True)
class NoOverlap:
    """No two rows with the same `key` share a day. No `first` is no day, no `last` no end."""

    name: str
    model: type[Model]
    message: str
    key: str
    first: str
    last: str

    def statements(self, vendor: str) -> Iterator[tuple[str, str]]:
        table = self.model._meta.db_table
        key, first, last = (f'"{column}"' for column in (self.key, self.first, self.last))
        if vendor == "sqlite":
            clash = f"""EXISTS (
                SELECT 1 FROM {table} other
                WHERE other.{key} = NEW.{key} AND other.id IS NOT NEW.id
                AND other.{first} <= COALESCE(NEW.{last}, '9999-12-31')
                AND NEW.{first} <= COALESCE(other.{last}, '9999-12-31'))"""
            refusal = Refuse(self.name, self.model, self.message, clash, ("INSERT", "UPDATE"))
            yield from refusal.statements(vendor)
            return
        # A trigger would miss a concurrent transaction. The key as a range spares an extension.
        name = f"{PREFIX}{self.name}"
        sql = f"""
            ALTER TABLE {table} ADD CONSTRAINT {name} EXCLUDE USING gist (
                int8range({key}, {key}, '[]') WITH &&, daterange({first}, {last}, '[]') WITH &&
            ) WHERE ({first} IS NOT NULL)"""
        yield name, sql


def _declared(using: str) -> dict[str, str]:
    """The SQL of each guard by name, for the tables that exist."""
    connection = connections[using]
    tables = connection.introspection.table_names()
    return {
        name: sql
        for app in apps.get_app_configs()
        if module_has_submodule(app.module, "guards")
        for guard in getattr(import_module(f"{app.name}.guards"), "GUARDS", ())
        if guard.model._meta.db_table in tables
        for name, sql in guard.statements(connection.vendor)
    }


def _installed(using: str) -> dict[str, str]:
    """The SQL that removes each installed guard, by name."""
    connection = connections[using]
    if connection.vendor == "sqlite":
        query = "SELECT name, 'DROP TRIGGER ' || name FROM sqlite_master WHERE type = 'trigger'"
    else:
        query = """
            SELECT tgname, 'DROP FUNCTION ' || tgname || ' CASCADE' FROM pg_trigger
            WHERE tgenabled <> 'D' AND NOT tgisinternal
            UNION SELECT conname, 'ALTER TABLE ' || conrelid::regclass || ' DROP CONSTRAINT '
                || conname FROM pg_constraint WHERE contype = 'x'"""
    with connection.cursor() as cursor:
        cursor.execute(query)
        return {name: sql for name, sql in cursor.fetchall() if name.startswith(PREFIX)}


def remove_guards(using: str = DEFAULT_DB_ALIAS) -> None:
    with connections[using].cursor() as cursor:
        for sql in _installed(using).values():
            cursor.execute(sql)


def install_guards(using: str = DEFAULT_DB_ALIAS) -> None:
    with transaction.atomic(using), connections[using].cursor() as cursor:
        remove_guards(using)
        for sql in _declared(using).values():
            cursor.execute(sql)


def missing_guards(using: str = DEFAULT_DB_ALIAS) -> list[str]:
    return sorted(_declared(using).keys() - _installed(using).keys())
