"""The lines of the card that check the design."""

from collections.abc import Iterator

from rampit_calc.design import cautions, footing, ramming
from rampit_calc.design.card.case import CardLine, Case
from rampit_calc.design.footing import FootingBase
from rampit_calc.design.ramming import crane_t
from rampit_schemas.texts import phrase

_RANGE = ("soil.own_weight_collapse_m", "soil.saturation", "soil.collapse_kpa", "footing.load_kn")
_VOID_RATIOS = ("soil.void_ratio", "soil.compacted_void_ratio")
_BEDDING = (
    "ground.footing_depth_m",
    "soil.density_t_m3",
    "soil.cohesion_kpa",
    "soil.friction_deg",
    "soil.collapse_kpa",
)
_CAPACITIES = ("compacted_soil_kn", "underlying_soil_kn")


def checks_of(case: Case) -> Iterator[CardLine]:
    if case.makes_a_pit:
        yield from (_range(case), _least_depth(case), _capacity(case))
    yield from (_crane(case), _buildings())


def _range(case: Case) -> CardLine:
    soil = case.site.soil
    faults = tuple(
        cautions.outside_the_method(
            own_weight_collapse_m=soil.own_weight_collapse_m,
            saturation=soil.saturation,
            collapse_kpa=soil.collapse_kpa,
            load_kn=case.site.footing.load_kn,
        )
    )
    if not faults and (missing := case.missing(*_RANGE)):
        return CardLine.blank("range", ["applies"], missing)
    shown = phrase("design.outside_range" if faults else "design.within_range")
    return CardLine("range", {"applies": not faults}, shown, warnings=faults)


def _least_depth(case: Case) -> CardLine:
    if (ratios := case.given(*_VOID_RATIOS)) is None:
        return CardLine.blank("least_depth", ["least_depth_m"], case.missing(*_VOID_RATIOS))
    least_m = ramming.least_depth_m(case.zone_m["reach_thickness_m"], *ratios)
    entry = CardLine.of("least_depth", least_depth_m=least_m).warning(cautions.about_void_ratios(*ratios))
    if case.depth_m is not None and case.depth_m < round(least_m, 2):
        return entry.warning([phrase("design_card.too_shallow", depth=case.depth_m, least=least_m)])
    return entry


def _capacity(case: Case) -> CardLine:
    if any(stage.kind in ("turn", "portion") for stage in case.stages):
        return CardLine.blank("capacity", _CAPACITIES).noting("design_card.plain_only")
    if not case.is_usual:
        return CardLine.blank("capacity", _CAPACITIES).noting("design_card.usual_only")
    if (given := case.given(*_BEDDING)) is None:
        return CardLine.blank("capacity", _CAPACITIES, case.missing(*_BEDDING))
    return _capacity_in(case, footing.Bedding(*given)._replace(reach_thickness=case.zone.reach_thickness))


def _capacity_in(case: Case, bedding: footing.Bedding) -> CardLine:
    base, load_kn = FootingBase.of(case.rammer), case.site.footing.load_kn
    found = footing.capacity_of(base, bedding, case.site.footing.concrete_kn)
    entry = CardLine(
        "capacity", {name: getattr(found, name) for name in _CAPACITIES}, cautions.governing(found)
    )
    entry = entry.warning([*cautions.about_size(base), *cautions.about_footing(found, bedding, load_kn)])
    if load_kn is None:
        return entry.noting("design_card.missing", keys="footing.load_kn")
    tried = footing.candidates(bedding, case.site.footing.concrete_kn)
    if least := footing.least_footing(load_kn, tried):
        return entry.noting(
            "design_card.least_footing", load=cautions.force(load_kn), diameter=least.base.width_m
        )
    entry = entry.noting("design_card.load", load=cautions.force(load_kn))
    return entry.warning([cautions.why_no_footing(load_kn, tried)] if load_kn > found.least_kn else [])


def _crane(case: Case) -> CardLine:
    mass_t, capacity_t = case.rammer.mass_t, case.crane_capacity_t
    least_t, most_t = crane_t(mass_t, "later")
    entry = CardLine.of("crane", crane_from_t=least_t, crane_to_t=most_t)
    early_t, early_most_t = crane_t(mass_t, "recommended")
    entry = entry.noting("design_card.crane_norms", least=early_t, most=early_most_t)
    return entry.warning(cautions.about_crane(capacity_t, mass_t) if capacity_t else ())


def _buildings() -> CardLine:
    sound, damaged = (
        phrase("design_card.metres", least=least_m, most=most_m)
        for least_m, most_m in (cautions.distance_to_buildings_m(damaged=each) for each in (False, True))
    )
    return CardLine("buildings", {}, phrase("design_card.buildings_is", sound=sound, damaged=damaged))
