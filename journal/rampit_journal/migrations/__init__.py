"""Brings a journal up to today's format.

No migration may change the hashed columns of `records`, or `evidence`. So checks, backups and salvage read
a journal of any format as it is stored.
"""

import logging
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, StaticPool, column, create_engine, inspect, table, text, update

from rampit_journal.errors import AlteredJournalError, DamagedJournalError, NewerFormatError, NotAJournalError
from rampit_journal.store.sqlite import suspect
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import SPOKEN, locale_language, phrase

FORMATS: tuple[str, ...] = ("0001", "0002")  # oldest first; the last is today's
MARK_ONLY = frozenset({"0002"})  # formats whose migration changes no table
SCRIPTS = Path(__file__).parent

_TABLES = {"alembic_version", "records", "evidence"}
_MARK = table("alembic_version", column("version_num"))
_ONE_AT_A_TIME = threading.Lock()  # Alembic keeps the running migration in a global


def format_of(connection: Connection, path: object) -> str | None:
    """None for an empty database. One of a later release, or of another program, is refused."""
    if not (tables := set(inspect(connection).get_table_names())):
        return None
    if len(gone := _TABLES - tables) > 1:
        raise NotAJournalError("store.not_a_journal", file=path)
    if gone:
        raise AlteredJournalError("store.table_gone", file=path, table=gone.pop())
    marks = [row[0] for row in connection.execute(text("SELECT * FROM alembic_version"))]
    if len(marks) == 1 and marks[0] in FORMATS:
        return str(marks[0])
    if len(marks) == 1 and is_later(marks[0]):
        raise NewerFormatError("store.newer_format", file=path, found=marks[0])
    raise AlteredJournalError("store.format_altered", file=path, found=ascii(marks)[1:-1][:60] or None)


def is_later(mark: object) -> bool:
    return isinstance(mark, str) and bool(re.fullmatch("[0-9]{4}", mark)) and mark > FORMATS[-1]


def has_todays_tables(stored_format: str | None) -> bool:
    """If so it can be read as it is, and only its mark has to change before it is written to."""
    return stored_format in FORMATS and MARK_ONLY.issuperset(FORMATS[FORMATS.index(stored_format) + 1 :])


def upgrade(connection: Connection, where: object) -> None:
    """Backs an SQLite journal up first. Runs in the caller's transaction, so that it is all or nothing."""
    if (stored_format := format_of(connection, where)) == FORMATS[-1]:
        return
    if stored_format and connection.dialect.name == "sqlite":
        _back_up(Path(connection.exec_driver_sql("PRAGMA database_list").all()[0].file), stored_format)
    migrate(connection, FORMATS[-1])


def _back_up(journal: Path, stored_format: str) -> None:
    """A new mark puts no record at risk. Its backup serves only a rollback, and must not stop the work."""
    from rampit_journal.backups.making import back_up  # which reads journals, and so needs this module

    try:
        back_up(journal)
    except DamagedJournalError:
        suspect(journal)  # so that the next start mends it
        raise
    except RampitError as error:
        if not has_todays_tables(stored_format):
            raise
        warning = phrase("store.upgraded_without_backup", file=journal, cause=error.phrase)
        logging.getLogger(__name__).warning(warning.render(SPOKEN.get() or locale_language()))


def raise_mark(connection: Connection) -> None:
    """For records that waited in memory. They must not wait for a backup too."""
    older = [name for name in FORMATS[:-1] if has_todays_tables(name)]
    connection.execute(update(_MARK).where(_MARK.c.version_num.in_(older)).values(version_num=FORMATS[-1]))


@contextmanager
def as_of_today(connection: Connection | None, path: object) -> Iterator[Connection | None]:
    """For reading, with no change to the journal. One with other tables is migrated in a temporary copy."""
    if connection is None or has_todays_tables(format_of(connection, path)):
        yield connection
        return
    if not isinstance(stored := connection.connection.driver_connection, sqlite3.Connection):
        raise RampitError("store.older_format", file=path)
    with closing(sqlite3.connect("")) as copy:  # a nameless file, which goes even if this process is killed
        stored.backup(copy)
        with create_engine("sqlite://", creator=lambda: copy, poolclass=StaticPool).begin() as migrated:
            migrate(migrated, FORMATS[-1])
            yield migrated


def migrate(connection: Connection, to: str) -> None:
    """With no backup: for new databases and for copies."""
    from alembic import command  # slow to import, and seldom needed
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    with _ONE_AT_A_TIME:
        command.upgrade(config, to)
