"""The one fold behind the live screen, a restart and every export, so that they cannot disagree.

Each record takes one step, found in `STEPS` by the class of its body.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rampit_calc.works.amendments import amendments
from rampit_calc.works.corrections import corrected, is_cancelled
from rampit_calc.works.pit.depths import DepthFold
from rampit_calc.works.pit.ramming_again import reopening, supersede
from rampit_schemas.clock import WATCH_SLACK_S
from rampit_schemas.records import Record, blows, header, job, pits, upkeep
from rampit_schemas.works.design import PASSES, StageRule
from rampit_schemas.works.pit import ENTRY_KINDS, Pit, RaisedAlarm, Stage
from rampit_schemas.works.pit_events import ShiftHandover

_HEAPED = 1.3  # stone tipped into a pit stands higher than its volume over the base


class PitFold:
    """A pit as far as its records have been read."""

    def __init__(self, opening: Record, body: pits.PitBegun) -> None:
        self.pit = Pit(
            id=opening.seq,
            chain=opening.chain,
            rig=opening.rig,
            simulated=opening.simulated,
            design=body.design,
            trial=body.trial,
            begun=opening.time,
            begun_doubtful=opening.time_doubtful,
            rammer=body.design.rammer,
            stages=[replace(_stage(opening, body.design.stages[0]), start_depth_m=0.0)],
            shift_id=opening.ref,
        )
        self.depths = DepthFold(self.pit)
        # Uptime starts anew with each run, so no cycle spans a gap, or time away from the pit.
        self._last_blow_s: float | None = None
        self._worked = [False]  # in each standing
        self._in_hand, self._closing_seq = True, 0
        self._shifts: dict[int | None, job.ShiftOpened] = {}

    def begun(self, record: Record, body: pits.PitBegun) -> None:
        """Blows that were struck before it, and assigned later, are no part of its first cycle."""
        self._last_blow_s = None

    def blow(self, record: Record, body: blows.Blow) -> None:
        """Only the foreman lifts a hold: a blow does not show that the man at the rammer has left."""
        pit = self.pit
        self.depths.blow(record, body)
        remembered_later = body.advice is None and record.origin == "typed"
        shot_due = pit.shot_due if remembered_later else bool(body.advice and body.advice.shot)
        pit.shot_due, pit.shot_asked = shot_due or pit.shot_asked, False
        if self._last_blow_s is not None and record.uptime_s > self._last_blow_s:
            pit.stage.blows[-1].cycle_s = record.uptime_s - self._last_blow_s
        self._last_blow_s, self._worked[-1] = record.uptime_s, True

    def level_shot(self, record: Record, body: blows.LevelShot) -> None:
        self.depths.shot(record, body)
        self.pit.depth_lost &= body.on != "rammer" or self.pit.stage.kind not in PASSES

    def depth_typed(self, record: Record, body: blows.DepthTyped) -> None:
        self.depths.typed_depth(record, body)
        self.pit.depth_lost &= self.pit.stage.kind not in PASSES

    def gap(self, record: Record, body: blows.Gap) -> None:
        self.depths.gap(body)
        self._last_blow_s = None

    def stage_begun(self, record: Record, body: pits.StageBegun) -> None:
        stage = replace(_stage(record, body.rule), material=body.material, dug_out=body.dug_out)
        if _has_new_surface(stage):
            volume_m3 = stage.rule.volume_m3 if stage.kind == "portion" else None
            self.depths.new_surface(_HEAPED * (volume_m3 or math.inf) / self.pit.rammer.base_area_m2)
        self.pit.stages.append(stage)
        self.pit.shot_due, self._worked[-1] = False, True

    def shot_asked(self, record: Record, body: pits.ShotAsked) -> None:
        self.pit.shot_asked = True

    def hold_set(self, record: Record, body: pits.HoldSet) -> None:
        self.pit.held, self.pit.shot_due = body.on, self.pit.shot_due and body.on

    def closed(self, record: Record, body: pits.PitClosed) -> None:
        pit, self._in_hand, self._closing_seq = self.pit, False, record.seq
        pit.status, pit.closing_reason = body.outcome, body.reason
        if record.origin == "daemon":  # in the place of one that is lost, with its time
            pit.closed, pit.closed_doubtful = None, False
        elif pit.closed is None or record.ref:
            pit.closed, pit.closed_doubtful = record.time, record.time_doubtful

    def resumed(self, record: Record, body: pits.PitResumed) -> None:
        self._reopen()
        if body.handover:
            self.pit.alarms = [
                raised
                for raised in self.pit.alarms
                if raised.alarm.code != "left_unfinished" or raised.seq < self._closing_seq
            ]
        else:
            self._worked.append(False)
            self.depths.leave()

    def rammed_again(self, record: Record, body: pits.RammedAgain) -> None:
        self._reopen()
        self.depths.leave()
        if len(self._worked) > 1 and not self._worked[-1]:
            self._worked.pop()
        self.pit.reopenings.append(reopening(record, body, self.pit))

    def _reopen(self) -> None:
        pit, self._in_hand, self._last_blow_s = self.pit, True, None
        pit.status, pit.closed, pit.closed_doubtful, pit.closing_reason = "open", None, False, ""
        pit.held = pit.shot_due = False

    def shift_opened(self, record: Record, body: job.ShiftOpened) -> None:
        self._shifts[record.seq] = body
        if record.seq == self.pit.shift_id:
            self.pit.shift = body

    def shift_joined(self, record: Record, body: pits.ShiftJoined) -> None:
        pit = self.pit
        before, shift = (pit.shift, *pit.later_shifts)[-1], self._shifts.get(record.ref)
        if before is None or shift is None:
            pit.shift = pit.shift or shift
            return
        pit.later_shifts.append(shift)
        self._last_blow_s = None
        if body.handover:
            time, doubtful = record.time, record.time_doubtful
            pit.handovers.append(
                ShiftHandover(
                    time=time, time_doubtful=doubtful, from_foreman=before.foreman, to_foreman=shift.foreman
                )
            )

    def damaged(self, record: Record, body: upkeep.PitDamaged) -> None:
        """Takes back what a salvaged journal can no longer vouch for."""
        self.pit.lacks = tuple(dict.fromkeys((*self.pit.lacks, *body.lacks)))
        self.pit.depth_lost |= not upkeep.SPOILS_DEPTH.isdisjoint(body.lacks)
        if "work" in body.lacks:
            self.depths.gap(blows.Gap(of="disk", frame_kept=False))
            for blow in self.pit.blows:
                if blow.awaited:
                    blow.awaited, blow.unknown = False, blow.unknown or "gap"

    def surveyed(self, record: Record, body: pits.Surveyed) -> None:
        self.pit.surveys.append(body)
        point, plan = body.point, self.pit.design.plan
        if point.north_m is None or point.east_m is None or plan.north_m is None or plan.east_m is None:
            return
        north_m, east_m = point.north_m - plan.north_m, point.east_m - plan.east_m
        self.centre(record, pits.CentreMeasured(north_m=north_m, east_m=east_m, measured_from="design"))

    def centre(self, record: Record, body: pits.CentreMeasured) -> None:
        self.pit.centre = body
        self.pit.centres.append(body)

    def moisture_noted(self, record: Record, body: pits.MoistureNoted) -> None:
        if body.moisture_pct is not None:
            self.pit.moisture_pct = body.moisture_pct
        if body.water_m3 is not None:
            self.pit.water_m3 = (self.pit.water_m3 or 0.0) + body.water_m3

    def struck_after(self, record: Record, body: pits.StruckAfterClosing) -> None:
        others = [blow for blow in self.pit.struck_after if blow != body.blow]
        self.pit.struck_after = others if body.settled else [*others, body.blow]

    def concreted(self, record: Record, body: pits.Concreted) -> None:
        by_the_clock = abs((body.time - record.time).total_seconds()) <= WATCH_SLACK_S
        self.pit.concreted, self.pit.concreted_doubtful = body.time, record.time_doubtful and by_the_clock

    def note(self, record: Record, body: job.Note) -> None:
        if record.pit == self.pit.id:
            self.pit.notes.append(body)

    def alarm(self, record: Record, body: job.Alarm) -> None:
        if record.pit == self.pit.id:
            time, doubtful, number = record.time, record.time_doubtful, self.pit.number
            raised = RaisedAlarm(seq=record.seq, time=time, time_doubtful=doubtful, alarm=body, pit=number)
            self.pit.alarms.append(raised)

    def acknowledged(self, record: Record, body: job.AlarmAcknowledged) -> None:
        for raised in self.pit.alarms:
            if record.pit == self.pit.id and raised.seq == record.ref:
                raised.acknowledged_by = body.author

    def finish(self) -> Pit:
        pit = self.pit
        self.depths.finish()
        supersede(pit)
        if not {*upkeep.SPOILS_DEPTH, "benchmark"}.isdisjoint(pit.lacks):
            pit.floor_level_m = None  # without the shot that gave it, the schedule's would pass for it
        for before, stage in pairwise(pit.stages):  # a final depth may be measured after the next has begun
            if not _has_new_surface(stage) and before.depth_m is not None:
                stage.start_depth_m = before.depth_m
        # A pit that is reopened and closed again, with no work between, has had no more standings.
        pit.standings = max(sum(self._worked[:-1]) + (self._worked[-1] or self._in_hand), 1)
        return pit


Step = Callable[[PitFold, Record, Any], None]


def no_effect(fold: PitFold, record: Record, body: object) -> None:
    """The step of a record that may stand among a pit's, and changes nothing in it."""


