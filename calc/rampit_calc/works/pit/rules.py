"""The rules of rammed pits."""

from rampit_calc.works.pit import advice, alarms, checks, fold, forecast, journal_line, planning
from rampit_calc.works.rules import WorkRules
from rampit_schemas.works.rammed_pit import RAMMED_PIT

PIT_RULES = WorkRules(
    spec=RAMMED_PIT,
    design=planning.pit_design,
    steps=fold.STEPS,
    checks=checks.pit_checks,
    wider_checks=checks.wider_checks,
    advice=advice.pit_advice,
    stage_end=advice.stage_end,
    forecast=forecast.pit_forecast,
    alarms=alarms.pit_alarms,
    journal_row=journal_line.pit_row,
)
