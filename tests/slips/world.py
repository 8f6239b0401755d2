"""The simulator's `TruePit`, with the history of its work and what each instrument would read on it.

No samples are made. An impact and a pick-up are the truth with the detector's measured noise.
"""

import math
from dataclasses import dataclass, field
from statistics import fmean, median
from typing import NamedTuple

from rampit_calc.detector import Impact, PickUp
from rampit_simulators.ground import TruePit
from rampit_simulators.survey import BENCHMARK_LEVEL_M

HEIGHT_SIGMA_M, DROP_SIGMA_M = 0.0006, 0.01
_DIGITAL_SIGMA_M, _EYE_SIGMA_M, _TAPE_SIGMA_M, _SURVEY_SIGMA_M = 0.0003, 0.001, 0.003, 0.004
_UNMEASURED = 0.004  # of the pick-ups
# The simulator's stone yields into a bulb. A pile's fill locks up in its hole, like a 13th portion.
_PILE_FILL = 13


class Struck(NamedTuple):
    full: bool
    set_m: float
    depth_m: float


@dataclass
class TrueStage:
    kind: str
    start_m: float
    volume_m3: float = 0.0
    dug_out: bool = False
    blows: list[Struck] = field(default_factory=list)

    @property
    def depth_m(self):
        return self.blows[-1].depth_m if self.blows else self.start_m

    @property
    def typical_set_m(self):
        """The median of the last three full blows. Fewer have none."""
        sets_m = [blow.set_m for blow in self.blows if blow.full][-3:]
        return median(sets_m) if len(sets_m) == 3 else 0.0

    @property
    def closing_set_m(self):
        last = self.blows[-2:]
        return fmean(b.set_m for b in last) if len(last) == 2 and all(b.full for b in last) else math.inf


class RopeSensors:
    """Heights in the position sensor's frame, given out as the detector pairs them."""

    def __init__(self, rng, unmeasured=_UNMEASURED):
        self._rng, self._unmeasured = rng, unmeasured
        self.floor_m = rng.uniform(-20, 20)
        self._lay_m, self._seated = None, False

    def set_down(self, depth_m):
        found_m = self._height_m(depth_m)
        if self._lay_m is None or abs(found_m - self._lay_m) > 5 * HEIGHT_SIGMA_M:
            self._lay_m = found_m
        self._seated = True

    def impact(self, t_s, depth_m, drop_m, weight_kn):
        release_m, lay_m = self._rng.gauss(self.floor_m - depth_m + drop_m, DROP_SIGMA_M), self._lay_m
        sigma_m, drop_m = (None, None) if lay_m is None else (HEIGHT_SIGMA_M, release_m - lay_m)
        seated, self._seated = self._seated, False
        return Impact(t_s, release_m, lay_m, sigma_m, seated, drop_m, weight_kn * self._rng.gauss(1, 0.01))

    def pick_up(self, t_s, depth_m, pull_kn):
        struck_m, self._lay_m = self._lay_m, None
        if self._rng.random() < self._unmeasured:
            return PickUp(t_s, None, None, None, pull_kn, "poor_fit", True)
        self._lay_m = bottom_m = self._height_m(depth_m)
        reason = "gap" if struck_m is None else None if -0.02 < struck_m - bottom_m < 1 else "poor_fit"
        return PickUp(
            t_s, bottom_m, HEIGHT_SIGMA_M, None if reason else struck_m - bottom_m, pull_kn, reason, True
        )

    def _height_m(self, depth_m):
        return self._rng.gauss(self.floor_m - depth_m, HEIGHT_SIGMA_M)


