"""Locks that end with the process that holds them, so a killed worker leaves nothing behind."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import blake2b

from django.conf import settings
from django.db import connection


@contextmanager
def _advisory_lock(name: str) -> Iterator[bool]:
    key = int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), signed=True)
    # A connection of its own, which no failure or reconnection of the work's can unlock.
    holder = connection.copy()
    try:
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_try_advisory_lock(%s)", [key])
            is_mine = cursor.fetchone()[0]
            try:
                yield is_mine
            finally:
                cursor.execute("SELECT pg_advisory_unlock_all()")
    finally:
        holder.close()


@contextmanager
def _file_lock(name: str) -> Iterator[bool]:
    folder = settings.DATA_DIR / "locks"
    folder.mkdir(exist_ok=True)
    with open(folder / name, "w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            is_mine = False
        else:
            is_mine = True
        yield is_mine


@contextmanager
def exclusively(name: str) -> Iterator[bool]:
    """Gives True to one holder at a time, and False at once to the others."""
    lock = _advisory_lock if connection.vendor == "postgresql" else _file_lock
    with lock(name) as is_mine:
        yield is_mine
