"""All that outlasts a run: the pits, what each blow does to them, and where the instruments stand."""

import errno
import math
import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from pydantic import TypeAdapter, ValidationError

from rampit_schemas.errors import RampitError
from rampit_simulators.spec import RigSpec, Soil

_QUAKE_M = 0.004  # the ground springs back by so much, and that work makes no set
_SLICE_M = 0.001
_SUCTION_KPA, _STONE_SUCTION_KPA = 15.0, 3.0
_TURNED_SHARE = 0.6  # a turned rammer cuts only the corners that the first pass left
_BACKFILL_SHARE = 0.75
_LOOSE_STONE_SHARE, _RAMMED_STONE_SHARE = 0.2, 0.8  # of the soil's resistance at the mark
_STIFFENING_BY_PORTION = 1.25

SITE_LEVEL_M = 100.0
_FLOOR_UNEVENNESS_M = 0.12
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)


@dataclass
class RammedStone:
    """The last of `portions`, which filled the pit from `mark_m` up to `top_m`."""

    portions: int
    top_m: float
    mark_m: float
    ramming_depth_m: float

    def share_at(self, depth_m: float) -> float:
        rammed = (depth_m - self.top_m) / (self.mark_m - self.top_m)
        share = _LOOSE_STONE_SHARE + (_RAMMED_STONE_SHARE - _LOOSE_STONE_SHARE) * rammed
        return share * _STIFFENING_BY_PORTION ** (self.portions - 1)


@dataclass
class TruePit:
    """One hole in the ground, and what a blow, a portion of stone, a turn or a backfill does to it.

    `tilt` is the slope of the rammer's top along two axes; `grip_kn` holds the rammer after a blow.
    """

    name: str
    floor_level_m: float
    soil: Soil
    strength: float = 1.0
    lean_bearing: float = 0.0
    depth_m: float = 0.0
    blows: int = 0
    grip_kn: float = 0.0
    tilt: tuple[float, float] = (0.0, 0.0)
    weakened_to_m: float = 0.0
    weakened_share: float = 1.0
    stone: RammedStone | None = None

    @property
    def bottom_level_m(self) -> float:
        return self.floor_level_m - self.depth_m

    @property
    def tilt_deg(self) -> float:
        return math.degrees(math.atan(math.hypot(*self.tilt)))

    def strike(self, energy_kj: float, spec: RigSpec, rng: Random) -> float:
        """Take a blow and give its set."""
        set_m = self._penetration_m(energy_kj * rng.lognormvariate(0, self.soil.set_scatter))
        self.depth_m += set_m
        self.blows += 1
        self.grip_kn = self._grip_kn(spec) * rng.lognormvariate(0, 0.1)
        self._lean(set_m, rng)
        return set_m

    def add_stone(self, volume_m3: float, spec: RigSpec) -> None:
        rise_m = volume_m3 / spec.base_area_m2
        for _ in range(5):  # the pit widens upward, so its mean section depends on the rise
            rise_m = volume_m3 / (math.pi * spec.width_m(rise_m / 2) ** 2 / 4)
        self.stone = RammedStone(
            portions=self.stone.portions + 1 if self.stone else 1,
            top_m=self.depth_m - rise_m,
            mark_m=self.depth_m,
            ramming_depth_m=self.stone.ramming_depth_m if self.stone else self.depth_m,
        )
        self.depth_m -= rise_m

    def turn_rammer(self) -> None:
        self._begin_from_surface(_TURNED_SHARE)

    def backfill(self) -> None:
        self._begin_from_surface(_BACKFILL_SHARE)

    def _begin_from_surface(self, share: float) -> None:
        self.weakened_to_m = max(self.weakened_to_m, self.depth_m)
        self.weakened_share = share
        self.depth_m = 0.0
        self.tilt = (0.0, 0.0)
        self.stone = None

    def _resistance_kn(self, depth_m: float) -> float:
        if self.stone:
            soil_kn = self.soil.resistance_kn(self.stone.ramming_depth_m) * self.stone.share_at(depth_m)
        else:
            share = self.weakened_share if depth_m < self.weakened_to_m else 1.0
            soil_kn = self.soil.resistance_kn(depth_m) * share
        return soil_kn * self.strength

    def _penetration_m(self, energy_kj: float) -> float:
        """The rammer goes on until the ground has done as much work as the blow brought."""
        elastic_kj = self._resistance_kn(self.depth_m) * _QUAKE_M / 2
        left_kj = energy_kj**2 / (energy_kj + elastic_kj)
        set_m = 0.0
        while (slice_kj := self._resistance_kn(self.depth_m + set_m + _SLICE_M / 2) * _SLICE_M) < left_kj:
            left_kj -= slice_kj
            set_m += _SLICE_M
        return set_m + _SLICE_M * left_kj / slice_kj

    def _grip_kn(self, spec: RigSpec) -> float:
        """Adhesion on the buried faces and suction under the base. Stone lets the air in."""
        buried_m = min(max(0.0, self.depth_m), spec.height_m)
        faces_m2 = math.pi * spec.width_m(buried_m / 2) * buried_m
        suction_kn = (_STONE_SUCTION_KPA if self.stone else _SUCTION_KPA) * spec.base_area_m2
        return self.soil.adhesion_kpa * faces_m2 + suction_kn

    def _lean(self, set_m: float, rng: Random) -> None:
        slope = math.radians(self.soil.lean_deg_m) * set_m
        bearing = rng.gauss(self.lean_bearing, 0.4)
        self.tilt = (self.tilt[0] + slope * math.cos(bearing), self.tilt[1] + slope * math.sin(bearing))


