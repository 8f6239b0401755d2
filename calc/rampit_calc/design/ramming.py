"""The compacted zone, and the rammer, blows and crane that make it."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

from rampit_schemas.base import G
from rampit_schemas.works.design import Rammer
from rampit_schemas.works.trial import ZoneFactors

USUAL_COMPACTED_VOID_RATIO = (0.58, 0.65)
ZONE_DRY_DENSITY_T_M3 = 1.65
OPTIMUM_SATURATION = 0.8
MOST_SATURATION = 0.7
SURFACE_FACTORS = {"clay": 1.5, "loam": 1.8, "fine-sand": 2.0, "coarse": 2.2}
TESTED_SLOPES_DEG = (5.0, 15.0)
CRANE_RATIOS = {"recommended": (1.5, 2.0), "later": (2.5, 3.5)}
PEAK_PULL_RATIO = 4.0


class CompactedZone(NamedTuple):
    """In rammer diameters. The defaults come from West Siberia."""

    sufficient_thickness: float = 1.1
    sufficient_width: float = 1.5
    reach_thickness: float = 1.5
    reach_width: float = 2.0

    @classmethod
    def after_trial(cls, measured: ZoneFactors) -> Self:
        return cls(**measured.model_dump(exclude_none=True))

    def sizes_m(self, diameter_m: float) -> dict[str, float]:
        return {f"{name}_m": factor * diameter_m for name, factor in self._asdict().items()}


USUAL_ZONE = CompactedZone()


def least_depth_m(reach_m: float, void_ratio: float, compacted_void_ratio: float) -> float:
    """The pit displaces the pores that the zone must lose."""
    return 1.2 * reach_m * max(0.0, void_ratio - compacted_void_ratio) / (1 + void_ratio)


def optimum_moisture_pct(plastic_limit_pct: float) -> tuple[float, float]:
    return plastic_limit_pct - 3, plastic_limit_pct - 1


def moisture_at_saturation_pct(saturation: float, particle_t_m3: float, dry_t_m3: float) -> float:
    return 100 * saturation * (particle_t_m3 - dry_t_m3) / (particle_t_m3 * dry_t_m3)


def water_m3(
    moisture_pct: float,
    optimum_pct: float,
    reach_m: float,
    reach_width_m: float,
    dry_t_m3: float = ZONE_DRY_DENSITY_T_M3,
) -> float:
    zone_m3 = reach_m * math.pi * reach_width_m**2 / 4
    return 1.2 * dry_t_m3 * max(0.0, optimum_pct - moisture_pct) / 100 * zone_m3


def density_to_reach_t_m3(saturation: float) -> float | None:
    """Dry, 25 to 35 cm under the bottom. The method names none for soil that is too wet for it."""
    return None if saturation > MOST_SATURATION else 1.75 - 0.5 * max(0.0, saturation - 0.6)


def surface_depth_m(soil: str, diameter_m: float) -> float:
    return SURFACE_FACTORS[soil] * diameter_m


def surface_sinking_m(depth_m: float, dry_t_m3: float, compacted_t_m3: float) -> float:
    return 1.2 * depth_m * (1 - dry_t_m3 / compacted_t_m3)


class RammerSide(NamedTuple):
    """A pair of opposite faces: their width at the top, and their slope from the vertical."""

    width_m: float
    slope_deg: float


def least_slope_deg(face_friction: float) -> float:
    return math.degrees(math.atan(face_friction))


def most_slope_deg(height_m: float, density_t_m3: float, friction_deg: float, adhesion_kpa: float) -> float:
    holding_kpa = density_t_m3 * G * height_m * _tan(friction_deg) ** 2
    return math.degrees(math.atan(holding_kpa / (3 * adhesion_kpa)))


def face_slope_deg(top_m: float, base_m: float, height_m: float) -> float:
    return math.degrees(math.atan((top_m - base_m) / (2 * height_m)))


def pit_energy_kj(
    resistance_kpa: float, height_m: float, friction_deg: float, sides: Iterable[RammerSide], base_m2: float
) -> float:
    """A rough estimate: the formula has not been checked against a measured pit."""
    slopes = [(side.width_m, math.radians(side.slope_deg)) for side in sides]
    faces_m = sum(width * (math.sin(slope) + math.cos(slope) * _tan(friction_deg)) for width, slope in slopes)
    return resistance_kpa * height_m * (height_m / 3 * faces_m + base_m2)


def blows_for(energy_kj: float, weight_kn: float, drop_m: float) -> int:
    return max(1, math.ceil(round(energy_kj / (weight_kn * drop_m), 6)))


def pull_kn(
    weight_kn: float,
    height_m: float,
    adhesion_kpa: float,
    face_friction: float,
    sides: tuple[RammerSide, RammerSide],
) -> float | None:
    """None outside the tested slopes, where the formula gives absurd forces."""
    least_deg, most_deg = TESTED_SLOPES_DEG
    if not all(least_deg <= side.slope_deg <= most_deg for side in sides):
        return None
    faces_m = sum(side.width_m * (1 / _tan(side.slope_deg) - face_friction) for side in sides)
    return weight_kn + height_m * adhesion_kpa * faces_m


def crane_t(mass_t: float, norm: str) -> tuple[float, float]:
    least, most = CRANE_RATIOS[norm]
    return least * mass_t, most * mass_t


def blow_work_tm_m2(rammer: Rammer, drop_m: float) -> float:
    return rammer.energy_kj(drop_m) / G / rammer.base_area_m2


def _tan(angle_deg: float) -> float:
    return math.tan(math.radians(angle_deg))
