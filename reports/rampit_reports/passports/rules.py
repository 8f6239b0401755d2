"""Every rule that bears on a pit at acceptance: its own, its shift's, the survey's and the laboratory's."""

from collections.abc import Iterator
from typing import NamedTuple

from rampit_reports.export.context import ExportContext
from rampit_reports.works_journal.tables import figures_of
from rampit_schemas.records.pits import Verdict
from rampit_schemas.texts import Phrase, catalogue, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import Check, Pit
from rampit_schemas.works.pit_phrases import check_phrase


class RuleRow(NamedTuple):
    rule: Phrase
    measured: Phrase | str
    allowed: Phrase | str
    verdict: Verdict


def own_rules(pit: Pit) -> list[RuleRow]:
    return list(map(_row, pit.checks))


def wider_rules(pit: Pit, context: ExportContext) -> list[RuleRow]:
    return [*map(_row, pit.wider_checks), *_tests(pit, context)]


def _row(check: Check) -> RuleRow:
    if f"rule_{check.rule}" not in catalogue("passport"):
        return RuleRow(check_phrase(check), "", "", check.verdict)
    measured, allowed = figures_of(check)
    rule = phrase(f"passport.rule_{check.rule}")
    if (check.stage or 1) > 1:
        rule = phrase("passport.in_stage", rule=rule, stage=check.stage)
    key = f"check.{check.rule}_missing" if check.verdict == "not_checked" else f"passport.found_{check.rule}"
    limit = phrase(f"passport.limit_{check.rule}", value=allowed)
    unlimited = allowed is None and check.rule == "centre"  # it depends on what the offset is measured from
    return RuleRow(rule, phrase(key, value=measured), "" if unlimited else limit, check.verdict)


def _tests(pit: Pit, context: ExportContext) -> Iterator[RuleRow]:
    if pit.status != "backfilled":
        for control, result in context.results.get(pit_key(pit.number), ()):
            yield RuleRow(control.title, result.measured, control.allowed, result.verdict)
