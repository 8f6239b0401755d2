"""The rules of release 0.1.0. Pits that it began keep the verdict that they give, so they never change."""

from dataclasses import replace

from rampit_calc.works.pit import checks
from rampit_schemas.works.pit import Check, Pit, Stage


def allowance_m(pit: Pit, stage: Stage) -> float:
    return max(pit.design.limits.depth_m, stage.last_set_m or 0.0)


def own_checks(pit: Pit) -> list[Check]:
    return checks.lost_record(pit) or checks.method_checks(pit, allowance_m)


def keep_checks(pit: Pit) -> None:
    """Whatever today's checks add is set beside these. Only the last entries and the first shift counted."""
    todays = [*pit.checks, *pit.wider_checks]
    pit.checks = own_checks(pit)
    pit.wider_checks = checks.wider_checks(
        replace(pit, centres=pit.centres[-1:], later_shifts=[], scheduled=None, entries=[])
    )
    said = {(check.rule, check.stage, check.verdict) for check in (*pit.checks, *pit.wider_checks)}
    pit.added_checks = [check for check in todays if (check.rule, check.stage, check.verdict) not in said]


def depth_shift_m(pit: Pit) -> float:
    """How far that release's depths may lie from today's, since it worked from any repeated zero."""
    return sum(abs(shot.repeat_m or 0.0) for shot in pit.shots if shot.on in ("zero", "floor"))
