"""The one fold behind the live screen, a restart and every export, so that they cannot disagree."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from rampit_calc.works.corrections import amendments, corrected
from rampit_calc.works.pit.checks import pit_checks, wider_checks
from rampit_calc.works.pit.depths import Depths
from rampit_calc.works.verdict import own_verdict
from rampit_schemas.clock import WATCH_SLACK_S
from rampit_schemas.records import Record, blows, job, pits
from rampit_schemas.records.blows import DepthTyped, Gap, LevelShot
from rampit_schemas.records.pits import PitClosed
from rampit_schemas.records.upkeep import SPOILS_DEPTH, PitDamaged
from rampit_schemas.works.design import PASSES, StageRule
from rampit_schemas.works.pit import ENTRY_KINDS, Pit, RaisedAlarm, Stage

# The time from blow to blow.


def time_cycles(pit: Pit, records: Sequence[Record]) -> None:
    """By uptime, which starts anew with each run. So no cycle spans a gap, or time away from the pit."""
    blows, before_s = {blow.seq: blow for blow in pit.blows}, None
    for record in records:
        if blow := blows.get(record.seq):
            if before_s is not None and blow.uptime_s > before_s:
                blow.cycle_s = blow.uptime_s - before_s
            before_s = blow.uptime_s
        elif record.body.kind in ("gap", "pit_begun", "pit_resumed"):
            before_s = None


# The part of the fold that takes back what a damaged journal can no longer vouch for.


def note_loss(pit: Pit, depths: Depths, record: Record) -> None:
    match record.body:
        case PitDamaged(lacks=lacks):
            pit.lacks = tuple(dict.fromkeys((*pit.lacks, *lacks)))
            pit.depth_lost |= not SPOILS_DEPTH.isdisjoint(lacks)
            if "work" in lacks:
                _break_off(pit, depths)
        case LevelShot(on="rammer") | DepthTyped() if pit.stage.kind in PASSES:
            pit.depth_lost = False
        case PitClosed() if record.origin == "daemon":  # in the place of one that is lost, with its time
            pit.closed, pit.closed_doubtful = None, False


def _break_off(pit: Pit, depths: Depths) -> None:
    depths.gap(Gap(of="disk", frame_kept=False))
    for blow in pit.blows:
        if blow.awaited:
            blow.awaited, blow.unknown = False, blow.unknown or "gap"


def forget_floor(pit: Pit) -> None:
    """Without the shot that gave its level, the schedule's would pass for it."""
    if not {*SPOILS_DEPTH, "benchmark"}.isdisjoint(pit.lacks):
        pit.floor_level_m = None


_HEAPED = 1.3  # stone tipped into a pit stands higher than its volume over the base


def fold_pit(records: Sequence[Record]) -> Pit:
    """`records` are one pit's, in order, with those that they refer to: shift, set-ups, assigned blows."""
    effective = corrected(records)
    pit = _begin(effective)
    depths = Depths(pit)
    for record in effective:
        _measure(depths, record)
        _work(pit, depths, record)
        _signal(pit, record)
        _annotate(pit, record)
        _remark(pit, record)
        note_loss(pit, depths, record)
    depths.finish()
    forget_floor(pit)
    _carry_depths_on(pit)
    time_cycles(pit, effective)
    pit.standings = _standings(effective)
    pit.entries = [record for record in effective if record.body.kind in ENTRY_KINDS]
    pit.amendments = amendments(records)
    pit.simulated = any(record.simulated for record in records)
    pit.checks, pit.wider_checks = pit_checks(pit), wider_checks(pit)
    pit.verdict = own_verdict(pit)
    return pit


def _begin(records: Sequence[Record]) -> Pit:
    record, body = next((r, r.body) for r in records if isinstance(r.body, pits.PitBegun))
    return Pit(
        id=record.seq,
        chain=record.chain,
        rig=record.rig,
        simulated=record.simulated,
        design=body.design,
        trial=body.trial,
        begun=record.time,
        begun_doubtful=record.time_doubtful,
        rammer=body.design.rammer,
        stages=[replace(_stage(record, body.design.stages[0]), start_depth_m=0.0)],
        shift_id=record.ref,
    )


def _stage(record: Record, rule: StageRule) -> Stage:
    return Stage(seq=record.seq, rule=rule, begun=record.time, begun_doubtful=record.time_doubtful)


def _measure(depths: Depths, record: Record) -> None:
    match body := record.body:
        case blows.Blow():
            depths.blow(record, body)
        case blows.SetMeasured():
            depths.pick_up(record, body)
        case blows.BottomFound():
            depths.bottom_found(body)
        case blows.LevelShot():
            depths.shot(record, body)
        case blows.DepthTyped():
            depths.typed_depth(record, body)
        case blows.Gap():
            depths.gap(body)
        case job.LevelSetUp():
            depths.levelling.set_up(record.seq, body.benchmark)


