"""The rules for what can arrive after the ramming. A rig and an office hold it to the same ones."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta

from rampit_calc.design.ramming import MOST_SATURATION
from rampit_calc.works.control_tests import density_limits, judge_densities, refusal_limits
from rampit_calc.works.kinds import design_pit
from rampit_schemas.api.commands import ApprovePit, RecordDensities, RecordRefusals, ReviseSchedule
from rampit_schemas.api.sync import PITS_A_RECORD
from rampit_schemas.clock import WATCH_SLACK_S
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RefusedError
from rampit_schemas.records.job import DensityTested, RefusalTested, ScheduleRevised
from rampit_schemas.records.pits import BottomPoint, Concreted, PitApproved, Surveyed
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import Pit

_ANOTHER_PLACE_M = 2.0
_ANOTHER_DATUM_M = 0.5


def schedule_revised(
    command: ReviseSchedule, site: SiteConfig, schedule: Mapping[str, PlannedPit]
) -> list[ScheduleRevised]:
    """Of the pits that differ from `schedule`. A pit that was begun keeps the design that it had then."""
    by_key = {}
    for plan in command.pits:
        if (key := pit_key(plan.pit)) in by_key:
            raise RefusedError("refused.number_twice", pit=plan.pit)
        by_key[key] = plan
    for plan in {(p.kind, p.rammer, p.depth_m is None): p for p in reversed(command.pits)}.values():
        design_pit(plan, site, None, None)  # refused now, rather than with the crane at the pit
    changed = tuple(plan for key, plan in by_key.items() if schedule.get(key) != plan)
    starts = range(0, len(changed), PITS_A_RECORD)
    return [ScheduleRevised(pits=changed[at : at + PITS_A_RECORD], source=command.source) for at in starts]


def density_tested(command: RecordDensities, site: SiteConfig) -> DensityTested:
    saturation = site.soil.saturation
    if (limits := density_limits(command.design_t_m3, saturation, site.control)) is None:
        raise RefusedError("acceptance.too_wet", saturation=saturation, most=MOST_SATURATION)
    test = DensityTested(report=command.report, limits=limits, samples=command.samples)
    if limits.below_bottom_m and not judge_densities(test).counted:
        top_m, foot_m = limits.below_bottom_m
        raise RefusedError("acceptance.none_in_layer", top_m=top_m, foot_m=foot_m)
    return test


def refusal_tested(command: RecordRefusals, site: SiteConfig) -> RefusalTested:
    limits = refusal_limits(command.refusal_m, site.control)
    return RefusalTested(report=command.report, area_m2=command.area_m2, limits=limits, points=command.points)


def approved(command: ApprovePit, pit: Pit) -> PitApproved:
    deviates = any(check.verdict == "deviates" for check in pit.wider_checks)
    if pit.status not in ("done", "abandoned") or (
        pit.status == "done" and pit.verdict == "conforms" and not deviates
    ):
        raise RefusedError("refused.nothing_to_approve", pit=pit.number)
    return PitApproved(designer=command.designer, document=command.document)


def concreted(pit: Pit, time: datetime | None, now: datetime, now_doubtful: bool = False) -> Concreted:
    """A doubtful time sets no bound."""
    if pit.status != "done" or pit.closed is None:
        raise RefusedError("refused.not_done", pit=pit.number)
    slack = timedelta(seconds=WATCH_SLACK_S)
    early = time and not pit.closed_doubtful and time < pit.closed - slack
    if early or (time and not now_doubtful and time > now + slack):
        raise RefusedError("refused.concreting_time", closed=f"{pit.closed:%d.%m.%Y %H:%M}")
    return Concreted(time=time or now)


def rammed_trial(pit: Pit) -> Pit:
    if not pit.trial:
        raise RefusedError("refused.not_a_trial", pit=pit.number)
    if pit.status in ("open", "left"):
        raise RefusedError("refused.not_done", pit=pit.number)
    return pit


def surveyed(point: BottomPoint, source: str, pit: Pit) -> Surveyed | None:
    """None if the pit is not finished, or has this point already."""
    if pit.status not in ("done", "abandoned") or any(known.point == point for known in pit.surveys):
        return None
    _refuse_if_elsewhere(point, pit.design.plan)
    _refuse_if_other_datum(point, pit)
    return Surveyed(point=point, source=source)


def _refuse_if_elsewhere(point: BottomPoint, plan: PlannedPit) -> None:
    if point.north_m is None or point.east_m is None or plan.north_m is None or plan.east_m is None:
        return
    away_m = math.hypot(point.north_m - plan.north_m, point.east_m - plan.east_m)
    if away_m > _ANOTHER_PLACE_M:
        raise RefusedError("refused.point_elsewhere", pit=plan.pit, away_m=away_m)


def _refuse_if_other_datum(point: BottomPoint, pit: Pit) -> None:
    if point.level_m is None or pit.floor_level_m is None or pit.depth_m is None:
        return
    bottom_m = pit.floor_level_m - pit.depth_m
    if abs(point.level_m - bottom_m) > _ANOTHER_DATUM_M:
        raise RefusedError(
            "refused.level_elsewhere", pit=pit.number, level_m=point.level_m, bottom_m=bottom_m
        )
