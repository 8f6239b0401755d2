"""What waits for the disk: records in memory, or in a rescue file while the journal is damaged."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import OperationalError

from rampit_journal.errors import (
    CannotSaveError,
    DamagedJournalError,
    InDoubtError,
    StoreError,
    UnreadableRecordError,
)
from rampit_journal.migrations import FORMATS
from rampit_journal.store.rows import evidence, metadata, records
from rampit_journal.store.sqlite import is_garbled_text, passing_engine, worded
from rampit_journal.write.standby import MemoryChain, Row, catch_up
from rampit_journal.write.writer import ChainTransaction, ChainWriter
from rampit_schemas.records import Draft
from rampit_schemas.records.upkeep import EvidenceLost

MOST_RECORDS = 20_000  # about 9,000 blows, or more than a day of ramming
MOST_TRACE_BYTES = 16_000_000
_RECORD_BYTES = 1000  # a longer one counts as several
_OVERDRAFT = 20  # the last blow is taken whole, with its warnings


class CopyingTransaction(ChainTransaction):
    """Keeps a copy of what it writes, which outlives a failed commit. Traces get only the room given."""

    def __init__(
        self, connection: Connection, author: ChainWriter, request: str | None, trace_room: int
    ) -> None:
        super().__init__(connection, author, request)
        self.rows: list[Row] = []
        self.traces: list[bytes] = []
        self._trace_room = trace_room

    @property
    def seq(self) -> int:
        return self._seq

    def keep_evidence(self, data: bytes) -> str:
        """An empty name if there is no room."""
        if len(data) > self._trace_room:
            return ""
        self.traces.append(data)
        return self._store(data)

    def _store(self, data: bytes) -> str:
        return super().keep_evidence(data)

    def _row(self, draft: Draft, seq: int) -> dict[str, Any]:
        self.rows.append(row := super()._row(draft, seq))  # `append` adds the hash to this same row
        return row


class _Held(CopyingTransaction):
    def _store(self, data: bytes) -> str:
        return hashlib.sha256(data).hexdigest()


class Backlog:
    """The records and raw traces that wait in memory for the disk. Each has a bound of its own."""

    def __init__(self, path: Path, author: ChainWriter, saved_seq: int) -> None:
        self.standby, self._author = MemoryChain(path, author.chain_id, saved_seq), author
        self.since_s = author.clock.monotonic()
        self.room, self.blows = MOST_RECORDS, 0
        self.traces: list[bytes] = []
        self.trace_bytes = 0

    @property
    def records(self) -> int:
        return self.standby.seq - self.standby.saved_seq

    @contextmanager
    def entry(self, request: str | None) -> Iterator[CopyingTransaction]:
        with self.standby.writing() as connection:
            entry = _Held(connection, self._author, request, MOST_TRACE_BYTES - self.trace_bytes)
            yield entry
            if entry.rows and (self.room <= 0 or _weight(entry) > self.room + _OVERDRAFT):
                raise CannotSaveError("disk.no_room")
        self._count(entry)

    def take_over(self, entry: CopyingTransaction) -> None:
        """The very rows of a failed commit: made anew, they could differ from those that it left."""
        if entry.rows:
            self.standby.hold(entry.rows)
            self._count(entry)

    def save(self, engine: Engine) -> None:
        standby = self.standby
        catch_up(engine, standby.path, standby.batches(standby.saved_seq), self.traces)

    def save_without_traces(self, engine: Engine) -> None:
        """A last record names them as lost. They are kept for the next try if this one surely failed."""
        standby, names = self.standby, tuple(hashlib.sha256(data).hexdigest() for data in self.traces)
        with standby.trial() as connection:
            notice = _Held(connection, self._author, None, 0)
            notice.append(Draft(EvidenceLost(sha256=names), "daemon"))
        try:
            catch_up(engine, standby.path, chain(standby.batches(standby.saved_seq), [notice.rows]), ())
        except InDoubtError:
            self._give_up_traces(notice)
            raise
        self._give_up_traces(notice)

    def _give_up_traces(self, notice: CopyingTransaction) -> None:
        self.take_over(notice)
        self.traces, self.trace_bytes = [], 0

    def _count(self, entry: CopyingTransaction) -> None:
        self.standby.seq = entry.seq
        self.room -= _weight(entry)
        self.blows += sum(row["kind"] == "blow" for row in entry.rows)
        self.traces += entry.traces
        self.trace_bytes += sum(map(len, entry.traces))


def _weight(entry: CopyingTransaction) -> int:
    return sum(1 + len(row["body"].encode()) // _RECORD_BYTES for row in entry.rows)


def is_damage(error: StoreError) -> bool:
    return isinstance(error.__context__ if isinstance(error, InDoubtError) else error, DamagedJournalError)


@contextmanager
def garbled_as_damage(path: Path, saved_seq: int) -> Iterator[None]:
    """SQLite does not notice stray bytes inside a saved record."""
    try:
        yield
    except OperationalError as error:
        if not is_garbled_text(error):
            raise
        raise DamagedJournalError("store.damaged", file=path, cause="UTF-8") from None
    except UnreadableRecordError as error:
        seq = error.phrase.values.get("seq")
        if not (isinstance(seq, int) and seq <= saved_seq):
            raise
        raise DamagedJournalError("store.damaged", file=path, cause=f"seq {seq}") from None


def rescue_file(journal: Path) -> Path:
    return journal.with_suffix(".rescued.db")


class RescueFile:
    """Where records go while the journal is damaged, for the salvage to take in at the next start."""

    def __init__(self, backlog: "Backlog") -> None:
        self._backlog, self.path = backlog, rescue_file(backlog.standby.path)
        self._engine = passing_engine(self.path)
        self._seq, self._traces, self._made = backlog.standby.saved_seq, 0, False

    @property
    def is_whole(self) -> bool:
        return self._made and self._seq == self._backlog.standby.seq

    def update(self) -> None:
        if self.is_whole:
            return
        with worded(self.path), self._engine.begin() as connection:
            metadata.create_all(connection, [records, evidence])
            # The journal's own mark may be lost, and an earlier release must not salvage these records.
            mark = f"SELECT '{FORMATS[-1]}' AS version_num"
            connection.exec_driver_sql(f"CREATE TABLE IF NOT EXISTS alembic_version AS {mark}")
        standby, traces = self._backlog.standby, self._backlog.traces
        catch_up(self._engine, self.path, standby.batches(self._seq), traces[self._traces :])
        self._seq, self._traces, self._made = standby.seq, len(traces), True