def kept_as(name: str) -> Step:
    """The step of a record that is kept whole in a field of the pit, where the latest holds."""
    return lambda fold, record, body: setattr(fold.pit, name, body)


STEPS: Mapping[type, Step] = {
    blows.Blow: PitFold.blow,
    blows.SetMeasured: lambda fold, record, body: fold.depths.pick_up(record, body),
    blows.BottomFound: lambda fold, record, body: fold.depths.bottom_found(body),
    blows.BlowAssigned: no_effect,  # the blow itself comes with the pit's records
    blows.LevelShot: PitFold.level_shot,
    blows.DepthTyped: PitFold.depth_typed,
    blows.Gap: PitFold.gap,
    pits.PitBegun: PitFold.begun,
    pits.StageBegun: PitFold.stage_begun,
    pits.RammerChanged: lambda fold, record, body: fold.depths.change_rammer(body.rammer),
    pits.ShotAsked: PitFold.shot_asked,
    pits.HoldSet: PitFold.hold_set,
    pits.CentreMeasured: PitFold.centre,
    pits.MoistureNoted: PitFold.moisture_noted,
    pits.Surveyed: PitFold.surveyed,
    pits.PitClosed: PitFold.closed,
    pits.PitResumed: PitFold.resumed,
    pits.PitInHand: no_effect,
    pits.RammedAgain: PitFold.rammed_again,
    pits.ShiftJoined: PitFold.shift_joined,
    pits.PitApproved: kept_as("approval"),
    pits.StruckAfterClosing: PitFold.struck_after,
    pits.Concreted: PitFold.concreted,
    pits.ShaftSampled: lambda fold, record, body: setattr(fold.pit, "shaft", body.shaft),
    pits.LoadTested: lambda fold, record, body: fold.pit.load_tests.append(body.test),
    job.ShiftOpened: PitFold.shift_opened,
    job.LevelSetUp: lambda fold, record, body: fold.depths.levelling.set_up(record.seq, body.benchmark),
    job.ReferenceAdopted: no_effect,
    job.RunEnded: no_effect,
    header.HeaderCorrected: no_effect,  # applied after the whole job's, once all are read
    job.Note: PitFold.note,
    job.Alarm: PitFold.alarm,
    job.AlarmAcknowledged: PitFold.acknowledged,
    upkeep.PitDamaged: PitFold.damaged,
}


def fold_records(records: Sequence[Record], steps: Mapping[type, Step]) -> Pit:
    """The pit before it is judged. Records of the rig and the job, which have no step, are passed over."""
    effective = corrected(records)
    fold = next(PitFold(r, r.body) for r in effective if isinstance(r.body, pits.PitBegun))
    # A correction may have rested a shot on a set-up that stands later among the records.
    for record in sorted(effective, key=lambda record: not isinstance(record.body, job.LevelSetUp)):
        steps.get(type(record.body), no_effect)(fold, record, record.body)
    pit = fold.finish()
    if not pit.blows and is_cancelled(records, pit.id):  # an office may not have seen the blows
        pit.status = "cancelled"
    pit.entries = [record for record in effective if record.body.kind in ENTRY_KINDS]
    pit.amendments = amendments(records)
    pit.simulated = any(record.simulated for record in records)
    return pit


def _stage(record: Record, rule: StageRule) -> Stage:
    return Stage(seq=record.seq, rule=rule, begun=record.time, begun_doubtful=record.time_doubtful)


def _has_new_surface(stage: Stage) -> bool:
    return stage.kind in ("portion", "turn") or stage.dug_out
