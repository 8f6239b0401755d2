"""Holds a chain's newest rows in memory while its file cannot be written, and writes them unchanged later."""

import hashlib
import sqlite3
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import (
    Connection,
    Engine,
    MetaData,
    NullPool,
    StaticPool,
    create_engine,
    event,
    func,
    insert,
    select,
)
from sqlalchemy.exc import DBAPIError

from rampit_journal.errors import CannotSaveError, InDoubtError, StoreError
from rampit_journal.migrations import raise_mark
from rampit_journal.store.rows import evidence, records
from rampit_journal.store.sqlite import connect_read_only, worded

Row = Mapping[Any, Any]

_held = records.to_metadata(MetaData(), name="held")
_COLUMNS = ", ".join(f'"{column.name}"' for column in records.columns)
_NEW_VALUES = ", ".join(f'NEW."{column.name}"' for column in records.columns)
_BATCH = 500


class MemoryChain:
    """A chain's newest rows, held in memory while its file cannot be written.

    A connection from here opens the file read-only and hides `records` behind a view that adds the held rows.
    So every query, and with it the fold and every rule, works as it does on the disk.

    One thread writes. Any thread may read, and never holds the writer up.
    """

    def __init__(self, path: Path, chain_id: str, saved_seq: int) -> None:
        self.path, self.chain_id, self.saved_seq, self.seq = path, chain_id, saved_seq, saved_seq
        self._address = f"file:{uuid.uuid4().hex}?mode=memory&cache=shared"
        self._memory = create_engine("sqlite://", creator=self._connect_memory, poolclass=StaticPool)
        _held.create(self._memory)
        self._writing, self._reading = self._engine(writes=True), self._engine(writes=False)

    def close(self) -> None:
        self._memory.dispose()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The caller moves `seq` on once it has left the block."""
        with worded(self.path), self._writing.begin() as connection:
            yield connection

    @contextmanager
    def trial(self) -> Iterator[Connection]:
        """What is written here is rolled back."""
        with worded(self.path), self._writing.connect() as connection:
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with worded(self.path), self._reading.begin() as connection:
            yield connection

    def hold(self, rows: Sequence[Row]) -> None:
        """Needs nothing of the disk."""
        with self._memory.begin() as connection:
            connection.execute(insert(_held), rows)
        self.seq = rows[-1]["seq"]

    def batches(self, after_seq: int) -> Iterator[Sequence[Row]]:
        for start in range(after_seq, self.seq, _BATCH):
            wanted = _held.c.seq.between(start + 1, start + _BATCH)
            with self._memory.connect() as connection:
                rows = connection.execute(select(_held).where(wanted).order_by(_held.c.seq)).mappings().all()
            yield rows

    def _connect_memory(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self._address, uri=True, check_same_thread=False)
        connection.execute("PRAGMA temp_store = MEMORY")
        return connection

    def _engine(self, writes: bool) -> Engine:
        # No connection is kept: one opened on a read-only disk would keep the next writer read-only too.
        engine = create_engine("sqlite://", creator=partial(self._connect, writes), poolclass=NullPool)
        event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN"))
        return engine

    def _connect(self, writes: bool) -> sqlite3.Connection:
        connection = connect_read_only(self.path)
        try:
            connection.executescript(self._overlay_script(writes))
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _overlay_script(self, writes: bool) -> str:
        """The file's rows after `saved_seq` are hidden, since a commit that failed may yet have left them.

        A reader takes no locks on the held rows, and so must stop at those that were whole when it began.
        """
        chain = self.chain_id.replace("'", "''")
        return f"""
            PRAGMA temp_store = MEMORY;
            PRAGMA read_uncommitted = {int(not writes)};
            ATTACH '{self._address}' AS memory;
            CREATE TEMP VIEW records AS
                SELECT {_COLUMNS} FROM main.records WHERE +seq <= {self.saved_seq} OR +chain <> '{chain}'
                UNION ALL
                SELECT {_COLUMNS} FROM memory.held WHERE {1 if writes else f"+seq <= {self.seq}"};
            CREATE TEMP TRIGGER hold INSTEAD OF INSERT ON records
                BEGIN INSERT INTO held ({_COLUMNS}) VALUES ({_NEW_VALUES}); END;
        """


def catch_up(engine: Engine, path: Path, batches: Iterable[Sequence[Row]], traces: Iterable[bytes]) -> None:
    """Writes held rows to a file exactly as they were made, with their own times and hashes, and only once.

    One transaction. What an earlier attempt left in the file is passed over.
    """
    committing = False
    try:
        with worded(path), engine.begin() as connection:
            raise_mark(connection)
            for rows in batches:
                _append_missing(connection, path, rows)
            for data in traces:
                _keep(connection, data)
            committing = True
    except StoreError as error:
        if committing and not found_no_room(error):
            raise InDoubtError(error.phrase.key, **error.phrase.values) from None
        raise


def found_no_room(error: StoreError) -> bool:
    """SQLite calls it a failed write when the limit is a quota or a file's size."""
    return sqlite_name(error) in ("SQLITE_FULL", "SQLITE_IOERR_WRITE")


def sqlite_name(error: StoreError) -> str:
    cause = error.__context__
    if isinstance(cause, StoreError):
        return sqlite_name(cause)
    return getattr(cause.orig, "sqlite_errorname", "") if isinstance(cause, DBAPIError) else ""


def _append_missing(connection: Connection, path: Path, rows: Sequence[Row]) -> None:
    own, first = records.c.chain == rows[0]["chain"], rows[0]["seq"]
    there = select(records.c.hash).where(own, records.c.seq.between(first, rows[-1]["seq"]))
    hashes = connection.scalars(there.order_by(records.c.seq)).all()
    if list(hashes) != [row["hash"] for row in rows[: len(hashes)]]:
        raise CannotSaveError("disk.replaced", file=path)
    if missing := rows[len(hashes) :]:
        connection.execute(insert(records), [dict(row) for row in missing])


def _keep(connection: Connection, data: bytes) -> None:
    digest = hashlib.sha256(data).hexdigest()
    if not connection.scalar(select(func.count()).where(evidence.c.sha256 == digest)):
        connection.execute(insert(evidence), {"sha256": digest, "data": data})
