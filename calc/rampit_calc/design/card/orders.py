"""The lines of the card that the crew works to."""

import math
from collections.abc import Iterator
from statistics import fmean

from rampit_calc.design import cautions, ramming
from rampit_calc.design.card.case import CardLine, Case
from rampit_calc.design.ramming import blow_work_tm_m2
from rampit_calc.works.pit.planning import widened_base_radius_m
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import StageRule

_WATER_SLACK_M3 = 0.05


def orders_of(case: Case) -> Iterator[CardLine]:
    yield from (_rammer(case), _drop(case))
    if case.makes_a_pit:
        yield _depth(case)
    yield from (_blows(case), _stages(case))
    if any(stage.kind == "portion" for stage in case.stages):
        yield _stone(case)
    yield _moisture(case)
    if case.makes_a_pit:  # the method gives these for a pit only
        yield from (_water(case), _zone(case, "sufficient"), _zone(case, "reach"), _density(case))


def _rammer(case: Case) -> CardLine:
    rammer = case.rammer
    length_m = rammer.base_length_m or rammer.base_m
    base = phrase(
        f"design_card.base_{rammer.shape}", width=rammer.base_m, length=length_m, sides=rammer.sides
    )
    shown = phrase("design_card.rammer_is", mass_t=rammer.mass_t, base=base)
    sizes = {"mass_t": rammer.mass_t, "diameter_m": rammer.diameter_m}
    entry = CardLine("rammer", {"rammer": case.rammer_name, **sizes}, shown)
    return entry.noting("design_card.rammer_named", name=case.rammer_name, lifted_t=rammer.lifted_t)


def _drop(case: Case) -> CardLine:
    work, least = blow_work_tm_m2(case.rammer, case.drop_m), case.site.limits.least_work_tm_m2
    weak = [phrase("design_card.weak_blow", work=work, least=least)] if work < least else []
    entry = CardLine.of("drop", drop_m=case.drop_m).warning(weak)
    return entry.noting("design_card.blow", kj=case.rammer.energy_kj(case.drop_m), work=work)


def _depth(case: Case) -> CardLine:
    if case.depth_m is None:
        return CardLine.blank("depth", ["depth_m"], ["pits.depth_m"])
    entry = CardLine.of("depth", depth_m=case.depth_m)
    return entry.noting("design_card.depth_within", cm=100 * case.site.limits.depth_m)


def _blows(case: Case) -> CardLine:
    figures = ["expected_blows", "blows_from"]
    if case.makes_a_pit and case.depth_m is None:
        return CardLine.blank("blows", figures, ["pits.depth_m", *case.missing("pits.expected_blows")])
    if (blows := case.expected_blows) is None:
        if case.is_usual:
            return CardLine.blank("blows", figures, ["pits.expected_blows"])
        return CardLine.blank("blows", figures).noting("design_card.blows_unknown")
    if case.reference and case.trial_gives_blows:
        entry = CardLine.of("blows", expected_blows=blows, blows_from="trial")
        return entry.noting("design_card.from_trial", pit=case.reference.pit)
    entry = CardLine.of("blows", expected_blows=blows, blows_from="designer")
    return entry.noting("design_card.from_designer")


def _stages(case: Case) -> CardLine:
    stages = tuple(_stage(stage) for stage in case.stages)
    return CardLine("stages", {"kind": case.kind}, phrase("design_card.stages_is", stages=stages))


def _stage(stage: StageRule) -> Phrase:
    with_what = {"angle": stage.angle_deg, "volume": stage.volume_m3, "drop": stage.drop_m}
    details = [phrase(f"design_card.stage_{name}", value=value) for name, value in with_what.items() if value]
    ends = [phrase("design_card.until_depth")] if stage.to_depth else []
    if stage.refusal_m:
        ends.append(phrase("design_card.until_refusal", mm=1000 * stage.refusal_m))
    if stage.blows:
        ends.append(phrase("design_card.until_blows", n=stage.blows))
    if ends:
        details.append(phrase("design_card.any_of", ends=tuple(ends)))
    return phrase("design_card.stage", parts=(phrase(f"design_card.stage_{stage.kind}"), *details))


