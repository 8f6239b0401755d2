"""The pit's volume, and the rammer's slope, energy, blows, pull and crane."""

from rampit_calc.design import cautions
from rampit_calc.design import ramming as calc
from rampit_calc.design.footing import FootingBase, pit_volume_m3
from rampit_reports.calculations import terms as t
from rampit_reports.calculations.sheet import CalculationSheet
from rampit_schemas.base import G
from rampit_schemas.texts import phrase

_ROUND_VOLUME = "V = π·H·(a² + a·a₁ + a₁²)/12"
_RECTANGULAR_VOLUME = "V = H·(a·b + (a + a₁)·(b + b₁) + a₁·b₁)/6"
_ENERGY = "W = q·H²/3·(b·(sin(α) + cos(α)·tan(φ)) + a·(sin(β) + cos(β)·tan(φ))) + q·H·a₁·b₁"


def volume(
    sheet: CalculationSheet,
    depth_m: t.PitDepth,
    top_m: t.TopWidth,
    base_m: t.BaseWidth,
    top_length_m: t.TopLength | None = None,
    base_length_m: t.BaseLength | None = None,
) -> None:
    """A pit's volume. Round, unless lengths are given."""
    if (top_length_m is None) != (base_length_m is None):
        raise sheet.refusal("design.both_or_neither", one="top_length_m", other="base_length_m")
    sheet.check_order(base_m=base_m, top_m=top_m)
    sheet.check_order(base_length_m=base_length_m or 0, top_length_m=top_length_m or 0)
    volume_m3 = pit_volume_m3(FootingBase(base_m, base_length_m), FootingBase(top_m, top_length_m), depth_m)
    sheet.result("volume_m3", _RECTANGULAR_VOLUME if top_length_m else _ROUND_VOLUME, volume_m3)


def slope(
    sheet: CalculationSheet,
    height_m: t.Height,
    friction_deg: t.Friction,
    face_friction: t.FaceFriction,
    density_t_m3: t.Density,
    adhesion_kpa: t.Adhesion,
) -> None:
    """The advisable slope of a rammer's faces."""
    least_deg = calc.least_slope_deg(face_friction)
    most_deg = calc.most_slope_deg(height_m, density_t_m3, friction_deg, adhesion_kpa)
    sheet.result("least_slope_deg", "αmin = atan(f)", least_deg)
    sheet.result("most_slope_deg", "αmax = atan(ρ·g·H·tan(φ)²/(3·τ))", most_deg)
    sheet.say("design.slope_is_advice")
    if least_deg > most_deg:
        sheet.warn([phrase("design.no_slope")])
    else:
        sheet.warn(cautions.about_slopes(least_deg, most_deg))


def energy(
    sheet: CalculationSheet,
    resistance_kpa: t.Resistance,
    depth_m: t.PitDepth,
    friction_deg: t.Friction,
    top_m: t.TopWidth,
    top_length_m: t.TopLength,
    base_m: t.BaseWidth,
    base_length_m: t.BaseLength,
) -> None:
    """A rough estimate of the energy for a pit."""
    sheet.check_order(base_m=base_m, top_m=top_m)
    sheet.check_order(base_length_m=base_length_m, top_length_m=top_length_m)
    long_side = calc.RammerSide(top_length_m, calc.face_slope_deg(top_m, base_m, depth_m))
    end = calc.RammerSide(top_m, calc.face_slope_deg(top_length_m, base_length_m, depth_m))
    sheet.step("slopes_deg", "α = atan((a − a₁)/(2·H))", long_side.slope_deg)
    sheet.then("β = atan((b − b₁)/(2·H))", end.slope_deg, "slopes_deg")
    base_m2 = base_m * base_length_m
    energy_kj = calc.pit_energy_kj(resistance_kpa, depth_m, friction_deg, (long_side, end), base_m2)
    sheet.result("energy_kj", _ENERGY, energy_kj)
    sheet.warn([phrase("design.rough_energy")])


def blows(
    sheet: CalculationSheet,
    energy_kj: t.PitEnergy,
    drop_m: t.Drop,
    weight_kn: t.Weight | None = None,
    mass_t: t.Mass | None = None,
) -> None:
    """The blows that deliver a pit's energy."""
    weight_kn = _weight_kn(sheet, weight_kn, mass_t)
    sheet.result("blows", "n = ⌈W/(Q·Hd)⌉", calc.blows_for(energy_kj, weight_kn, drop_m))
    sheet.say("design.blows_are_an_estimate")


def pull(
    sheet: CalculationSheet,
    height_m: t.Height,
    top_m: t.TopWidth,
    slope_deg: t.Slope,
    adhesion_kpa: t.Adhesion,
    face_friction: t.FaceFriction,
    weight_kn: t.Weight | None = None,
    mass_t: t.Mass | None = None,
    top_length_m: t.TopLength | None = None,
    end_slope_deg: t.EndSlope | None = None,
) -> None:
    """The force that frees a rammer sloped 5° to 15°. Square, unless a length or a second slope is given."""
    weight_kn = _weight_kn(sheet, weight_kn, mass_t)
    sides = (
        calc.RammerSide(top_length_m or top_m, slope_deg),
        calc.RammerSide(top_m, end_slope_deg or slope_deg),
    )
    sheet.let("b", sides[0].width_m)
    sheet.let("β", sides[1].slope_deg, "slope_deg")
    if (pull_kn := calc.pull_kn(weight_kn, height_m, adhesion_kpa, face_friction, sides)) is None:
        sheet.results["pull_kn"] = None
        sheet.say("design.no_pull")
    else:
        sheet.result("pull_kn", "T = Q + H·τ·(b·(cot(α) − f) + a·(cot(β) − f))", pull_kn)
    sheet.warn(cautions.about_slopes(*(side.slope_deg for side in sides)))


def crane(sheet: CalculationSheet, mass_t: t.Mass, capacity_t: t.CraneCapacity | None = None) -> None:
    """The crane that a rammer needs."""
    for norm, ratios in calc.CRANE_RATIOS.items():
        sheet.say(f"design.crane_{norm}")
        for end, ratio, size_t in zip(("from", "to"), ratios, calc.crane_t(mass_t, norm), strict=True):
            sheet.then(f"C = {ratio:g}·M", size_t, "crane_t")
            sheet.results[f"{norm}_{end}_t"] = size_t
    sheet.result("peak_pull_kn", f"T = {calc.PEAK_PULL_RATIO:g}·M·g", calc.PEAK_PULL_RATIO * mass_t * G)
    if capacity_t:
        sheet.warn(cautions.about_crane(capacity_t, mass_t))
        if not sheet.warnings:
            sheet.say("design.crane_will_do", given=capacity_t)


def _weight_kn(sheet: CalculationSheet, weight_kn: float | None, mass_t: float | None) -> float:
    if weight_kn and not mass_t:
        return weight_kn
    if mass_t and not weight_kn:
        sheet.step("weight_kn", "Q = M·g", mass_t * G)
        return mass_t * G
    raise sheet.refusal("design.either", one="weight_kn", other="mass_t")
