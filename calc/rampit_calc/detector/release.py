"""Whether the rammer was let go or set down, and when a fall ended."""

import math
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from rampit_calc.detector import signals
from rampit_calc.detector.events import BlowMatcher, DetectorMemory, Release
from rampit_calc.detector.signals import CLEAR_M, Signals, lowered_m
from rampit_schemas.base import G

_USUAL_STRETCH_M_KN = 0.0005
_LONGEST_FALL_S = 3.0


class LoadEdge(NamedTuple):
    """The load's fall from nearly the whole weight to a third of it, in the load channel's time."""

    start_s: float
    end_s: float
    weight_kn: float
    abrupt: bool


def lifted_kn(sensors: Signals, memory: DetectorMemory, since_s: float, until_s: float) -> float | None:
    """Unknown after a lift so short that the rammer still bounces."""
    times, values = sensors.load.between(max(since_s, until_s - 4.5), until_s - 0.2)
    if not times or times[-1] - times[0] < 2.0:
        return None
    span_s = times[-1] - times[0]
    steps = pairwise(zip(times, values, strict=True))
    mean_kn = sum((t1 - t0) * (kn0 + kn1) / 2 for (t0, kn0), (t1, kn1) in steps) / span_s
    # Braking the hoist lightens the rope.
    first_m_s, last_m_s = (_speed_m_s(sensors, t_s) for t_s in (times[0], times[-1] - 0.1))
    gained_m_s = 0.0 if first_m_s is None or last_m_s is None else last_m_s - first_m_s
    return (mean_kn - (memory.tare_kn or 0.0)) / (1 + max(-0.2, gained_m_s / span_s / G))


def _speed_m_s(sensors: Signals, t_s: float) -> float | None:
    down_m = lowered_m(sensors.position, t_s - sensors.lag_s - 0.1, t_s - sensors.lag_s)
    return None if down_m is None else -down_m / 0.1


def find_edge(sensors: Signals, memory: DetectorMemory, hanging_kn: float | None) -> LoadEdge:
    end_s, weight_kn = sensors.load.t_s, hanging_kn or 0.9 * sensors.weight_kn
    times, values = sensors.load.between(end_s - 1.5, end_s)
    bearing_kn = (memory.tare_kn or 0.0) + 0.8 * weight_kn
    last = max((i for i, value in enumerate(values) if value > bearing_kn), default=None)
    if last is None:
        return LoadEdge(times[0], end_s, weight_kn, abrupt=False)
    unseen_s = max(b - a for a, b in pairwise(times[last:])) if last < len(times) - 1 else 0.0
    return LoadEdge(times[last], end_s, weight_kn, end_s - times[last] - unseen_s < 0.35 + 2 * sensors.lag_s)


def position_says_released(sensors: Signals, memory: DetectorMemory, edge: LoadEdge) -> bool | None:
    """To unload a rope by setting down, the winch must pay out its stretch. None if that went unseen."""
    position, start_s, end_s = sensors.position, edge.start_s - sensors.lag_s, edge.end_s - sensors.lag_s
    before_m = lowered_m(position, start_s - 0.45, start_s - 0.25)
    since_m = lowered_m(position, start_s - 0.05, end_s + 0.8)
    during_m = lowered_m(position, start_s - 0.05, end_s + 0.1)
    if before_m is None or since_m is None or during_m is None or position.t_s < end_s + 0.3:
        return None
    if since_m > 0.7 and before_m < 0.03:
        return True  # a short fall, most of it in a gap
    stretch_m = (memory.stretch_m_kn or _USUAL_STRETCH_M_KN) * edge.weight_kn
    return sensors.rope and edge.abrupt and during_m < max(0.004, 0.25 * stretch_m)


def load_says_released(sensors: Signals, memory: DetectorMemory, edge: LoadEdge) -> bool:
    """On a rig whose blows drag the drum, a snap without that drag is a brisk set-down."""
    return edge.abrupt and (
        drag_end_s(sensors, edge) is not None or (not memory.drags and _is_snap(sensors, edge))
    )


