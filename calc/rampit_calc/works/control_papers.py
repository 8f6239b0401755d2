"""The records that enter, retest, approve and withdraw a control test, or the reason to refuse them.

Each names the entries that it is about by their hashes, so that no clock decides what it covers.
"""

from collections.abc import Sequence

from rampit_calc.design.ramming import MOST_SATURATION
from rampit_calc.works.control_tests import (
    ControlEntry,
    density_limits,
    judge_densities,
    refusal_limits,
)
from rampit_schemas.api import commands
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RefusedError
from rampit_schemas.records.job import (
    ControlApproved,
    ControlWithdrawn,
    DensityTested,
    RefusalTested,
    RetestOf,
)
from rampit_schemas.texts import phrase
from rampit_schemas.works.design import pit_key

Entries = Sequence[ControlEntry]
_KINDS = {"densities": "density_tested", "refusals": "refusal_tested"}
_MOST_NAMED = 12


def density_test(command: commands.RecordDensities, site: SiteConfig, entries: Entries) -> DensityTested:
    """A retest is held to the limits of the report that it names, unless it is given a higher density."""
    limits = density_limits(command.design_t_m3, site.soil.saturation, site.control)
    retest_of, failed = _retest(command, "densities", [sample.place for sample in command.samples], entries)
    if isinstance(failed, DensityTested):
        least_t_m3 = (limits if limits and command.design_t_m3 else failed.limits).least_t_m3
        if least_t_m3 < failed.limits.least_t_m3:
            raise RefusedError("acceptance.retest_laxer", report=failed.report)
        limits = failed.limits.model_copy(update={"least_t_m3": least_t_m3})
    if limits is None:
        raise RefusedError("acceptance.too_wet", saturation=site.soil.saturation, most=MOST_SATURATION)
    test = DensityTested(report=command.report, limits=limits, samples=command.samples, retest_of=retest_of)
    if limits.below_bottom_m and not judge_densities(test).counted:
        top_m, foot_m = limits.below_bottom_m
        key = "acceptance.retest_outside_layer" if failed else "acceptance.none_in_layer"
        raise RefusedError(key, top_m=top_m, foot_m=foot_m)
    return test


def refusal_test(command: commands.RecordRefusals, site: SiteConfig, entries: Entries) -> RefusalTested:
    limits = refusal_limits(command.refusal_m, site.control)
    retest_of, failed = _retest(command, "refusals", [point.place for point in command.points], entries)
    if isinstance(failed, RefusalTested):
        if limits.refusal_m > failed.limits.refusal_m:
            raise RefusedError("acceptance.retest_laxer", report=failed.report)
        limits = failed.limits.model_copy(update={"refusal_m": limits.refusal_m})
    return RefusalTested(
        report=command.report,
        area_m2=command.area_m2,
        limits=limits,
        points=command.points,
        retest_of=retest_of,
    )


def approval(command: commands.ApproveTest, entries: Entries) -> ControlApproved:
    entry = _named(command.report, command.test, entries)[-1]
    failed = (test for test in entry.results.values() if test.state == "holds" and test.verdict == "deviates")
    if not (places := tuple(test.measured[0].place for test in failed if not test.approval)):
        raise RefusedError("acceptance.nothing_to_approve", report=command.report)
    return ControlApproved(
        entry=entry.record.hash, places=places, designer=command.designer, document=command.document
    )


def withdrawal(command: commands.WithdrawTest, entries: Entries) -> ControlWithdrawn:
    named = _named(command.report, command.test, entries)
    if not (hashes := tuple(entry.record.hash for entry in (named[:-1] if command.earlier else named))):
        raise RefusedError("acceptance.no_earlier_entry", report=command.report)
    return ControlWithdrawn(entries=hashes, author=command.author, reason=command.reason)


def _retest(
    command: commands.RecordDensities | commands.RecordRefusals,
    test: str,
    places: list[str],
    entries: Entries,
) -> tuple[RetestOf | None, DensityTested | RefusalTested | None]:
    """What the new test's record says of the report that it names, and that report as it stands."""
    if command.retest_of is None:
        return None, None
    named = _named(command.retest_of, test, entries)
    in_force = {e.test.report: e.test.retest_of for e in entries if e.name[0] == _KINDS[test] and e.in_force}
    report: str | None = command.retest_of
    while report:
        if report == command.report:
            raise RefusedError("acceptance.retest_of_itself", report=report)
        report = further.report if (further := in_force.pop(report, None)) else None
    if not any(pit_key(place) in entry.results for place in places for entry in named):
        had = [result.measured[0].place for result in named[-1].results.values()]
        raise RefusedError("acceptance.retest_elsewhere", report=command.retest_of, places=_some(had))
    return RetestOf(report=command.retest_of, entries=tuple(e.record.hash for e in named)), named[-1].test


def _named(report: str, test: str | None, entries: Entries) -> list[ControlEntry]:
    """The report's entries that are not withdrawn, oldest first."""
    there = [e for e in entries if not e.withdrawn and (test is None or e.test.kind == _KINDS[test])]
    if not (named := [entry for entry in there if entry.test.report == report]):
        names = _some([f"«{entry.test.report}»" for entry in reversed(there)])
        raise RefusedError(
            "acceptance.no_such_report", report=report, there=names or phrase("acceptance.none")
        )
    if len({entry.test.kind for entry in named}) > 1:
        raise RefusedError("acceptance.two_reports", report=report)
    return named


def _some(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))
