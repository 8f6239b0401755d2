"""Reads records as their corrections leave them, and says what a break in the recording may hide."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rampit_calc.works.header import field_changes
from rampit_calc.works.pit.levelling import UNMOVED_M, MeasuredLength
from rampit_schemas.clock import marked
from rampit_schemas.records import Correction, Record
from rampit_schemas.records.blows import Blow, Gap, LevelShot, SetMeasured
from rampit_schemas.records.job import LevelSetUp, ShiftOpened
from rampit_schemas.records.pits import PitBegun, StageBegun
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Amendment, DepthSource, PitBlow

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


def corrected(records: Sequence[Record]) -> list[Record]:
    """Without the corrections themselves. An inserted record goes by its correction's `seq`."""
    latest: dict[int | None, Correction] = {}
    written = [record for record in records if not isinstance(record.body, Correction)]
    for record in records:
        if isinstance(fix := record.body, Correction):
            if fix.action == "insert_after" and fix.body:
                _insert(written, replace(record, body=fix.body, origin="typed"))
            else:
                latest[record.ref] = fix
    return [amended for record in written if (amended := _amended(record, latest.get(record.seq)))]


def _amended(record: Record, fix: Correction | None) -> Record | None:
    if fix is None:
        return record
    return replace(record, body=fix.body, origin="typed") if fix.body else None


def _insert(records: list[Record], missed: Record) -> None:
    """After the pick-up and the shots that were already on record for the blow that it follows.

    If the recording broke off there, it was struck in the gap, and shots taken after the gap are its own.
    """
    place = next((k for k, record in enumerate(records) if record.seq == missed.ref), None)
    if place is None:
        return
    before, end = records[place], place + 1
    for later, record in enumerate(records[end:], start=end):
        if isinstance(record.body, Blow | StageBegun):
            break
        if record.seq < missed.seq or (isinstance(record.body, SetMeasured) and record.ref == before.seq):
            end = later + 1
        if end > later and isinstance(record.body, Gap) and may_hide_blows(record.body):
            break
    # It happened then, not when it was remembered.
    then = replace(missed, time=before.time, time_doubtful=before.time_doubtful, uptime_s=before.uptime_s)
    records.insert(end, replace(then, ref=None))


def amendments(records: Sequence[Record]) -> list[Amendment]:
    by_seq = {record.seq: record for record in records}
    return [
        Amendment(
            seq=record.seq,
            time=record.time,
            time_doubtful=record.time_doubtful,
            author=fix.author,
            reason=fix.reason,
            change=_change(by_seq[record.ref], fix),
            original=by_seq[record.ref],
        )
        for record in records
        if isinstance(fix := record.body, Correction) and record.ref in by_seq
    ]


def _change(original: Record, fix: Correction) -> Phrase:
    at = marked(original.time, original.time_doubtful, "%H:%M:%S")
    match original.body, fix.body:
        case _ if fix.action == "insert_after":
            return phrase("correction.blow_inserted", at=at)
        case PitBegun(design=old), PitBegun(design=new):
            return phrase("correction.renumbered", old=old.plan.pit, new=new.plan.pit)
        case LevelShot(readings_m=was), LevelShot(readings_m=now):
            return phrase("correction.readings", old=_listed(was), new=_listed(now))
        case LevelSetUp(benchmark=before), LevelSetUp(benchmark=after) if before and after:
            return phrase("correction.backsight", old=before.backsight_m, new=after.backsight_m)
        case ShiftOpened() as typed, ShiftOpened() as meant:
            changes = field_changes(dict(typed), dict(meant)) or phrase("header.as_first")
            return phrase(
                "header.of_shift", at=marked(original.time, original.time_doubtful), changes=changes
            )
    kind = "blow" if isinstance(original.body, Correction) else original.body.kind
    return phrase("correction.voided", what=phrase(f"correction.a_{kind}"), at=at)


def _listed(readings_m: tuple[float, ...]) -> tuple[Phrase, ...]:
    return tuple(phrase("correction.reading", value=reading) for reading in readings_m)