class World:
    def __init__(self, order, rng):
        self.order, self._rng = order, rng
        self.spec = order.rammers["main"]
        soil = self.spec.soil
        strength, bearing = rng.lognormvariate(0, soil.pit_scatter), rng.uniform(0, math.tau)
        self.pit = TruePit(order.number, order.floor_m, soil, strength, bearing)
        self.stages = [TrueStage("refusal" if order.kind == "compaction" else "ram", 0.0)]
        self.sensors, self.creep_m = RopeSensors(rng), self.spec.settling_m
        self.sight_m = 0.0
        self.move_level()
        self.standings, self.fallen_in_m = 1, 0.0
        self.centre_m = (rng.uniform(-0.015, 0.015), rng.uniform(-0.015, 0.015))
        self.air_c = rng.randint(-15, -1) if "frost" in order.habits else rng.randint(1, 30)
        self.thawed, self.moisture_pct = self.air_c < 0, round(rng.uniform(14, 20), 1)
        self.density_t_m3 = round(rng.uniform(1.72, 1.85), 2)

    @property
    def stage(self):
        return self.stages[-1]

    @property
    def bottom_m(self):
        """As it is left for the footing."""
        return self.pit.depth_m - self.fallen_in_m

    def begin(self, kind, volume_m3=0.0, dug_out=False):
        if kind == "turn":
            self.pit.turn_rammer()
        elif kind == "portion":
            self.pit.add_stone(volume_m3, self.spec)
            if self.order.kind == "pile":
                self.pit.stone.portions = _PILE_FILL
        elif dug_out:
            self.pit.depth_m += self._rng.uniform(0.01, 0.03)
        self.stages.append(TrueStage(kind, self.pit.depth_m, volume_m3, dug_out))
        if kind != "finish":
            self.set_down()

    def set_down(self):
        self.sensors.set_down(self.pit.depth_m)

    def strike(self, t_s, drop_m):
        """Gives the impact as the sensors would see it."""
        spec, drop_m = self.spec, drop_m * self._rng.gauss(1, self.spec.drop_scatter)
        impact = self.sensors.impact(t_s, self.pit.depth_m, drop_m, spec.weight_kn)
        set_m = self.pit.strike(spec.weight_kn * drop_m, spec, self._rng)
        self.stage.blows.append(Struck(drop_m >= 0.8 * spec.drop_m, set_m, self.pit.depth_m))
        self.sensors.floor_m += self.creep_m
        return impact

    def lift(self, t_s):
        return self.sensors.pick_up(t_s, self.pit.depth_m, self.spec.weight_kn + self.pit.grip_kn)

    def change_rammer(self, name):
        """The rope ends at the rammer's top."""
        spare = self.order.rammers[name]
        self.sensors.floor_m += spare.height_m - self.spec.height_m
        self.spec = spare
        self.set_down()

    def move_level(self):
        was_m = self.sight_m
        while abs(self.sight_m - was_m) < 0.08:
            self.sight_m = self.order.floor_m + self.spec.height_m + 0.9 + self._rng.uniform(0, 0.5)

    def staff_on_rammer(self, points, digital):
        top_m, (along, across) = self.pit.bottom_level_m + self.spec.height_m, self.pit.tilt
        radius_m = self.spec.top_m / 2 if points > 1 else 0.0
        bearings = (math.tau * point / points for point in range(points))
        rises_m = (radius_m * (along * math.cos(b) + across * math.sin(b)) for b in bearings)
        return [self._staff_m(top_m + rise_m, digital) for rise_m in rises_m]

    def staff_on_floor(self, digital):
        return [self._staff_m(self._rng.gauss(self.order.floor_m, 0.003), digital)]

    def backsight_m(self):
        return self._staff_m(BENCHMARK_LEVEL_M, False)

    def tape_m(self):
        """Read to half a centimetre."""
        return round(self._rng.gauss(self.pit.depth_m, _TAPE_SIGMA_M) * 200) / 200

    def surveyed(self):
        row, (north_m, east_m) = self.order.row, self.centre_m
        return {
            "point": self.order.number,
            "level_m": round(self._rng.gauss(self.order.floor_m - self.bottom_m, _SURVEY_SIGMA_M), 3),
            "north_m": round(row["north_m"] + north_m, 3),
            "east_m": round(row["east_m"] + east_m, 3),
        }

    def _staff_m(self, foot_m, digital):
        staff_m = self._rng.gauss(self.sight_m - foot_m, _DIGITAL_SIGMA_M if digital else _EYE_SIGMA_M)
        return round(staff_m, 4 if digital else 3)
