"""Settlement, collapse and the soil's type."""

from collections.abc import Sequence

from rampit_calc.design import cautions
from rampit_calc.design import strata as calc
from rampit_calc.design.footing import FootingBase
from rampit_calc.design.ramming import USUAL_ZONE
from rampit_reports.calculations import terms as t
from rampit_reports.calculations.footings import work_area, work_diameter
from rampit_reports.calculations.sheet import CalculationSheet
from rampit_schemas.config.soil import CompressibleLayer, HeavyLayer
from rampit_schemas.texts import phrase

_UNIFORM_M = 100.0


def settlement(
    sheet: CalculationSheet,
    load_kn: t.Load,
    width_m: t.Width,
    depth_m: t.FootingDepth,
    compacted_modulus_mpa: t.CompactedModulus,
    layers: t.CompressibleLayers | None = None,
    density_t_m3: t.Density | None = None,
    modulus_mpa: t.Modulus | None = None,
    length_m: t.Length | None = None,
    limit_m: t.SettlementLimit | None = None,
    reach_thickness: t.ReachThickness = USUAL_ZONE.reach_thickness,
    cutoff: t.Cutoff = calc.USUAL_CUTOFF,
) -> None:
    """Settlement by layer summation."""
    if layers and not (density_t_m3 or modulus_mpa):
        ground = sheet.layers(layers)
    elif density_t_m3 and modulus_mpa and not layers:
        ground = [
            CompressibleLayer(thickness_m=_UNIFORM_M, density_t_m3=density_t_m3, modulus_mpa=modulus_mpa)
        ]
    else:
        raise sheet.refusal("design.either", one="layers", other="density_t_m3 modulus_mpa")
    base = FootingBase(width_m, length_m)
    loading = calc.FootingLoad(base, load_kn, depth_m, reach_thickness * base.diameter_m)
    shares = calc.settlement(loading, ground, compacted_modulus_mpa, cutoff)
    _work_pressure(sheet, loading, ground)
    work_diameter(sheet, base)
    sheet.step("reach_thickness_m", "h₂ = η₂·d", loading.compacted_m)
    sheet.say("design.settlement_rule")
    sheet.rule("Δs = 0.8·α·Δp·Δz/E")
    _sum_up(sheet, "settlement_m", "design.settlement_table", shares, soil_decimals=1)
    sheet.results["compressed_to_m"] = bottom_m = shares[-1].bottom_m if shares else depth_m
    sheet.say("design.settles", mm=1000 * calc.total_m(shares), depth=bottom_m, cutoff=cutoff)
    sheet.warn(cautions.outside_the_method(load_kn=load_kn))
    if limit_m and calc.total_m(shares) > limit_m:
        sheet.warn([phrase("design.settles_too_far", mm=1000 * calc.total_m(shares), most=1000 * limit_m)])
    elif limit_m:
        sheet.say("design.settles_within", most=1000 * limit_m)


def collapse(
    sheet: CalculationSheet,
    layers: t.CollapsibleLayers,
    load_kn: t.Load,
    width_m: t.Width,
    depth_m: t.FootingDepth,
    length_m: t.Length | None = None,
    compacted_m: t.CompactedThickness = 0.0,
) -> None:
    """Collapse of wetted soil under a footing."""
    ground = sheet.layers(layers)
    loading = calc.FootingLoad(FootingBase(width_m, length_m), load_kn, depth_m, compacted_m)
    shares = calc.collapse_under_footing(loading, ground)
    _work_pressure(sheet, loading, ground)
    sheet.say("design.collapse_rule")
    sheet.rule("ΔS = ε·Δz·k")
    sheet.rule("k = 0.5 + 1.5·(p − p₀)/100")
    _sum_up(sheet, "collapse_m", "design.collapse_table", shares, soil_decimals=3)
    sheet.say("design.collapses", cm=100 * calc.total_m(shares))
    if any(share.bottom_m > loading.zone_bottom_m for share in calc.collapse_under_own_weight(ground)):
        sheet.warn([phrase("design.collapses_anyway")])
    sheet.warn(cautions.about_last_layer(shares, ground))


def soil_type(sheet: CalculationSheet, layers: t.CollapsibleLayers, factor: t.CollapseFactor = 1.0) -> None:
    """Collapse under the soil's own weight: type I or II."""
    ground = sheet.layers(layers)
    shares = calc.collapse_under_own_weight(ground, factor)
    sheet.say("design.own_weight_rule")
    sheet.rule("ΔS = ε·Δz·k")
    _sum_up(sheet, "collapse_m", "design.collapse_table", shares, soil_decimals=3)
    sheet.results["soil_type"] = found = cautions.soil_type(calc.total_m(shares))
    sheet.say("design.soil_type", type="I" * found, cm=100 * calc.total_m(shares))
    sheet.warn(cautions.outside_the_method(own_weight_collapse_m=calc.total_m(shares)))
    sheet.warn(cautions.about_last_layer(shares, ground))


def _work_pressure(sheet: CalculationSheet, loading: calc.FootingLoad, ground: Sequence[HeavyLayer]) -> None:
    work_area(sheet, loading.base)
    sheet.step("pressure_kpa", "p = N/F", loading.pressure_kpa)
    sheet.step("overburden_kpa", "σh", calc.overburden_kpa(ground, loading.depth_m))
    sheet.step("added_kpa", "Δp = max(0; p − σh)", calc.added_pressure_kpa(loading, ground))


def _sum_up(
    sheet: CalculationSheet, name: str, headings: str, shares: list[calc.LayerShare], soil_decimals: int
) -> None:
    if shares:
        rows = [(*share[:-1], 1000 * share.sinks_m) for share in shares]
        sheet.table(headings, rows, (2, 2, 3, soil_decimals, 1))
    else:
        sheet.note([phrase("design.no_such_soil")])
    sheet.results[name] = calc.total_m(shares)
