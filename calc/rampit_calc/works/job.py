"""What the job's records say of a pit by its number: its row of the schedule, and its control tests."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Record
from rampit_schemas.works.design import PASSES, PitDesign, PlannedPit, pit_key
from rampit_schemas.works.pit import Check, Pit, PitTest

DESIGN_FIELDS = tuple(name for name in PlannedPit.model_fields if name != "pit")
# A key of `tests` that no pit has. A garbled test, or correction of the header, may have been of any pit.
UNREADABLE = ""
_SAME_M = 0.0005


class JobFacts(NamedTuple):
    """The first two are by `pit_key`. With an empty schedule, no pit is outside it."""

    schedule: Mapping[str, PlannedPit] = {}
    tests: Mapping[str, Sequence[PitTest]] = {}
    headers: Sequence[Record] = ()  # the corrections of the whole job's header, in time order

    @property
    def said_of_all(self) -> str:
        """Of the header, only the optimum moisture bears on verdicts."""
        said = "".join(r.hash for r in self.headers if "optimum_moisture_pct" in vars(r.body)["replaces"])
        return f"{said}?" if UNREADABLE in self.tests else said

    def said_of(self, plan: PlannedPit) -> str:
        """All that can bear on a pit begun to this plan, for comparing. Empty for most pits."""
        key = pit_key(plan.pit)
        row, tests = self.schedule.get(key), self.tests.get(key, ())
        agrees = row and all(getattr(row, name) in (None, getattr(plan, name)) for name in DESIGN_FIELDS)
        plain = not tests and (agrees or not self.schedule)
        return self.said_of_all + ("" if plain else repr((bool(self.schedule), row, tests)))


NO_JOB = JobFacts()


def with_site_depth(design: PitDesign, schedule: Mapping[str, PlannedPit], site: SiteConfig) -> PitDesign:
    """Notes the depth that the pit's row leaves to the site, if the design has another."""
    row, site_m = schedule.get(pit_key(design.plan.pit)), site.pits.depth_m
    differs = row and row.depth_m is None and design.stages[0].to_depth and design.plan.depth_m != site_m
    return design.model_copy(update={"site_depth_m": site_m if differs else None})


def schedule_checks(pit: Pit, job: JobFacts) -> Iterator[Check]:
    """What a row and the site leave out, the foreman may give. A trial pit needs no row."""
    if pit.scheduled:
        yield from _differences(pit, pit.design.plan, pit.scheduled)
    elif job.schedule and not pit.trial:
        yield Check("schedule", "not_checked")


def _differences(pit: Pit, plan: PlannedPit, row: PlannedPit) -> Iterator[Check]:
    limits, raised_m = pit.design.limits, _less(plan.floor_level_m, row.floor_level_m)
    depth_m = row.depth_m or pit.design.site_depth_m
    # On a floor that was levelled higher, a pit is as much deeper: its bottom is the schedule's.
    if not (raised_m and abs(_less(plan.depth_m, depth_m) - raised_m) <= 2 * _SAME_M):
        if depth_m and abs((plan.depth_m or 0.0) - depth_m) > _SAME_M:
            yield Check("design", "not_checked", plan.depth_m, depth_m, about="depth")
        if abs(raised_m) > limits.depth_m:
            yield Check("design", "not_checked", plan.floor_level_m, row.floor_level_m, about="floor")
    if row.kind not in (None, plan.kind):
        yield Check("design", "not_checked", about="kind")
    elif row.stone_m3 not in (None, plan.stone_m3) and any(s.kind == "portion" for s in pit.design.stages):
        yield Check("design", "not_checked", plan.stone_m3, row.stone_m3, about="stone")
    away_m = math.hypot(_less(plan.north_m, row.north_m), _less(plan.east_m, row.east_m))
    if away_m > limits.centre_from_mark_m:
        yield Check("design", "not_checked", away_m, limits.centre_from_mark_m, about="place")
    bases_m2 = {blow.rammer.base_area_m2 for blow in pit.blows if blow.stage in PASSES}
    if row.rammer and (row.rammer != plan.rammer or bases_m2 - {pit.design.rammer.base_area_m2}):
        yield Check("design", "deviates", about="rammer")


def _less(given: float | None, scheduled: float | None) -> float:
    return 0.0 if given is None or scheduled is None else given - scheduled
