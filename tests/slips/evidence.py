"""What a careful reader would find in the journal, worked out from the entries and the sensors' heights.

It shares nothing with the fold. It finds a piece that puts the pit out of tolerance, two pieces that
differ by more than their errors together, or a needed piece that is missing.
"""

import math
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from statistics import fmean, median
from typing import NamedTuple

from tests.slips import truth
from tests.slips.orders import DENSITY_T_M3, OPTIMUM_PCT, TURNS, USUAL_DEPTH_M

_ERRORS_M = {"level": 0.012, "sensors": 0.02, "tape": 0.025, "survey": 0.03, "scheduled floor": 0.045}
_HANDOVER_S = 2 * 3600


class Depth(NamedTuple):
    m: float
    source: str


@dataclass
class SeenBlow:
    full: bool
    depths: list[Depth] = field(default_factory=list)
    height_m: float | None = None
    set_m: float | None = None


@dataclass
class SeenStage:
    kind: str
    volume_m3: float = 0.0
    dug_out: bool = False
    blows: list[SeenBlow] = field(default_factory=list)
    before: list[Depth] = field(default_factory=list)

    @property
    def depths(self):
        return self.blows[-1].depths if self.blows else self.before

    def sets_m(self):
        """Of full blows, each the mean between the two nearest depths of one source."""
        known = [(k, blow.depths[0]) for k, blow in enumerate(self.blows) if blow.depths]
        for (a, above), (b, below) in pairwise(known):
            if all(blow.full for blow in self.blows[a + 1 : b + 1]):
                yield from [(below.m - above.m) / (b - a)] * (b - a)

    def allowance_m(self):
        sets_m = list(self.sets_m())[-3:]
        return min(max(truth.DEPTH_M, median(sets_m) if len(sets_m) == 3 else 0), truth.LARGEST_ALLOWANCE_M)

    def shows_refusal(self, margin):
        last = self.blows[-2:]
        if len(last) < 2 or not self.depths or not all(blow.full for blow in last):
            return False
        sensed_m = [blow.set_m for blow in last]
        sets_m = list(self.sets_m())[-2:] if None in sensed_m else sensed_m
        return not sets_m or fmean(sets_m) <= truth.REFUSAL_M[self.kind] + margin.set_m


