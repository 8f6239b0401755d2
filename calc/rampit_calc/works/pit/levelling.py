"""Lengths with their errors, and depth and tilt from staff readings on top of the rammer."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from rampit_schemas.records.job import Benchmark
from rampit_schemas.works.design import Rammer

SAME_SURFACE_M = 0.02  # two measurements of one surface differ by less
UNMOVED_M = 0.006  # two good ones do, and even the last blows of a stage sink it further
SetUpId = int | None  # None until the foreman records a set-up
_ERRORS = 3
_BACKSIGHT_SIGMA_M = 0.001
_FLOOR_SIGMA_M = 0.005  # one spot of a graded floor, and a rammer's height from its drawing


class MeasuredLength(NamedTuple):
    """A length with its standard error."""

    m: float
    sigma_m: float = 0.0

    def plus(self, other: "MeasuredLength") -> "MeasuredLength":
        return MeasuredLength(self.m + other.m, math.hypot(self.sigma_m, other.sigma_m))

    def less(self, other: "MeasuredLength") -> "MeasuredLength":
        return MeasuredLength(self.m - other.m, math.hypot(self.sigma_m, other.sigma_m))


def measure(m: float | None, sigma_m: float | None) -> MeasuredLength | None:
    return None if m is None else MeasuredLength(m, sigma_m or 0.0)


class Levelling:
    """Turns staff readings on top of the rammer into depths.

    Each set-up of the level needs its own zero: the reading that the rammer's top would give at depth zero.
    It comes from a zero shot, a shot on the floor, a benchmark with the floor's level, or a second shot on
    a bottom already levelled from the set-up before.
    """

    def __init__(self, floor_level_m: float | None, rammer_height_m: float | None) -> None:
        self.floor_level_m = floor_level_m
        self.floor_was_shot = False  # or else it is the schedule's
        self._height_m = rammer_height_m
        self._sights: dict[SetUpId, MeasuredLength] = {}
        self._zeros: dict[SetUpId, MeasuredLength] = {}
        self._top_level: MeasuredLength | None = None  # of the rammer at depth zero, as shot

    def set_up(self, set_up: int, benchmark: Benchmark | None) -> None:
        if benchmark:
            self._sights[set_up] = MeasuredLength(benchmark.sight_m, _BACKSIGHT_SIGMA_M)

    def zero_shot(self, set_up: SetUpId, reading: MeasuredLength) -> None:
        self._zeros[set_up] = reading
        if set_up in self._sights:
            self._top_level = self._sights[set_up].less(reading)
            if self._height_m is not None:
                self.floor_level_m, self.floor_was_shot = self._top_level.m - self._height_m, True

    def floor_shot(self, set_up: SetUpId, reading: MeasuredLength) -> MeasuredLength | None:
        """The zero that it gives, if the rammer's height is known."""
        if self._height_m is not None:
            return reading.less(MeasuredLength(self._height_m, _FLOOR_SIGMA_M))
        if set_up in self._sights:
            self.floor_level_m, self.floor_was_shot = self._sights[set_up].m - reading.m, True
        return None

    def depth(
        self, set_up: SetUpId, reading: MeasuredLength, known: MeasuredLength | None
    ) -> MeasuredLength | None:
        """`known` is this same bottom's depth from an earlier shot or the tape, if there was one."""
        zero = self.shot_zero(set_up)
        if zero is None and not (known and self._zeros):  # a zero that was shot beats the schedule's
            zero = self._scheduled_zero(set_up)
        if zero is None and known:
            self.zero_shot(set_up, reading.less(known))
            return known
        return zero and reading.less(zero)

    def change_rammer(self, height_m: float | None) -> None:
        if height_m is None or self._height_m is None:
            self._zeros, self._top_level = {}, None
        else:
            taller = MeasuredLength(height_m - self._height_m, _FLOOR_SIGMA_M)
            self._zeros = {set_up: zero.less(taller) for set_up, zero in self._zeros.items()}
            self._top_level = self._top_level and self._top_level.plus(taller)
        self._height_m = height_m

    def leave(self) -> None:
        """The crew went elsewhere, and the level will hardly have stayed; only benchmarks still hold."""
        self._zeros = {}

    def shot_zero(self, set_up: SetUpId) -> MeasuredLength | None:
        if set_up not in self._zeros and set_up in self._sights and self._top_level:
            return self._sights[set_up].less(self._top_level)
        return self._zeros.get(set_up)

    def _scheduled_zero(self, set_up: SetUpId) -> MeasuredLength | None:
        if set_up not in self._sights or self.floor_level_m is None or self._height_m is None:
            return None
        return self._sights[set_up].less(MeasuredLength(self.floor_level_m + self._height_m, _FLOOR_SIGMA_M))


def agreement_m(limit_m: float, *sigmas_m: float | None) -> float:
    """How far two measurements of one length may differ: by their errors, or the site's limit if more."""
    return max(limit_m, _ERRORS * math.hypot(*(sigma_m or 0.0 for sigma_m in sigmas_m)))


def tilt_deg(readings_m: Sequence[float], rammer: Rammer) -> float | None:
    """Of the plane through readings spaced evenly round the top. Two give the tilt along their line."""
    count = len(readings_m)
    if count < 2:
        return None
    wave = sum(reading * cmath.exp(2j * math.pi * k / count) for k, reading in enumerate(readings_m))
    rise_m = abs(wave) if count == 2 else 4 * abs(wave) / count
    return math.degrees(math.atan2(rise_m, rammer.top_m or rammer.base_m))
