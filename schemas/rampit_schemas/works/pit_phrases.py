"""A pit's warnings, checks and approvals in words, alike at the rig, in the office and on paper."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, cast

from rampit_schemas.records.job import Alarm
from rampit_schemas.records.pits import Finding, PitApproved
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.control_tests import ControlPoint, ControlSample
from rampit_schemas.works.pit import ABANDONED, GIVEN_UP, Check, Pit, PitTest, Rule

Unit = Literal["mm", "m", "m3", "t", "points", "celsius", "degrees"]
UNITS: dict[str, Unit] = {
    "depth": "mm", "refusal": "mm", "centre": "mm", "filled": "mm", "deepening": "mm", "zero": "mm",
    "floor": "mm", "readings": "mm", "rise": "mm", "sensors": "mm", "outvoted": "mm", "survey": "mm",
    "surveys": "mm", "leap": "mm", "struck_out": "mm",
    "above_floor": "m", "stone": "m3", "weight": "t", "tilt": "degrees",
    "moisture": "points", "frost": "celsius",
    "design_place": "mm", "design_depth": "m", "design_floor": "m", "design_stone": "m3",
    "idle_stone": "m3",
}  # fmt: skip
_ALARMS_IN_MM = ("sets_growing", "overshoot", "centre_off", "level_disagrees")


class CheckFigures(NamedTuple):
    """In the unit that people are shown. A count has none."""

    measured: float | None
    allowed: float | None
    unit: Unit | None


def figures_of(check: Check) -> CheckFigures:
    unit = UNITS.get(_name(check))
    return _in_unit(check.measured, check.allowed, unit)


def alarm_phrase(alarm: Alarm) -> Phrase:
    figures = _in_unit(alarm.measured, alarm.allowed, "mm" if alarm.code in _ALARMS_IN_MM else None)
    return phrase(f"alarm.{alarm.code}", measured=figures.measured, allowed=figures.allowed)


def loss_phrase(pit: Pit) -> Phrase:
    what = tuple(phrase(f"backup.lacks_{lack}", n=pit.ramming_blows) for lack in pit.lacks)
    return phrase("backup.pit_lacks", what=what)


def rule_phrase(check: Check) -> Phrase:
    """The rule with its measured and allowed values, or what is missing to check it."""
    if check.verdict == "not_checked" and check.measured is None and check.rule != "design":
        return phrase(f"check.{check.rule}_missing", about=check.about)
    measured, allowed, _ = figures_of(check)
    return phrase(f"check.{_name(check)}", measured=measured, allowed=allowed, about=check.about)


def check_phrase(check: Check, tests: Sequence[PitTest] = ()) -> Phrase:
    """The same with its stage. A control test's figures are among the pit's `tests`."""
    if check.rule == "control" and check.verdict != "not_checked":
        found = (t for t in tests if (t.report, t.state, t.verdict) == (check.about, "holds", check.verdict))
        if worded := tuple(map(_test_phrase, found)):
            return phrase("journal.figures", values=worded)
    failed = (
        t for t in tests if check.rule == "control" and (t.report, t.verdict) == (check.about, "deviates")
    )
    if test := next((t for t in failed if t.state in ("holds", "dropped")), None):
        key = "check.retest_awaited" if test.state == "holds" else "check.failure_dropped"
        return phrase(key, test=_test_phrase(test))
    worded_rule = rule_phrase(check)
    is_later = (check.stage or 1) > 1
    return phrase("check.of_stage", stage=check.stage, check=worded_rule) if is_later else worded_rule


def remedy_phrase(check: Check) -> Phrase | None:
    """What to do about it. None if it conforms or is approved."""
    if check.verdict == "conforms" or check.approved:
        return None
    return phrase(f"remedy.{check.rule}" + ("_missing" if check.verdict == "not_checked" else ""))


def remedy_for(check: Check, pit: Pit) -> Phrase | None:
    """Nothing more is done to a pit that was given up."""
    return None if pit.status in ("abandoned", *GIVEN_UP) else remedy_phrase(check)


def outcome_phrase(check: Check, pit: Pit) -> Phrase:
    """The check's verdict, with what became of it."""
    if check.approved:
        return phrase("check.is_approved")
    return phrase("check.is_owed" if check in owed_by(pit) else f"words.verdict_{check.verdict}")


