"""Control densities and control refusals, judged as they are printed. A missing test is never a pass."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from rampit_calc.design.ramming import density_to_reach_t_m3
from rampit_schemas.records import Record
from rampit_schemas.records.job import DensityTested, RefusalTested
from rampit_schemas.records.pits import Verdict
from rampit_schemas.works.control_tests import (
    ControlLimits,
    ControlPoint,
    ControlSample,
    DensityLimits,
    RefusalLimits,
)
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Check, Pit, PitTest

CONTROL_KINDS = ("density_tested", "refusal_tested")
_USUAL = ControlLimits()
_SAMPLED_LAYER_M = (0.25, 0.35)
_DENSITY_DIGITS, _SET_DIGITS = 3, 4


@dataclass(frozen=True)
class DensityVerdict:
    """`samples` holds each sample's own verdict. One from outside the sampled layer is not checked."""

    verdict: Verdict
    samples: tuple[Verdict, ...]
    counted: int
    mean_t_m3: float | None = None
    short: int = 0
    worst_shortfall_t_m3: float = 0.0


@dataclass(frozen=True)
class RefusalVerdict:
    """`places` counts the different places that were struck from high enough."""

    verdict: Verdict
    points: tuple[Verdict, ...]
    places: int
    places_needed: int


def density_limits(
    design_t_m3: float | None, saturation: float | None, control: ControlLimits = _USUAL
) -> DensityLimits | None:
    """The designer's density, or else the method's: its highest, if the saturation is unknown."""
    least_t_m3 = design_t_m3 or density_to_reach_t_m3(saturation or 0.0)
    if least_t_m3 is None:
        return None
    return DensityLimits(
        least_t_m3=round(least_t_m3, _DENSITY_DIGITS),
        below_bottom_m=None if design_t_m3 else _SAMPLED_LAYER_M,
        short_pct=control.short_pct,
        shortfall_t_m3=control.shortfall_t_m3,
    )


def refusal_limits(refusal_m: float, control: ControlLimits = _USUAL) -> RefusalLimits:
    return RefusalLimits(
        refusal_m=refusal_m, least_drop_m=control.least_drop_m, area_a_point_m2=control.area_a_point_m2
    )


def judge_densities(test: DensityTested) -> DensityVerdict:
    """The mean meets the design, and only a few samples fall short of it, each by little."""
    limits = test.limits
    densities = [sample.dry_density_t_m3 for sample in test.samples if _counts(sample, limits)]
    if not densities:
        return DensityVerdict("not_checked", tuple("not_checked" for _ in test.samples), 0)
    shortfalls = [short for density in densities if (short := _shortfall(density, limits))]
    mean_t_m3, worst_t_m3 = fmean(densities), max(shortfalls, default=0.0)
    passed = (
        not _shortfall(mean_t_m3, limits)
        and 100 * len(shortfalls) <= limits.short_pct * len(densities)
        and worst_t_m3 <= limits.shortfall_t_m3
    )
    samples = tuple(_sample_verdict(sample, limits, passed) for sample in test.samples)
    verdict: Verdict = "conforms" if passed else "deviates"
    return DensityVerdict(verdict, samples, len(densities), mean_t_m3, len(shortfalls), worst_t_m3)


def judge_refusals(test: RefusalTested) -> RefusalVerdict:
    """Every point is at refusal, and there are enough of them for the area."""
    limits = test.limits
    points = tuple(_point_verdict(point, limits) for point in test.points)
    places = len({point.place for point in test.points if _high_enough(point, limits)})
    needed = math.ceil(test.area_m2 / limits.area_a_point_m2)
    coverage: Verdict = "conforms" if places >= needed else "not_checked"
    return RefusalVerdict("deviates" if "deviates" in points else coverage, points, places, needed)


def tests_by_place(records: Iterable[Record]) -> dict[str, list[PitTest]]:
    """By `pit_key`, oldest first. `records` are all chains' of `CONTROL_KINDS`, in time order."""
    by_place = defaultdict(list)
    for record in records:
        if isinstance(test := record.body, DensityTested):
            results = zip((s.place for s in test.samples), judge_densities(test).samples, strict=True)
        elif isinstance(test, RefusalTested):
            results = zip((p.place for p in test.points), judge_refusals(test).points, strict=True)
        else:
            continue
        for place, verdict in results:
            by_place[pit_key(place)].append(
                PitTest(entry=record.hash, report=test.report, time=record.time, verdict=verdict)
            )
    return dict(by_place)


def test_checks(pit: Pit) -> list[Check]:
    """Of the results in `pit.tests` that still hold."""
    latest = {test.report: test.entry for test in pit.tests}
    return [Check("control", t.verdict, about=t.report) for t in pit.tests if latest[t.report] == t.entry]


def control_refusal_m(point: ControlPoint) -> float:
    return (point.first_set_m + point.second_set_m) / 2


def _counts(sample: ControlSample, limits: DensityLimits) -> bool:
    top_m, foot_m = limits.below_bottom_m or (0.0, math.inf)
    return top_m <= sample.below_bottom_m <= foot_m


def _shortfall(density_t_m3: float, limits: DensityLimits) -> float:
    return max(round(limits.least_t_m3 - round(density_t_m3, _DENSITY_DIGITS), _DENSITY_DIGITS), 0.0)


def _sample_verdict(sample: ControlSample, limits: DensityLimits, set_passed: bool) -> Verdict:
    if not _counts(sample, limits):
        return "not_checked"
    return "conforms" if set_passed or not _shortfall(sample.dry_density_t_m3, limits) else "deviates"


def _high_enough(point: ControlPoint, limits: RefusalLimits) -> bool:
    return round(point.drop_m, 2) >= limits.least_drop_m


def _point_verdict(point: ControlPoint, limits: RefusalLimits) -> Verdict:
    """Light blows that still sink the rammer too far fail the ground; those that do not prove nothing."""
    if round(control_refusal_m(point), _SET_DIGITS) > round(limits.refusal_m, _SET_DIGITS):
        return "deviates"
    return "conforms" if _high_enough(point, limits) else "not_checked"
