"""Brings a journal up to today's format.

No migration may change the hashed columns of `records`, or `evidence`. So checks, backups and salvage read
a journal of any format as it is stored.
"""

import re
import threading
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from rampit_journal.errors import AlteredJournalError, NewerFormatError, NotAJournalError

FORMATS: tuple[str, ...] = ("0001",)  # oldest first; the last is today's
SCRIPTS = Path(__file__).parent

_TABLES = {"alembic_version", "records", "evidence"}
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


def upgrade(connection: Connection) -> None:
    """Backs an SQLite journal up first. Runs in the caller's transaction, so that it is all or nothing."""
    if connection.dialect.name == "sqlite" and inspect(connection).has_table("records"):
        from rampit_journal.backups.making import back_up  # which reads journals, and so needs this module

        back_up(Path(connection.exec_driver_sql("PRAGMA database_list").all()[0].file))
    migrate(connection, FORMATS[-1])


def migrate(connection: Connection, to: str) -> None:
    """With no backup: for new databases and for copies."""
    from alembic import command  # slow to import, and seldom needed
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    with _ONE_AT_A_TIME:
        command.upgrade(config, to)
