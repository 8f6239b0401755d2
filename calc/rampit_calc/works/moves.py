"""Which records are a pit's once blows have been moved to it or from it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rampit_calc.works.corrections import dated_as, in_force
from rampit_schemas.records import Correction, Record
from rampit_schemas.records.corrections import Move
from rampit_schemas.records.pits import PitClosed
from rampit_schemas.records.traits import Trait


def moves_among(records: Iterable[Record]) -> list[Move]:
    return [r.body.move for r in records if isinstance(r.body, Correction) and r.body.move]


def pits_after_moves(records: Sequence[Record]) -> dict[int, int]:
    """By `seq`, the pit of each record that a move among these names. The last move in force decides."""
    before = {seq: move.from_pit for move in reversed(moves_among(records)) for seq in move.records}
    return {**before, **{seq: move.to_pit for move in moves_among(in_force(records)) for seq in move.records}}


def as_moved(records: Sequence[Record], pit_id: int) -> list[Record]:
    """Those that are the pit's now, with what they rest on. A pick-up is wherever its blow is."""
    pits, by_seq = pits_after_moves(records), {record.seq: record for record in records}
    kept: list[Record] = []
    for record in records:
        now_in = pits.get((record.ref or 0) if Trait.EVIDENCE in record.body.traits else record.seq)
        if (now_in or record.pit) not in (pit_id, None):
            continue
        if isinstance(record.body, PitClosed) and record.ref in by_seq:
            record = dated_as(record, by_seq[record.ref])
        kept.append(replace(record, pit=pit_id) if now_in else record)
    first = next((k for k, record in enumerate(kept) if record.seq in pits), len(kept))
    begun = next(k for k, record in enumerate(kept) if record.seq == pit_id)
    if first < begun:  # the pit began with the work, not with the key
        opening = kept.pop(begun)
        kept.insert(first, dated_as(opening, kept[first]))
    return kept
