"""Lets a command that only reads see an older journal in today's format, without changing it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from sqlalchemy import Connection, StaticPool, create_engine

from rampit_journal import migrations
from rampit_schemas.errors import RampitError


@contextmanager
def as_of_today(connection: Connection | None, path: object) -> Iterator[Connection | None]:
    """One with other tables is migrated in a temporary copy, so it may lie on a write-protected stick."""
    if connection is None or migrations.has_todays_tables(migrations.format_of(connection, path)):
        yield connection
        return
    if not isinstance(stored := connection.connection.driver_connection, sqlite3.Connection):
        raise RampitError("store.older_format", file=path)
    with closing(sqlite3.connect("")) as copy:  # a nameless file, which goes even if this process is killed
        stored.backup(copy)
        with create_engine("sqlite://", creator=lambda: copy, poolclass=StaticPool).begin() as migrated:
            migrations.migrate(migrated, migrations.FORMATS[-1])
            yield migrated