def drag_end_s(sensors: Signals, edge: LoadEdge) -> float | None:
    """A falling rammer that drags a drum round leaves a small steady load until it strikes."""
    start_s = edge.end_s + 0.08 + 2 * sensors.lag_s
    least_kn = 0.025 * edge.weight_kn
    times, values = sensors.load.between(start_s, start_s + 2.0)
    if len(values) < 5:
        return None
    slack_kn = median(values[-3:])
    ends = next((i for i in range(1, len(values)) if max(values[i - 1 : i + 1]) < slack_kn + least_kn), 0)
    held = values[: max(1, ends - 1)]
    drag_kn = median(held) - slack_kn
    steady = [
        t_s for t_s, kn in zip(times, held, strict=False) if abs(kn - slack_kn - drag_kn) < 0.2 * drag_kn
    ]
    if drag_kn < 1.5 * least_kn or not steady or steady[-1] - steady[0] < 0.1:
        return None
    return steady[-1] - sensors.lag_s


def _is_snap(sensors: Signals, edge: LoadEdge) -> bool:
    """A hook lets go about as fast as the filter can follow. A winch takes longer."""
    times, values = sensors.load.between(edge.start_s - 0.1, edge.end_s + 0.1)
    for (t0, kn0), (t1, kn1) in pairwise(zip(times, values, strict=True)):
        if kn0 - kn1 > edge.weight_kn * (t1 - t0) / (0.05 + 1.6 * sensors.lag_s + t1 - t0):
            return True
    return False


def hanging_height_m(
    sensors: Signals, memory: DetectorMemory, t_s: float, reading_m: float | None
) -> float | None:
    """The rammer's height from a reading taken while the rope bore it."""
    if reading_m is None or not sensors.rope:
        return reading_m
    load_kn = sensors.load.at(t_s)
    if memory.frame_m_kn is None:
        return None
    borne_kn = sensors.weight_kn if load_kn is None else load_kn - (memory.tare_kn or 0.0)
    return reading_m - memory.frame_m_kn * borne_kn


def fall_s(drop_m: float) -> float:
    """The guide mast takes a little of g."""
    return math.sqrt(2 * max(drop_m, 0.0) / (0.95 * G))


class Fall:
    """A fall seen in the position. The rammer has struck when the speed stops growing."""

    def __init__(self, sensors: Signals, matcher: BlowMatcher, release: Release) -> None:
        self._sensors, self._matcher, self.release = sensors, matcher, release
        self._fastest = signals.Descent(sensors.position.t_s, sensors.position.value, 0.0)

    def is_over(self) -> bool:
        sensors, latest = self._sensors, signals.descent(self._sensors.position)
        most_m_s = G * (sensors.now_s - self.release.t_s) + 3.0  # any faster is a wild reading
        if latest and self._fastest.speed_m_s + 0.3 < latest.speed_m_s < most_m_s:
            self._fastest = latest
        if sensors.now_s - self.release.t_s > _LONGEST_FALL_S or not sensors.has_position:
            return True
        if latest is None or latest.t_s - self._fastest.t_s < 0.15:
            return False
        # A drum's drag can hold the speed down on the way.
        return not (self._is_short_of_surface() and abs(latest.speed_m_s) > 1.0)

    def was_caught(self) -> bool:
        """On the winch's brake, which loads the rope hard."""
        short = self._matcher.memory.surface_m is None or self._is_short_of_surface()
        return short and self._sensors.has_load and self._sensors.share(self._matcher.tare_kn) > 0.9

    def impact_s(self) -> float:
        sensors, surface_m = self._sensors, self._matcher.memory.surface_m
        times, values = sensors.position.between(self.release.t_s, sensors.now_s)
        drop_m = self._matcher.drop_m(self.release)
        if surface_m is None or drop_m is None:
            return self._fastest.t_s
        for before_s, t_s, value in zip([self.release.t_s, *times], times, values, strict=False):
            if value <= surface_m and t_s > self.release.t_s + 0.7 * fall_s(drop_m):
                return min(t_s, max(before_s, self.release.t_s + 1.1 * fall_s(drop_m)))
        return (
            self._fastest.t_s
            if sensors.has_position
            else min(sensors.now_s, self.release.t_s + fall_s(drop_m))
        )

    def _is_short_of_surface(self) -> bool:
        surface_m = self._matcher.memory.surface_m
        return surface_m is not None and self._sensors.position.value > surface_m + CLEAR_M
