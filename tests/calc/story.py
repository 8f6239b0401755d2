"""Writes one pit's records as the daemon would, so that a test can tell what happened at the rig.

Depths are given as the sensors would see them: the floor lies at the height `floor_m`.
"""

from datetime import UTC, datetime, timedelta

from rampit_calc.works.kinds import advise, design_pit, due_alarms, fold_pit
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Correction, Record, blows, job, pits
from rampit_schemas.works.design import PlannedPit, Rammer

RAMMER = Rammer(base_m=1.0, top_m=1.4, height_m=1.5, mass_t=5.0, drop_m=6.0)
START = datetime(2026, 5, 12, 8, 0, tzinfo=UTC)
CYCLE_S = 15.0
SIGMA_M = 0.0006
# Sets of 200, 150, 130, 110, 100, 90, 80, 80, 70, 70, 60 and 60 mm.
TO_DEPTH = (0.20, 0.35, 0.48, 0.59, 0.69, 0.78, 0.86, 0.94, 1.01, 1.08, 1.14, 1.20)


def site_with(rammer=RAMMER, **fields):
    return SiteConfig.model_validate({"rammers": {"main": rammer}} | fields)


class Story:
    """The pit is begun at once, with the rammer set down on its floor, unless `begin` is false."""

    def __init__(self, site=None, *, shift=None, trial=False, crane_t=None, sensing=True, begin=True, **plan):
        planned = PlannedPit(**{"pit": "7", "depth_m": 1.2} | plan)
        self.design = design_pit(planned, site or site_with(), crane_t, None)
        self.records, self.now_s, self.id = [], 0.0, None
        self.trial, self.sensing, self.floor_m = trial, sensing, 10.0
        self._pit = self._set_up = self._blow = None
        self._shift = self.write(job.ShiftOpened(foreman="Foreman", **shift)) if shift is not None else None
        self.set_down(0.0)
        if begin:
            self.begin()

    @property
    def pit(self):
        self._pit = self._pit or fold_pit(self.records)
        return self._pit

    @property
    def advice(self):
        return advise(self.pit, sensing_depth=self.sensing)

    @property
    def says(self):
        return self.advice.signal, self.advice.reason

    @property
    def alarms(self):
        return [raised.alarm.code for raised in self.pit.alarms]

    def column(self, name):
        """Of the blows' table, to the tenth of a millimetre."""
        values = [getattr(blow, name) for blow in self.pit.blows]
        return [round(value, 4) if isinstance(value, float) else value for value in values]

    def write(self, body, *, ref=None, origin="typed"):
        """Gives the record's `seq`. The warnings that it calls for follow it."""
        seq = len(self.records) + 1
        self.id = seq if isinstance(body, pits.PitBegun) else self.id
        time = START + timedelta(seconds=self.now_s)
        record = Record(
            chain="c", rig="rig", seq=seq, time=time, uptime_s=self.now_s, origin=origin, simulated=False,
            pit=self.id, ref=ref, request=None, body=body, hash="",
        )  # fmt: skip
        self.records.append(record)
        self._pit = None
        if self.id and not isinstance(body, job.Alarm):
            for alarm in due_alarms(self.pit):
                self.write(alarm, origin="daemon")
        return seq

    def begin(self):
        self.write(pits.PitBegun(design=self.design, trial=self.trial), ref=self._shift)

    def set_down(self, depth_m):
        self._lay_m, self._seated = self.floor_m - depth_m, True

    def carry_in(self, last_lay_m=1.2):
        """The rammer comes hanging from the pit before."""
        self._lay_m, self._seated = self.floor_m - last_lay_m, False

    def strike(self, drop_m=None, *, onto_m=None, lifted_kn=None):
        """By default as advised. `onto_m` is the depth struck, if the rammer last lay elsewhere."""
        advice = self.advice if self.id else None
        drop_m = drop_m or (advice and advice.drop_m) or self.design.rammer.drop_m
        lay_m = self._lay_m
        release_m = drop_m + (lay_m if onto_m is None else self.floor_m - onto_m)
        blow = blows.Blow(
            release_m=release_m, surface_m=lay_m, surface_sigma_m=lay_m and SIGMA_M, seated=self._seated,
            drop_m=lay_m and release_m - lay_m, lifted_kn=lifted_kn, advice=advice,
        )  # fmt: skip
        self.now_s += CYCLE_S
        self._blow, self._seated = self.write(blow, origin="sensor"), False
        return self._blow

    def lift(self, depth_m, *, reason=None, pull_kn=None):
        """Without a depth, the sensors could not measure the bottom."""
        struck_m, bottom_m = self._lay_m, None if depth_m is None else self.floor_m - depth_m
        set_m = struck_m and bottom_m and struck_m - bottom_m
        if reason is None and (set_m is None or not -0.02 < set_m < 1):
            reason = "poor_fit" if struck_m or not bottom_m else "gap"
        measured = blows.SetMeasured(
            bottom_m=bottom_m, sigma_m=bottom_m and SIGMA_M, set_m=None if reason else set_m,
            pull_kn=pull_kn, reason=reason,
        )  # fmt: skip
        self._lay_m = bottom_m
        self.write(measured, ref=self._blow, origin="sensor")

    def blow(self, depth_m, drop_m=None, **how):
        seq = self.strike(drop_m, **how)
        self.lift(depth_m)
        return seq

    def ram(self, *depths_m):
        """Working blows, whatever the advice."""
        drop_m = (self.id and self.pit.stage.rule.drop_m) or (
            self.pit if self.id else self.design
        ).rammer.drop_m
        for depth_m in depths_m:
            self.blow(depth_m, drop_m)
        return self

    def by_hand(self, count=1, drop_m=None):
        for _ in range(count):
            self.now_s += CYCLE_S
            seq = self.write(blows.Blow(drop_m=drop_m, advice=self.advice))
        return seq

    def shot(self, *readings_m, on="rammer", origin="level"):
        return self.write(blows.LevelShot(on=on, readings_m=readings_m), ref=self._set_up, origin=origin)

    def tape(self, depth_m):
        return self.write(blows.DepthTyped(depth_m=depth_m))

    def set_up(self, level_m=None, backsight_m=None):
        benchmark = level_m and job.Benchmark(name="Rp1", level_m=level_m, backsight_m=backsight_m)
        self._set_up = self.write(job.LevelSetUp(benchmark=benchmark))
        return self._set_up

    def gap(self, duration_s, of="load", frame_kept=True):
        self.write(blows.Gap(of=of, duration_s=duration_s, frame_kept=frame_kept), origin="daemon")

    def restart(self, lying_at_m=None, frame_kept=True):
        """The new detector sees the rammer lifted from `lying_at_m`, or finds it hanging."""
        awaited = any(blow.awaited for blow in self.pit.blows)
        self.write(blows.Gap(of="daemon", frame_kept=frame_kept), origin="daemon")
        if not awaited:
            found_m = None if lying_at_m is None else self.floor_m - lying_at_m
            self.write(blows.BottomFound(bottom_m=found_m), origin="sensor")
        if awaited:
            self.lift(lying_at_m, reason="gap")
        self._lay_m, self._seated = None if lying_at_m is None else self.floor_m - lying_at_m, True

    def stage(self, kind=None, *, dug_out=False, **changes):
        """By default the design's next."""
        rule = next(r for r in self.design.stages if r.kind == kind) if kind else self.pit.next_stage
        return self.write(pits.StageBegun(rule=rule.model_copy(update=changes), dug_out=dug_out))

    def close(self, outcome="done", reason=""):
        self.write(pits.PitClosed(outcome=outcome, verdict=self.pit.verdict, reason=reason))
        return self.pit

    def finish(self):
        """Two light blows, and the pit is closed."""
        depth_m = self.floor_m - self._lay_m
        self.stage("finish")
        return self.ram(depth_m + 0.008, depth_m + 0.014).close()

    def correct(self, seq, action, body=None):
        return self.write(Correction(action=action, body=body, author="Foreman", reason="mistake"), ref=seq)
