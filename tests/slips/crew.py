"""A crew that rams one pit by the rig's advice, and by its own eye where the rig has lost step with it."""

from dataclasses import replace

from tests.slips.keyboard import Keyboard
from tests.slips.orders import TURNS
from tests.slips.world import World
from tests.slips.yard import backsight, enter_later_findings, lay_out_ground

_MOST_BLOWS, _MOST_PORTIONS, _PLAINLY_TOO_DEEP_M = 60, 10, 0.5
_IN_MID_PIT = ("handover", "leaves_for_handover", "moves_level", "changes_rammer")


class Crew:
    def __init__(self, rig, order, slips, rng):
        self.rig, self.order, self._slips, self._rng = rig, order, slips, rng
        self.world, self.keys = World(order, rng), Keyboard(rig, order, slips)
        self._habits = order.habits
        passes = 1 + TURNS.get(order.kind, 0)
        self._breaks = {
            h: rng.randrange(passes) + rng.uniform(0.2, 0.7) for h in _IN_MID_PIT if h in order.habits
        }
        self._measured, self._unentered, self._key = 0, False, None  # since the last blow; of the stage
        self._plan = []

    def work(self):
        lay_out_ground(self.world, self._slip, self._rng)
        self._open_shift()
        self._begin()
        self._plan = self._stages_to_come()
        self._ram()
        while coming := self._next_stage():
            self._plan[:1] = []
            self._begin_stage(coming)
            self._ram()
        self._finish()
        self._close()

    def _slip(self, what, *, timed=False):
        """Whether this slip of the work happens now."""
        for slip in self._slips:
            if slip.what == what and not slip.happened and (not timed or slip.at <= self.keys.moment):
                slip.happened = True
                self.keys.tell(f"SLIP {what}")
                return True
        return False

    def _has(self, what):
        return any(slip.what == what for slip in self._slips)

    def _open_shift(self, foreman="First"):
        world = self.world
        conditions = {"air_c": world.air_c, "thawed": world.thawed, "moisture_pct": world.moisture_pct}
        self.keys.enter(
            "shift", {"do": "open_shift", "foreman": foreman, "floor_prepared": True} | conditions
        )

    def _begin(self):
        order, keys = self.order, self.keys
        command = {"do": "begin_pit", "pit": order.number, "trial": order.trial}
        if "types_design" in self._habits or not order.scheduled:
            command |= {k: v for k, v in order.row.items() if k not in ("north_m", "east_m")} | {
                "rammer": "main"
            }
        if keys.due("pit", "in the pit before"):
            self._leave_a_pit_open()
        if order.levelled:
            self._set_up_level()
        self.world.set_down()
        self._key = keys.enter("pit", command)
        if order.levelled:
            for _ in range(1 + ("repeats_zero" in self._habits)):
                self._shoot("zero", "floor" if "floor_shot" in self._habits else "rammer")

    def _leave_a_pit_open(self):
        """The neighbour is rammed and finished, and nobody closes it."""
        row = self.order.rows[2]
        soil = replace(self.world.spec.soil, compacts_by_m=None)
        rammers = {"main": replace(self.world.spec, soil=soil)}
        order = replace(
            self.order, kind="plain", trial=False, rows=(row,), rammers=rammers, habits=frozenset()
        )
        before = Crew(self.rig, order, [], self._rng)
        before.world.sensors = self.world.sensors
        before._begin()
        before._ram()
        before._finish()
        self.keys.pit_before = self.rig.site_state.pit.id

    def _set_up_level(self):
        tied = backsight(self.world.backsight_m()) if "benchmark" in self._habits else {}
        self.keys.enter("set-up", {"do": "set_up_level"} | tied)

    def _shoot(self, entry, on="rammer"):
        digital, world = "digital" in self._habits, self.world
        on_rammer = on == "rammer"
        readings_m = (
            world.staff_on_rammer(self.order.points, digital) if on_rammer else world.staff_on_floor(digital)
        )
        return self.keys.enter(
            entry, {"do": "take_shot", "on": on, "readings_m": readings_m, "digital": digital}
        )

    def _measure(self):
        """A level that has no zero is given one on the floor."""
        self.rig.refusal = ""
        if not self.order.levelled:
            step = self.keys.enter("tape", {"do": "type_depth", "depth_m": self.world.tape_m()})
        elif not (step := self._shoot("shot")).taken and self.rig.refusal and self.rig.site_state.open_pit:
            self._shoot("zero", "floor")
            step = self._shoot("shot")
        self._measured, self._unentered = self._measured + 1, not step.taken

    def _stages_to_come(self):
        """As the rig's screen lists them, or else as the drawing does."""
        pit, order = self.rig.site_state.open_pit, self.order
        if pit and not self._by_eye():
            return [(rule.kind, rule.volume_m3) for rule in pit.design.stages[1:-1]][:_MOST_PORTIONS]
        whole, rest = divmod(round(order.row.get("stone_m3", 0) * 100), round(order.portion_m3 * 100))
        volumes_m3 = [order.portion_m3] * whole + [rest / 100] * bool(rest)
        return [("turn", None)] * TURNS.get(order.kind, 0) + [("portion", volume) for volume in volumes_m3]

    def _next_stage(self):
        """A pile gets its scheduled fill, and then more until it is seen to be full."""
        world, portions = self.world, len(self.world.stages) - 1
        driven_down = self._has("pile's fill driven down")
        if portions >= self.order.seed % 3 and self._slip("pile never filled"):
            return None
        if self._slip("pile's fill driven down"):  # all that is scheduled goes in, into soft ground
            world.pit.strength /= 2.5
        if len(self._plan) == 1 and self._slip("stage left out"):
            self._plan = []
        if self._plan:
            return _stage_key(*self._plan[0])
        if (
            self.order.kind == "pile"
            and not driven_down
            and world.pit.depth_m > 0.02
            and portions < _MOST_PORTIONS
        ):
            volume_m3 = round((world.pit.depth_m + 0.12) * world.spec.base_area_m2 * 1.2, 2)
            return _stage_key("portion", min(volume_m3, self.order.portion_m3))
        return None

    def _begin_stage(self, key):
        self.world.begin(key["kind"], key.get("volume_m3", 0.0), key.get("dug_out", False))
        self.keys.moment = len(self.world.stages) - 1.0
        self._key, self._measured, self._unentered = self.keys.enter("stage", key), 0, False

    def _by_eye(self):
        lost = (
            self.keys.out_of_step
            or self._unentered
            or not self._key.taken
            or not self.rig.site_state.open_pit
        )
        if lost or any(slip.happened and slip.knows_better for slip in self._slips):
            return True
        return self._key.do == "begin_stage" and self._key.taken[0].command["kind"] != self.world.stage.kind

    def _ram(self):
        world, stage = self.world, self.world.stage
        light = stage.kind in ("portion", "refusal") and self._has("light blows for refusal")
        while (
            len(stage.blows) < _MOST_BLOWS and stage.depth_m < (self.order.depth_m or 1) + _PLAINLY_TOO_DEEP_M
        ):
            self._take_breaks()
            if self._gives_up() or (drop_m := self._next_drop_m()) is None:
                break
            if light and len(stage.blows) >= 2:
                self._slip("light blows for refusal")
                self._strike(1.0, told=self.order.seed % 2)
                if len(stage.blows) >= 5:
                    break
            else:
                self._strike(drop_m)
        if stage.kind != "portion" and (
            self._slip("rammed on", timed=True) or self._slip("worse after approval")
        ):
            for _ in range(self._rng.randint(2, 5)):
                self._strike(world.spec.drop_m)
        if not self._measured and self.order.way != "sensors" and self._rng.random() < 0.7 + self._by_eye():
            self._measure()

    def _gives_up(self):
        stage, keys = self.world.stage, self.keys
        if not stage.blows:
            return False
        if stage.kind == "portion":
            self._slip("portions of one blow")
            return self._has("portions of one blow")
        done = keys.moment % 1
        here = [slip for slip in self._slips if int(slip.at) == int(keys.moment) and not slip.happened]
        what = next(
            (s.what for s in here if s.what.startswith("stopped") and done > 0.5 + 0.38 * (s.at % 1)), None
        )
        if what and self._slip(what) and what != "stopped early":
            taped = {"do": "type_depth", "depth_m": self.world.tape_m()}
            keys.enter_as(taped, taped | {"depth_m": self.order.depth_m})
            self._measured += 1
        return bool(what)

    def _next_drop_m(self):
        """None when the stage is over."""
        while not self._by_eye():
            advice = self.rig.advice
            if advice.signal in ("go", "last"):
                return advice.drop_m
            if advice.reason not in ("shot_due", "shot_needed"):
                return None if self.world.stage.blows else self.world.spec.drop_m
            if self._measured >= 2:
                break
            self.world.set_down()
            self._measure()
        return self._own_drop_m()

    def _own_drop_m(self):
        stage, working_m = self.world.stage, self.world.spec.drop_m
        if not stage.blows:
            return working_m
        pile = self.order.kind == "pile" and stage.kind == "portion"
        limit_m = {"refusal": 0.015, "portion": 0.01}.get(stage.kind, 0)
        if stage.closing_set_m <= 0.9 * limit_m or (pile and len(stage.blows) >= 25):
            return None
        if pile or stage.kind == "refusal":
            return working_m
        left_m = self.order.depth_m - stage.depth_m
        set_m = next((blow.set_m for blow in reversed(stage.blows) if blow.full), left_m)
        return None if left_m < 0.01 else min(working_m, max(1.0, round(working_m * left_m / set_m, 1)))

    def _strike(self, drop_m, told=True):
        rig, keys, world, advice = self.rig, self.keys, self.world, self.rig.advice
        by_hand = not self.order.sensed and world.stage.kind != "finish" and self._by_eye()
        rig.clock.advance(self._rng.uniform(10, 16))
        impact = world.strike(rig.clock.monotonic(), drop_m)
        self._measured, self._unentered, stage = 0, False, world.stage
        keys.moment = len(world.stages) - 1 + self._share_done()
        keys.tell(f"  blow from {drop_m} m on '{advice.signal}': truly {stage.depth_m:.3f} m deep")
        shot = advice.shot or (by_hand and len(stage.blows) % 2 == 0)
        if not self.order.sensed:
            typed = told and ("types_drops" in self._habits or drop_m != advice.drop_m)
            keys.enter("blow", {"do": "add_blow"} | ({"drop_m": drop_m} if typed else {}), advice, drop_m)
        elif shot:
            keys.sense((impact, advice))
        if shot:
            self._measure()
        if self.order.sensed:
            lift = (world.lift(rig.clock.monotonic() + 4), advice)
            keys.sense(*([lift] if shot else [(impact, advice), lift]))

    def _share_done(self):
        stage = self.world.stage
        if stage.kind == "refusal" or (stage.kind == "portion" and self.order.kind == "pile"):
            share = (0.016 if stage.kind == "refusal" else 0.011) / stage.blows[-1].set_m
        elif stage.kind == "finish":
            share = 1.0
        else:
            share = (stage.depth_m - stage.start_m) / max(self.order.depth_m - stage.start_m, 0.01)
        return min(max(share, 0.02), 0.99)

    def _take_breaks(self):
        keys, world = self.keys, self.world
        if self._slip("rope jumps", timed=True):
            world.sensors.floor_m += self._rng.choice((-1, 1)) * self._rng.uniform(0.04, 0.25)
        if keys.moment % 1 > 0.4 and self._slip("left for days"):
            self._hand_over(leave=True, away_s=3 * 86400)
            world.standings += 1
        early = next((s for s in self._slips if s.operator == "early" and not s.happened), None)
        if early and early.what == "stage key" and keys.moment > early.at - 0.15 and world.stage.blows:
            self._key_early(early, _stage_key(*self._plan[0]) if self._plan else _stage_key("finish"))
        if (
            early
            and early.what == "rammer change"
            and keys.moment > self._breaks.get("changes_rammer", 99) - 0.15
        ):
            self._key_early(early, {"do": "change_rammer", "rammer": "spare"})
            return
        for habit in [habit for habit, at in self._breaks.items() if at <= keys.moment and world.stage.blows]:
            del self._breaks[habit]
            if habit == "changes_rammer":
                world.change_rammer("spare")
                keys.enter("rammer", {"do": "change_rammer", "rammer": "spare"})
            elif habit == "moves_level":
                self._move_level()
            else:
                self._hand_over(leave=habit != "handover")

    def _key_early(self, slip, command):
        slip.happened = True
        self.keys.tell(f"SLIP {slip.name}")
        self.keys.ahead(command)

    def _move_level(self):
        """With no benchmark, one bottom is shot from both stations."""
        self.world.set_down()
        if untied := "benchmark" not in self._habits:
            self._measure()
        self.world.move_level()
        self._set_up_level()
        if untied:
            self._measure()

    def _hand_over(self, *, leave, away_s=600):
        keys = self.keys
        keys.flush()
        if leave:
            keys.enter("", {"do": "close_pit", "outcome": "left"})
        keys.enter("", {"do": "close_shift"} | ({} if leave else {"handover": True}))
        self.rig.clock.advance(away_s)
        self._open_shift("Second")
        if leave:
            resuming = {"do": "begin_pit", "pit": self.order.number}
            keys.enter_as(resuming, resuming | {"pit": self.rig.state.pit.number})
        self.world.set_down()

    def _finish(self):
        if self._slip("no finishing"):
            return
        early = self.keys.due("closing", "early")
        if early and early.rng.random() < 0.5:
            self._key_early(early, {"do": "close_pit"})
        heavy = self._slip("finishing deepens")
        dug_out = "digs_out" in self._habits and not heavy and not self._has("blows after closing")
        self._begin_stage(_stage_key("finish") | ({"dug_out": True} if dug_out else {}))
        drops_m = [] if dug_out else [1.0] * self._rng.randint(2, 3)
        if heavy:
            drops_m = self._rng.choice(([self.world.spec.drop_m] * 4, [1.0] * 18))
        for drop_m in drops_m:
            self._strike(drop_m)
            if early and not early.happened:
                self._key_early(early, {"do": "close_pit"})
        if self._slip("blows after closing"):
            self.keys.ahead({"do": "close_pit"})
            for _ in range(self._rng.randint(3, 6)):
                self._strike(self.world.spec.drop_m)
        elif "measures_finish" in self._habits and self.order.way != "sensors":
            self.world.set_down()
            self._measure()

    def _close(self):
        keys, world = self.keys, self.world
        if self._slip("bottom falls in"):
            world.fallen_in_m = self._rng.choice((0.4, self._rng.uniform(0.15, 0.45)))
        survey = {"do": "attach_survey", "points": [world.surveyed()]}
        if early := keys.due("survey", "early"):
            self._key_early(early, survey)
        keys.enter("closing", {"do": "close_pit", "outcome": "done"})
        if self._has("worse after approval"):
            keys.enter("", {"do": "approve_pit", "designer": "Designer", "document": "Letter 1"})
            world.centre_m = (self._rng.uniform(0.07, 0.2), 0.0)
            survey["points"] = [world.surveyed()]
        enter_later_findings(keys, world, survey)
        keys.enter("", {"do": "close_shift"})


def _stage_key(kind, volume_m3=None):
    return {"do": "begin_stage", "kind": kind} | ({"volume_m3": volume_m3} if volume_m3 else {})
