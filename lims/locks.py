"""PostgreSQL advisory locks: they span machines, and vanish with the process that holds them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection


def _call(function: str, name: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(hashtextextended(%s, 0))", [name])
        return cursor.fetchone()[0] is not False


@contextmanager
def advisory_lock(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Hold a lock across transactions. Yields whether it was obtained, which is certain if `wait`."""
    held = _call("pg_advisory_lock" if wait else "pg_try_advisory_lock", name)
    try:
        yield held
    finally:
        if held:
            with suppress(Error):  # a broken connection has released it already
                _call("pg_advisory_unlock", name)


def lock_until_commit(name: str, *, wait: bool = True) -> bool:
    return _call("pg_advisory_xact_lock" if wait else "pg_try_advisory_xact_lock", name)


def announce(name: str) -> None:
    """Make `is_announced` true for as long as this thread's connection lives."""
    _call("pg_advisory_lock_shared", name)


def is_announced(name: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT EXISTS (
                SELECT FROM pg_locks
                WHERE locktype = 'advisory' AND granted
                  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
                  AND (classid::bigint << 32 | objid::bigint) = hashtextextended(%s, 0))""",
            [name],
        )
        return bool(cursor.fetchone()[0])