class Reader:
    def __init__(self, order, journal, pit_id):
        self._order, self._margin = order, truth.MARGINS[order.way]
        self.found, self.stages, self._row = [], [], {}
        self._rammer, self._closed_s, self._done = order.rammers["main"], None, False
        self._floor_height_m = self._awaited = None  # in the sensors' frame
        self._sight_m = None
        self._floor_readings, self._floor_levels = [], []  # the first from this station
        for taken in journal:
            own = taken.pit_id == pit_id or (self._done and taken.pit_id is None)
            if own or taken.step.do in ("open_shift", "set_up_level"):
                getattr(self, f"_{taken.step.do}", lambda _: None)(taken)
        if self.stages:
            self.found += [*self._contradictions(), *self._breaches(), *self._of_the_end()]

    def _open_shift(self, taken):
        shift = taken.command
        if shift["air_c"] < 0 and not shift["thawed"]:
            self.found.append("frozen ground")
        if abs(shift["moisture_pct"] - OPTIMUM_PCT) > truth.MOISTURE_POINTS + 0.01:
            self.found.append("moisture")

    def _begin_pit(self, taken):
        typed = {key: value for key, value in taken.command.items() if key not in ("do", "trial")}
        if self.stages:
            self._done = False
            if taken.t_s - self._closed_s > _HANDOVER_S:
                self.found.append("left for long")
            return
        self._rammer = self._order.rammers[typed.pop("rammer", "main")]
        row = next((row for row in self._order.rows if row["pit"] == typed["pit"]), None)
        if self._order.scheduled and row is None and not self._order.trial:
            self.found.append("in no schedule")
        elif (
            self._order.scheduled
            and row
            and any(row.get(key, value) != value for key, value in typed.items())
        ):
            self.found.append("typed design differs from the schedule")
        self._row = typed | (row if self._order.scheduled and row else {})
        if self._row.get("kind") != "compaction":
            self._row.setdefault("depth_m", USUAL_DEPTH_M)
        if "floor_level_m" in self._row:
            self._floor_levels.append(Depth(self._row["floor_level_m"], "scheduled floor"))
        self.stages = [SeenStage("refusal" if self._row.get("kind") == "compaction" else "ram")]

    def _begin_stage(self, taken):
        key = taken.command
        volume_m3 = key.get("volume_m3", self._order.portion_m3) if key["kind"] == "portion" else 0.0
        stage = SeenStage(key["kind"], volume_m3, key.get("dug_out", False))
        if stage.kind not in ("turn", "portion") and not stage.dug_out:  # the same bottom
            stage.before = self.stages[-1].depths
        self.stages.append(stage)

    def _close_pit(self, taken):
        self._done, self._closed_s = True, taken.t_s
        self._outcome = taken.command.get("outcome", "done")

    def _change_rammer(self, taken):
        self._rammer, self._floor_height_m = self._order.rammers[taken.command["rammer"]], None

    def _add_blow(self, taken):
        drop_m = taken.command.get("drop_m") or taken.step.advice.drop_m or self._rammer.drop_m
        self.stages[-1].blows.append(SeenBlow(drop_m >= 0.8 * self._rammer.drop_m))

    def _impact(self, taken):
        impact = taken.step.event
        if self._done:
            self.found.append("a blow after closing")
            self._awaited = None
            return
        if impact.seated and len(self.stages) == 1 and not self.stages[0].blows:
            self._floor_height_m = impact.surface_m
        elif impact.seated and self._floor_height_m is None and (known := self._known_bottom()):
            self._floor_height_m = impact.surface_m + known.m
        self._awaited = SeenBlow((impact.drop_m or math.inf) >= 0.8 * self._rammer.drop_m)
        self.stages[-1].blows.append(self._awaited)

    def _known_bottom(self):
        return next(reversed(self.stages[-1].depths), None)

    def _lift(self, taken):
        if (blow := self._awaited) and (bottom_m := taken.step.event.bottom_m) is not None:
            blow.height_m, blow.set_m = bottom_m, taken.step.event.set_m
            if self._floor_height_m is not None:
                blow.depths.append(Depth(self._floor_height_m - bottom_m, "sensors"))
            self._tie_sensors(blow)

    def _tie_sensors(self, blow):
        """Once compared with a reading, they go on from it."""
        if blow.height_m is not None and (read := [d for d in blow.depths if d.source != "sensors"]):
            self._floor_height_m = blow.height_m + read[0].m

    def _set_up_level(self, taken):
        station = taken.command
        self._floor_readings = []
        self._sight_m = station["level_m"] + station["backsight_m"] if "level_m" in station else None

    def _take_shot(self, taken):
        on_floor, readings_m = taken.command["on"] == "floor", taken.command["readings_m"]
        foot_m = fmean(readings_m) + (0 if on_floor else self._rammer.height_m)
        if on_floor or not any(stage.blows for stage in self.stages):
            if any(abs(foot_m - other_m) > 2 * _ERRORS_M["level"] for other_m in self._floor_readings):
                self.found.append("two zeros differ")
            self._floor_readings.append(foot_m)
            if self._sight_m is not None:
                self._floor_levels.append(Depth(self._sight_m - foot_m, "level"))
        elif self._floor_readings:
            self._note(Depth(foot_m - self._floor_readings[0], "level"))
        elif self._sight_m is not None and self._floor_levels:
            floor = self._floor_levels[-1]
            self._note(Depth(foot_m - self._sight_m + floor.m, floor.source))
        elif known := [depth for depth in self.stages[-1].depths if depth.source != "sensors"]:
            self._floor_readings.append(foot_m - known[-1].m)

    def _type_depth(self, taken):
        self._note(Depth(taken.command["depth_m"], "tape"))

    def _note(self, depth):
        self.stages[-1].depths.append(depth)
        if self.stages[-1].blows:
            self._tie_sensors(self.stages[-1].blows[-1])

    def _note_centre(self, taken):
        if math.hypot(taken.command["north_m"], taken.command["east_m"]) > 0.031:
            self.found.append("centre")

    def _attach_survey(self, taken):
        point = taken.command["points"][0]
        if point["point"] != self._row["pit"]:
            return
        if "north_m" in self._row:
            off_m = math.hypot(point["north_m"] - self._row["north_m"], point["east_m"] - self._row["east_m"])
            self.found += ["surveyed centre"] * (off_m > truth.CENTRE_M + 0.001)
        if self._floor_levels:
            floor, last = self._floor_levels[-1], self.stages[-1]
            last.depths.append(
                Depth(floor.m - point["level_m"], "survey" if floor.source == "level" else floor.source)
            )

    def _record_densities(self, taken):
        if self._at_this_pit(taken) and taken.command["samples"][0]["dry_density_t_m3"] < DENSITY_T_M3:
            self.found.append("density")

    def _record_refusals(self, taken):
        point = taken.command["points"][0]
        if self._at_this_pit(taken) and point["first_set_m"] + point["second_set_m"] > 0.0302:
            self.found.append("control refusal")

    def _at_this_pit(self, taken):
        return taken.command["report"] == self._row["pit"]

    def _contradictions(self):
        if any(_differ(a, b) for a, b in combinations(self._floor_levels, 2)):
            yield "the floor's levels differ"
        above = []
        for place, stage in enumerate(self.stages, start=1):
            if stage.kind in ("turn", "portion"):
                above = []
            for depths in (stage.before, *(blow.depths for blow in stage.blows)):
                if any(_differ(a, b) for a, b in combinations(depths, 2)):
                    yield f"depths of one bottom differ in stage {place}"
                if any(b.m < a.m and _differ(a, b) for a in above for b in depths):
                    yield f"the bottom rose in stage {place}"
                above = depths or above

    def _breaches(self):
        row, margin = self._row, self._margin
        for place, stage in enumerate(self.stages, start=1):
            if stage.kind in ("ram", "turn") and not stage.depths:
                yield f"no depth for stage {place}"
            elif stage.kind in ("ram", "turn") and "depth_m" in row:
                if any(
                    abs(d.m - row["depth_m"]) > stage.allowance_m() + _slack_m(d, margin)
                    for d in stage.depths
                ):
                    yield f"stage {place} is off its depth"
            elif stage.kind in ("refusal", "portion") and not self._has_ended(stage):
                yield f"stage {place} is not shown to have ended"
        if sum(stage.kind == "turn" and bool(stage.blows) for stage in self.stages) < TURNS.get(
            row.get("kind"), 0
        ):
            yield "a turn is missing"
        if sum(stage.volume_m3 for stage in self.stages if stage.blows) < row.get("stone_m3", 0) - 0.011:
            yield "stone is missing"

    def _has_ended(self, stage):
        if stage.kind == "portion" and self._row.get("kind") == "pile":
            if len(stage.blows) >= truth.PILE_BLOWS:
                return True
        elif stage.kind == "portion" and stage.blows and stage.depths and "depth_m" in self._row:
            least_m = self._row["depth_m"] - stage.allowance_m()
            if all(depth.m >= least_m - _slack_m(depth, self._margin) for depth in stage.depths):
                return True
        return stage.shows_refusal(self._margin)

    def _of_the_end(self):
        row, last = self._row, self.stages[-1]
        if not self._done or self._outcome != "done":
            yield "not closed as done"
        if last.kind != "finish" or not (last.blows or last.dug_out):
            yield "no finishing"
            return
        rammed = self.stages[-2]
        if row.get("kind") == "pile":
            top = rammed.depths + last.depths
            if not top or any(
                d.m > truth.UNFILLED_SHARE * row["depth_m"] + _slack_m(d, self._margin) for d in top
            ):
                yield "not shown to be filled"
        elif "depth_m" in row:
            deepest_m = max([row["depth_m"] + rammed.allowance_m(), *(d.m for d in rammed.depths)])
            seen = [
                depth for depths in (last.before, *(blow.depths for blow in last.blows)) for depth in depths
            ]
            if any(d.m > deepest_m + truth.FINISHING_M + _slack_m(d, self._margin) for d in seen):
                yield "finishing sank it"


def _differ(one, other):
    return abs(one.m - other.m) > _ERRORS_M[one.source] + _ERRORS_M[other.source]


def _slack_m(depth, margin):
    """A reading is taken at its word, unless it rests on the schedule's floor or on a later survey."""
    return _ERRORS_M[depth.source] if depth.source in ("survey", "scheduled floor") else margin.depth_m / 2
