"""The rules of every kind of work. Other packages reach them through these functions alone."""

from collections.abc import Sequence

from rampit_calc.works.pit.fold import fold_records
from rampit_calc.works.pit.rules import PIT_RULES
from rampit_calc.works.rules import WorkRules
from rampit_calc.works.verdict import own_verdict
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Record
from rampit_schemas.records.job import Alarm
from rampit_schemas.works.advice import Advice, AdviceReason, Forecast
from rampit_schemas.works.design import PitDesign, PlannedPit
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import Reference

RULES: tuple[WorkRules, ...] = (PIT_RULES,)

_NAMED = {rules.spec.name: rules for rules in RULES}
_OPENED_BY: dict[type, WorkRules] = {rules.spec.opening: rules for rules in RULES}


def design_pit(
    plan: PlannedPit, site: SiteConfig, crane_capacity_t: float | None, reference: Reference | None
) -> PitDesign:
    """Fixes the design from the line in the schedule, the site's defaults and the trial."""
    return _NAMED[site.work_of(plan.kind).name].design(plan, site, crane_capacity_t, reference)


def fold_pit(records: Sequence[Record]) -> Pit:
    """`records` are one pit's, in order, with those that they refer to: shift, set-ups, assigned blows."""
    rules = next(_OPENED_BY[type(record.body)] for record in records if type(record.body) in _OPENED_BY)
    pit = fold_records(records, rules.steps)
    pit.work = rules.spec.name
    pit.checks, pit.wider_checks = rules.checks(pit), rules.wider_checks(pit)
    pit.verdict = own_verdict(pit)
    return pit


def advise(pit: Pit | None, *, sensing_depth: bool = True) -> Advice:
    """Without `sensing_depth`, depths come from the level alone, and shots are asked for in time."""
    if pit is None or pit.status != "open":
        return Advice(signal="none", reason="no_pit")
    if pit.held or pit.shot_due:
        return Advice(signal="hold", reason="held" if pit.held else "shot_due")
    return _NAMED[pit.work].advice(pit, sensing_depth)


def stage_end(pit: Pit) -> AdviceReason | None:
    """The condition of the stage in hand that has been met, if any."""
    return _NAMED[pit.work].stage_end(pit)


def forecast(pit: Pit, references: Sequence[tuple[tuple[int, float], ...]]) -> Forecast | None:
    """`references` are first passes of like pits, the best first. None where nothing honest can be said."""
    return _NAMED[pit.work].forecast(pit, references) if pit.status == "open" else None


def due_alarms(pit: Pit) -> list[Alarm]:
    """Those that the pit's records call for and do not hold yet."""
    seen = {(raised.alarm.code, raised.alarm.about) for raised in pit.alarms}
    first: dict[tuple[str, int], Alarm] = {}
    for alarm in _NAMED[pit.work].alarms(pit):
        first.setdefault((alarm.code, alarm.about), alarm)
    return [alarm for key, alarm in first.items() if key not in seen]


def journal_row(pit: Pit) -> JournalRow:
    return _NAMED[pit.work].journal_row(pit)
