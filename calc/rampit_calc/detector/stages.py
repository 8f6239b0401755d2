"""The rammer's cycle, one class a stage.

    Unknown -> Lying <-> Lifting -> Hanging <-> Unloaded -> Falling -> Lying
                 ^         (tug)       (bounce)    | (hook release, or set down)
                 +---------------------------------+

Each stage goes by whichever channels are alive. `step` returns None if nothing changed, and otherwise
the stage to go on with, which may be itself: the recorder leaves out only times in which nothing changed.
"""

import math
from abc import ABC, abstractmethod
from statistics import fmean, median
from typing import ClassVar

from rampit_calc.detector import release as unloading
from rampit_calc.detector import signals
from rampit_calc.detector.events import LARGEST_SET_M, LEAST_DROP_M, BlowMatcher, Phase, Release
from rampit_calc.detector.lift import Lift
from rampit_calc.detector.release import Fall, fall_s
from rampit_calc.detector.signals import BORNE, CLEAR_M, LONGEST_BOUNCE_S, SLACK, TAUT, Signals

_USUAL_FALL_S = 0.9


class CycleStage(ABC):
    phase: ClassVar[Phase]

    def __init__(self, sensors: Signals, matcher: BlowMatcher) -> None:
        self.sensors, self.matcher = sensors, matcher

    @abstractmethod
    def step(self) -> "CycleStage | None": ...

    def _share(self) -> float:
        return self.sensors.share(self.matcher.tare_kn)

    def _lowered_m(self, from_ago_s: float, to_ago_s: float = 0.0) -> float:
        now_s = self.sensors.now_s
        return signals.lowered_m(self.sensors.position, now_s - from_ago_s, now_s - to_ago_s) or 0.0

    def _falling(self, since_s: float = math.inf) -> "Falling | None":
        sensors, matcher = self.sensors, self.matcher
        fall = signals.free_fall(sensors.position) if sensors.has_position else None
        if fall is None:
            return None
        if matcher.memory.waiting:
            matcher.lose_track(sensors.now_s, "gap" if sensors.has_load else "no_load")
        start_s, top_m = fall
        height_m = unloading.hanging_height_m(sensors, matcher.memory, start_s - 0.02, top_m)
        lifted_kn = unloading.lifted_kn(sensors, matcher.memory, since_s, start_s)
        return Falling(sensors, matcher, Release(start_s, height_m, lifted_kn))

    def _strike(self, t_s: float, release: Release) -> "Lying":
        self.matcher.struck(t_s, release)
        return Lying(self.sensors, self.matcher)

    def _set_down(self) -> "Lying":
        self.matcher.note(seated=True, rest_m=None)
        return Lying(self.sensors, self.matcher)


class Unknown(CycleStage):
    phase = "unknown"

    def step(self) -> CycleStage | None:
        sensors = self.sensors
        if sensors.has_load:
            return self._by_load() or self._falling()
        if not sensors.rope and signals.rest(sensors.position, sensors.now_s - 1.2, sensors.now_s - 0.8):
            return Lying(sensors, self.matcher)
        return self._falling()

    def _by_load(self) -> CycleStage | None:
        sensors, matcher = self.sensors, self.matcher
        times, values = sensors.load.between(sensors.now_s - 1.2, sensors.now_s)
        if len(values) < 3 or times[-1] - times[0] < 0.8:
            return None
        tare_kn = matcher.memory.tare_kn
        if fmean(values) - (tare_kn or 0.0) > BORNE * sensors.weight_kn:
            matcher.picked_up(sensors.now_s, "gap")
            return Hanging(sensors, matcher, times[0])
        if max(values) - min(values) > 0.1 * sensors.weight_kn or self._share() > TAUT:
            return None
        matcher.note(tare_kn=median(values) if tare_kn is None else tare_kn, rest_m=None)
        return Lying(sensors, matcher)


