"""The last seconds of both channels, and what they tell of the rammer's motion."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from rampit_calc.detector.events import LEAST_DROP_M, DetectorConfig, MeasuredHeight
from rampit_schemas.base import G

_KEPT = 2048  # 10 s at the fastest poll; nothing looks back further than 7 s
_MOST_DROPPED = 2  # in a row; after that it is the last sample taken in that was wrong
_GAP_S = 0.22  # longer than the slowest poll
_CHORD_S = 0.06
_FALL_SPEED_M_S = 1.8
_FALL_M_S2 = (3.5, 1.5 * G)  # a winch is slower; a jump of the reading is faster
_STILL_M = 0.01
_LEAST_REST_SIGMA_M = 0.0005

# Loads as shares of the rammer's weight. The rope is slack below the first and taut above the second;
# the third is the least that a hanging rammer can weigh.
SLACK, TAUT, BORNE = 0.35, 0.45, 0.62

CLEAR_M = 0.08
LONGEST_BOUNCE_S = 1.0
_SILENT_S = 1.0


class Smoothness(NamedTuple):
    """How far a true sample can stand out from both neighbours: by noise, and by the signal's bend."""

    noise: float
    bend_per_s2: float
    most: float


class ChannelHistory:
    """The last seconds of one channel, without its wild samples.

    A sample is taken in once the next has vouched for it, so the channel runs one sample late.
    """

    __slots__ = ("_dropped", "_held", "smoothness", "t_s", "times", "value", "values")

    def __init__(self, smoothness: Smoothness) -> None:
        self.smoothness = smoothness
        self.times: list[float] = []
        self.values: list[float] = []
        self.t_s = -math.inf
        self.value = 0.0
        self._dropped = 0
        self._held: list[tuple[float, float]] = []

    def add(self, t_s: float, value: float) -> None:
        held = self._held
        if not math.isfinite(value + t_s) or (held and t_s <= held[-1][0]):
            return
        held.append((t_s, value))
        if len(held) == 3:
            self._drop_the_wilder()
        if len(held) == 2 and (self._dropped == _MOST_DROPPED or not self._stands_out(*held[0], t_s, value)):
            self._dropped = 0
            self.t_s, self.value = held.pop(0)
            self.times.append(self.t_s)
            self.values.append(self.value)
            if len(self.times) > 2 * _KEPT:
                del self.times[:_KEPT], self.values[:_KEPT]

    def between(self, start_s: float, end_s: float) -> tuple[list[float], list[float]]:
        first, last = bisect_left(self.times, start_s), bisect_right(self.times, end_s)
        return self.times[first:last], self.values[first:last]

    def gaps(self, start_s: float, end_s: float) -> list[tuple[float, float]]:
        """The times of the samples on either side of each gap that touches this span."""
        first, last = max(0, bisect_left(self.times, start_s) - 1), bisect_right(self.times, end_s) + 1
        return [(a, b) for a, b in pairwise(self.times[first:last]) if b - a > _GAP_S]

    def before(self, t_s: float) -> tuple[float, float] | None:
        """The last sample up to this time, unless it is over a second older."""
        index = bisect_right(self.times, t_s) - 1
        if index < 0 or t_s - self.times[index] > 1.0:
            return None
        return self.times[index], self.values[index]

    def at(self, t_s: float) -> float | None:
        """Interpolated, but not over more than half a second."""
        index = bisect_right(self.times, t_s)
        if not 0 < index < len(self.times):
            return None
        (t0, t1), (v0, v1) = self.times[index - 1 : index + 1], self.values[index - 1 : index + 1]
        return v0 + (v1 - v0) * (t_s - t0) / (t1 - t0) if t1 - t0 < 0.5 else None

    def _stands_out(self, t_s: float, value: float, next_s: float, following: float) -> bool:
        rise, fall = value - self.value, value - following
        if rise * fall <= 0:
            return False
        noise, bend_per_s2, most = self.smoothness
        return min(abs(rise), abs(fall)) > min(most, noise + bend_per_s2 * (t_s - self.t_s) * (next_s - t_s))

    def _drop_the_wilder(self) -> None:
        """On a slope a wild sample makes its sound neighbour stand out too; the one after tells which."""
        self._dropped += 1
        first, second, (last_s, last) = self._held
        slope = (last - self.value) / (last_s - self.t_s)
        self._held.remove(max(first, second, key=lambda s: abs(last - slope * (last_s - s[0]) - s[1])))


