"""Control tests with their verdicts, in words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from rampit_calc.works.control_tests import control_refusal_m, judge_densities, judge_refusals
from rampit_schemas.clock import marked
from rampit_schemas.records import Record
from rampit_schemas.records.job import DensityTested, RefusalTested
from rampit_schemas.records.pits import Verdict
from rampit_schemas.texts import Phrase, phrase


@dataclass(frozen=True)
class ControlResult:
    """One sample, or one point."""

    place: str
    measured: Phrase
    verdict: Verdict


@dataclass(frozen=True)
class ControlTest:
    """`replaced` tells of earlier entries of the same report, so that a failed one cannot vanish."""

    kind: str
    title: Phrase
    entered: str
    verdict: Verdict
    figures: tuple[Phrase, ...]
    allowed: Phrase
    results: tuple[ControlResult, ...]
    replaced: tuple[Phrase, ...] = ()


def controls_in_force(records: Iterable[Record]) -> tuple[ControlTest, ...]:
    by_title: dict[str, ControlTest] = {}
    for control in map(control_of, records):
        if earlier := by_title.get(repr(control.title)):
            verdict = phrase(f"words.verdict_{earlier.verdict}")
            told = phrase("acceptance.replaces", at=earlier.entered, verdict=verdict)
            control = replace(control, replaced=(*earlier.replaced, told))
        by_title[repr(control.title)] = control
    return tuple(by_title.values())


def control_of(record: Record) -> ControlTest:
    entered = marked(record.time, record.time_doubtful)
    if isinstance(record.body, DensityTested):
        return _densities(record.body, entered)
    assert isinstance(record.body, RefusalTested)
    return _refusals(record.body, entered)


def _densities(test: DensityTested, entered: str) -> ControlTest:
    judged = judge_densities(test)
    results = tuple(
        ControlResult(sample.place, phrase("acceptance.sample", **sample.model_dump()), verdict)
        for sample, verdict in zip(test.samples, judged.samples, strict=True)
    )
    title = phrase("acceptance.densities", report=test.report)
    allowed = phrase("acceptance.least_density", least=test.limits.least_t_m3)
    return ControlTest(
        test.kind, title, entered, judged.verdict, tuple(_density_figures(test)), allowed, results
    )


def _density_figures(test: DensityTested) -> Iterator[Phrase]:
    judged, limits = judge_densities(test), test.limits
    yield phrase("acceptance.mean", mean=judged.mean_t_m3, least=limits.least_t_m3)
    yield phrase("acceptance.short", short=judged.short, counted=judged.counted, pct=limits.short_pct)
    if judged.short:
        yield phrase("acceptance.shortfall", worst=judged.worst_shortfall_t_m3, allowed=limits.shortfall_t_m3)
    if limits.below_bottom_m and (outside := len(test.samples) - judged.counted):
        top_m, foot_m = limits.below_bottom_m
        yield phrase("acceptance.outside_layer", n=outside, top_m=top_m, foot_m=foot_m)


def _refusals(test: RefusalTested, entered: str) -> ControlTest:
    judged, limits = judge_refusals(test), test.limits
    results = tuple(
        ControlResult(
            point.place,
            phrase("acceptance.point", refusal_mm=1000 * control_refusal_m(point), drop_m=point.drop_m),
            verdict,
        )
        for point, verdict in zip(test.points, judged.points, strict=True)
    )
    allowed = phrase("acceptance.most_refusal", most_mm=1000 * limits.refusal_m, drop_m=limits.least_drop_m)
    figures = (
        phrase("acceptance.over_refusal", n=judged.points.count("deviates"), allowed=allowed),
        phrase("acceptance.coverage", places=judged.places, needed=judged.places_needed, area=test.area_m2),
    )
    title = phrase("acceptance.refusals", report=test.report)
    return ControlTest(test.kind, title, entered, judged.verdict, figures, allowed, results)
