"""A driven pile's set, and its driving through layers."""

from functools import partial
from typing import NamedTuple

from rampit_calc.design import piles as calc
from rampit_reports.calculations import terms as t
from rampit_reports.calculations.sheet import CalculationSheet
from rampit_schemas.base import G
from rampit_schemas.texts import phrase

_GERSEVANOV = "s = η·A·E/(F·(F + η·A)) · (m₁ + ε²·(m₂ + m₃))/(m₁ + m₂ + m₃)"
_BREST = "s = m·g·Hd·(1 − μ)/F · m/(m₁ + m₂ + m₃)"
_MOST_ROWS = 20


class _Formula(NamedTuple):
    name: str
    written: str
    set_m: calc.SetFormula


def pile_set(
    sheet: CalculationSheet,
    capacity_kn: t.PileCapacity,
    hammer_t: t.Hammer,
    pile_t: t.PileMass,
    follower_t: t.Follower = 0.0,
    energy_kj: t.BlowEnergy | None = None,
    section_m2: t.Section | None = None,
    eta_kpa: t.Eta = 1500.0,
    restitution_squared: t.Restitution = 0.2,
    ram_t: t.Ram | None = None,
    drop_m: t.Drop | None = None,
    rebound: t.Rebound | None = None,
) -> None:
    """A driven pile's set, by Gersevanov or by Brest."""
    masses = calc.DrivingMasses(hammer_t, pile_t, follower_t)
    if (energy_kj is None) != (section_m2 is None):
        raise sheet.refusal("design.both_or_neither", one="energy_kj", other="section_m2")
    by_energy = _gersevanov(masses, energy_kj, section_m2, eta_kpa, restitution_squared)
    formula = _chosen(sheet, by_energy, masses, ram_t, drop_m, rebound)
    sheet.say(f"design.{formula.name}")
    sheet.then(formula.written, set_m := formula.set_m(capacity_kn), "set_m")
    sheet.results = {"set_m": set_m, "formula": formula.name}


def driving(
    sheet: CalculationSheet,
    layers: t.PileLayers,
    depth_m: t.PileDepth,
    side_m: t.PileSide,
    blows_per_min: t.BlowRate,
    hammer_t: t.Hammer,
    pile_t: t.PileMass,
    follower_t: t.Follower = 0.0,
    energy_kj: t.BlowEnergy | None = None,
    eta_kpa: t.Eta = 1500.0,
    restitution_squared: t.Restitution = 0.2,
    ram_t: t.Ram | None = None,
    drop_m: t.Drop | None = None,
    rebound: t.Rebound | None = None,
    longest_set_m: t.LongestSet = 0.5,
    refusal_m: t.Refusal = 0.002,
) -> None:
    """Blows and time to drive a square pile."""
    if refusal_m >= longest_set_m:
        raise sheet.refusal("design.not_less_than", flag="refusal_m", other="longest_set_m")
    masses = calc.DrivingMasses(hammer_t, pile_t, follower_t)
    by_energy = _gersevanov(masses, energy_kj, side_m**2, eta_kpa, restitution_squared)
    formula = _chosen(sheet, by_energy, masses, ram_t, drop_m, rebound)
    pile = calc.DrivenPile(side_m, sheet.layers(layers))
    strokes = calc.drive(pile, formula.set_m, depth_m, longest_set_m, refusal_m)
    _list_strokes(sheet, formula, strokes)
    last, reached = strokes[-1], round(strokes[-1].depth_m, 9) >= depth_m
    sheet.results = {"reached": reached, "depth_m": last.depth_m, "set_m": last.set_m, "blows": len(strokes)}
    sheet.let("n", len(strokes))
    sheet.result("time_s", "t = 60·n/ν", 60 * len(strokes) / blows_per_min)
    sheet.say("design.driven", blows=len(strokes), depth=last.depth_m, mm=1000 * last.set_m)
    if not reached:
        sheet.warn([phrase("design.pile_refuses", depth=last.depth_m, wanted=depth_m)])


def _gersevanov(
    masses: calc.DrivingMasses,
    energy_kj: float | None,
    section_m2: float | None,
    eta_kpa: float,
    restitution: float,
) -> _Formula | None:
    if energy_kj is None or section_m2 is None:
        return None
    figures = {"energy_kj": energy_kj, "section_m2": section_m2, "eta_kpa": eta_kpa}
    set_m = partial(calc.gersevanov_set_m, masses=masses, restitution=restitution, **figures)
    return _Formula("gersevanov", _GERSEVANOV, set_m)


def _chosen(
    sheet: CalculationSheet,
    by_energy: _Formula | None,
    masses: calc.DrivingMasses,
    ram_t: float | None,
    drop_m: float | None,
    rebound: float | None,
) -> _Formula:
    if by_energy and (ram_t, drop_m, rebound) == (None, None, None):
        return by_energy
    if by_energy or ram_t is None or drop_m is None or rebound is None:
        raise sheet.refusal("design.either", one="energy_kj", other="ram_t drop_m rebound")
    sheet.check_order(ram_t=ram_t, hammer_t=masses.hammer_t)
    set_m = partial(calc.brest_set_m, ram_t=ram_t, drop_m=drop_m, rebound=rebound, masses=masses)
    return _Formula("brest", _BREST, set_m)


def _list_strokes(sheet: CalculationSheet, formula: _Formula, strokes: list[calc.PileStroke]) -> None:
    sheet.say(f"design.{formula.name}")
    sheet.rule(formula.written)
    sheet.say("design.driving_rule")
    sheet.rule("A = a²; F = R·A + 4·a·Σ f·Δz")
    every = len(strokes) // _MOST_ROWS + 1
    shown = [(n, each) for n, each in enumerate(strokes, 1) if n % every == 0 or n in (1, len(strokes))]
    rows = [(n, each.depth_m, each.capacity_kn, each.capacity_kn / G, 1000 * each.set_m) for n, each in shown]
    sheet.table("design.driving_table", rows, (0, 2, 0, 1, 1))