class Descent(NamedTuple):
    """The speed downward over the latest short chord, with the time and height of its middle."""

    t_s: float
    height_m: float
    speed_m_s: float


def descent(position: ChannelHistory) -> Descent | None:
    earlier = position.before(position.t_s - _CHORD_S)
    if earlier is None:
        return None
    t_s, height_m = earlier
    speed_m_s = (height_m - position.value) / (position.t_s - t_s)
    return Descent((t_s + position.t_s) / 2, (height_m + position.value) / 2, speed_m_s)


def free_fall(position: ChannelHistory) -> tuple[float, float] | None:
    """The time and reading at the start of a free fall, if one is under way."""
    values = position.values
    if len(values) < 3 or values[-2] - values[-1] < 0.005:
        return None
    now = descent(position)
    if now is None or now.speed_m_s < _FALL_SPEED_M_S:
        return None
    start_s = now.t_s - now.speed_m_s / (0.85 * G)
    top = position.before(start_s - 0.04)
    if top is None or top[1] - position.value < LEAST_DROP_M:
        return None
    least, most = _FALL_M_S2
    earlier = position.before(start_s - 0.3) or top
    fallen_m = max(top[1], earlier[1]) - now.height_m
    if not 2 * least * fallen_m <= now.speed_m_s**2 <= 2 * most * (top[1] - position.value):
        return None
    return start_s, top[1]


def rest(position: ChannelHistory, start_s: float, end_s: float) -> MeasuredHeight | None:
    """The height at which the reading stood still through this time, if it did."""
    times, values = position.between(start_s, end_s)
    if len(values) < 3 or times[-1] - times[0] < 0.3:
        return None
    middle = median(values)
    near = [value - middle for value in values if abs(value - middle) < _STILL_M]
    if len(near) < 0.85 * len(values):
        return None
    mean = sum(near) / len(near)
    scatter = math.sqrt(sum((value - mean) ** 2 for value in near) / (len(near) - 1))
    half = len(near) // 2
    creep = abs(median(near[:half]) - median(near[half:]))
    return MeasuredHeight(
        middle + mean, math.hypot(_LEAST_REST_SIGMA_M, scatter / math.sqrt(len(near)), creep / 2)
    )


def lowered_m(position: ChannelHistory, start_s: float, end_s: float) -> float | None:
    start_m, end_m = position.at(start_s), position.at(min(end_s, position.t_s - 1e-6))
    return None if start_m is None or end_m is None else start_m - end_m


class Signals:
    """Both channels as they stand now."""

    def __init__(self, config: DetectorConfig) -> None:
        self.rope = config.sensor == "rope"
        self.lag_s = config.load_lag_s
        self.weight_kn = config.mass_t * G
        self.now_s = -math.inf
        self.load = ChannelHistory(_load_smoothness(self.weight_kn))
        self.position = ChannelHistory(Smoothness(noise=0.01, bend_per_s2=G, most=0.25))

    def reweigh(self, mass_t: float) -> None:
        self.weight_kn = mass_t * G
        self.load.smoothness = _load_smoothness(self.weight_kn)

    def share(self, tare_kn: float) -> float:
        """How much of the rammer's weight the rope bears."""
        return (self.load.value - tare_kn) / self.weight_kn

    def is_taut(self, tare_kn: float) -> bool:
        """For longer than a pair of wild samples lasts at the usual poll."""
        if self.share(tare_kn) < TAUT:
            return False
        _, values = self.load.between(self.load.t_s - 0.05, self.load.t_s)
        return min(values) - tare_kn >= TAUT * self.weight_kn

    @property
    def has_load(self) -> bool:
        return self.now_s - self.load.t_s < _SILENT_S

    @property
    def has_position(self) -> bool:
        return self.now_s - self.position.t_s < _SILENT_S


def _load_smoothness(weight_kn: float) -> Smoothness:
    return Smoothness(noise=0.06 * weight_kn, bend_per_s2=100 * weight_kn, most=0.5 * weight_kn)
