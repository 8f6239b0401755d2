"""The level and its staff."""

import math
from collections.abc import Callable
from random import Random

from rampit_simulators.crane import Crane
from rampit_simulators.ground import SITE_LEVEL_M, SimulatedGround
from rampit_simulators.spec import RigSpec

BENCHMARK_LEVEL_M = SITE_LEVEL_M + 0.85
_STAFF_M = (0.2, 4.8)
_DIGITAL_NOISE_M = 0.0003
_EYE_NOISE_M = 0.001


class SimulatedSurvey:
    """The level stands on the excavation's edge, high enough to see over a rammer on the floor.

    The staff goes back to the same place for each reading until it is sent elsewhere.
    """

    def __init__(self, spec: RigSpec, rng: Random, crane: Crane, ground: SimulatedGround) -> None:
        self._spec = spec
        self._rng = rng
        self._crane = crane
        self._ground = ground
        self._foot_level_m: Callable[[], float | None] = lambda: self._rammer_top_m(0, 1)
        self.distance_m = rng.uniform(15, 35)
        self._sight_m = ground.truth.line_of_sight_m or self._set_up()

    def move_level(self) -> None:
        self._sight_m = self._set_up()
        self.distance_m = self._rng.uniform(15, 35)

    def staff_on_rammer(self, point: int, of: int) -> None:
        self._foot_level_m = lambda: self._rammer_top_m(point, of)

    def staff_on_floor(self) -> None:
        self._foot_level_m = lambda: self._ground.pit.floor_level_m

    def staff_on_benchmark(self) -> None:
        self._foot_level_m = lambda: BENCHMARK_LEVEL_M

    def read(self) -> float | None:
        """By a digital level. None if the rammer is not lying, or the sight misses the staff."""
        return self._staff_m(_DIGITAL_NOISE_M)

    def read_by_eye(self) -> float | None:
        """Through an optical level, to the millimetre."""
        staff_m = self._staff_m(_EYE_NOISE_M)
        return None if staff_m is None else round(staff_m, 3)

    def _set_up(self) -> float:
        """A new line of sight, which differs clearly from the last."""
        truth = self._ground.truth
        lowest_m = max(SITE_LEVEL_M + self._spec.height_m, BENCHMARK_LEVEL_M) + 0.45
        sight_m = lowest_m + self._rng.uniform(0, 0.5)
        while truth.line_of_sight_m and abs(sight_m - truth.line_of_sight_m) < 0.08:
            sight_m = lowest_m + self._rng.uniform(0, 0.5)
        truth.line_of_sight_m = sight_m
        self._ground.save()
        return sight_m

    def _staff_m(self, noise_m: float) -> float | None:
        foot_m = self._foot_level_m()
        if foot_m is None:
            return None
        staff_m = self._rng.gauss(self._sight_m - foot_m, noise_m)
        return staff_m if _STAFF_M[0] <= staff_m <= _STAFF_M[1] else None

    def _rammer_top_m(self, point: int, of: int) -> float | None:
        if self._crane.state != "lying":
            return None
        radius_m = self._spec.top_m / 2 if of > 1 else 0.0
        bearing = math.tau * point / of
        along, across = self._ground.pit.tilt
        rise_m = radius_m * (along * math.cos(bearing) + across * math.sin(bearing))
        return self._crane.level_m + self._spec.height_m + rise_m