@dataclass
class TrueBlow:
    """`blow` counts through the pit. `t_s` is the impact, on the clock of the run that struck it.

    `pull_kn` is the peak force on the rammer, without the hook's tare, and None until it is pulled out.
    """

    pit: str
    blow: int
    t_s: float
    drop_m: float
    set_m: float
    depth_m: float
    pull_kn: float | None = None


@dataclass
class Truth:
    """The rammer is at the pit `at`. The position sensor reads its level plus `sensor_zero_m`.

    That was `first_zero_m` when the sensor was calibrated; slip and settling have moved it since.
    """

    at: str
    first_zero_m: float
    sensor_zero_m: float
    line_of_sight_m: float | None = None
    pits: dict[str, TruePit] = field(default_factory=dict)
    blows: list[TrueBlow] = field(default_factory=list)

    def blows_of(self, pit: str) -> list[TrueBlow]:
        return [blow for blow in self.blows if blow.pit == pit]


class SimulatedGround:
    """All that outlasts a run. With a `file` it is found as it was left, and saved at each change."""

    def __init__(self, spec: RigSpec, seed: int, first_pit: str, file: Path | None = None) -> None:
        self._spec = spec
        self._seed = seed
        self._file = file
        self.unsaved = False
        if file and file.exists():
            self.truth = _load(file)
            self.pit = self.truth.pits[self.truth.at]
        else:
            zero_m = Random(f"{seed} zero").uniform(-20, 20) - SITE_LEVEL_M
            self.truth = Truth(first_pit, zero_m, zero_m)
            self.go_to(first_pit)
            self.catch_up()

    def go_to(self, name: str, soil: Soil | None = None) -> None:
        """`soil` counts only for a pit that has had no blow."""
        known = self.truth.pits.get(name)
        if known is None or (known.blows == 0 and soil):
            self.truth.pits[name] = self._new_pit(name, soil or self._spec.soil)
        self.truth.at = name
        self.pit = self.truth.pits[name]
        self.save()

    def strike(self, t_s: float, drop_m: float, energy_kj: float) -> float:
        """Take a blow and give its set."""
        pit, spec = self.pit, self._spec
        set_m = pit.strike(energy_kj, spec, Random(f"{self._seed} blow {pit.name} {pit.blows}"))
        self.truth.blows.append(TrueBlow(pit.name, pit.blows, t_s, drop_m, set_m, pit.depth_m))
        # Both happen as the blow shakes the crane and the drum is braked.
        self.truth.sensor_zero_m += spec.settling_m + spec.slip_m
        self.save()
        return set_m

    def let_go(self, pull_kn: float) -> None:
        """The rammer has been pulled out after a blow."""
        self.pit.grip_kn = 0.0
        self.truth.blows[-1].pull_kn = pull_kn
        self.save()

    def catch_up(self) -> None:
        if self.unsaved:
            self.save(may_wait=False)

    def save(self, *, may_wait: bool = True) -> None:
        """A full disk stops no crane, and the next save writes everything anyway."""
        if self._file is None:
            return
        draft = self._file.with_name(self._file.name + ".new")
        try:
            with draft.open("wb") as stream:
                stream.write(_TRUTH.dump_json(self.truth))
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(self._file)
            self.unsaved = False
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            self.unsaved = may_wait and error.errno in _NO_ROOM
            if self.unsaved:
                return
            raise RampitError("simulator.ground_unsaved", path=str(self._file), cause=str(error)) from error

    def _new_pit(self, name: str, soil: Soil) -> TruePit:
        rng = Random(f"{self._seed} pit {name}")
        return TruePit(
            name,
            SITE_LEVEL_M + rng.uniform(-_FLOOR_UNEVENNESS_M, _FLOOR_UNEVENNESS_M),
            soil,
            strength=rng.lognormvariate(0, soil.pit_scatter),
            lean_bearing=rng.uniform(0, math.tau),
        )


_TRUTH = TypeAdapter(Truth)


def _load(file: Path) -> Truth:
    try:
        truth = _TRUTH.validate_json(file.read_bytes())
    except (OSError, ValidationError) as error:
        raise RampitError("simulator.ground_unreadable", path=str(file)) from error
    if truth.at not in truth.pits:
        raise RampitError("simulator.ground_unreadable", path=str(file))
    return truth
