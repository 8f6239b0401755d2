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

    def __init__(self, senses: Signals, ledger: BlowMatcher) -> None:
        self.senses, self.ledger = senses, ledger

    @abstractmethod
    def step(self) -> "CycleStage | None": ...

    def _share(self) -> float:
        return self.senses.share(self.ledger.tare_kn)

    def _falling(self, since_s: float = math.inf) -> "Falling | None":
        senses, ledger = self.senses, self.ledger
        fall = signals.free_fall(senses.position) if senses.has_position else None
        if fall is None:
            return None
        if ledger.memory.waiting:
            ledger.lose_track(senses.now_s, "gap" if senses.has_load else "no_load")
        start_s, top_m = fall
        height_m = unloading.hanging_height_m(senses, ledger.memory, start_s - 0.02, top_m)
        lifted_kn = unloading.lifted_kn(senses, ledger.memory, since_s, start_s)
        return Falling(senses, ledger, Release(start_s, height_m, lifted_kn))

    def _strike(self, t_s: float, release: Release) -> "Lying":
        self.ledger.struck(t_s, release)
        return Lying(self.senses, self.ledger)

    def _set_down(self) -> "Lying":
        self.ledger.note(seated=True, rest_m=None)
        return Lying(self.senses, self.ledger)


class Unknown(CycleStage):
    phase = "unknown"

    def step(self) -> CycleStage | None:
        senses = self.senses
        if senses.has_load:
            return self._by_load() or self._falling()
        if not senses.rope and signals.rest(senses.position, senses.now_s - 1.2, senses.now_s - 0.8):
            return Lying(senses, self.ledger)
        return self._falling()

    def _by_load(self) -> CycleStage | None:
        senses, ledger = self.senses, self.ledger
        times, values = senses.load.between(senses.now_s - 1.2, senses.now_s)
        if len(values) < 3 or times[-1] - times[0] < 0.8:
            return None
        tare_kn = ledger.memory.tare_kn
        if fmean(values) - (tare_kn or 0.0) > BORNE * senses.weight_kn:
            ledger.picked_up(senses.now_s, "gap")
            return Hanging(senses, ledger, times[0])
        if max(values) - min(values) > 0.1 * senses.weight_kn or self._share() > TAUT:
            return None
        ledger.note(tare_kn=median(values) if tare_kn is None else tare_kn, rest_m=None)
        return Lying(senses, ledger)


class Lying(CycleStage):
    """Keeps nothing outside the ledger, so that a replay can begin here."""

    phase = "lying"

    def step(self) -> CycleStage | None:
        senses = self.senses
        if not senses.has_load:
            return self._watch_rope() if senses.rope else self._watch_carriage() or self._lifted_unweighed()
        share = self._share()
        if share > TAUT:
            return Lifting(senses, self.ledger)
        if share < -0.1 and self._rezeroed():
            return self
        return None if senses.rope else self._watch_carriage()

    def _rezeroed(self) -> bool:
        """No rope pushes, so a load that stays below the tare is the tare."""
        _, values = self.senses.load.between(self.senses.load.t_s - 0.6, self.senses.load.t_s)
        if len(values) < 4 or max(values) > self.ledger.tare_kn - 0.08 * self.senses.weight_kn:
            return False
        self.ledger.note(tare_kn=median(values))
        return True

    def _watch_rope(self) -> CycleStage | None:
        """With no load, a rising rope is all that shows of a lift."""
        senses, surface_m = self.senses, self.ledger.memory.surface_m
        slack = surface_m is not None and senses.position.value < surface_m
        if slack or (signals.lowered_m(senses.position, senses.now_s - 2.0, senses.now_s) or 0.0) > -CLEAR_M:
            return None
        self.ledger.lose_track(senses.now_s, "no_load")
        return Unknown(senses, self.ledger)

    def _watch_carriage(self) -> CycleStage | None:
        senses, memory = self.senses, self.ledger.memory
        if memory.rest_m is not None and senses.position.value > memory.rest_m - 0.02:
            return self._falling()  # a load reading can stick at its tare
        rest = signals.rest(senses.position, senses.now_s - 0.7, senses.now_s)
        if rest and abs(rest.m - senses.position.value) < 0.02:
            self.ledger.note(rest_m=rest.m, rest_sigma_m=rest.sigma_m)
            return self
        return None if memory.waiting and memory.rest_m is None else self._falling()

    def _lifted_unweighed(self) -> CycleStage | None:
        senses, ledger, memory, rest = self.senses, self.ledger, self.ledger.memory, self.ledger.rest
        if rest is None:
            if (signals.lowered_m(senses.position, senses.now_s - 0.5, senses.now_s) or 0.0) > -CLEAR_M:
                return None
            ledger.lose_track(senses.now_s, "gap")
            return Hanging(senses, ledger, senses.now_s)
        if memory.waiting:
            ledger.picked_up(senses.now_s, rest)
            return self
        if senses.position.value < rest.m + CLEAR_M:
            return None
        if memory.fresh:
            ledger.picked_up(senses.now_s, "no_load")  # it may have hung there; the next impact will show
        ledger.picked_up(senses.now_s, rest)
        return Hanging(senses, ledger, senses.now_s)


