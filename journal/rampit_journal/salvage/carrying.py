"""Carries a rig's records over the holes in its chain, and marks the pits that lost something."""

import sqlite3
from collections.abc import Iterable, Sequence
from pathlib import Path

from rampit_journal.salvage.account import pit_number
from rampit_journal.salvage.filtering import DoubtFinder, SalvageFilter
from rampit_journal.salvage.found_rows import (
    FoundRows,
    LostRecordClue,
    Row,
    RowProof,
    clues_to,
    insert,
    links_beyond,
    tells_another_history,
)
from rampit_journal.store.rows import hash_of
from rampit_journal.store.verify import COLUMNS
from rampit_schemas.records import Body, kinds_with
from rampit_schemas.records.job import ChainBegun, LevelSetUp, ShiftOpened
from rampit_schemas.records.pits import PitClosed
from rampit_schemas.records.traits import Trait
from rampit_schemas.records.upkeep import ChainSaved, PitDamaged, RecordLost, Span

# Later records rest on these. Without a blank in the place of one, they would seem to rest on the one before.
BLANKS: dict[str | None, Body] = {
    "chain_begun": ChainBegun(role="rig"),
    "shift_opened": ShiftOpened(foreman="?"),
    "level_set_up": LevelSetUp(),
}
LOST = RecordLost()
_BEGINS = kinds_with(Trait.BEGINS)
_NAMING = "SELECT pit, body FROM records WHERE chain = ? AND pit = ? AND pit IN (seq, ref) ORDER BY seq"
_RESTS_ON = {
    **dict.fromkeys((*_BEGINS, "shift_joined", "shift_closed"), "shift_opened"),
    "level_shot": "level_set_up",
}


class ChainSplice:
    """Appends rows to a chain that is being rebuilt, under new hashes."""

    def __init__(self, journal: sqlite3.Connection, chain: str, first: RowProof | None) -> None:
        self._db = journal
        self._spans: list[tuple[RowProof, RowProof]] = []
        query = f"SELECT {', '.join(COLUMNS)} FROM records WHERE chain = ? ORDER BY seq DESC LIMIT 1"
        if last := journal.execute(query, (chain,)).fetchone():
            self._last: Row = dict(zip(COLUMNS, last, strict=True))
        else:
            assert first
            self._last = first.row | {"seq": 0, "hash": ""}

    @property
    def seq(self) -> int:
        return int(self._last["seq"])

    def carry(self, link: RowProof) -> None:
        goes_on = self._spans and self._spans[-1][1].row["seq"] == self.seq
        self._spans.append((self._spans.pop()[0] if goes_on else link, link))
        self._append(link.row)

    def write(self, body: Body, pit: int | None = None) -> None:
        """It takes a neighbour's time, as a doubtful one."""
        fields = {"kind": body.kind, "body": body.model_dump_json(), "pit": pit, "ref": None, "request": None}
        self._append(self._last | fields | {"seq": self.seq + 1, "origin": "daemon", "time_doubtful": True})

    def spans(self) -> tuple[Span, ...]:
        return tuple(
            Span(
                first=a.row["seq"], last=z.row["seq"], previous_hash=a.previous_hash, last_hash=z.row["hash"]
            )
            for a, z in self._spans
        )

    def _append(self, row: Row) -> None:
        row = row | {flag: bool(row[flag]) for flag in ("time_doubtful", "simulated")}
        self._last = row | {"hash": hash_of(row, self._last["hash"])}
        insert(self._db, self._last)


def tally(
    journal: sqlite3.Connection,
    found: FoundRows,
    saved: ChainSaved,
    clues: dict[int, LostRecordClue],
    row_filter: SalvageFilter,
) -> ChainSaved:
    """Names the pits that were carried over, those that are incomplete and those that are lost."""
    left = [seq for seq in found.seqs(saved.chain) if _is_lost(seq, saved)]
    pits = sorted(row_filter.is_open)
    whole = [pit for pit in pits if pit > saved.kept and pit not in row_filter.lacks]
    lost = _lost_pits(found, saved.chain, left, clues)
    return saved.model_copy(
        update={
            "unplaced": len(left),
            "pits_carried": _numbers(journal, saved.chain, whole),
            "pits_incomplete": _numbers(
                journal, saved.chain, [pit for pit in pits if pit in row_filter.lacks]
            ),
            "pits_lost": tuple(filter(None, lost)),
            "pits_unnamed": lost.count(None),
        }
    )


def _is_lost(seq: int, saved: ChainSaved) -> bool:
    return saved.kept < seq <= saved.known and not any(s.first <= seq <= s.last for s in saved.carried)


def _numbers(journal: sqlite3.Connection, chain: str, pits: list[int]) -> tuple[str, ...]:
    """As last corrected."""
    said = (row for pit in pits for row in journal.execute(_NAMING, (chain, pit)))
    return tuple({pit: number for pit, body in said if (number := pit_number(body))}.values())


