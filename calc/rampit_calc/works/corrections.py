"""Reads records as their corrections leave them, and says what a break in the recording may hide."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rampit_calc.works.pit.levelling import UNMOVED_M, MeasuredLength
from rampit_schemas.records import Body, Correction, Record
from rampit_schemas.records.blows import Blow, BlowAssigned, Gap, SetMeasured
from rampit_schemas.records.pits import StageBegun
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.pit import DepthSource, PitBlow

SHORTEST_CYCLE_S = 3.0  # no crane lifts and drops a rammer faster


def may_hide_blows(gap: Gap) -> bool:
    """A new run's detector knows nothing of the old one's lift, however soon it starts."""
    return gap.of in ("daemon", "disk") or gap.duration_s is None or gap.duration_s >= SHORTEST_CYCLE_S


def may_follow(blow: PitBlow, gap: Gap) -> bool:
    """Whether unrecorded blows may have. A silent sensor hides none from a foreman who keys them in."""
    return may_hide_blows(gap) and (blow.origin != "typed" or gap.of in ("daemon", "disk"))


def give_shot(blow: PitBlow, depth: MeasuredLength, source: DepthSource, *, after_gap: bool) -> None:
    """What the bottom may have sunk in a gap was not this blow's doing. A shot that was borne out stands."""
    sank_m = math.inf if blow.depth_m is None else depth.m - blow.depth_m
    if after_gap and sank_m > UNMOVED_M:
        blow.found_depth_m, blow.found_source = depth.m, source
        return
    blow.found_depth_m = blow.found_source = None
    if not (after_gap and sank_m >= -UNMOVED_M and blow.depth_source == "level"):
        blow.depth_m, blow.sigma_m, blow.depth_source = depth.m, depth.sigma_m, source


def take_back_sensed(blow: PitBlow) -> None:
    """A pick-up after a gap finds the pit's bottom, but cannot say how many blows made it."""
    if blow.depth_source == "sensor":
        if blow.found_depth_m is None:
            blow.found_depth_m, blow.found_source = blow.depth_m, "sensor"
        blow.depth_m = blow.sigma_m = blow.depth_source = None


def in_force(records: Sequence[Record]) -> list[Record]:
    """Without what was undone, and the undoing. A pit keeps its beginning; see `is_cancelled`."""
    undoing = {r.seq: r.body.undoes for r in records if isinstance(r.body, Correction) and r.body.undoes}
    if not undoing:
        return list(records)
    gone = {*undoing, *undoing.values()}
    assigned = [record for record in records if isinstance(record.body, BlowAssigned)]
    gone |= {r.ref or 0 for r in assigned} - {r.ref for r in assigned if r.seq not in gone}
    return [record for record in records if record.seq not in gone or Trait.BEGINS in record.body.traits]


def is_cancelled(records: Sequence[Record], pit_id: int) -> bool:
    """Whether its beginning was struck out or undone."""
    said = [(r.seq, r.body) for r in records if r.ref == pit_id and isinstance(r.body, Correction)]
    undone = {fix.undoes for _, fix in said}
    return pit_id in undone or any(fix.action == "void" and seq not in undone for seq, fix in said)


def corrected(records: Sequence[Record]) -> list[Record]:
    """Without the corrections themselves. An inserted record goes by its correction's `seq`."""
    return [record for record, stands in in_order(records) if stands]


def in_order(records: Sequence[Record]) -> list[tuple[Record, bool]]:
    """As corrected, with those that are struck out or undone, and whether each stands."""
    written = [record for record in records if not isinstance(record.body, Correction)]
    standing = {record.seq for record in in_force(records)}
    bodies: dict[int | None, Body] = {}
    set_ups: dict[int, int | None] = {}
    struck = set()
    for record in records:
        if isinstance(fix := record.body, Correction) and record.seq in standing:
            if fix.action == "void":
                struck.add(record.ref)
            elif fix.action == "replace" and fix.body:
                bodies[record.ref] = fix.body
            elif fix.body:
                _insert(written, replace(record, body=fix.body, origin="typed"), fix.after, standing)
            set_ups |= dict.fromkeys(fix.shots, record.ref)
    if set_ups:
        written = [replace(r, ref=set_ups[r.seq]) if r.seq in set_ups else r for r in written]
    return [
        (
            replace(record, body=bodies[record.seq], origin="typed") if record.seq in bodies else record,
            record.seq in standing and (record.seq not in struck or Trait.BEGINS in record.body.traits),
        )
        for record in written
    ]


def dated_as(record: Record, other: Record) -> Record:
    return replace(record, time=other.time, time_doubtful=other.time_doubtful, uptime_s=other.uptime_s)


def _insert(records: list[Record], missed: Record, after: int | None, standing: set[int]) -> None:
    """It happened then, not when it was remembered. What it follows may since have gone to another pit."""
    is_blow = after is None
    if after is None:
        after, missed = missed.ref or 0, replace(missed, ref=None)
    seqs = [record.seq for record in records]
    if after in seqs:
        place = seqs.index(after)
        end = _end_of_blow(records, place, missed, standing) if is_blow else place + 1
    else:
        end = max((k + 1 for k, seq in enumerate(seqs) if seq < after), default=0)
        place = next((k for k in range(end, len(records)) if records[k].pit), end - 1)
    records.insert(end, dated_as(missed, records[place]) if records else missed)


def _end_of_blow(records: list[Record], place: int, missed: Record, standing: set[int]) -> int:
    """After the pick-up and the shots that were already on record for the blow that a missed one follows.

    If the recording broke off there, it was struck in the gap, and shots taken after the gap are its own.
    """
    before, end = records[place], place + 1
    for later, record in enumerate(records[end:], start=end):
        if isinstance(record.body, Blow | StageBegun) and record.seq in standing:
            break
        if record.seq < missed.seq or (isinstance(record.body, SetMeasured) and record.ref == before.seq):
            end = later + 1
        if end > later and isinstance(record.body, Gap) and may_hide_blows(record.body):
            break
    return end
