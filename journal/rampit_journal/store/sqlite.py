"""Opens the SQLite file, also on a full or write-protected disk, and words what can go wrong with it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from sqlalchemy import Engine, NullPool, Pool, StaticPool, create_engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DBAPIError

from rampit_journal.errors import DamagedJournalError, UnreachableJournalError
from rampit_journal.store.location import sqlite_uri

_NO_PLACE = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_FULL)
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_OUT_OF_REACH = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_READONLY,
)


def mark_of(path: Path) -> Path:
    """The file that tells the next start of damage which its quick look missed and a reader met."""
    return path.with_suffix(".suspect")


def suspect(path: Path) -> None:
    """Only where a writer has been, so that reading a backup leaves nothing in it."""
    with suppress(OSError):
        if path.with_suffix(".lock").exists():
            mark_of(path).touch()


def connect_read_only(path: Path) -> sqlite3.Connection:
    """Opens a journal for reading, also on a disk that is full or write-protected.

    SQLite reads a WAL database through two files beside it, and such a disk may not let it make them.
    """
    failures = []
    for way in _ways(path):
        try:
            return _connect(path, way)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF not in _NO_PLACE:
                raise
            failures.append(error)
    raise failures[0]


def _ways(path: Path) -> Iterator[str]:
    yield ""
    yield "&readonly_shm=1"  # the log's index is built in memory, and a writer is still noticed
    # The last two take no locks. Without these files there is no writer to keep off.
    if not Path(f"{path}-wal").exists():
        yield "&immutable=1"
    elif not Path(f"{path}-shm").exists() and not os.access(path.parent, os.W_OK):
        yield "&vfs=unix-none" if os.name == "posix" else "&vfs=win32-none"


def _connect(path: Path, way: str) -> sqlite3.Connection:
    connection = sqlite3.connect(
        f"{sqlite_uri(path.absolute())}?mode=ro{way}", uri=True, isolation_level=None
    )
    try:
        if way.endswith("-none"):
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        connection.execute("PRAGMA schema_version").fetchall()
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def writing_engine(path: Path) -> Engine:
    """One connection for good: SQLite up to 3.51.2 can corrupt a WAL database that two write at once."""
    return _writing_engine(path, StaticPool)


def passing_engine(path: Path) -> Engine:
    """A connection for each transaction, for writers that take turns under a lock."""
    return _writing_engine(path, NullPool)


def _writing_engine(path: Path, pool: type[Pool]) -> Engine:
    def connect() -> sqlite3.Connection:
        # Without psow=0 a commit shares a disk block with the next, and a cut that tears it takes both.
        address = f"{sqlite_uri(path.absolute())}?psow=0"
        connection = sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False)
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")  # a commit survives the ignition key
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    return _begun_by(create_engine("sqlite://", creator=connect, poolclass=pool), "BEGIN IMMEDIATE")


def reading_engine(path: Path) -> Engine:
    engine = create_engine("sqlite://", creator=partial(connect_read_only, path), poolclass=NullPool)
    event.listen(engine, "handle_error", partial(_tell_as_damage, path))
    return _begun_by(engine, "BEGIN")


@contextmanager
def worded(path: Path) -> Iterator[None]:
    try:
        yield
    except DBAPIError as error:
        code = _code(error.orig)
        if code in _DAMAGED:
            suspect(path)
            raise DamagedJournalError("store.damaged", file=path, cause=error.orig) from None
        if code in _OUT_OF_REACH:
            raise UnreachableJournalError("store.out_of_reach", file=path, cause=error.orig) from None
        raise


def is_garbled_text(error: DBAPIError) -> bool:
    return "decode to UTF-8" in str(error.orig)


def _tell_as_damage(path: Path, failure: ExceptionContext) -> None:
    """Stray bytes in a text or in a table's definition fail a query without SQLite calling it corrupt."""
    error = failure.original_exception
    if isinstance(error, sqlite3.OperationalError | UnicodeDecodeError) and _code(error) not in _OUT_OF_REACH:
        suspect(path)
        raise DamagedJournalError("store.damaged", file=path, cause=ascii(str(error)[:100]))


def _code(error: BaseException | None) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _begun_by(engine: Engine, statement: str) -> Engine:
    # Left to itself, the sqlite3 module begins no transaction for reads or for DDL.
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(statement))
    return engine
