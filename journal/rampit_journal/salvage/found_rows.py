"""The rows picked out of damaged files: which are as they were written, and what they say of lost ones."""

import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain as joined
from itertools import takewhile
from pathlib import Path
from typing import Any

from rampit_journal.migrations import is_later
from rampit_journal.salvage.pages import DatabasePage, Value, file_pages, wal_pages
from rampit_journal.store.rows import HASHED, follows
from rampit_journal.store.verify import COLUMNS

Row = dict[str, Any]

_NAMES = ", ".join(f'"{name}"' for name in COLUMNS)
_PLACES = ", ".join("?" * len(COLUMNS))
_SAME = " AND ".join(f'held."{name}" IS finds."{name}"' for name in HASHED)
_ORIGINAL = f"SELECT 1 FROM records AS held WHERE {_SAME}"
_MENDING = """
    kind IN ('record_lost', 'pit_damaged') OR rig = 'restore' AND pit IS NULL
    OR origin = 'daemon' AND kind IN ('pit_closed', 'shift_opened', 'level_set_up')
"""


def as_row(values: Sequence[Value]) -> Row | None:
    """The columns are stored in the order in which they are hashed."""
    is_one = len(values) >= len(COLUMNS) and isinstance(values[0], str) and isinstance(values[1], int)
    return dict(zip(COLUMNS, values, strict=False)) if is_one else None


def insert(journal: sqlite3.Connection, row: Row) -> None:
    journal.execute(f"INSERT INTO records ({_NAMES}) VALUES ({_PLACES})", [row[name] for name in COLUMNS])


class FoundRows:
    """The rows picked out of damaged files, kept in a scratch database since there can be a great many.

    It keeps only those that the journal being built does not hold as they are.
    """

    def __init__(self, journal: sqlite3.Connection, scratch: Path) -> None:
        self._db = journal
        journal.execute("ATTACH ? AS scratch", (str(scratch),))
        journal.executescript(
            "PRAGMA scratch.journal_mode = OFF; PRAGMA scratch.synchronous = OFF;"
            f"CREATE TABLE scratch.finds (sum, {_NAMES}, UNIQUE (chain, seq, sum))"
        )
        self.seen: dict[str, set[int]] = defaultdict(set)
        self.later_format: str | None = None

    def take(self, pages: Iterable[DatabasePage]) -> set[str]:
        """Gives the chains that they tell of. An index tells of records whose own page is gone."""
        chains = set()
        for page in pages:
            for chain, seq in _keys(page) if page.is_of_index else self._take_rows(page):
                self.seen[chain].add(seq)
                chains.add(chain)
        return chains

    def forget(self, chains: Iterable[str]) -> None:
        for chain in chains:
            del self.seen[chain]
            self._db.execute("DELETE FROM finds WHERE chain = ?", (chain,))

    def forget_mending(self) -> None:
        """What an earlier salvage wrote or carried over is no loss to a journal that has the originals."""
        self._db.execute(f"DELETE FROM finds WHERE EXISTS ({_ORIGINAL})")
        for chain, seq in self._db.execute(f"SELECT chain, seq FROM finds WHERE {_MENDING}").fetchall():
            self.seen[chain].discard(seq)
        self._db.execute(f"DELETE FROM finds WHERE {_MENDING}")

    def at(self, chain: str, seq: int) -> list[Row]:
        query = f"SELECT {_NAMES} FROM finds WHERE chain = ? AND seq = ? ORDER BY rowid"
        return [dict(zip(COLUMNS, row, strict=True)) for row in self._db.execute(query, (chain, seq))]

    def seqs(self, chain: str) -> list[int]:
        query = "SELECT DISTINCT seq FROM finds WHERE chain = ? ORDER BY seq"
        return [seq for (seq,) in self._db.execute(query, (chain,))]

    def place(self, row: Row) -> None:
        insert(self._db, row)
        self.remove(row)

    def remove(self, row: Row) -> None:
        self._db.execute("DELETE FROM finds WHERE chain = ? AND seq = ? AND sum = ?", _identity(row))

    def left(self) -> Iterator[Row]:
        rows = self._db.execute(f"SELECT {_NAMES} FROM finds ORDER BY chain, seq")
        return (dict(zip(COLUMNS, row, strict=True)) for row in rows)

    def _take_rows(self, page: DatabasePage) -> Iterator[tuple[str, int]]:
        for values in page.rows():
            if row := as_row(values):
                self._keep(row)
                yield row["chain"], row["seq"]
            elif len(values) == 1 and is_later(values[0]):
                self.later_format = str(values[0])

    def _keep(self, row: Row) -> None:
        values = tuple(row.values())
        held = self._db.execute(f"SELECT {_NAMES} FROM records WHERE chain = ? AND seq = ?", values[:2])
        if held.fetchone() != values:
            self._db.execute(
                f"INSERT OR IGNORE INTO finds VALUES (?, {_PLACES})", (_identity(row)[2], *values)
            )


