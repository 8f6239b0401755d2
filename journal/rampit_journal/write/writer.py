"""Appends to one rig's chain. A lock keeps it the only writer of its journal."""

import hashlib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from filelock import FileLock, Timeout
from sqlalchemy import Connection, Engine, insert, select

from rampit_journal.errors import JournalInUseError
from rampit_journal.migrations import upgrade
from rampit_journal.read.chain import Chain, request_of
from rampit_journal.read.reader import Journal, snapshot
from rampit_journal.store.location import Store
from rampit_journal.store.rows import evidence, hash_of, record_of, records
from rampit_journal.store.sqlite import worded, writing_engine
from rampit_schemas.clock import Clock
from rampit_schemas.errors import UnwritableFileError
from rampit_schemas.records import Draft, Record
from rampit_schemas.records.job import ChainBegun, ChainMoved
from rampit_schemas.records.traits import Trait


@runtime_checkable
class _Doubting(Protocol):
    def is_doubtful(self) -> bool: ...


@dataclass
class ChainWriter:
    """Who appends to a chain."""

    chain_id: str
    rig: str
    simulated: bool
    clock: Clock


class JournalWriter(ChainWriter):
    def __init__(self, path: Path, engine: Engine, rig: str, simulated: bool, clock: Clock) -> None:
        self.path, self.engine = path, engine
        self.rig, self.simulated, self.clock = rig, simulated, clock
        with worded(path), engine.begin() as connection:
            upgrade(connection, path)
            own, home = Journal(connection).chain_of(rig), Store(path).home
            self.chain_id = own.id if own else uuid.uuid4().hex
            if own is None:
                ChainTransaction(connection, self, None).append(
                    Draft(ChainBegun(role="rig", home=home), "daemon")
                )
            elif own.home() != home:
                ChainTransaction(connection, self, None).append(Draft(ChainMoved(home=home), "daemon"))

    @contextmanager
    def entry(self, request: str | None = None) -> Iterator["ChainTransaction"]:
        """On leaving the block all of its records are on disk, or with an exception, none."""
        with worded(self.path), self.engine.begin() as connection:
            yield ChainTransaction(connection, self, request)


class ChainTransaction(Chain):
    """The chain inside a transaction, where queries see what has been appended."""

    def __init__(self, connection: Connection, writer: ChainWriter, request: str | None) -> None:
        super().__init__(connection, writer.chain_id, writer.rig)
        self._writer, self._request = writer, request
        self.written: list[Record] = []
        head = select(records.c.seq, records.c.hash).where(records.c.chain == self.id)
        last = connection.execute(head.order_by(records.c.seq.desc()).limit(1)).first()
        self._seq: int = last.seq if last else 0
        self._hash: str = last.hash if last else ""

    def append(self, draft: Draft) -> Record:
        row = self._row(draft, self._seq + 1)
        row["hash"] = hash_of(row, self._hash)
        record = record_of(row)  # what cannot be read back is never written
        self._connection.execute(insert(records), row)
        self._seq, self._hash = record.seq, record.hash
        self.written.append(record)
        return record

    def go_on_from(self, first: Record) -> None:
        """Marks what follows as written with this record, if the command has no id that does so."""
        self._request = self._request or request_of(first)

    def keep_evidence(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if self._connection.scalar(select(evidence.c.sha256).where(evidence.c.sha256 == digest)) is None:
            self._connection.execute(insert(evidence), {"sha256": digest, "data": data})
        return digest

    def _row(self, draft: Draft, seq: int) -> dict[str, Any]:
        clock = self._writer.clock
        now_s = clock.monotonic()
        at_s = now_s if draft.at_s is None else draft.at_s
        return {
            "chain": self.id,
            "seq": seq,
            "rig": self.rig,
            "time": (clock.now() - timedelta(seconds=now_s - at_s)).isoformat(timespec="milliseconds"),
            "time_doubtful": isinstance(clock, _Doubting) and clock.is_doubtful(),
            "uptime_ms": round(at_s * 1000),
            "origin": draft.origin,
            "simulated": self._writer.simulated,
            "kind": draft.body.kind,
            "pit": seq if Trait.BEGINS in draft.body.traits else draft.pit,
            "ref": draft.ref,
            "request": self._request,
            "body": draft.body.model_dump_json(),
        }


@contextmanager
def sole_writer(path: Path, wait_s: float = 0) -> Iterator[None]:
    """The system frees the lock when its holder dies, so a power cut leaves nothing to clear."""
    lock = FileLock(path.with_suffix(".lock"), timeout=wait_s, poll_interval=0.01, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise JournalInUseError("store.in_use", folder=path.parent) from None
    except OSError as error:
        raise UnwritableFileError("file.unwritable", file=path, cause=error.strerror) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def write_journal(path: Path, rig: str, simulated: bool, clock: Clock) -> Iterator[JournalWriter]:
    """The caller holds `sole_writer`."""
    with snapshot(path):
        pass  # refuses a foreign or newer file before a writing connection can touch it
    engine = writing_engine(path)
    try:
        yield JournalWriter(path, engine, rig, simulated, clock)
    finally:
        engine.dispose()
