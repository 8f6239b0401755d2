"""A footing in a rammed pit: how its pressure spreads, what it carries, and the least one for a load."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple, Self

from rampit_calc.design.ramming import USUAL_ZONE
from rampit_schemas.base import G
from rampit_schemas.works.design import Rammer

DIAMETERS_M = tuple(tenths / 10 for tenths in range(8, 17))
TABULATED_STRESS_FACTOR = 0.15
Bound = Literal["compacted_soil", "underlying_soil", "concrete"]


class FootingBase(NamedTuple):
    """A circle, or with a length a rectangle."""

    width_m: float
    length_m: float | None = None

    @classmethod
    def of(cls, rammer: Rammer) -> Self:
        if rammer.shape in ("square", "rectangle"):
            return cls(rammer.base_m, rammer.base_length_m or rammer.base_m)
        return cls(rammer.diameter_m)

    @property
    def area_m2(self) -> float:
        return self.width_m * self.length_m if self.length_m else math.pi * self.width_m**2 / 4

    @property
    def diameter_m(self) -> float:
        """Of the circle of equal area."""
        return math.sqrt(4 * self.area_m2 / math.pi) if self.length_m else self.width_m

    @property
    def narrow_m(self) -> float:
        return min(self.width_m, self.length_m or self.width_m)

    def stress_factor(self, below_m: float) -> float:
        """The share of the base's pressure that is felt this far under its centre."""
        xi = 2 * below_m / self.width_m
        if self.length_m:
            return rectangle_stress_factor(xi, self.length_m / self.width_m)
        return round_stress_factor(xi)


def round_stress_factor(xi: float) -> float:
    return 1 - (xi / math.hypot(1, xi)) ** 3  # 1 − (1 + ξ⁻²)^(−3/2), in a form that holds at ξ = 0


def rectangle_stress_factor(xi: float, eta: float) -> float:
    r = math.hypot(1, eta, xi)
    spread = eta * xi * (1 + eta**2 + 2 * xi**2) / ((eta**2 + xi**2) * (1 + xi**2) * r)
    return 2 / math.pi * (math.atan2(eta, xi * r) + spread)


def pit_volume_m3(bottom: FootingBase, mouth: FootingBase, depth_m: float) -> float:
    """The prismoidal rule, which is exact for a frustum and for faces of unequal slope."""
    length_m = (bottom.length_m + mouth.length_m) / 2 if bottom.length_m and mouth.length_m else None
    middle = FootingBase((bottom.width_m + mouth.width_m) / 2, length_m)
    return depth_m * (bottom.area_m2 + 4 * middle.area_m2 + mouth.area_m2) / 6


class Bedding(NamedTuple):
    """What a footing stands in. Cohesion and friction are those of the compacted soil, saturated."""

    depth_m: float
    density_t_m3: float
    cohesion_kpa: float
    friction_deg: float
    collapse_kpa: float
    reach_thickness: float = USUAL_ZONE.reach_thickness

    @property
    def unit_weight_kn_m3(self) -> float:
        return self.density_t_m3 * G


class FootingCapacity(NamedTuple):
    base: FootingBase
    pressure_kpa: float
    compacted_soil_kn: float
    underlying_soil_kn: float
    concrete_kn: float | None

    @property
    def governs(self) -> Bound:
        if self.least_kn == self.concrete_kn:
            return "concrete"
        return "underlying_soil" if self.least_kn == self.underlying_soil_kn else "compacted_soil"

    @property
    def least_kn(self) -> float:
        return min(self.compacted_soil_kn, self.underlying_soil_kn, self.concrete_kn or math.inf)


def bearing_factors(friction_deg: float) -> tuple[float, float, float]:
    """A, B and D, written with the tangent so that they hold at φ = 0."""
    phi = math.radians(friction_deg)
    d = math.pi / (1 + (phi - math.pi / 2) * math.tan(phi))
    psi = d * math.tan(phi)
    return psi / 4, 1 + psi, d


def compacted_pressure_kpa(area_m2: float, bedding: Bedding) -> float:
    a, b, d = bearing_factors(bedding.friction_deg)
    weight_kpa = (a * math.sqrt(area_m2) + b * bedding.depth_m) * bedding.unit_weight_kn_m3
    return weight_kpa + d * bedding.cohesion_kpa


def is_tabulated(base: FootingBase, bedding: Bedding) -> bool:
    return base.length_m is None and bedding.reach_thickness == USUAL_ZONE.reach_thickness


def stress_factor_under_zone(base: FootingBase, bedding: Bedding) -> float:
    if is_tabulated(base, bedding):
        return TABULATED_STRESS_FACTOR
    return base.stress_factor(bedding.reach_thickness * base.diameter_m)


def overburden_under_zone_kpa(base: FootingBase, bedding: Bedding) -> float:
    return bedding.unit_weight_kn_m3 * (bedding.depth_m + bedding.reach_thickness * base.diameter_m)


def underlying_pressure_kpa(base: FootingBase, bedding: Bedding) -> float:
    """Under the footing, when the soil beneath the compacted zone comes to its collapse pressure."""
    spare_kpa = bedding.collapse_kpa - overburden_under_zone_kpa(base, bedding)
    removed_kpa = bedding.unit_weight_kn_m3 * bedding.depth_m
    return max(0.0, spare_kpa / stress_factor_under_zone(base, bedding) + removed_kpa)


def capacity_of(
    base: FootingBase, bedding: Bedding, concrete_kn: float | None = None, shoe_m2: float | None = None
) -> FootingCapacity:
    """A precast footing bears on its shoe, while the zone under it is still the rammer's."""
    area_m2 = shoe_m2 or base.area_m2
    pressure_kpa = compacted_pressure_kpa(area_m2, bedding)
    underlying_kn = area_m2 * underlying_pressure_kpa(base, bedding)
    return FootingCapacity(base, pressure_kpa, 0.8 * pressure_kpa * area_m2, underlying_kn, concrete_kn)


def candidates(bedding: Bedding, concrete_kn: float | None = None) -> list[FootingCapacity]:
    return [capacity_of(FootingBase(diameter_m), bedding, concrete_kn) for diameter_m in DIAMETERS_M]


def least_footing(load_kn: float, tried: Iterable[FootingCapacity]) -> FootingCapacity | None:
    return next((each for each in tried if each.least_kn >= load_kn), None)


def strongest(tried: Iterable[FootingCapacity]) -> FootingCapacity:
    """Not always the widest: its zone reaches deeper, where the soil's own weight is nearer to collapse."""
    return max(tried, key=lambda each: each.least_kn)