def _identity(row: Row) -> tuple[str, int, int]:
    return row["chain"], row["seq"], zlib.crc32(repr(row).encode())


def _keys(page: DatabasePage) -> Iterator[tuple[str, int]]:
    """An entry begins with the chain, unless a text comes second, and ends with the seq and the rowid."""
    entries = takewhile(lambda values: len(values) > 2 and not isinstance(values[1], str), page.rows())
    for chain, *_, seq, _ in entries:
        if isinstance(chain, str) and isinstance(seq, int):
            yield chain, seq


@dataclass(frozen=True)
class RowProof:
    row: Row
    previous_hash: str


def links_beyond(found: FoundRows, chain: str, kept: int) -> Iterator[RowProof]:
    """The rows beyond a hole that are as they were written.

    The first row after a hole is never one: the hash that it covers is gone, so nothing can check it.
    """
    before: list[Row] = []
    for seq in (seq for seq in found.seqs(chain) if seq > kept):
        here, after = found.at(chain, seq), found.at(chain, seq + 1)
        hashes = {row["hash"] for row in before if row["seq"] == seq - 1}
        true = [RowProof(r, h) for r in here for h in hashes if follows(r, h) and not is_disowned(r, after)]
        before = [true[0].row] if len(true) == 1 else here
        if len(true) == 1:
            yield true[0]


def is_disowned(row: Row, successors: list[Row]) -> bool:
    """So is a row that was altered and given a hash to match."""
    return bool(successors) and not any(follows(successor, row["hash"]) for successor in successors)


def tells_another_history(journal: sqlite3.Connection, found: FoundRows, chain: str, kept: int) -> bool:
    """Whether the files hold a true row in a place where the new journal has a different one."""
    for seq in (seq for seq in found.seqs(chain) if 1 < seq <= kept):
        held = journal.execute("SELECT hash FROM records WHERE chain = ? AND seq = ?", (chain, seq - 1))
        hashes = [*held.fetchone(), *(row["hash"] for row in found.at(chain, seq - 1))]
        if any(follows(row, previous) for row in found.at(chain, seq) for previous in hashes):
            return True
    return False


@dataclass
class LostRecordClue:
    """What the indexes and the unproven rows say of records that are lost. It only ever adds a doubt.

    `about` are its pit and its `ref`, whose indexes look alike.
    """

    kind: str | None = None
    about: set[int] = field(default_factory=set)

    def add(self, value: Value) -> None:
        if isinstance(value, int):
            self.about.add(value)


def clues_to(
    lost: set[int], chain: str, found: FoundRows, sources: Sequence[Path]
) -> dict[int, LostRecordClue]:
    clues = {seq: LostRecordClue() for seq in sorted(lost)}
    for seq in lost.intersection(found.seqs(chain)):
        for row in found.at(chain, seq):
            clues[seq].kind = str(row["kind"])
            clues[seq].add(row["pit"])
            clues[seq].add(row["ref"])
    for first, second, at, _ in _index_entries(sources):
        if isinstance(at, int) and (clue := clues.get(at)):
            if first == chain:
                clue.add(second)
            elif second == chain:
                clue.kind = str(first)
    return clues


def _index_entries(sources: Sequence[Path]) -> Iterator[list[Value]]:
    """`(kind, chain, seq, rowid)`, or `(chain, pit or ref or request, seq, rowid)`."""
    for path in sources:
        for page in joined(file_pages(path), wal_pages(path)):
            yield from (entry for entry in page.index_entries() if len(entry) == 4)