class Lifting(CycleStage):
    """The rope is taut. It is a tug until the rammer is seen to have left the ground."""

    phase = "lifting"

    def __init__(self, senses: Signals, ledger: BlowMatcher) -> None:
        super().__init__(senses, ledger)
        self._lift = Lift(senses, ledger)
        self._slack_s: float | None = None

    def step(self) -> CycleStage | None:
        senses, ledger, lift = self.senses, self.ledger, self._lift
        if not senses.has_load:
            ledger.picked_up(senses.now_s, lift.rest or "no_load")
            return Hanging(senses, ledger, senses.now_s)
        if lift.follow():
            return self
        if lift.is_clear():
            ledger.picked_up(senses.now_s, lift.bottom(), lift.pull_kn())
            return Hanging(senses, ledger, lift.peak_s, lift.is_frozen())
        if (self._share() < SLACK) != (self._slack_s is not None):
            self._slack_s = senses.load.t_s if self._slack_s is None else None
            return self
        slack = self._slack_s is not None and senses.load.t_s - self._slack_s > LONGEST_BOUNCE_S
        return Lying(senses, ledger) if slack else None


class Hanging(CycleStage):
    phase = "hanging"

    def __init__(self, senses: Signals, ledger: BlowMatcher, since_s: float, frozen: bool = False) -> None:
        super().__init__(senses, ledger)
        self.since_s, self.frozen = since_s, frozen

    def step(self) -> CycleStage | None:
        senses = self.senses
        if not senses.has_load:
            return self._falling(self.since_s) or self._lowered_unweighed()
        if self._share() < SLACK:
            return Unloaded(self)
        return None if senses.rope else self._falling(self.since_s)

    def _lowered_unweighed(self) -> CycleStage | None:
        senses = self.senses
        if (signals.lowered_m(senses.position, senses.now_s - 1.8, senses.now_s - 0.8) or 0.0) < CLEAR_M:
            return None
        if senses.rope:
            self.ledger.lose_track(senses.now_s, "no_load")
            return Unknown(senses, self.ledger)
        return self._set_down() if signals.rest(senses.position, senses.now_s - 0.5, senses.now_s) else None


class Unloaded(CycleStage):
    """The load has gone. Until the cause is known the rammer counts as hanging."""

    phase = "hanging"

    def __init__(self, hanging: Hanging) -> None:
        super().__init__(hanging.senses, hanging.ledger)
        senses, memory = self.senses, self.ledger.memory
        self._hanging = hanging
        lifted_kn = unloading.lifted_kn(senses, memory, hanging.since_s, senses.load.t_s)
        self._edge = unloading.find_edge(senses, memory, lifted_kn)
        t_s = self._edge.start_s - senses.lag_s
        reading = None if hanging.frozen else senses.position.before(t_s)
        height_m = unloading.hanging_height_m(senses, memory, t_s, reading and reading[1])
        self._release = Release((t_s + self._edge.end_s - senses.lag_s) / 2, height_m, lifted_kn)
        self._due_s = self._edge.end_s + self._patience_s()

    def step(self) -> CycleStage | None:
        if self.senses.is_taut(self.ledger.tare_kn):
            return self._hanging
        slack = self._share() < TAUT and (self._is_watched() or not self._still_drags())
        waited = (slack and self.senses.load.t_s > self._due_s) or self.senses.now_s > self._due_s + 1.0
        return self._falling(self._hanging.since_s) or (self._decide() if waited else None)

    def _is_watched(self) -> bool:
        return self.senses.has_position and not self._hanging.frozen

    def _still_drags(self) -> bool:
        return max(self.senses.load.values[-3:]) - self.ledger.tare_kn > 0.04 * self.senses.weight_kn

    def _patience_s(self) -> float:
        """Long enough for a bounce to end and for the rammer to land."""
        senses, drop_m = self.senses, self.ledger.drop_m(self._release)
        if drop_m is None:
            return 1.3
        lowered_m = signals.lowered_m(senses.position, self._edge.start_s - 0.2, senses.now_s) or 0.0
        if lowered_m < -0.02:
            return max(fall_s(drop_m), 1.5 if drop_m < 2 * LEAST_DROP_M else LONGEST_BOUNCE_S)
        return 0.65 if lowered_m > 0.05 else max(fall_s(drop_m), 0.65)

    def _decide(self) -> CycleStage:
        senses, edge = self.senses, self._edge
        released = unloading.position_says_released(senses, self.ledger.memory, edge)
        if released is None or self._hanging.frozen:
            released = unloading.load_says_released(senses, self.ledger.memory, edge)
        if not released:
            return self._set_down()
        drop_m = self.ledger.drop_m(self._release)
        flight_s = _USUAL_FALL_S if drop_m is None else fall_s(drop_m)
        drag_end_s = unloading.drag_end_s(senses, edge)
        self.ledger.note(drags=drag_end_s is not None)
        t_s = drag_end_s or self._release.t_s + flight_s
        return self._strike(min(t_s, senses.now_s), self._release)


class Falling(CycleStage):
    phase = "falling"

    def __init__(self, senses: Signals, ledger: BlowMatcher, release: Release) -> None:
        super().__init__(senses, ledger)
        self._fall = Fall(senses, ledger, release)

    def step(self) -> CycleStage:
        senses, surface_m = self.senses, self.ledger.memory.surface_m
        if not self._fall.is_over():
            return self
        if self._fall.was_caught():
            return Hanging(senses, self.ledger, senses.now_s)
        if not senses.rope and surface_m is not None and surface_m - senses.position.value > LARGEST_SET_M:
            self.ledger.note(surface_m=None)  # it had hung there, not lain
        return self._strike(self._fall.impact_s(), self._fall.release)
