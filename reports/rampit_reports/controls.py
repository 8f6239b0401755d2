"""Control tests with their verdicts and their history, in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rampit_calc.works.control_tests import (
    ControlEntry,
    control_entries,
    judge_densities,
    judge_refusals,
    lacks_coverage,
    measurements,
)
from rampit_calc.works.history import decision_words
from rampit_calc.works.verdict import worst
from rampit_journal.read.pit_index import PitIndex
from rampit_schemas.clock import marked
from rampit_schemas.records import Record
from rampit_schemas.records.job import DensityTested, RefusalTested
from rampit_schemas.records.pits import Verdict
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import PitTest
from rampit_schemas.works.pit_phrases import measured_words, report_title


@dataclass(frozen=True)
class ControlResult:
    """One sample, or one point. It `holds` while it bears on the verdict of its place."""

    place: str
    measured: Phrase
    verdict: Verdict
    holds: bool = True


@dataclass(frozen=True)
class ControlTest:
    """A report as it was last entered. `found` is what that entry showed.

    `verdict` is what still stands against the job: nothing, once each failure is retested, approved or
    withdrawn. `outcome` says both. `replaced` is the history, so that no failure can vanish.
    """

    kind: str
    report: str
    title: Phrase
    found: Verdict
    verdict: Verdict
    outcome: Phrase
    figures: tuple[Phrase, ...]
    allowed: Phrase
    results: tuple[ControlResult, ...]
    replaced: tuple[Phrase, ...]
    withdrawn: bool


def controls_in_force(records: Iterable[Record], index: PitIndex | None = None) -> tuple[ControlTest, ...]:
    """Every report, the withdrawn too. `records` are all chains' of `CONTROL_KINDS`, in time order.

    With an `index`, a failure that was approved with its pit counts as approved.
    """
    entries, by_name = control_entries(records), defaultdict(list)
    for entry in entries:
        by_name[entry.name].append(entry)
    return tuple(_report(own, entries, index) for own in by_name.values())


def _report(own: list[ControlEntry], entries: Sequence[ControlEntry], index: PitIndex | None) -> ControlTest:
    last = next((entry for entry in own if entry.in_force), own[-1])
    test, tests = last.test, [test for entry in own for test in entry.results.values()]
    failed = {key: t for key, t in last.results.items() if _fails(t) and not t.approval}
    with_pits = [
        t.measured[0].place for key, t in failed.items() if index and _approved_with_pit(key, t, index)
    ]
    left: list[Verdict] = ["deviates"] if len(failed) > len(with_pits) else []
    approved = [phrase("acceptance.places_approved", places=", ".join(with_pits))] if with_pits else []
    if any(t.state == "dropped" for t in tests) or (last.in_force and lacks_coverage(last, entries)):
        left.append("not_checked")
    found, verdict, title = _found(last), worst(left), report_title(test.kind, test.report)
    results = []
    for measured, judged in measurements(test):
        there = last.results[pit_key(measured.place)]
        holds = there.state == "holds" and (judged != "not_checked" or there.verdict == judged)
        results.append(ControlResult(measured.place, measured_words(measured), judged, holds))
    return ControlTest(
        kind=test.kind,
        report=test.report,
        title=phrase("acceptance.as_retest", title=title, of=test.retest_of.report)
        if test.retest_of
        else title,
        found=found,
        verdict=verdict,
        outcome=_outcome(last, found, verdict),
        figures=tuple(_density_figures(test) if isinstance(test, DensityTested) else _refusal_figures(test)),
        allowed=_allowed(test),
        results=tuple(results),
        replaced=(*_history(own, last), *approved),
        withdrawn=last.withdrawn,
    )


def _fails(test: PitTest) -> bool:
    return test.state == "holds" and test.verdict == "deviates"


def _approved_with_pit(key: str, test: PitTest, index: PitIndex) -> bool:
    approvals = rammed.pit().approvals if (rammed := index.standing.get(key)) else []
    return any(found.entry == test.entry for approval in approvals for found in approval.findings or ())


def _found(entry: ControlEntry) -> Verdict:
    test = entry.test
    return (judge_densities(test) if isinstance(test, DensityTested) else judge_refusals(test)).verdict


def _outcome(last: ControlEntry, found: Verdict, verdict: Verdict) -> Phrase:
    if last.withdrawn:
        return phrase("acceptance.state_withdrawn")
    if found == verdict or verdict != "conforms":
        return phrase(f"words.verdict_{verdict}")
    ways = [phrase("acceptance.by_retest")] if any(t.retested_by for t in last.results.values()) else []
    ways += [phrase("acceptance.by_approval")] if any(map(_fails, last.results.values())) else []
    words = phrase(f"words.verdict_{found}")
    return phrase("acceptance.and_since", what=words, since=tuple(ways)) if ways else words


def _history(own: list[ControlEntry], last: ControlEntry) -> Iterator[Phrase]:
    for entry in own:
        at = marked(entry.record.time, entry.record.time_doubtful)
        if entry is not last:
            yield phrase("acceptance.replaces", at=at, verdict=phrase(f"words.verdict_{_found(entry)}"))
        places = defaultdict(list)
        for test in entry.results.values():
            if test.state in ("retested", "dropped"):
                places[test.state, test.retested_by].append(test.measured[0].place)
        for (state, report), names in places.items():
            yield phrase(f"acceptance.places_{state}", places=", ".join(names), report=report, at=at)
        yield from (decision_words(word, phrase("acceptance.of_entry", at=at)) for word in entry.decisions)


def _allowed(test: DensityTested | RefusalTested) -> Phrase:
    if isinstance(test, DensityTested):
        return phrase("acceptance.least_density", least=test.limits.least_t_m3)
    limits = test.limits
    return phrase("acceptance.most_refusal", most_mm=1000 * limits.refusal_m, drop_m=limits.least_drop_m)


def _density_figures(test: DensityTested) -> Iterator[Phrase]:
    judged, limits = judge_densities(test), test.limits
    yield phrase("acceptance.mean", mean=judged.mean_t_m3, least=limits.least_t_m3)
    yield phrase("acceptance.short", short=judged.short, counted=judged.counted, pct=limits.short_pct)
    if judged.short:
        yield phrase("acceptance.shortfall", worst=judged.worst_shortfall_t_m3, allowed=limits.shortfall_t_m3)
    if limits.below_bottom_m and (outside := len(test.samples) - judged.counted):
        top_m, foot_m = limits.below_bottom_m
        yield phrase("acceptance.outside_layer", n=outside, top_m=top_m, foot_m=foot_m)


def _refusal_figures(test: RefusalTested) -> Iterator[Phrase]:
    judged = judge_refusals(test)
    yield phrase("acceptance.over_refusal", n=judged.points.count("deviates"), allowed=_allowed(test))
    if not test.retest_of:
        yield phrase(
            "acceptance.coverage", places=judged.places, needed=judged.places_needed, area=test.area_m2
        )
