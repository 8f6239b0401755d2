"""Control densities and control refusals, judged as they are printed. A missing test is never a pass."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Literal

from rampit_calc.design.ramming import density_to_reach_t_m3
from rampit_calc.works.verdict import worst
from rampit_schemas.records import Record
from rampit_schemas.records.job import ControlApproved, ControlWithdrawn, DensityTested, RefusalTested
from rampit_schemas.records.pits import PitApproved, Verdict
from rampit_schemas.works.control_tests import (
    ControlLimits,
    ControlPoint,
    ControlSample,
    DensityLimits,
    RefusalLimits,
)
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Check, Pit, PitTest

CONTROL_KINDS = ("density_tested", "refusal_tested", "control_approved", "control_withdrawn")
ResultState = Literal["holds", "retested", "replaced", "dropped", "withdrawn", "uncounted"]
Measured = ControlSample | ControlPoint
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


@dataclass
class ControlEntry:
    """One entry of a report, with its results by `pit_key`. A report's last that stands is `in_force`."""

    record: Record
    test: DensityTested | RefusalTested
    results: dict[str, PitTest]
    decisions: list[Record] = field(default_factory=list)  # its approvals and its withdrawal
    withdrawn: bool = False
    in_force: bool = False

    @property
    def name(self) -> tuple[str, str]:
        return self.test.kind, self.test.report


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
    """Every point is at refusal, and there are enough of them for the area, unless it is a retest."""
    limits = test.limits
    points = tuple(_point_verdict(point, limits) for point in test.points)
    places, needed = len(_places(test)), _places_needed(test)
    coverage: Verdict = "conforms" if places >= (1 if test.retest_of else needed) else "not_checked"
    return RefusalVerdict("deviates" if "deviates" in points else coverage, points, places, needed)


def control_entries(records: Iterable[Record]) -> list[ControlEntry]:
    """Every entry of a test, oldest first. `records` are all chains' of `CONTROL_KINDS`, in time order."""
    found = list(records)
    entries = {r.hash: _entry(r, r.body) for r in found if isinstance(r.body, DensityTested | RefusalTested)}
    for record in found:
        _decide(record, entries)
    standing = [entry for entry in entries.values() if not entry.withdrawn]
    last = {entry.name: entry for entry in standing}
    last_at = {(entry.name, key): entry for entry in standing for key in entry.results}
    for entry in last.values():
        entry.in_force = True
    retested = {
        _finding(old): entry.test.report
        for entry in last.values()
        for key, new in entry.results.items()
        if any(_is_evidence(each, entry.test) for each in new.measured)
        for old in _retested_at(key, entry, entries)
    }
    for entry in entries.values():
        for key, test in entry.results.items():
            retest, latest = retested.get(_finding(test)), last_at.get((entry.name, key)) is entry
            entry.results[key] = replace(test, state=_state(test, entry, retest, latest), retested_by=retest)
    return list(entries.values())


def tests_by_place(records: Iterable[Record]) -> dict[str, list[PitTest]]:
    """By `pit_key`, oldest first. `records` are all chains' of `CONTROL_KINDS`, in time order."""
    by_place = defaultdict(list)
    for entry in control_entries(records):
        for key, test in entry.results.items():
            by_place[key].append(test)
    return dict(by_place)


def test_checks(pit: Pit) -> list[Check]:
    """Of the results in `pit.tests` that still count. A failure that was rammed again awaits its retest.

    Nor does a failure go by typing its report anew, unsigned, as it did in release 0.1.0.
    """
    hashes = {entry for reopening in pit.rammed_again for entry in reopening.answers}
    answered, checks = {_finding(test) for test in pit.tests if test.entry in hashes}, []
    standing = {(t.report, t.verdict) for t in pit.tests if t.state in ("holds", "retested", "dropped")}
    for test in pit.tests:
        retyped = (test.state, test.verdict, test.retested_by) == ("replaced", "deviates", None)
        retyped &= pit.design.edition > 1 and (test.report, "deviates") not in standing
        if (
            retyped
            or test.state == "dropped"
            or (
                (test.state, test.verdict, test.approval) == ("holds", "deviates", None)
                and _finding(test) in answered
            )
        ):
            checks.append(Check("control", "not_checked", about=test.report))
        elif test.state == "holds":
            checks.append(Check("control", test.verdict, about=test.report, approved=bool(test.approval)))
    return list(dict.fromkeys(checks))


