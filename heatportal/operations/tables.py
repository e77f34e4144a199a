"""Whole tables as JSON lines that SQLite and PostgreSQL read alike."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import connection, models, transaction

BATCH_SIZE = 2000


def stored_models(apps: Apps) -> dict[str, type[models.Model]]:
    """By table name. Sessions are left out, so a backup signs nobody in."""
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.app_label != "sessions"
    }


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads see the database at one moment, while others go on writing."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    # Not `atomic`, which would take SQLite's write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump_rows(model: type[models.Model]) -> Iterator[str]:
    """The column names, then each row. Dates and decimals are exact strings."""
    fields = model._meta.concrete_fields
    yield json.dumps([field.column for field in fields])
    rows: Any = models.QuerySet(model).order_by("pk").values_list(*(f.attname for f in fields))
    for row in rows.iterator(BATCH_SIZE):
        yield json.dumps(row, default=str, ensure_ascii=False)


def load_rows(model: type[models.Model], lines: Iterable[bytes]) -> int:
    """Replace the table's rows, by plain SQL so that no timestamp is set anew."""
    rows, count, quote = map(json.loads, lines), 0, connection.ops.quote_name
    columns = next(rows)
    by_column: dict[Any, Any] = {field.column: field for field in model._meta.concrete_fields}
    fields, table = [by_column[column] for column in columns], quote(model._meta.db_table)
    places = ", ".join(["%s"] * len(columns))
    insert = f"INSERT INTO {table} ({', '.join(map(quote, columns))}) VALUES ({places})"

    def stored(row: list[Any]) -> list[Any]:
        return [
            None if value is None else field.get_db_prep_save(field.to_python(value), connection)
            for field, value in zip(fields, row, strict=True)
        ]

    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")
        while batch := [stored(row) for row in islice(rows, BATCH_SIZE)]:
            cursor.executemany(insert, batch)
            count += len(batch)
        for sql in connection.ops.sequence_reset_sql(no_style(), [model]):
            cursor.execute(sql)
    return count