class Lying(CycleStage):
    """Keeps nothing outside the matcher, so that a replay can begin here."""

    phase = "lying"

    def step(self) -> CycleStage | None:
        sensors = self.sensors
        if not sensors.has_load:
            return (
                self._follow_rope() if sensors.rope else self._follow_carriage() or self._lifted_unweighed()
            )
        share = self._share()
        if share > TAUT:
            return Lifting(sensors, self.matcher)
        if share < -0.1 and self._rezeroed():
            return self
        return None if sensors.rope else self._follow_carriage()

    def _rezeroed(self) -> bool:
        """No rope pushes, so a load that stays below the tare is the tare."""
        _, values = self.sensors.load.between(self.sensors.load.t_s - 0.6, self.sensors.load.t_s)
        if len(values) < 4 or max(values) > self.matcher.tare_kn - 0.08 * self.sensors.weight_kn:
            return False
        self.matcher.note(tare_kn=median(values))
        return True

    def _follow_rope(self) -> CycleStage | None:
        """With no load, a rising rope is all that shows of a lift."""
        sensors, surface_m = self.sensors, self.matcher.memory.surface_m
        slack = surface_m is not None and sensors.position.value < surface_m
        if slack or self._lowered_m(2.0) > -CLEAR_M:
            return None
        self.matcher.lose_track(sensors.now_s, "no_load")
        return Unknown(sensors, self.matcher)

    def _follow_carriage(self) -> CycleStage | None:
        sensors, memory = self.sensors, self.matcher.memory
        if memory.rest_m is not None and sensors.position.value > memory.rest_m - 0.02:
            return self._falling()  # a load reading can stick at its tare
        rest = signals.rest(sensors.position, sensors.now_s - 0.7, sensors.now_s)
        if rest and abs(rest.m - sensors.position.value) < 0.02:
            self.matcher.note(rest_m=rest.m, rest_sigma_m=rest.sigma_m)
            return self
        return None if memory.waiting and memory.rest_m is None else self._falling()

    def _lifted_unweighed(self) -> CycleStage | None:
        sensors, matcher, memory, rest = self.sensors, self.matcher, self.matcher.memory, self.matcher.rest
        if rest is None:
            if self._lowered_m(0.5) > -CLEAR_M:
                return None
            matcher.lose_track(sensors.now_s, "gap")
            return Hanging(sensors, matcher, sensors.now_s)
        if memory.waiting:
            matcher.picked_up(sensors.now_s, rest)
            return self
        if sensors.position.value < rest.m + CLEAR_M:
            return None
        if memory.fresh:
            matcher.picked_up(sensors.now_s, "no_load")  # it may have hung there; the next impact will show
        matcher.picked_up(sensors.now_s, rest)
        return Hanging(sensors, matcher, sensors.now_s)


class Lifting(CycleStage):
    """The rope is taut. It is a tug until the rammer is seen to have left the ground."""

    phase = "lifting"

    def __init__(self, sensors: Signals, matcher: BlowMatcher) -> None:
        super().__init__(sensors, matcher)
        self._lift = Lift(sensors, matcher)
        self._slack_s: float | None = None

    def step(self) -> CycleStage | None:
        sensors, matcher, lift = self.sensors, self.matcher, self._lift
        if not sensors.has_load:
            matcher.picked_up(sensors.now_s, lift.rest or "no_load")
            return Hanging(sensors, matcher, sensors.now_s)
        if lift.follow():
            return self
        if lift.is_clear():
            matcher.picked_up(sensors.now_s, lift.bottom(), lift.pull_kn())
            return Hanging(sensors, matcher, lift.peak_s, lift.is_frozen())
        if (self._share() < SLACK) != (self._slack_s is not None):
            self._slack_s = sensors.load.t_s if self._slack_s is None else None
            return self
        slack = self._slack_s is not None and sensors.load.t_s - self._slack_s > LONGEST_BOUNCE_S
        return Lying(sensors, matcher) if slack else None


class Hanging(CycleStage):
    phase = "hanging"

    def __init__(self, sensors: Signals, matcher: BlowMatcher, since_s: float, frozen: bool = False) -> None:
        super().__init__(sensors, matcher)
        self.since_s, self.frozen = since_s, frozen

    def step(self) -> CycleStage | None:
        sensors = self.sensors
        if not sensors.has_load:
            return self._falling(self.since_s) or self._lowered_unweighed()
        if self._share() < SLACK:
            return Unloaded(self)
        return None if sensors.rope else self._falling(self.since_s)

    def _lowered_unweighed(self) -> CycleStage | None:
        sensors = self.sensors
        if self._lowered_m(1.8, 0.8) < CLEAR_M:
            return None
        if sensors.rope:
            self.matcher.lose_track(sensors.now_s, "no_load")
            return Unknown(sensors, self.matcher)
        rest = signals.rest(sensors.position, sensors.now_s - 0.5, sensors.now_s)
        return self._set_down() if rest else None


