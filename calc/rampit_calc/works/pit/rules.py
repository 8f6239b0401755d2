"""The rules of rammed pits."""

from rampit_calc.works.pit import advice, alarms, checks, fold, forecast, journal_line, planning
from rampit_calc.works.pit.evidence_checks import evidence_checks
from rampit_calc.works.pit.stage_checks import stage_checks
from rampit_calc.works.rules import WorkRules
from rampit_schemas.works.pit import Check, Pit
from rampit_schemas.works.rammed_pit import RAMMED_PIT


def _own_checks(pit: Pit) -> list[Check]:
    return checks.lost_record(pit) or [*checks.method_checks(pit), *stage_checks(pit), *evidence_checks(pit)]


PIT_RULES = WorkRules(
    spec=RAMMED_PIT,
    design=planning.pit_design,
    steps=fold.STEPS,
    checks=_own_checks,
    wider_checks=checks.wider_checks,
    advice=advice.pit_advice,
    stage_end=advice.stage_end,
    forecast=forecast.pit_forecast,
    alarms=alarms.pit_alarms,
    journal_row=journal_line.pit_row,
)
