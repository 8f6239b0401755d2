"""Every rule that bears on a pit at acceptance: its own, its shift's, the survey's and the laboratory's."""

from collections.abc import Iterator
from typing import NamedTuple

from rampit_reports.export.context import ExportContext
from rampit_schemas.records.pits import Verdict
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Check, Pit
from rampit_schemas.works.pit_phrases import Unit, figures_of, outcome_phrase, remedy_for, rule_phrase

_EITHER_WAY = ("depth", "moisture", "zero", "floor", "readings", "sensors", "outvoted", "survey")
_BOUNDS = dict.fromkeys(_EITHER_WAY, "within") | {
    "stone": "least", "stages": "just", "one_standing": "just", "weight": "just",
}  # fmt: skip
_LIMIT_IN_WORDS = ("finishing", "floor_prepared", "frost", "record")
_AT_A_BLOW = ("readings", "rise", "above_floor", "sensors", "outvoted", "leap")
_PLACES = {"m": 3, "m3": 2, "t": 1, "points": 1, "degrees": 1}


class RuleRow(NamedTuple):
    """`outcome` is the verdict in words. What is `owed` is not checked, and is no finding."""

    rule: Phrase
    measured: Phrase
    allowed: Phrase | None
    verdict: Verdict
    outcome: Phrase
    remedy: Phrase | None
    owed: bool


class RuleSection(NamedTuple):
    title: Phrase
    rows: list[RuleRow]


def rule_sections(pit: Pit, context: ExportContext) -> list[RuleSection]:
    wider = [*(_row(check, pit) for check in pit.wider_checks), *_tests(pit, context)]
    sections = (
        RuleSection(phrase("passport.own_rules"), [_row(check, pit) for check in pit.checks]),
        RuleSection(phrase("passport.wider_rules"), wider),
        RuleSection(phrase("passport.added_rules"), [_row(check, pit) for check in pit.added_checks]),
    )
    return [section for section in sections if section.rows]


def _row(check: Check, pit: Pit) -> RuleRow:
    rule = phrase(f"passport.rule_{check.rule}")
    if check.rule in _AT_A_BLOW and check.about not in ("", "0"):
        rule = phrase("passport.at_blow", rule=rule, blow=check.about)
    if (check.stage or 1) > 1:
        rule = phrase("passport.in_stage", rule=rule, stage=check.stage)
    remedy = remedy_for(check, pit)
    return RuleRow(
        rule,
        _measured(check),
        _allowed(check),
        check.verdict,
        outcome_phrase(check, pit),
        remedy and phrase("check.to_do", remedy=remedy),
        check in pit.owed,
    )


def _measured(check: Check) -> Phrase:
    measured, _, unit = figures_of(check)
    if check.rule in _LIMIT_IN_WORDS and check.verdict != "not_checked":
        return phrase(f"passport.found_{check.rule}", value=measured)
    if measured is None or check.rule == "design":
        return rule_phrase(check)
    return _amount(measured, unit, sign="+" * (check.rule in _EITHER_WAY))


def _allowed(check: Check) -> Phrase | None:
    _, allowed, unit = figures_of(check)
    if check.rule in _LIMIT_IN_WORDS:
        return phrase(f"passport.limit_{check.rule}")
    if allowed is None or check.rule == "design":
        return None
    return phrase(f"passport.bound_{_BOUNDS.get(check.rule, 'most')}", amount=_amount(allowed, unit))


def _amount(value: float, unit: Unit | None, sign: str = "") -> Phrase:
    if unit is None:
        return phrase("journal.figure", value=value)
    spec = f"{sign}.{_PLACES.get(unit, 0)}f"
    return phrase("passport.amount", value=value, spec=spec, unit=phrase(f"export.unit_{unit}"))


def _tests(pit: Pit, context: ExportContext) -> Iterator[RuleRow]:
    """A row for each sample that holds. A failed one stands as its test does: approved, or to be redone."""
    failed = {check.about: check for check in pit.test_checks if check.verdict != "conforms"}
    unshown = dict(failed)
    for control, result in context.results.get(pit_key(pit.number), ()) if pit.test_checks else ():
        check = Check("control", result.verdict, about=control.report)
        if result.verdict != "conforms":
            check = failed.get(control.report, check)
            unshown.pop(control.report, None)
        yield _row(check, pit)._replace(rule=control.title, measured=result.measured, allowed=control.allowed)
    yield from (_row(check, pit) for check in unshown.values())
