"""Samples in, impacts and pick-ups out: one by one, or over a whole trace."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rampit_calc.detector.events import (
    BlowMatcher,
    DetectorConfig,
    DetectorMemory,
    Event,
    Impact,
    Phase,
    PickUp,
    Reason,
    set_between,
)
from rampit_calc.detector.release import hanging_height_m
from rampit_calc.detector.signals import Signals
from rampit_calc.detector.stages import CycleStage, Lying, Unknown
from rampit_schemas.sensors.samples import Sample
from rampit_schemas.traces import MEMORY_PREFIX, TIME_DIGITS, Row, TraceNote

_SHORTEST_CYCLE_S = 3.0


class Detector:
    """Pure and causal, with bounded memory. Each channel's times must rise; other samples are ignored."""

    def __init__(self, config: DetectorConfig) -> None:
        self._sensors, self._matcher = Signals(config), BlowMatcher()
        self._stage: CycleStage = Unknown(self._sensors, self._matcher)
        self._wait_s: float | None = None
        self.changed_s = -math.inf

    @property
    def phase(self) -> Phase:
        return self._stage.phase

    @property
    def memory(self) -> DetectorMemory:
        return self._matcher.memory

    @property
    def height_m(self) -> float | None:
        """Of the hanging rammer, above the surface that it was lifted from."""
        sensors, surface_m = self._sensors, self.memory.surface_m
        if self.phase != "hanging" or surface_m is None or not sensors.has_position:
            return None
        level_m = hanging_height_m(sensors, self.memory, sensors.load.t_s, sensors.position.value)
        return None if level_m is None else level_m - surface_m

    def feed(self, sample: Sample) -> Sequence[Event]:
        t_s, channel, value = sample
        sensors = self._sensors
        if t_s > sensors.now_s:
            if t_s - sensors.now_s > _SHORTEST_CYCLE_S and (self._wait_s is None or t_s >= self._wait_s):
                self._after_silence(sample)
            sensors.now_s = t_s
        (sensors.load if channel == "load_kn" else sensors.position).add(t_s, value)
        if self._wait_s is not None:
            if sensors.now_s < self._wait_s:
                return ()
            self._wait_s = None
        if stage := self._stage.step():
            self._stage, self.changed_s = stage, sensors.now_s
        return self._events() if self._matcher.events else ()

    def flush(self) -> Sequence[Event]:
        """The trace has ended: answer for a blow that still waits."""
        self._matcher.lose_track(self._sensors.now_s, "not_lifted")
        return self._events()

    def reweigh(self, mass_t: float) -> None:
        self._sensors.reweigh(mass_t)

    def recall(self, memory: DetectorMemory) -> None:
        """For a replay: the rammer lies, and this is what was known."""
        self._matcher.memory = memory
        self._stage = Lying(self._sensors, self._matcher)

    def wait(self, until_s: float) -> None:
        """For a replay: nothing happened up to this time, whatever samples are missing."""
        self._wait_s = until_s

    def _after_silence(self, sample: Sample) -> None:
        """A whole blow fits in a long silence of both channels."""
        self._matcher.lose_track(sample.t_s, "gap")
        self._stage, self.changed_s = Unknown(self._sensors, self._matcher), sample.t_s

    def _events(self) -> list[Event]:
        events, self._matcher.events = self._matcher.events, []
        return events


@dataclass(frozen=True)
class ReplayedBlow:
    """Depth is counted from where the rammer lay before the trace's first blow."""

    t_s: float
    drop_m: float | None
    set_m: float | None = None
    depth_m: float | None = None
    depth_sigma_m: float | None = None
    pull_kn: float | None = None
    lifted_kn: float | None = None
    seated: bool = False
    reason: Reason | None = "not_lifted"


def replay(rows: Iterable[Row], config: DetectorConfig) -> list[ReplayedBlow]:
    blows: list[ReplayedBlow] = []
    first = waiting = None
    for event in events_of(rows, config):
        if isinstance(event, Impact):
            first, waiting = first or event, event
            blows.append(
                ReplayedBlow(event.t_s, event.drop_m, lifted_kn=event.lifted_kn, seated=event.seated)
            )
        elif first and waiting:
            blows[-1], waiting = _measured(blows[-1], first, waiting, event), None
    return blows


def events_of(rows: Iterable[Row], config: DetectorConfig) -> Iterator[Event]:
    detector, shift_s, remembered = Detector(config), 0.0, {}
    for row in rows:
        if isinstance(row, Sample):
            sample = row._replace(t_s=round(row.t_s - shift_s, TIME_DIGITS)) if shift_s else row
            for event in detector.feed(sample):
                yield replace(event, t_s=event.t_s + shift_s)
        elif row.name == "load_lag_s":
            config = replace(config, load_lag_s=row.value)
        elif row.name == "restart":
            detector, shift_s = Detector(config), row.value
        elif row.name.startswith(MEMORY_PREFIX):
            remembered[row.name.removeprefix(MEMORY_PREFIX)] = row.value
        else:
            _obey(detector, row, remembered)
    yield from detector.flush()


def _obey(detector: Detector, note: TraceNote, remembered: dict[str, float]) -> None:
    if note.name == "mass_t":
        detector.reweigh(note.value)
    elif note.name == "wait":
        detector.wait(note.value)
    else:
        known: dict[str, Any] = {
            name: remembered.get(name, empty) for name, empty in DetectorMemory()._asdict().items()
        }
        flags = {
            name: bool(known[name])
            for name, empty in DetectorMemory()._asdict().items()
            if isinstance(empty, bool)
        }
        detector.recall(DetectorMemory(**known | flags))
        remembered.clear()


def _measured(blow: ReplayedBlow, first: Impact, impact: Impact, pick_up: PickUp) -> ReplayedBlow:
    """After a restart the new detector's first lift answers for the blow that was waiting."""
    blow = replace(blow, pull_kn=pick_up.pull_kn, reason=pick_up.reason)
    if pick_up.bottom_m is None:
        return blow
    set_m, reason = set_between(impact.surface_m, pick_up.bottom_m)
    if first.surface_m is None:
        return replace(blow, set_m=set_m, reason=reason or "gap")
    sigma_m = math.hypot(first.surface_sigma_m or 0.0, pick_up.sigma_m or 0.0)
    return replace(
        blow, set_m=set_m, depth_m=first.surface_m - pick_up.bottom_m, depth_sigma_m=sigma_m, reason=reason
    )