def owed_by(pit: Pit) -> list[Check]:
    """Only a finished pit is offered for acceptance."""
    return pit.owed if pit.status == "done" else []


def finding_phrase(check: Check, pit: Pit) -> Phrase:
    """The verdict and its reason. Beside an approval, a deviation that it does not cover says so."""
    words = check_phrase(check, pit.tests)
    if check.verdict != "deviates":
        words = phrase("journal.not_checked", check=words)
    elif pit.approvals and not check.approved:
        words = phrase("journal.unapproved", check=words)
    else:
        words = phrase("journal.deviation", check=words)
    return phrase("journal.added", finding=words) if check in pit.added_checks else words


def all_findings(pit: Pit) -> list[Check]:
    """The deviations first. After the pit's findings come the added checks that do not conform."""
    own = sorted(pit.findings, key=lambda check: check.verdict != "deviates")
    return [*own, *(check for check in pit.added_checks if check.verdict != "conforms")]


def conformity_phrases(pit: Pit) -> Iterator[Phrase]:
    """Nothing, unless it conforms. Any other verdict is the first word of its `reason_phrases`."""
    if pit.status == "done" and pit.verdict == "conforms":
        yield phrase("journal.conformed" if all_findings(pit) else "words.verdict_conforms")


def reason_phrases(pit: Pit) -> Iterator[Phrase]:
    """Nothing is missing from a pit until it is done."""
    for check in all_findings(pit):
        if check.verdict == "deviates" or pit.status == "done":
            yield finding_phrase(check, pit)


def approval_phrases(pit: Pit) -> Iterator[Phrase]:
    """Those of the pit, and of its control tests that hold."""
    for approval in pit.approvals:
        yield approval_phrase(approval)
    for test in pit.tests:
        if test.approval and test.state == "holds":
            yield _approved(test.approval, report_title(test.kind, test.report))


def approval_phrase(approval: PitApproved) -> Phrase:
    return _approved(approval, covered_phrase(approval))


def covered_phrase(approval: PitApproved) -> Phrase:
    if covered := tuple(map(_named_phrase, approval.findings or ())):
        return phrase("journal.figures", values=covered)
    return phrase("check.no_findings")


def is_approved(pit: Pit) -> bool:
    """It has findings, and the designer has accepted every one, the added checks' too."""
    return pit.state == "approved" and all(check.approved for check in all_findings(pit))


def abandonment_approved(pit: Pit) -> bool:
    return any(ABANDONED in (approval.findings or ()) for approval in pit.approvals)


def report_title(kind: str, report: str) -> Phrase:
    return phrase(
        "acceptance.densities" if kind == "density_tested" else "acceptance.refusals", report=report
    )


def measured_words(measured: ControlSample | ControlPoint) -> Phrase:
    if isinstance(measured, ControlSample):
        return phrase("acceptance.sample", **measured.model_dump())
    return phrase("acceptance.point", refusal_mm=1000 * measured.refusal_m, drop_m=measured.drop_m)


def _test_phrase(test: PitTest) -> Phrase:
    measured = tuple(map(measured_words, test.measured))
    return phrase("check.tested", test=report_title(test.kind, test.report), measured=measured)


def _approved(approval: PitApproved, covered: Phrase) -> Phrase:
    return phrase("check.approved", designer=approval.designer, document=approval.document, findings=covered)


def _named_phrase(found: Finding) -> Phrase:
    if found == ABANDONED:
        return phrase("words.status_abandoned")
    rule = cast(Rule, found.rule)
    return check_phrase(Check(rule, "deviates", found.measured, found.allowed, found.stage, found.about))


def _name(check: Check) -> str:
    return f"design_{check.about}" if check.rule == "design" else check.rule


def _in_unit(measured: float | None, allowed: float | None, unit: Unit | None) -> CheckFigures:
    scale = 1000.0 if unit == "mm" else 1.0
    return CheckFigures(
        None if measured is None else scale * measured, None if allowed is None else scale * allowed, unit
    )