def lacks_coverage(entry: ControlEntry, entries: Sequence[ControlEntry]) -> bool:
    """Too few places for the area, counting those of its retests. A retest answers for no area itself."""
    if not isinstance(test := entry.test, RefusalTested):
        return False
    in_force = {e.test.report: e.test for e in entries if e.in_force and isinstance(e.test, RefusalTested)}
    if test.retest_of and test.retest_of.report in in_force:
        return False
    family = [test]
    for member in family:
        family += [t for t in in_force.values() if t.retest_of and t.retest_of.report == member.report]
        in_force.pop(member.report, None)
    return len(set().union(*map(_places, family))) < _places_needed(test)


def _entry(record: Record, test: DensityTested | RefusalTested) -> ControlEntry:
    """A place is judged by those of its samples or points that prove something."""
    at_place: dict[str, list[tuple[Measured, Verdict]]] = defaultdict(list)
    for measured, verdict in measurements(test):
        at_place[pit_key(measured.place)].append((measured, verdict))
    results = {
        key: PitTest(
            entry=record.hash,
            kind=test.kind,
            report=test.report,
            time=record.time,
            time_doubtful=record.time_doubtful,
            verdict=worst([v for _, v in found if v != "not_checked"] or ["not_checked"]),
            measured=tuple(measured for measured, _ in found),
            retest_of=test.retest_of.report if test.retest_of else None,
        )
        for key, found in at_place.items()
    }
    return ControlEntry(record, test, results)


def measurements(test: DensityTested | RefusalTested) -> list[tuple[Measured, Verdict]]:
    if isinstance(test, DensityTested):
        return list(zip(test.samples, judge_densities(test).samples, strict=True))
    return list(zip(test.points, judge_refusals(test).points, strict=True))


def _decide(record: Record, entries: Mapping[str, ControlEntry]) -> None:
    """An entry that this journal does not hold is passed over."""
    if isinstance(word := record.body, ControlWithdrawn):
        for entry in filter(None, map(entries.get, word.entries)):
            entry.withdrawn = True
            entry.decisions.append(record)
            entry.results = {
                k: replace(t, decisions=(*t.decisions, record)) for k, t in entry.results.items()
            }
    elif isinstance(word, ControlApproved) and (approved := entries.get(word.entry)):
        approved.decisions.append(record)
        approval = PitApproved(designer=word.designer, document=word.document)
        for key in approved.results.keys() & map(pit_key, word.places):
            test = approved.results[key]
            approved.results[key] = replace(test, approval=approval, decisions=(*test.decisions, record))


def _retested_at(key: str, retest: ControlEntry, entries: Mapping[str, ControlEntry]) -> Iterator[PitTest]:
    """A retest of a retest also takes the place of what that one failed to."""
    for entry in map(entries.get, retest.test.retest_of.entries if retest.test.retest_of else ()):
        if entry and key in entry.results:
            yield entry.results[key]
            yield from _retested_at(key, entry, entries)


def _finding(test: PitTest) -> object:
    """The same in a report that is entered again for a slip at some other place."""
    return test.kind, test.report, test.retest_of, test.measured


def _state(test: PitTest, entry: ControlEntry, retest: str | None, latest_there: bool) -> ResultState:
    if entry.withdrawn:
        return "withdrawn"
    if not entry.in_force and not (latest_there and test.verdict == "deviates"):
        return "replaced"
    if retest:
        return "retested"
    if not entry.in_force:
        return "dropped"
    return "uncounted" if test.retest_of and test.verdict == "not_checked" else "holds"


def _is_evidence(measured: Measured, test: DensityTested | RefusalTested) -> bool:
    if isinstance(test, DensityTested):
        return isinstance(measured, ControlSample) and _counts(measured, test.limits)
    return isinstance(measured, ControlPoint) and _high_enough(measured, test.limits)


def _places(test: RefusalTested) -> set[str]:
    return {pit_key(point.place) for point in test.points if _high_enough(point, test.limits)}


def _places_needed(test: RefusalTested) -> int:
    return math.ceil(test.area_m2 / test.limits.area_a_point_m2)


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
    if round(point.refusal_m, _SET_DIGITS) > round(limits.refusal_m, _SET_DIGITS):
        return "deviates"
    return "conforms" if _high_enough(point, limits) else "not_checked"