def _lost_pits(
    found: FoundRows, chain: str, left: list[int], clues: dict[int, LostRecordClue]
) -> list[str | None]:
    """Those whose beginning is lost. Only that, or a correction of it, bears the number."""
    lost: dict[int, str | None] = {seq: None for seq, clue in clues.items() if clue.kind in _BEGINS}
    for row in (row for seq in left for row in found.at(chain, seq) if row["pit"] in clues):
        lost[row["pit"]] = pit_number(row["body"]) or lost.get(row["pit"])
    return [lost[pit] for pit in sorted(lost)]


def carry(
    journal: sqlite3.Connection, found: FoundRows, saved: ChainSaved, sources: Sequence[Path]
) -> ChainSaved:
    """Carries a rig's records over the holes in its chain, and marks the pits that are the poorer for them.

    Each lost record's number is taken by a stand-in, so a carried one keeps its `seq`, `pit`, `ref` and body.
    """
    if "/" in saved.chain or tells_another_history(journal, found, saved.chain, saved.kept):
        return saved
    first = next(links_beyond(found, saved.chain, saved.kept), None)
    if not saved.kept and not first:
        return saved
    clues = _clues(found, saved, sources)
    splice, row_filter = ChainSplice(journal, saved.chain, first), SalvageFilter(journal, saved.chain)
    _splice(links_beyond(found, saved.chain, saved.kept), clues, row_filter, splice, found)
    if saved.cut_short or splice.seq < saved.known:
        row_filter.hole()
    _mark(journal, saved, clues, row_filter, splice)
    return tally(journal, found, saved.model_copy(update={"carried": splice.spans()}), clues, row_filter)


def _clues(found: FoundRows, saved: ChainSaved, sources: Sequence[Path]) -> dict[int, LostRecordClue]:
    """One for each lost record. What rests on a record tells its kind more surely than an index."""
    lost, kinds = set(range(saved.kept + 1, saved.known + 1)), {1: "chain_begun"}
    for link in links_beyond(found, saved.chain, saved.kept):
        lost.discard(link.row["seq"])
        if kind := _RESTS_ON.get(link.row["kind"]):
            kinds[link.row["ref"]] = kind
    clues = clues_to(lost, saved.chain, found, sources)
    for seq, clue in clues.items():
        clue.kind = kinds.get(seq, None if clue.kind == "chain_begun" else clue.kind)
    return clues


def _splice(
    links: Iterable[RowProof],
    clues: dict[int, LostRecordClue],
    row_filter: SalvageFilter,
    splice: ChainSplice,
    found: FoundRows,
) -> None:
    for link in links:
        if hole := range(splice.seq + 1, link.row["seq"]):
            row_filter.hole()
        for seq in hole:
            _stand_in(clues[seq].kind, row_filter, splice)
        if row_filter.passes(link.row):
            splice.carry(link)
            found.remove(link.row)
        else:
            _stand_in(None, row_filter, splice)


def _stand_in(kind: str | None, row_filter: SalvageFilter, splice: ChainSplice) -> None:
    splice.write(BLANKS.get(kind, LOST))
    if kind not in BLANKS:
        row_filter.lose(splice.seq)


def _mark(
    journal: sqlite3.Connection,
    saved: ChainSaved,
    clues: dict[int, LostRecordClue],
    row_filter: SalvageFilter,
    splice: ChainSplice,
) -> None:
    finder, pits = DoubtFinder(journal, saved.chain, clues), set(row_filter.is_open)
    for pit, lack in (*finder.doubts(pits), *finder.with_addenda(saved.kept)):
        row_filter.lacks[pit].add(lack)
    for pit, lack in finder.with_corrections(pits, row_filter.lacks):
        row_filter.lacks[pit].add(lack)
    in_hand = _latest(journal, saved.chain, "pit", *kinds_with(Trait.STARTS))
    last_lost = saved.known + 1 if saved.cut_short else max(clues)
    level_in_doubt = _is_level_in_doubt(journal, saved.chain, finder.unsure, last_lost)
    for pit in sorted(pits & row_filter.lacks.keys()):
        if row_filter.is_open[pit] and pit != in_hand:  # its closing is lost; as left, it can be closed anew
            splice.write(PitClosed(outcome="left", verdict="not_checked"), pit)
        lacks = row_filter.lacks[pit] - (
            {"entry", "correction"} if "work" in row_filter.lacks[pit] else set()
        )
        splice.write(PitDamaged(lacks=tuple(sorted(lacks))), pit)
    if level_in_doubt:
        splice.write(LevelSetUp())


def _is_level_in_doubt(journal: sqlite3.Connection, chain: str, unsure: set[int], last_lost: int) -> bool:
    """It may have been moved in a hole, or its back-sight corrected. The next shot must not go by the old."""
    set_up = _latest(journal, chain, "seq", "level_set_up")
    used = _latest(journal, chain, "seq", "level_set_up", "level_shot")
    is_blank = _latest(journal, chain, "origin = 'daemon'", "level_set_up")
    return bool(set_up) and (used < last_lost or (set_up in unsure and not is_blank))


def _latest(journal: sqlite3.Connection, chain: str, column: str, *kinds: str) -> int:
    places = ", ".join("?" * len(kinds))
    query = f"SELECT {column}, max(seq) FROM records WHERE kind IN ({places}) AND chain = ?"
    return int(journal.execute(query, (*kinds, chain)).fetchone()[0] or 0)