def _stone(case: Case) -> CardLine:
    if case.stone_m3 is None:
        return CardLine.blank("stone", ["stone_m3"], ["pits.stone_m3"])
    entry = CardLine.of("stone", stone_m3=case.stone_m3)
    if any(stage.kind == "portion" and stage.to_depth for stage in case.stages):
        return entry.noting("design_card.widened_to", width_m=2 * widened_base_radius_m(case.stone_m3))
    return entry


def _optimum_pct(case: Case) -> float | None:
    stated_pct, plastic_limit_pct = case.site.ground.optimum_moisture_pct, case.site.soil.plastic_limit_pct
    if stated_pct is None and plastic_limit_pct is not None:
        return fmean(ramming.optimum_moisture_pct(plastic_limit_pct))
    return stated_pct


def _moisture(case: Case) -> CardLine:
    if (optimum_pct := _optimum_pct(case)) is None:
        return CardLine.blank("moisture", ["optimum_moisture_pct"], ["ground.optimum_moisture_pct"])
    points, moisture_pct = case.site.limits.moisture_points, case.site.ground.moisture_pct
    shown = phrase("design_card.moisture_is", optimum=optimum_pct, points=points)
    entry = CardLine("moisture", {"optimum_moisture_pct": optimum_pct}, shown)
    if case.site.ground.optimum_moisture_pct is None:
        entry = entry.noting("design_card.from_plastic_limit")
    return entry.warning(
        () if moisture_pct is None else cautions.about_moisture(moisture_pct, optimum_pct, points)
    )


def _water(case: Case) -> CardLine:
    """The site's own figure stands, since the journal will carry it."""
    stated_m3, worked = case.site.ground.water_m3, _worked_water(case)
    if stated_m3 is None:
        return worked
    entry = CardLine.of("water", water_m3=stated_m3).noting("design_card.water_stated")
    worked_m3 = worked.figures["water_m3"]
    if isinstance(worked_m3, float) and abs(worked_m3 - stated_m3) > _WATER_SLACK_M3:
        return entry.warning([phrase("design_card.water_differs", stated=stated_m3, worked=worked_m3)])
    return entry


def _worked_water(case: Case) -> CardLine:
    moisture_pct, optimum_pct = case.site.ground.moisture_pct, _optimum_pct(case)
    if moisture_pct is None or optimum_pct is None:
        return CardLine.blank(
            "water", ["water_m3"], [*case.missing("ground.moisture_pct"), *_moisture(case).missing]
        )
    reach_m, width_m = case.zone_m["reach_thickness_m"], case.zone_m["reach_width_m"]
    entry = CardLine.of("water", water_m3=ramming.water_m3(moisture_pct, optimum_pct, reach_m, width_m))
    return entry.noting("design_card.water_worked", moisture=moisture_pct, optimum=optimum_pct)


def _zone(case: Case, part: str) -> CardLine:
    sides = (f"{part}_thickness", f"{part}_width")
    thickness, width = (_factor(case, side) for side in sides)
    entry = CardLine.of(part, **{f"{side}_m": case.zone_m[f"{side}_m"] for side in sides})
    return entry.noting("design_card.zone_factors", thickness=thickness, width=width)


def _factor(case: Case, side: str) -> Phrase:
    measured = getattr(case.measured_zone, side) is not None
    key = "design_card.factor_of_trial" if measured else "design_card.factor_usual"
    return phrase(key, factor=getattr(case.zone, side))


def _density(case: Case) -> CardLine:
    if (saturation := case.site.soil.saturation) is None:
        return CardLine.blank("density", ["dry_density_t_m3"], ["soil.saturation"])
    if (density_t_m3 := ramming.density_to_reach_t_m3(saturation)) is None:
        return CardLine.blank("density", ["dry_density_t_m3"]).noting("design.no_density")
    shown = phrase("design_card.density_is", least=math.ceil(round(100 * density_t_m3, 6)) / 100)
    return CardLine("density", {"dry_density_t_m3": density_t_m3}, shown).noting("design_card.density_where")