class Unloaded(CycleStage):
    """The load has gone. Until the cause is known the rammer counts as hanging."""

    phase = "hanging"

    def __init__(self, hanging: Hanging) -> None:
        super().__init__(hanging.sensors, hanging.matcher)
        sensors, memory = self.sensors, self.matcher.memory
        self._hanging = hanging
        lifted_kn = unloading.lifted_kn(sensors, memory, hanging.since_s, sensors.load.t_s)
        self._edge = unloading.find_edge(sensors, memory, lifted_kn)
        t_s = self._edge.start_s - sensors.lag_s
        reading = None if hanging.frozen else sensors.position.before(t_s)
        height_m = unloading.hanging_height_m(sensors, memory, t_s, reading and reading[1])
        self._release = Release((t_s + self._edge.end_s - sensors.lag_s) / 2, height_m, lifted_kn)
        self._due_s = self._edge.end_s + self._patience_s()

    def step(self) -> CycleStage | None:
        if self.sensors.is_taut(self.matcher.tare_kn):
            return self._hanging
        slack = self._share() < TAUT and (self._is_watched() or not self._still_drags())
        waited = (slack and self.sensors.load.t_s > self._due_s) or self.sensors.now_s > self._due_s + 1.0
        return self._falling(self._hanging.since_s) or (self._decide() if waited else None)

    def _is_watched(self) -> bool:
        return self.sensors.has_position and not self._hanging.frozen

    def _still_drags(self) -> bool:
        return max(self.sensors.load.values[-3:]) - self.matcher.tare_kn > 0.04 * self.sensors.weight_kn

    def _patience_s(self) -> float:
        """Long enough for a bounce to end and for the rammer to land."""
        sensors, drop_m = self.sensors, self.matcher.drop_m(self._release)
        if drop_m is None:
            return 1.3
        lowered_m = signals.lowered_m(sensors.position, self._edge.start_s - 0.2, sensors.now_s) or 0.0
        if lowered_m < -0.02:
            return max(fall_s(drop_m), 1.5 if drop_m < 2 * LEAST_DROP_M else LONGEST_BOUNCE_S)
        return 0.65 if lowered_m > 0.05 else max(fall_s(drop_m), 0.65)

    def _decide(self) -> CycleStage:
        sensors, edge = self.sensors, self._edge
        released = unloading.position_says_released(sensors, self.matcher.memory, edge)
        if released is None or self._hanging.frozen:
            released = unloading.load_says_released(sensors, self.matcher.memory, edge)
        if not released:
            return self._set_down()
        drop_m = self.matcher.drop_m(self._release)
        flight_s = _USUAL_FALL_S if drop_m is None else fall_s(drop_m)
        drag_end_s = unloading.drag_end_s(sensors, edge)
        self.matcher.note(drags=drag_end_s is not None)
        t_s = drag_end_s or self._release.t_s + flight_s
        return self._strike(min(t_s, sensors.now_s), self._release)


class Falling(CycleStage):
    phase = "falling"

    def __init__(self, sensors: Signals, matcher: BlowMatcher, release: Release) -> None:
        super().__init__(sensors, matcher)
        self._fall = Fall(sensors, matcher, release)

    def step(self) -> CycleStage:
        sensors, surface_m = self.sensors, self.matcher.memory.surface_m
        if not self._fall.is_over():
            return self
        if self._fall.was_caught():
            return Hanging(sensors, self.matcher, sensors.now_s)
        if not sensors.rope and surface_m is not None and surface_m - sensors.position.value > LARGEST_SET_M:
            self.matcher.note(surface_m=None)  # it had hung there, not lain
        return self._strike(self._fall.impact_s(), self._fall.release)
