"""Watching one operation: what it writes, what it logs, and what its refusal leaves behind."""

import logging
import re
from contextlib import contextmanager

from django.db import connection, transaction

from billing.runs.models import Hold
from contracts.core.errors import Refusal

_WRITE = re.compile(r'\b(?:INSERT (?:OR \w+ )?INTO|UPDATE|DELETE FROM) "?(\w+)')
# Why a contract cannot be billed is stored on purpose.
_KEPT_ON_REFUSAL = {Hold._meta.db_table}


class Broken(Exception):
    """A rule does not hold. `kind` is the same for all lives that break it."""

    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind, self.detail = kind, detail


class _Errors(logging.Handler):
    def __init__(self):
        super().__init__(logging.ERROR)
        self.records = []

    def emit(self, record):
        self.records.append(record)


@contextmanager
def raising_logged_errors():
    """A run logs one contract's crash and goes on with the next. A life must not."""
    errors, logger = _Errors(), logging.getLogger("billing")
    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [errors], False
    try:
        yield
    finally:
        logger.handlers, logger.propagate = before
        for record in errors.records:
            raise record.exc_info[1] if record.exc_info else Broken("logged", record.getMessage())


def _rows(tables):
    with connection.cursor() as cursor:
        rows = {}
        for table in tables:
            cursor.execute(f'SELECT * FROM "{table}" ORDER BY 1')
            rows[table] = cursor.fetchall()
        return rows


def watch(operation):
    """Return the operation's result, and the tables to which it wrote."""
    written = set()

    def note_table(execute, sql, *arguments):
        if match := _WRITE.search(sql):
            written.add(match[1])
        return execute(sql, *arguments)

    start = transaction.savepoint()
    try:
        with connection.execute_wrapper(note_table), raising_logged_errors():
            return operation(), written
    except Refusal as refusal:
        after = _rows(written - _KEPT_ON_REFUSAL)
        transaction.savepoint_rollback(start)
        if changed := sorted(name for name, rows in _rows(after).items() if rows != after[name]):
            raise Broken("a refusal changed data", f"{', '.join(changed)}: {refusal}") from refusal
        raise
