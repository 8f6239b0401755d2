"""Which rows can be carried over a hole without making a figure wrong, and which pits are in doubt."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping

from rampit_journal.salvage.found_rows import LostRecordClue, Row
from rampit_schemas.records import kinds_with
from rampit_schemas.records.traits import Trait
from rampit_schemas.records.upkeep import Lack

_WORK, _BEGINS, _CLOSES, _TURNS = map(kinds_with, (Trait.WORK, Trait.BEGINS, Trait.CLOSES, Trait.TURNS))
_STAND_ALONE = kinds_with(Trait.TURNS | Trait.ENTRY | Trait.STANDS_ALONE)
_REMARKS = kinds_with(Trait.REMARK | Trait.EVIDENCE)
_AMENDING = kinds_with(Trait.AMENDS)
_KEEP_THE_ZERO = "blow bottom_found depth_typed gap hold_set level_shot shot_asked stage_begun"
_MAY_SHIFT_THE_ZERO = set(kinds_with(Trait.WORK | Trait.RESUMES)) - set(_KEEP_THE_ZERO.split())

Doubts = Iterator[tuple[int, Lack]]


class SalvageFilter:
    """Decides, row by row, what can be carried over without making a figure wrong.

    A hole in a pit's work may hide a new stage, rammer or zero, so what was measured in it afterwards cannot
    be read aright and is left out. Its closing and what people entered about it still stand.
    """

    def __init__(self, journal: sqlite3.Connection, chain: str) -> None:
        self.is_open: dict[int, bool] = {}
        self.lacks: dict[int, set[Lack]] = defaultdict(set)
        self._gone: set[int] = set()
        self._closed_before_hole: set[int] = set()
        places = ", ".join("?" * len(_TURNS))
        turns = f"SELECT pit, kind FROM records WHERE chain = ? AND kind IN ({places}) ORDER BY seq"
        for pit, kind in journal.execute(turns, (chain, *_TURNS)):
            self.is_open[pit] = kind not in _CLOSES

    def hole(self) -> None:
        for pit, is_open in self.is_open.items():
            if is_open:
                self.lacks[pit].add("work")
        self._closed_before_hole = set(self.is_open)

    def lose(self, seq: int) -> None:
        self._gone.add(seq)

    def passes(self, row: Row) -> bool:
        pit, kind = row["pit"], row["kind"]
        if kind not in _BEGINS and pit is not None and not self._passes_in_pit(pit, kind, row["ref"]):
            return False
        if kind in _TURNS:
            self.is_open[pit] = kind not in _CLOSES
            self._closed_before_hole.discard(pit)
        return row["ref"] not in self._gone

    def _passes_in_pit(self, pit: int, kind: str, ref: int | None) -> bool:
        if pit not in self.is_open:
            return False
        resumed_unseen = pit in self._closed_before_hole and kind in _WORK and kind != "blow_assigned"
        if resumed_unseen or (kind == "blow_assigned" and ref in self._gone):
            self.lacks[pit].add("work")
        elif ref in self._gone:
            self.lacks[pit].add("correction" if kind == "correction" else "entry")
        return kind in _STAND_ALONE or "work" not in self.lacks.get(pit, ())


class DoubtFinder:
    """Finds the pits that rest on a lost record, though their own work was read whole."""

    def __init__(self, journal: sqlite3.Connection, chain: str, clues: dict[int, LostRecordClue]) -> None:
        self._db, self._chain, self._clues = journal, chain, clues
        amending = (clue for clue in clues.values() if clue.kind in (None, *_AMENDING))
        self.unsure = {*clues, *(seq for clue in amending for seq in clue.about)}

    def doubts(self, pits: set[int]) -> Doubts:
        for clue in self._clues.values():
            yield from ((pit, _lack_of(clue.kind)) for pit in clue.about & pits)
        for kind in (*_BEGINS, "shift_joined"):
            yield from ((pit, "shift") for pit, ref in self._resting(kind) if ref in self.unsure)
        yield from ((pit, "correction") for pit, ref in self._resting("blow_assigned") if ref in self.unsure)
        for pit in {pit for pit, ref in self._resting("level_shot") if ref in self.unsure}:
            yield pit, "benchmark" if self._has_own_zero(pit) else "zero"

    def with_addenda(self, beyond: int) -> Doubts:
        """An office's entry names its pit by a hash, which a carried pit no longer has."""
        marks = "SELECT body FROM records WHERE kind = 'addendum'"
        for addendum in (json.loads(body) for (body,) in self._db.execute(marks)):
            pit, rests_on = addendum["pit"], addendum.get("rests_on")
            if pit["chain"] == self._chain and (rests_on or pit)["seq"] > beyond:
                yield pit["seq"], "correction" if rests_on else "entry"

    def with_corrections(self, pits: set[int], lacks: Mapping[int, set[Lack]]) -> Doubts:
        """A move needs its record in both pits, and brings what one `lacks` by then to the other."""
        query = "SELECT pit, ref, body FROM records WHERE kind = 'correction' AND chain = ? ORDER BY seq"
        fixes = [(pit, ref, json.loads(body)) for pit, ref, body in self._db.execute(query, (self._chain,))]
        resting = ((pit, ref) for pit, ref, fix in fixes if fix["action"] in ("insert", "set_up"))
        yield from ((pit, "zero") for pit, ref in resting if ref in self.unsure)
        moves = [fix["move"] for _, _, fix in fixes if fix.get("move")]
        for move in moves:
            source, target = move["from_pit"], move["to_pit"]
            if moves.count(move) % 2:
                yield from ((source, "correction"), (target, "correction"))
            brought = lacks.get(source, set()) if source in pits else {_lack_of("blow")}
            yield from ((target, lack) for lack in brought - {"shift", "entry"})

    def _resting(self, kind: str) -> list[tuple[int, int]]:
        query = "SELECT DISTINCT pit, ref FROM records WHERE kind = ? AND chain = ? AND ref IS NOT NULL"
        return self._db.execute(query, (kind, self._chain)).fetchall()

    def _has_own_zero(self, pit: int) -> bool:
        """Shot before anything else, with a level that then stayed: the benchmark gave it no depth."""
        query = "SELECT kind, ref FROM records WHERE chain = ? AND pit = ? ORDER BY seq"
        found = self._db.execute(query, (self._chain, pit)).fetchall()
        work = [kind for kind, _ in found if kind in ("level_shot", "blow", "gap")]
        upset = any(kind in _MAY_SHIFT_THE_ZERO for kind, _ in found)
        set_ups = {ref for kind, ref in found if kind == "level_shot"}
        return work[0] == "level_shot" and len(set_ups) == 1 and not upset


def _lack_of(kind: str | None) -> Lack:
    if kind in _WORK or kind in _TURNS:
        return "work"
    return "entry" if kind in _REMARKS else "correction"
