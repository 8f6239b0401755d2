"""The footing's size and its capacities, and where the method may be used."""

import math

from rampit_calc.design import cautions
from rampit_calc.design import footing as calc
from rampit_calc.design.footing import FootingBase
from rampit_calc.design.ramming import MOST_SATURATION, USUAL_ZONE
from rampit_reports.calculations import terms as t
from rampit_reports.calculations.sheet import CalculationSheet
from rampit_schemas.base import G
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import phrase

_ROUND_FACTOR = "α = 1 − (ξ/√(1 + ξ²))³"
_RECTANGLE_FACTOR = "α = 2/π·(atan(η/(ξ·r)) + η·ξ·(1 + η² + 2·ξ²) / ((η² + ξ²)·(1 + ξ²)·r))"
_ANSWERS = ("diameter_m", "compacted_soil_kn", "underlying_soil_kn", "governs")


def footing(
    sheet: CalculationSheet,
    load_kn: t.Load,
    depth_m: t.FootingDepth,
    density_t_m3: t.Density,
    cohesion_kpa: t.Cohesion,
    friction_deg: t.CompactedFriction,
    collapse_kpa: t.CollapsePressure,
    concrete_kn: t.Concrete | None = None,
    reach_thickness: t.ReachThickness = USUAL_ZONE.reach_thickness,
) -> None:
    """The least round footing that carries a load."""
    bedding = calc.Bedding(depth_m, density_t_m3, cohesion_kpa, friction_deg, collapse_kpa, reach_thickness)
    tried = calc.candidates(bedding, concrete_kn)
    chosen = calc.least_footing(load_kn, tried)
    shown = chosen or calc.strongest(tried)
    _list_tried(sheet, tried)
    sheet.say("design.worked_for", diameter=shown.base.width_m)
    sheet.let("d", shown.base.width_m)
    sheet.step("area_m2", "F = π·d²/4", shown.base.area_m2)
    _work_capacity(sheet, shown, bedding)
    sheet.warn(cautions.outside_the_method(collapse_kpa=collapse_kpa, load_kn=load_kn))
    if chosen:
        sheet.results = {"diameter_m": chosen.base.width_m} | sheet.results
        sheet.say("design.footing_chosen", diameter=chosen.base.width_m, load=cautions.force(load_kn))
    else:
        sheet.results = dict.fromkeys(_ANSWERS)
        sheet.say("design.no_footing_chosen")
        sheet.warn([cautions.why_no_footing(load_kn, tried)])
    sheet.warn(cautions.about_footing(shown, bedding))


def capacity(
    sheet: CalculationSheet,
    width_m: t.Width,
    depth_m: t.FootingDepth,
    density_t_m3: t.Density,
    cohesion_kpa: t.Cohesion,
    friction_deg: t.CompactedFriction,
    collapse_kpa: t.CollapsePressure,
    length_m: t.Length | None = None,
    shoe_m2: t.Shoe | None = None,
    load_kn: t.Load | None = None,
    concrete_kn: t.Concrete | None = None,
    reach_thickness: t.ReachThickness = USUAL_ZONE.reach_thickness,
) -> None:
    """Both capacities of a given footing."""
    base = FootingBase(width_m, length_m)
    if shoe_m2 and shoe_m2 > base.area_m2:
        raise RampitError("design.shoe_too_large", area=base.area_m2)
    bedding = calc.Bedding(depth_m, density_t_m3, cohesion_kpa, friction_deg, collapse_kpa, reach_thickness)
    found = calc.capacity_of(base, bedding, concrete_kn, shoe_m2)
    work_diameter(sheet, base)
    if not shoe_m2:
        work_area(sheet, base)
    _work_capacity(sheet, found, bedding)
    sheet.warn(cautions.outside_the_method(collapse_kpa=collapse_kpa, load_kn=load_kn))
    sheet.warn(cautions.about_size(base))
    sheet.warn(cautions.about_footing(found, bedding, load_kn))


def stress(
    sheet: CalculationSheet, width_m: t.Width, below_m: t.Below, length_m: t.Length | None = None
) -> None:
    """The stress factor under a footing's centre."""
    base = FootingBase(width_m, length_m)
    _work_stress_factor(sheet, base, "ξ = 2·z/b", below_m)
    sheet.results["stress_factor"] = base.stress_factor(below_m)


