"""Reading and writing thousands of rows, where the ORM's cost per row outweighs the work."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.models import prefetch_related_objects
from djmoney.models.fields import MoneyField

M = TypeVar("M", bound=models.Model)

# The driver takes their values as they are.
_PLAIN = (models.CharField, models.TextField, models.IntegerField, models.ForeignKey)
_NEXT_IDS = "SELECT nextval(pg_get_serial_sequence(%s, %s)) FROM generate_series(1, %s) ORDER BY 1"


def _reader(field: Any, connection: Any) -> Callable[[Any], Any]:
    if isinstance(field, MoneyField):
        # It holds a plain number until it is first read, and building a Money is slow.
        return lambda row: getattr(value := vars(row)[field.attname], "amount", value)
    if isinstance(field, _PLAIN) or type(field) is models.DecimalField:
        return attrgetter(field.attname)
    return lambda row: field.get_db_prep_save(field.pre_save(row, True), connection)


def insert(model: type[M], new: Iterable[M]) -> list[M]:
    """As `bulk_create`, for rows without an id. On PostgreSQL it uses COPY.

    There `bulk_create` sends each column as an array, whose JSON is escaped in Python.
    """
    rows: list[Any] = list(new)
    connection, options = connections[DEFAULT_DB_ALIAS], model._meta
    if connection.vendor != "postgresql" or not rows:
        return model._default_manager.bulk_create(rows)
    quoted, fields = connection.ops.quote_name, options.concrete_fields
    columns = ", ".join(quoted(field.column or "") for field in fields)
    readers = [_reader(field, connection) for field in fields]
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        if options.auto_field:
            cursor.execute(_NEXT_IDS, [options.db_table, options.auto_field.column, len(rows)])
            for row, (pk,) in zip(rows, cursor.fetchall(), strict=True):
                row.pk = pk
        statement = f"COPY {quoted(options.db_table)} ({columns}) FROM STDIN"
        with connection.wrap_database_errors, cursor.copy(statement) as copy:
            for row in rows:
                row._prepare_related_fields_for_save("insert")
                copy.write_row([read(row) for read in readers])
                row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    return rows


def attach(owners: Sequence[Any], name: str, children: Iterable[Any]) -> None:
    """Make each owner's `name.all()` give its own of `children`, as a list and with no query."""
    link, by_owner = owners[0]._meta.get_field(name).field, defaultdict(list)
    for child in children:
        by_owner[getattr(child, link.attname)].append(child)
    for owner in owners:
        vars(owner).setdefault("_prefetched_objects_cache", {})[name] = by_owner[owner.pk]
        for child in by_owner[owner.pk]:
            if not link.is_cached(child):
                link.set_cached_value(child, owner)


def _follow(rows: Sequence[Any], name: str) -> list[Any]:
    relation = rows[0]._meta.get_field(name)
    if not relation.one_to_many:
        prefetch_related_objects([row for row in rows if not relation.is_cached(row)], name)
        reached = (relation.get_cached_value(row) for row in rows)
        return list({id(row): row for row in reached if row}.values())
    if missing := [r for r in rows if name not in vars(r).get("_prefetched_objects_cache", ())]:
        of_missing = {f"{relation.field.attname}__in": {row.pk for row in missing}}
        attach(missing, name, relation.related_model._default_manager.filter(**of_missing))
    return [child for row in rows for child in row._prefetched_objects_cache[name]]


def preload(rows: Sequence[Any], *lookups: str) -> None:
    """As `prefetch_related_objects`, for rows that are only calculated with.

    It builds no queryset for each row and relation, so `.all()` is all that a relation can do.
    """
    for lookup in lookups:
        reached = rows
        for name in lookup.split("__"):
            reached = reached and _follow(reached, name)
