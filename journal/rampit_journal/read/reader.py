"""Reads a journal, also while its daemon writes to it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated

from pydantic import Field
from sqlalchemy import Connection, func, select

from rampit_calc.works.control_tests import CONTROL_KINDS, tests_by_place
from rampit_calc.works.header import JOB_HEADER
from rampit_calc.works.job import UNREADABLE, JobFacts
from rampit_journal.errors import DamagedJournalError
from rampit_journal.exchange.branch import Branch
from rampit_journal.exchange.decisions import OfficeDecisions, in_time_order
from rampit_journal.migrations import as_of_today, format_of
from rampit_journal.read.chain import Chain
from rampit_journal.read.garbled import unless_garbled
from rampit_journal.store import postgresql
from rampit_journal.store.location import Store, as_store
from rampit_journal.store.rows import fork_of, hash_at, records
from rampit_journal.store.sqlite import reading_engine, worded
from rampit_schemas.records import Record
from rampit_schemas.works.pit import Pit, PitTest

_engine_for = lru_cache(maxsize=8)(reading_engine)  # an engine holds compiled queries, and no connection
_c = records.c


class Journal:
    """The records as they stood when it was opened.

    `chains` are the rigs' and the offices', by name. `held_back` are the second sides of forks
    that nobody has admitted.
    """

    def __init__(self, connection: Connection | None) -> None:
        self.chains: list[Chain] = []
        self.held_back: list[Chain] = []
        self._decisions = decisions = connection and OfficeDecisions(connection)
        if connection and decisions:
            for chain in chains_in(connection, decisions, lambda: self.job):
                (self.chains if decisions.admits(chain.id) else self.held_back).append(chain)

    @cached_property
    def rigs(self) -> list[Chain]:
        return [chain for chain in self.chains if chain.role == "rig"]

    @cached_property
    def offices(self) -> list[Chain]:
        return [chain for chain in self.chains if chain.role == "office"]

    @cached_property
    def job(self) -> JobFacts:
        """What bears on pits by their numbers. A caller that keeps it may set it, to save the reading."""
        from rampit_journal.read.schedules import schedule_in_force

        return JobFacts(schedule_in_force(self), self.control_results(), self.readable(JOB_HEADER))

    def control_results(self) -> dict[str, list[PitTest]]:
        tests = unless_garbled(self.of_kinds, *CONTROL_KINDS)
        if tests is None or unless_garbled(self.of_kinds, JOB_HEADER) is None:
            return tests_by_place(self.readable(*CONTROL_KINDS)) | {UNREADABLE: []}
        return tests_by_place(tests)

    def chain_of(self, rig: str) -> Chain | None:
        """The one that a rig of this name would write to."""
        return next((c for c in reversed(self.rigs) if c.rig == rig and not fork_of(c.id)), None)

    def pits(self) -> Iterator[Pit]:
        for chain in self.rigs:
            yield from chain.pits()

    def of_kinds(self, *kinds: str) -> list[Record]:
        return in_time_order(record for chain in self.chains for record in chain.of_kinds(*kinds))

    def readable(self, *kinds: str) -> list[Record]:
        return in_time_order(record for chain in self.chains for record in chain.readable(*kinds))

    def latest(self, kind: str) -> Record | None:
        return next(reversed(self.of_kinds(kind)), None)

    def settlements(self) -> list[Record]:
        return self._decisions.of_kind("conflict_settled") if self._decisions else []

    def addenda(self, begun: Record) -> list[Record]:
        """What offices have added to the pit that this record began, and have not withdrawn."""
        return self._decisions.addenda(begun) if self._decisions else []


@contextmanager
def read_journal(where: Path | Store) -> Iterator[Journal]:
    """A site where nothing was recorded yet has an empty journal."""
    with snapshot(where) as stored, as_of_today(stored, where) as connection:
        yield Journal(connection)


@contextmanager
def snapshot(where: Path | Store) -> Iterator[Connection | None]:
    store = as_store(where)
    if store.url:
        with postgresql.reading(store) as connection:
            yield connection if format_of(connection, store) else None
    elif _has_content(store.path):
        with worded(store.path), _engine_for(store.path.absolute()).begin() as connection:
            yield connection if format_of(connection, store.path) else None
    else:
        yield None


def _has_content(path: Path) -> bool:
    """An empty file is never opened: SQLite would delete the WAL beside it, even read-only."""
    size, wal_size = (file.stat().st_size if file.exists() else 0 for file in (path, Path(f"{path}-wal")))
    if wal_size and not size:
        raise DamagedJournalError("store.damaged", file=path, cause="0 B")
    return size > 0


def chains_in(
    connection: Connection,
    decisions: OfficeDecisions | None = None,
    job: Callable[[], JobFacts] | None = None,
) -> list[Chain]:
    # Sorted here, since PostgreSQL would sort by its locale.
    first = select(records.c.rig, records.c.time, records.c.chain).where(records.c.kind == "chain_begun")
    return [
        (Branch if fork_of(chain_id) else Chain)(connection, chain_id, rig, decisions, job)
        for rig, _, chain_id in sorted(connection.execute(first))
    ]


@dataclass(frozen=True)
class ChainHead:
    """Where a chain ends. A journal that holds a head holds all that led up to it, if it verifies."""

    chain: str
    rig: str
    seq: Annotated[int, Field(ge=1, lt=2**63)]
    hash: str


def heads_in(connection: Connection | None) -> Iterator[ChainHead]:
    """Hops from chain to chain, so its cost does not grow with the records."""
    chain = ""
    while connection and (found := connection.scalar(select(func.min(_c.chain)).where(_c.chain > chain))):
        last = select(_c.chain, _c.rig, _c.seq, _c.hash).where(_c.chain == found).order_by(_c.seq.desc())
        if not isinstance(found, str) or found <= chain:
            return  # a broken index could lead round in a circle
        yield from (ChainHead(*row) for row in connection.execute(last.limit(1)).all())
        chain = found


def heads_of(path: Path) -> tuple[ChainHead, ...]:
    with snapshot(path) as connection:
        return tuple(heads_in(connection))


def lacking(path: Path, heads: Iterable[ChainHead]) -> list[ChainHead]:
    """Those of the heads that this journal does not hold."""
    with snapshot(path) as connection:
        return [head for head in heads if hash_at(connection, head.chain, head.seq) != head.hash]
