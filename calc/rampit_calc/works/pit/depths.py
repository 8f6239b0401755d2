"""The part of the fold that follows the bottom: blows, pick-ups, shots and gaps."""

from collections.abc import Callable
from statistics import fmean

from rampit_calc.works.corrections import give_shot, may_follow, may_hide_blows, take_back_sensed
from rampit_calc.works.pit.depth_tracker import DepthTracker
from rampit_calc.works.pit.levelling import (
    SAME_SURFACE_M,
    Levelling,
    MeasuredLength,
    agreement_m,
    measure,
    tilt_deg,
)
from rampit_schemas.records import Record
from rampit_schemas.records.blows import Blow, BottomFound, DepthTyped, Gap, LevelShot, SetMeasured
from rampit_schemas.works.design import PASSES, Rammer
from rampit_schemas.works.pit import Pit, PitBlow, PitShot

_INSTRUMENT_SIGMA_M = 0.0005
_BY_EYE_SIGMA_M = 0.0015
_TAPE_SIGMA_M = 0.01


class DepthFold:
    def __init__(self, pit: Pit) -> None:
        self._pit = pit
        self._tracker = DepthTracker()
        self.levelling = Levelling(pit.design.plan.floor_level_m, pit.rammer.height_m)
        self._blows: dict[int | None, PitBlow] = {}
        self._latest: PitBlow | None = None  # while its bottom is still the pit's
        self._shots: list[PitShot] = []  # since that blow
        self._levelled: MeasuredLength | None = None  # their depth, while nothing can have changed it
        self._readings: list[MeasuredLength] = []  # every one that has been taken for that depth
        self._set_from_m: float | None = None  # the levelled depth before that blow, if sensors gave no set
        self._unseen = False  # blows may have gone unrecorded since the bottom was last known
        self._open_gaps = 0  # since that blow, in each of which others may have followed it
        self._frame = 0  # counts all that may have shifted the sensors' heights for a known cause
        self._once_lifted: list[Callable[[], None]] = []

    def blow(self, record: Record, body: Blow) -> None:
        self._lifted()
        self._pit.stage.struck_out_m = 0.0  # this blow's own depth will hold it, or be unknown
        stage, blow, before = self._pit.stage, self._new_blow(record, body), self._depth_now()
        sensed_m = self._tracker.strike(blow, body, before, levelled=self._levelled is not None)
        if body.seated and self._levelled:
            self._compare([shot for shot in self._shots if shot.disagreement_m is None], sensed_m)
        if not stage.blows and stage.start_depth_m is None and blow.unknown != "jump":
            stage.start_depth_m = sensed_m
        self._set_from_m = before.m if before and (self._levelled or not self._blows) else None
        stage.blows.append(blow)
        self._open_gaps = 0
        self._blows[record.seq] = self._latest = blow
        self._shots, self._levelled, self._unseen = [], None, False
        self._pit.bottom_unsure = False  # this blow's own depth will be known, or ask for a shot

    def pick_up(self, record: Record, body: SetMeasured) -> None:
        blow = self._blows.get(record.ref)
        if blow is None:  # struck out, though what it did to the ground is not
            self._pit.stage.struck_out_m += max(body.set_m or 0.0, 0.0) if self._pit.stage.blows else 0.0
            return
        blow.awaited, blow.pull_kn = False, body.pull_kn
        blow.one_sensor = body.reason in ("no_load", "no_position")
        if blow is not self._latest:
            blow.unknown = blow.unknown or body.reason or "not_lifted"
            return
        blow.height_m, blow.frame = None if body.reason == "gap" else body.bottom_m, self._frame
        self._tracker.pick_up(blow, body, levelled=self._levelled is not None)
        if self._open_gaps:
            take_back_sensed(blow)
        if blow.set_m is not None:
            self._set_from_m = None
        self._settle(blow)
        if self._unseen and blow.sensor_depth_m is not None:
            self._regain(blow.sensor_depth_m, blow.depth_m)
        if body.reason == "gap" and self._pit.gaps and self._pit.gaps[-1].of == "daemon":
            self._pit.bottom_unsure = self._unseen
        self._lifted()

    def bottom_found(self, body: BottomFound) -> None:
        """Only the bottom as it was left shows that no blow was missed, and that the encoder kept count."""
        as_left = self._tracker.recognise(body.bottom_m)
        if self._unseen and self._blows:
            self._unseen = self._pit.bottom_unsure = not as_left
            if as_left and self._open_gaps == 1:
                self._open_gaps = 0

    def shot(self, record: Record, body: LevelShot) -> None:
        by_eye = record.origin == "typed"
        shot = PitShot(
            seq=record.seq,
            time=record.time,
            time_doubtful=record.time_doubtful,
            on=body.on,
            source="typed" if by_eye else "level",
            readings_m=body.readings_m,
        )
        self._pit.shots.append(shot)
        reading = MeasuredLength(fmean(body.readings_m), _BY_EYE_SIGMA_M if by_eye else _INSTRUMENT_SIGMA_M)
        earlier = self.levelling.shot_zero(record.ref)
        if body.on == "floor":
            if zero := self.levelling.floor_shot(record.ref, reading):
                self._zero(shot, record.ref, zero, earlier)
            return
        shot.tilt_deg = tilt_deg(body.readings_m, self._pit.rammer)
        depth = self.levelling.depth(record.ref, reading, self._levelled)
        if self._is_untouched(depth):
            self._zero(shot, record.ref, reading, earlier)
            shot.on, depth = "zero", MeasuredLength(0.0)
        if depth:
            self._take(shot, depth)

    def typed_depth(self, record: Record, body: DepthTyped) -> None:
        shot = PitShot(
            seq=record.seq, time=record.time, time_doubtful=record.time_doubtful, on="bottom", source="typed"
        )
        self._pit.shots.append(shot)
        self._take(shot, MeasuredLength(body.depth_m, _TAPE_SIGMA_M if body.depth_m else 0.0))

    def gap(self, body: Gap) -> None:
        unwatched = may_hide_blows(body) or not body.frame_kept
        self._pit.gaps.append(body)
        self._frame += unwatched
        if self._latest and may_follow(self._latest, body):
            self._open_gaps += 1
        self._tracker.gap(may_hide_blows=unwatched)
        if unwatched:
            self._lifted()
            self._levelled, self._set_from_m, self._unseen = None, None, True
            if not self._blows:
                self._pit.stage.start_depth_m = None
        if not body.frame_kept or body.of == "disk":
            self._doubt_frame(body)

    def new_surface(self, rise_m: float) -> None:
        def change() -> None:
            self._tracker.new_surface(rise_m)
            self._latest, self._shots, self._levelled = None, [], None

        self._when_lifted(change)

    def change_rammer(self, rammer: Rammer) -> None:
        self._pit.rammer = rammer
        self._when_lifted(self._new_frame)
        self._when_lifted(lambda: self.levelling.change_rammer(rammer.height_m))

    def leave(self) -> None:
        def change() -> None:
            self._new_frame()
            self._shots, self._levelled = [], None

        self.levelling.leave()
        self._when_lifted(change)

    def finish(self) -> None:
        self._pit.floor_level_m = self.levelling.floor_level_m
        self._pit.floor_was_shot = self.levelling.floor_was_shot
        for blow in self._blows.values():
            blow.energy_kj = None if blow.drop_m is None else blow.rammer.energy_kj(blow.drop_m)
            if blow.set_m is not None and blow.depth_m is not None:
                blow.unknown = None
            elif blow.depth_m is None and blow.found_depth_m is not None:
                blow.unknown = "gap"
            elif blow.awaited and blow.unknown is None:
                blow.unknown = "awaited"
        self._pit.zero_lost = bool(self._blows) and self._tracker.zero is None

    def _new_frame(self) -> None:
        self._tracker.lose_frame()
        self._frame += 1

    def _doubt_frame(self, gap: Gap) -> None:
        """A shift of the count is like a set, unless a new run can lift from a bottom already measured."""
        if gap.of == "daemon" and gap.frame_kept is None and self._tracker.knows_bottom:
            self._tracker.doubt_frame()
        else:
            self._tracker.lose_frame(mid_run=gap.of != "daemon")
            self._pit.bottom_unsure = bool(self._blows)

    def _new_blow(self, record: Record, body: Blow) -> PitBlow:
        by_hand = record.origin == "typed"
        return PitBlow(
            seq=record.seq,
            number=len(self._blows) + 1,
            stage=self._pit.stage.kind,
            time=record.time,
            time_doubtful=record.time_doubtful,
            uptime_s=record.uptime_s,
            origin=record.origin,
            lifted_kn=body.lifted_kn,
            unknown="by_hand" if by_hand else None,
            awaited=not by_hand,
            advice=body.advice,
            rammer=self._pit.rammer,
            frame=self._frame,
        )

    def _depth_now(self) -> MeasuredLength | None:
        if self._levelled or self._unseen:
            return self._levelled
        if self._latest:
            return measure(self._latest.depth_after_m, self._latest.sigma_m)
        return measure(self._pit.stage.start_depth_m, None)

    def _is_untouched(self, depth: MeasuredLength | None) -> bool:
        """Before the first blow a shot is the zero, unless it is known that the rammer lies in a hole."""
        start_m = self._pit.stage.start_depth_m
        if self._blows or start_m is not None:
            return not self._blows and start_m == 0
        return depth is None or abs(depth.m) <= SAME_SURFACE_M

    def _when_lifted(self, change: Callable[[], None]) -> None:
        """The foreman may key in what comes next while the rammer still lies on the old bottom."""
        self._once_lifted.append(change)
        if self._unseen or not (self._latest and self._latest.awaited):
            self._lifted()

    def _lifted(self) -> None:
        while self._once_lifted:
            self._once_lifted.pop(0)()

    def _zero(
        self, shot: PitShot, set_up: int | None, zero: MeasuredLength, earlier: MeasuredLength | None
    ) -> None:
        """One that agrees with the zero in hand, and is no finer, only checks it."""
        design = self._pit.design
        if earlier:
            shot.repeat_m, shot.repeat_sigma_m = moved = zero.less(earlier)
            agrees = round(abs(moved.m), 3) <= agreement_m(design.limits.level_disagreement_m, moved.sigma_m)
            if agrees and design.edition > 1 and earlier.sigma_m <= zero.sigma_m:
                return
        self.levelling.zero_shot(set_up, zero)

    def _take(self, shot: PitShot, depth: MeasuredLength) -> None:
        carried_over = depth is self._levelled  # such a shot ties a new set-up, and measures nothing
        shot.depth_m, shot.sigma_m = depth
        if self._latest and self._latest.stage in PASSES and depth.m < -SAME_SURFACE_M:
            shot.blow, shot.impossible = self._latest.number, True
            if self._pit.design.edition > 1:
                return
        self._readings = [*(self._readings if self._levelled else ()), depth]
        if self._levelled and not carried_over and shot.on != "zero":
            differences = (depth.less(earlier) for earlier in self._readings[:-1])
            shot.repeat_m, shot.repeat_sigma_m = max(differences, key=lambda difference: abs(difference.m))
        self._levelled, self._pit.stage.struck_out_m = depth, 0.0
        self._shots.append(shot)
        self._pit.shot_due = self._pit.bottom_unsure = self._unseen = False
        if blow := self._latest:
            shot.blow = blow.number
            if not carried_over:
                give_shot(blow, depth, shot.source, after_gap=bool(self._open_gaps))
            self._settle(blow)
        else:
            self._pit.stage.start_depth_m = depth.m

    def _settle(self, blow: PitBlow) -> None:
        """Sets the sensors against the level. A shot may come before the pick-up or after it."""
        self._compare(self._shots, blow.sensor_depth_m)
        if self._levelled is None:
            return
        self._tracker.anchor(self._levelled)
        if self._set_from_m is not None and not blow.awaited:
            set_m = self._levelled.m - self._set_from_m
            blow.set_m = set_m if set_m >= -SAME_SURFACE_M else None
            blow.set_source = None if blow.set_m is None else blow.depth_source

    def _compare(self, shots: list[PitShot], sensed_m: float | None) -> None:
        for shot in shots:
            if sensed_m is not None and shot.depth_m is not None:
                shot.disagreement_m = sensed_m - shot.depth_m

    def _regain(self, sensed_m: float, depth_m: float | None) -> None:
        """After a gap, a difference from a shot before it may be slip or a blow that nobody saw."""
        if depth_m is not None and abs(sensed_m - depth_m) > SAME_SURFACE_M:
            self._tracker.lose_frame()
        else:
            self._unseen = False
