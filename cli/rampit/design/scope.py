"""Where the method may be used."""

from rampit.design import terms as t
from rampit.design.sheet import CalculationSheet
from rampit_calc.design import cautions
from rampit_calc.design.ramming import MOST_SATURATION
from rampit_schemas.texts import phrase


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