def method_range(
    sheet: CalculationSheet,
    own_weight_collapse_m: t.OwnWeightCollapse,
    saturation: t.Saturation,
    collapse_kpa: t.CollapsePressure,
    load_kn: t.Load,
) -> None:
    """Whether the soil and the load suit the method."""
    sheet.say(
        "design.range_rule",
        collapse=cautions.TYPE_I_COLLAPSE_M,
        saturation=MOST_SATURATION,
        pressure=cautions.LEAST_COLLAPSE_KPA,
        load=cautions.force(cautions.MOST_LOAD_KN),
    )
    sheet.warn(
        cautions.outside_the_method(
            own_weight_collapse_m=own_weight_collapse_m,
            saturation=saturation,
            collapse_kpa=collapse_kpa,
            load_kn=load_kn,
        )
    )
    sheet.results["applies"] = not sheet.warnings
    sheet.say("design.outside_range" if sheet.warnings else "design.within_range")


def distance(
    sheet: CalculationSheet, distance_m: t.Distance | None = None, damaged: t.Damaged = False
) -> None:
    """How far ramming must keep from buildings."""
    least_m, safe_m = cautions.distance_to_buildings_m(damaged=damaged)
    sheet.results = {"from_m": least_m, "to_m": safe_m}
    sheet.say("design.keep_from_damaged" if damaged else "design.keep_from_sound", least=least_m, most=safe_m)
    if distance_m is not None and distance_m < safe_m:
        key = "design.too_near" if distance_m < least_m else "design.near"
        sheet.warn([phrase(key, given=distance_m, least=least_m, most=safe_m)])
    elif distance_m is not None:
        sheet.say("design.far_enough")


def work_area(sheet: CalculationSheet, base: FootingBase) -> None:
    sheet.step("area_m2", "F = b·l" if base.length_m else "F = π·b²/4", base.area_m2)


def work_diameter(sheet: CalculationSheet, base: FootingBase) -> None:
    sheet.step("equal_diameter_m", "d = √(4·b·l/π)" if base.length_m else "d = b", base.diameter_m)


def _list_tried(sheet: CalculationSheet, tried: list[calc.FootingCapacity]) -> None:
    forces = [(each.base.width_m, each.compacted_soil_kn, each.underlying_soil_kn) for each in tried]
    sheet.say("design.footings_tried")
    sheet.table("design.footings_table", [(d, p, p / G, q, q / G) for d, p, q in forces], (1, 0, 1, 0, 1))


def _work_capacity(sheet: CalculationSheet, found: calc.FootingCapacity, bedding: calc.Bedding) -> None:
    sheet.step("unit_weight_kn_m3", "γ = ρ·g", bedding.unit_weight_kn_m3)
    _work_bearing_factors(sheet, bedding.friction_deg)
    sheet.step("compacted_pressure_kpa", "R₁ = (A·√F + B·h)·γ + D·c", found.pressure_kpa)
    sheet.result("compacted_soil_kn", "P₁ = 0.8·R₁·F", found.compacted_soil_kn)
    reach_m = bedding.reach_thickness * found.base.diameter_m
    sheet.step("reach_thickness_m", "h₂ = η₂·d", reach_m)
    if calc.is_tabulated(found.base, bedding):
        sheet.step("tabulated_stress_factor", "α", calc.TABULATED_STRESS_FACTOR)
    else:
        _work_stress_factor(sheet, found.base, "ξ = 2·h₂/b" if found.base.length_m else "ξ = 2·h₂/d", reach_m)
    beneath = "F·(p₀ − γ·(h + h₂) + α·γ·h)/α"
    formula = f"P₂ = {beneath}" if found.underlying_soil_kn else f"P₂ = max(0; {beneath})"
    sheet.result("underlying_soil_kn", formula, found.underlying_soil_kn)
    sheet.results["governs"] = found.governs
    sheet.say("design.governs", capacity=cautions.governing(found))


def _work_bearing_factors(sheet: CalculationSheet, friction_deg: float) -> None:
    a, b, d = calc.bearing_factors(friction_deg)
    sheet.step("bearing_factors", "ψ = π/(cot(φ) + φ − π/2)" if friction_deg else "ψ", 4 * a)
    sheet.then("A = ψ/4", a)
    sheet.then("B = 1 + ψ", b)
    sheet.then("D = ψ·cot(φ)" if friction_deg else "D = π", d)


def _work_stress_factor(
    sheet: CalculationSheet, base: FootingBase, depth_formula: str, below_m: float
) -> None:
    xi = 2 * below_m / base.width_m
    sheet.step("stress_factor", depth_formula, xi)
    if base.length_m:
        eta = base.length_m / base.width_m
        sheet.then("η = l/b", eta)
        sheet.then("r = √(1 + η² + ξ²)", math.hypot(1, eta, xi))
    sheet.then(_RECTANGLE_FACTOR if base.length_m else _ROUND_FACTOR, base.stress_factor(below_m))