def _work(pit: Pit, depths: Depths, record: Record) -> None:
    match body := record.body:
        case pits.StageBegun():
            _begin_stage(pit, depths, record, body)
        case pits.RammerChanged():
            depths.change_rammer(body.rammer)
        case pits.PitClosed():
            pit.status, pit.closing_reason = body.outcome, body.reason
            if pit.closed is None:
                pit.closed, pit.closed_doubtful = record.time, record.time_doubtful
        case pits.PitResumed():
            pit.status, pit.closed, pit.closed_doubtful, pit.closing_reason = "open", None, False, ""
            depths.leave()


def _signal(pit: Pit, record: Record) -> None:
    """Only the foreman lifts a hold: a blow does not show that the man at the rammer has left."""
    match body := record.body:
        case blows.Blow(advice=None) if record.origin == "typed":  # remembered later
            pit.shot_due, pit.shot_asked = pit.shot_due or pit.shot_asked, False
        case blows.Blow():
            pit.shot_due, pit.shot_asked = pit.shot_asked or bool(body.advice and body.advice.shot), False
        case pits.ShotAsked():
            pit.shot_asked = True
        case pits.HoldSet():
            pit.held, pit.shot_due = body.on, pit.shot_due and body.on
        case pits.StageBegun():
            pit.shot_due = False
        case pits.PitResumed():
            pit.held = pit.shot_due = False


def _begin_stage(pit: Pit, depths: Depths, record: Record, body: pits.StageBegun) -> None:
    stage = replace(_stage(record, body.rule), material=body.material, dug_out=body.dug_out)
    if _has_new_surface(stage):
        volume_m3 = stage.rule.volume_m3 if stage.kind == "portion" else None
        depths.new_surface(_HEAPED * (volume_m3 or math.inf) / pit.rammer.base_area_m2)
    pit.stages.append(stage)


def _has_new_surface(stage: Stage) -> bool:
    return stage.kind in ("portion", "turn") or stage.dug_out


def _carry_depths_on(pit: Pit) -> None:
    """Done last, since a stage's final depth may be measured after the next has begun."""
    for before, stage in pairwise(pit.stages):
        if not _has_new_surface(stage) and before.depth_m is not None:
            stage.start_depth_m = before.depth_m


def _standings(records: Sequence[Record]) -> int:
    """Those in which work was done, or is being done. A pit reopened and closed again adds none."""
    worked, in_hand = [False], True
    for body in (record.body for record in records):
        if isinstance(body, pits.PitResumed):
            worked.append(False)
        worked[-1] |= isinstance(body, blows.Blow | pits.StageBegun)
        if isinstance(body, pits.PitResumed | pits.PitClosed):
            in_hand = isinstance(body, pits.PitResumed)
    return max(sum(worked[:-1]) + (worked[-1] or in_hand), 1)


def _annotate(pit: Pit, record: Record) -> None:
    match body := record.body:
        case job.ShiftOpened():
            pit.shift = body
        case pits.CentreMeasured():
            pit.centre = body
        case pits.Surveyed():
            _note_survey(pit, body)
        case pits.MoistureNoted():
            _note_moisture(pit, body)
        case pits.Concreted():
            by_the_clock = abs((body.time - record.time).total_seconds()) <= WATCH_SLACK_S
            pit.concreted, pit.concreted_doubtful = body.time, record.time_doubtful and by_the_clock
        case pits.PitApproved():
            pit.approval = body
        case pits.ShaftSampled():
            pit.shaft = body.shaft
        case pits.LoadTested():
            pit.load_tests.append(body.test)


def _note_survey(pit: Pit, body: pits.Surveyed) -> None:
    pit.surveys.append(body)
    point, plan = body.point, pit.design.plan
    if point.north_m is None or point.east_m is None or plan.north_m is None or plan.east_m is None:
        return
    north_m, east_m = point.north_m - plan.north_m, point.east_m - plan.east_m
    pit.centre = pits.CentreMeasured(north_m=north_m, east_m=east_m, measured_from="design")


def _note_moisture(pit: Pit, body: pits.MoistureNoted) -> None:
    if body.moisture_pct is not None:
        pit.moisture_pct = body.moisture_pct
    if body.water_m3 is not None:
        pit.water_m3 = (pit.water_m3 or 0.0) + body.water_m3


def _remark(pit: Pit, record: Record) -> None:
    if record.pit != pit.id:
        return
    if isinstance(body := record.body, job.Note):
        pit.notes.append(body)
    elif isinstance(body, job.Alarm):
        pit.alarms.append(
            RaisedAlarm(
                seq=record.seq,
                time=record.time,
                time_doubtful=record.time_doubtful,
                alarm=body,
                pit=pit.number,
            )
        )
    elif isinstance(body, job.AlarmAcknowledged):
        for raised in pit.alarms:
            if raised.seq == record.ref:
                raised.acknowledged_by = body.author
