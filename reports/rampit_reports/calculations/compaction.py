"""The compacted zone, its moisture and density, surface compaction and the widened base."""

from rampit_calc.design import cautions
from rampit_calc.design import ramming as calc
from rampit_calc.design.ramming import USUAL_ZONE
from rampit_calc.works.pit.planning import widened_base_radius_m
from rampit_reports.calculations import terms as t
from rampit_reports.calculations.sheet import CalculationSheet
from rampit_schemas.texts import phrase
from rampit_schemas.works.design import Limits

_ZONE_FORMULAS = ("h₁ = η₁·d", "d₁ = η₃·d", "h₂ = η₂·d", "d₂ = η₄·d")
_USUAL_ELONGATION = (1.0, 1.8)


def zone(
    sheet: CalculationSheet,
    diameter_m: t.Diameter,
    sufficient_thickness: t.SufficientThickness = USUAL_ZONE.sufficient_thickness,
    sufficient_width: t.SufficientWidth = USUAL_ZONE.sufficient_width,
    reach_thickness: t.ReachThickness = USUAL_ZONE.reach_thickness,
    reach_width: t.ReachWidth = USUAL_ZONE.reach_width,
) -> None:
    """The size of the compacted zone."""
    sheet.check_order(sufficient_thickness=sufficient_thickness, reach_thickness=reach_thickness)
    sheet.check_order(sufficient_width=sufficient_width, reach_width=reach_width)
    sizes_m = calc.CompactedZone(
        sufficient_thickness, sufficient_width, reach_thickness, reach_width
    ).sizes_m(diameter_m)
    for (name, size_m), formula in zip(sizes_m.items(), _ZONE_FORMULAS, strict=True):
        sheet.result(name, formula, size_m)


def least_depth(
    sheet: CalculationSheet,
    diameter_m: t.Diameter,
    void_ratio: t.VoidRatio,
    compacted_void_ratio: t.CompactedVoidRatio,
    reach_thickness: t.ReachThickness = USUAL_ZONE.reach_thickness,
) -> None:
    """The least ramming depth that forms the zone."""
    sheet.step("reach_thickness_m", "h₂ = η₂·d", reach_m := reach_thickness * diameter_m)
    depth_m = calc.least_depth_m(reach_m, void_ratio, compacted_void_ratio)
    sheet.result("least_depth_m", "Hmin = 1.2·h₂·max(0; e₀ − ec)/(1 + e₀)", depth_m)
    sheet.warn(cautions.about_void_ratios(void_ratio, compacted_void_ratio))


def optimum_moisture(sheet: CalculationSheet, plastic_limit_pct: t.PlasticLimit) -> None:
    """The optimum moisture, from the plastic limit."""
    least_pct, most_pct = calc.optimum_moisture_pct(plastic_limit_pct)
    sheet.result("least_optimum_pct", "wopt = wp − 3", least_pct)
    sheet.result("most_optimum_pct", "wopt = wp − 1", most_pct)


def saturation(
    sheet: CalculationSheet,
    particle_density_t_m3: t.ParticleDensity,
    dry_density_t_m3: t.DryDensity,
    saturation: t.Saturation | None = None,
) -> None:
    """Moisture at saturation: optimum and liquefaction."""
    sheet.check_order(dry_density_t_m3=dry_density_t_m3, particle_density_t_m3=particle_density_t_m3)
    degrees = {"optimum_pct": calc.OPTIMUM_SATURATION, "liquefaction_pct": 1.0, "moisture_pct": saturation}
    for name, degree in degrees.items():
        if degree is not None:
            sheet.let("Sr", degree)
            moisture_pct = calc.moisture_at_saturation_pct(degree, particle_density_t_m3, dry_density_t_m3)
            sheet.result(name, "w = 100·Sr·(ρs − ρd)/(ρs·ρd)", moisture_pct)


def water(
    sheet: CalculationSheet,
    diameter_m: t.Diameter,
    moisture_pct: t.Moisture,
    optimum_moisture_pct: t.Optimum,
    dry_density_t_m3: t.DryDensity = calc.ZONE_DRY_DENSITY_T_M3,
    reach_thickness: t.ReachThickness = USUAL_ZONE.reach_thickness,
    reach_width: t.ReachWidth = USUAL_ZONE.reach_width,
) -> None:
    """The water that brings one pit's soil to the optimum."""
    sheet.step("reach_thickness_m", "h₂ = η₂·d", reach_m := reach_thickness * diameter_m)
    sheet.step("reach_width_m", "d₂ = η₄·d", width_m := reach_width * diameter_m)
    volume_m3 = calc.water_m3(moisture_pct, optimum_moisture_pct, reach_m, width_m, dry_density_t_m3)
    sheet.result("water_m3", "V = 1.2·ρd·max(0; wopt − w)/100·h₂·π·d₂²/4", volume_m3)
    if not volume_m3:
        sheet.say("design.no_water")
    sheet.warn(cautions.about_moisture(moisture_pct, optimum_moisture_pct, Limits().moisture_points))


def density(sheet: CalculationSheet, saturation: t.Saturation) -> None:
    """The dry density to reach under the bottom."""
    if (density_t_m3 := calc.density_to_reach_t_m3(saturation)) is None:
        sheet.results["dry_density_t_m3"] = None
        sheet.say("design.no_density")
    else:
        sheet.result("dry_density_t_m3", "ρd = 1.75 − 0.5·max(0; Sr − 0.6)", density_t_m3)
    sheet.warn(cautions.outside_the_method(saturation=saturation))


def surface(
    sheet: CalculationSheet,
    diameter_m: t.Diameter,
    soil: t.SoilKind,
    dry_density_t_m3: t.DryDensity,
    compacted_density_t_m3: t.CompactedDensity,
) -> None:
    """Surface compaction: its depth and the sinking."""
    sheet.check_order(dry_density_t_m3=dry_density_t_m3, compacted_density_t_m3=compacted_density_t_m3)
    sheet.say("design.surface_factor", soil=phrase(f"design.soil_{soil.replace('-', '_')}"))
    sheet.then("k", calc.SURFACE_FACTORS[soil])
    sheet.result("compacted_depth_m", "hc = k·d", depth_m := calc.surface_depth_m(soil, diameter_m))
    sinking_m = calc.surface_sinking_m(depth_m, dry_density_t_m3, compacted_density_t_m3)
    sheet.result("sinking_m", "Δh = 1.2·hc·(1 − ρd/ρc)", sinking_m)


def widened_base(sheet: CalculationSheet, stone_m3: t.Stone, height_over_width: t.Elongation = 1.0) -> None:
    """The size of a widened base of rammed stone."""
    radius_m = widened_base_radius_m(stone_m3, height_over_width)
    sheet.result("radius_m", "r = (3·V/(4·π·k))^(1/3)", radius_m)
    sheet.result("height_m", "hw = 2·k·r", 2 * height_over_width * radius_m)
    least, most = _USUAL_ELONGATION
    if not least <= height_over_width <= most:
        sheet.warn([phrase("design.unusual_elongation", given=height_over_width, least=least, most=most)])
