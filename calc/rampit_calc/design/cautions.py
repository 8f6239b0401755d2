"""Where the method applies, and what to say of a design that lies outside it."""

import math
from collections.abc import Iterator, Sequence

from rampit_calc.design.footing import (
    DIAMETERS_M,
    Bedding,
    FootingBase,
    FootingCapacity,
    overburden_under_zone_kpa,
    strongest,
)
from rampit_calc.design.ramming import MOST_SATURATION, TESTED_SLOPES_DEG, USUAL_COMPACTED_VOID_RATIO, crane_t
from rampit_calc.design.strata import LayerShare
from rampit_schemas.base import G
from rampit_schemas.config.soil import SoilLayer
from rampit_schemas.texts import Phrase, phrase

TYPE_I_COLLAPSE_M = 0.05
LEAST_COLLAPSE_KPA = 78.0
MOST_LOAD_KN = 785.0
LATER_MOST_LOAD_KN = 2000.0


def soil_type(own_weight_collapse_m: float) -> int:
    return 1 if round(own_weight_collapse_m, 9) <= TYPE_I_COLLAPSE_M else 2


def distance_to_buildings_m(*, damaged: bool) -> tuple[float, float]:
    return (15.0, 20.0) if damaged else (10.0, 15.0)


def outside_the_method(
    *,
    own_weight_collapse_m: float | None = None,
    saturation: float | None = None,
    collapse_kpa: float | None = None,
    load_kn: float | None = None,
) -> Iterator[Phrase]:
    """Judges what is given, and nothing else."""
    if own_weight_collapse_m is not None and soil_type(own_weight_collapse_m) != 1:
        yield phrase("design.type_two", given=100 * own_weight_collapse_m, most=100 * TYPE_I_COLLAPSE_M)
    if saturation is not None and saturation > MOST_SATURATION:
        yield phrase("design.too_saturated", given=saturation, most=MOST_SATURATION)
    if collapse_kpa is not None and collapse_kpa < LEAST_COLLAPSE_KPA:
        yield phrase("design.collapses_early", given=collapse_kpa, least=LEAST_COLLAPSE_KPA)
    if load_kn is not None and load_kn > MOST_LOAD_KN:
        key = "design.load_beyond_practice" if load_kn > LATER_MOST_LOAD_KN else "design.load_beyond_method"
        yield phrase(key, given=force(load_kn), most=force(MOST_LOAD_KN), later=force(LATER_MOST_LOAD_KN))


def about_footing(
    capacity: FootingCapacity, bedding: Bedding, load_kn: float | None = None
) -> Iterator[Phrase]:
    overburden_kpa = overburden_under_zone_kpa(capacity.base, bedding)
    if overburden_kpa >= bedding.collapse_kpa:
        yield phrase("design.collapses_unloaded", overburden=overburden_kpa, collapse=bedding.collapse_kpa)
    if load_kn is not None and load_kn > capacity.least_kn:
        yield phrase("design.overloaded", load=force(load_kn), capacity=governing(capacity))


def about_size(base: FootingBase) -> Iterator[Phrase]:
    least_m, most_m = DIAMETERS_M[0], DIAMETERS_M[-1]
    if not least_m <= round(base.diameter_m, 2) <= most_m:
        yield phrase("design.unusual_size", given=base.diameter_m, least=least_m, most=most_m)


def about_last_layer(collapsed: Sequence[LayerShare], layers: Sequence[SoilLayer]) -> Iterator[Phrase]:
    depth_m = sum(layer.thickness_m for layer in layers)
    if collapsed and math.isclose(collapsed[-1].bottom_m, depth_m):
        yield phrase("design.ends_collapsing", depth_m=depth_m)


def about_moisture(moisture_pct: float, optimum_pct: float, allowed_points: float) -> Iterator[Phrase]:
    if round(moisture_pct - optimum_pct, 6) > allowed_points:
        yield phrase("design.too_wet", over=moisture_pct - optimum_pct, allowed=allowed_points)


def about_void_ratios(natural: float, compacted: float) -> Iterator[Phrase]:
    least, most = USUAL_COMPACTED_VOID_RATIO
    if not least <= compacted <= most:
        yield phrase("design.unusual_void_ratio", given=compacted, least=least, most=most)
    if natural <= compacted:
        yield phrase("design.already_dense")


def about_slopes(*slopes_deg: float) -> Iterator[Phrase]:
    least, most = TESTED_SLOPES_DEG
    for slope_deg in dict.fromkeys(slopes_deg):
        if not least <= slope_deg <= most:
            yield phrase("design.untested_slope", given=slope_deg, least=least, most=most)


def about_crane(capacity_t: float, mass_t: float) -> Iterator[Phrase]:
    for norm, key in (("recommended", "design.crane_too_weak"), ("later", "design.crane_under_later_norms")):
        least_t, _ = crane_t(mass_t, norm)
        if capacity_t < round(least_t, 6):
            yield phrase(key, given=capacity_t, least=least_t)
            return


def why_no_footing(load_kn: float, tried: Sequence[FootingCapacity]) -> Phrase:
    best = strongest(tried)
    return phrase(
        "design.no_footing",
        least=tried[0].base.width_m,
        most=tried[-1].base.width_m,
        load=force(load_kn),
        best=best.base.width_m,
        capacity=governing(best),
        remedy=phrase(f"design.remedy_{best.governs}"),
    )


def governing(capacity: FootingCapacity) -> Phrase:
    return phrase(f"design.by_{capacity.governs}", force=force(capacity.least_kn))


def force(kn: float) -> Phrase:
    return phrase("design.force", kn=kn, tf=kn / G)
