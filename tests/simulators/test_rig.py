"""The whole rig over its pseudo-terminals, read by the real drivers with the rig's own configuration."""

import asyncio
import shutil
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from rampit_drivers import Instruments
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_simulators import BENCHMARK_LEVEL_M, Profiles, RigSpec, SimulatedClock, SimulatedRig
from tests.simulators.rigs import channel, pick_up_line

START = datetime(2026, 5, 4, 8, tzinfo=UTC)
USUAL = RigSpec()


class Recorder:
    """Stands where the daemon would: keeps the samples, and keeps the lamp lit."""

    def __init__(self, rig, clock, site):
        self.rig, self.clock = rig, clock
        self.samples = []
        self.lit = frozenset()
        self.instruments = Instruments(rig.config, SiteFolder(site), clock, self)

    def on_sample(self, sample):
        self.samples.append(sample)

    def on_staff(self, reading):
        raise AssertionError("nobody pressed the key")

    def on_health(self, health):
        pass

    def state(self, role):
        return next(health.state for health in self.instruments.health() if health.role == role)

    async def until(self, goal):
        end_s = self.clock.monotonic() + 300
        while not goal():
            assert self.clock.monotonic() < end_s
            self.instruments.show(self.lit, self.clock.monotonic() + 1)
            await self.clock.until(self.clock.monotonic() + 0.1)

    async def strike(self, blows):
        wanted = len(self.rig.truth.blows) + blows
        self.rig.crew.start()
        self.lit = frozenset({"go"})
        await self.until(lambda: len(self.rig.truth.blows) == wanted)
        self.lit = frozenset({"stop"})
        await self.until(lambda: self.rig.crew.waiting_aloft)

    async def staff_m(self, order):
        await order
        return (await self.instruments.measure_staff()).staff_m


@asynccontextmanager
async def recording(folder, spec=USUAL, **options):
    clock = SimulatedClock(START)
    async with SimulatedRig(clock, spec, 1, folder / "ports", folder / "ground.json", **options) as rig:
        recorder = Recorder(rig, clock, folder)
        async with recorder.instruments:
            yield rig, recorder


async def test_the_lamp_rams_a_pit_whose_depth_the_samples_and_the_level_both_give(tmp_path):
    async with recording(tmp_path) as (rig, recorder):
        zero_m = await recorder.staff_m(rig.crew.staff_on_rammer())
        await recorder.strike(3)
        assert rig.lit == {"stop"}
        await rig.crew.set_down()
        shot_m = await recorder.staff_m(rig.crew.staff_on_rammer())
        back_m = await recorder.staff_m(rig.crew.staff_on_benchmark())
    assert rig.config.simulated
    assert list((tmp_path / "ports").iterdir()) == []
    last = rig.truth.blows[-1]
    assert shot_m - zero_m == pytest.approx(last.depth_m, abs=0.0015)
    floor_m = BENCHMARK_LEVEL_M + back_m - zero_m - USUAL.height_m
    assert floor_m == pytest.approx(rig.truth.pits["1"].floor_level_m, abs=0.0015)

    t_s, load_kn = channel(recorder.samples, "load_kn")
    assert 1 / np.diff(t_s).mean() == pytest.approx(40, rel=0.02)
    assert load_kn[:20].mean() == pytest.approx(0, abs=0.1)
    floor_m, bottom_m = (pick_up_line(recorder.samples, s, USUAL)[1] for s in (0, last.t_s + 1))
    assert floor_m - bottom_m == pytest.approx(last.depth_m, abs=0.005)


@pytest.mark.parametrize(
    ("profiles", "spec"),
    [
        (Profiles(), replace(USUAL, layer_gain=0.08)),
        (Profiles("flintec-dad141", "briter-brt", level=None), USUAL),
        (Profiles("owen-mv110-1td", "dimetix-dls"), replace(USUAL, sensor="carriage")),
        (Profiles("tenso-m", level="dini-m5"), replace(USUAL, release="hook")),
        (Profiles("and-ascii", lamp=None), replace(USUAL, sensor="carriage")),
    ],
    ids=["layers", "flintec-briter", "owen-laser", "tenso", "and-no-lamp"],
)
async def test_the_installers_calibration_gives_the_true_weight_and_height(tmp_path, profiles, spec):
    async with recording(tmp_path, spec, profiles=profiles) as (rig, recorder):
        rig.crew.call_drop(5.0)
        await rig.crew.start()
        await recorder.until(lambda: recorder.clock.monotonic() > 20)
    position_m = channel(recorder.samples, "position_m")[1]
    slack_and_stretch_m = 0.3 + 0.049 if spec.sensor == "rope" else 0
    assert position_m[-1] - position_m[0] == pytest.approx(5 + slack_and_stretch_m, abs=0.05)
    assert channel(recorder.samples, "load_kn", 18)[1].mean() == pytest.approx(5 * 9.81, rel=0.01)


@pytest.mark.parametrize(
    ("fault", "role", "state"), [("load_dead", "load", "faulty"), ("position_dead", "position", "silent")]
)
async def test_a_sensor_can_die_and_come_back_in_mid_run(tmp_path, fault, role, state):
    async with recording(tmp_path) as (rig, recorder):
        for dead, expected in ((False, "ok"), (True, state), (False, "ok")):
            setattr(rig.sensors, fault, dead)
            await recorder.until(lambda expected=expected: recorder.state(role) == expected)


async def test_mud_blinds_the_laser_after_a_blow(tmp_path):
    spec = replace(USUAL, sensor="carriage", blinded_s=1.5)
    async with recording(tmp_path, spec, profiles=Profiles(position="dimetix-dls")) as (rig, recorder):
        await recorder.strike(1)
    t_s = channel(recorder.samples, "position_m")[0]
    assert t_s[:-1][np.diff(t_s) > 0.3] == pytest.approx([rig.truth.blows[0].t_s], abs=0.15)


async def test_a_dead_relay_goes_dark_and_the_operator_keeps_the_rammer_hanging(tmp_path):
    async with recording(tmp_path) as (rig, recorder):
        recorder.lit = frozenset({"go"})
        await recorder.until(lambda: rig.lit == {"go"})
        rig.devices["lamp"].faults.dead = True
        rig.crew.start()
        await recorder.until(lambda: recorder.clock.monotonic() > 15)
        assert (rig.lit, rig.crew.waiting_aloft, rig.truth.blows) == (set(), True, [])


async def test_the_next_run_carries_on_in_the_same_ground_and_frame(tmp_path):
    spec = replace(USUAL, sensor="carriage")
    async with recording(tmp_path, spec) as (first, before):
        await before.strike(1)
    async with recording(tmp_path, spec) as (second, after):
        await after.strike(1)
    assert second.config == first.config
    assert [blow.blow for blow in second.truth.blows] == [1, 2]
    sunk_m = channel(before.samples, "position_m")[1][0] - channel(after.samples, "position_m")[1][0]
    assert sunk_m == pytest.approx(first.truth.blows[0].depth_m, abs=0.0015)


async def test_the_crew_works_by_the_system_clock_with_nobody_polling(tmp_path):
    async with SimulatedRig(SystemClock(), USUAL, 1, tmp_path) as rig:
        order = rig.crew.start()
        assert not order.done
        await order
        assert order.done


async def test_ground_that_cannot_be_saved_ends_the_run_with_its_cause(tmp_path):
    folder = tmp_path / "card"
    folder.mkdir()
    clock = SimulatedClock(START)

    async def move_with_the_card_pulled_out():
        async with SimulatedRig(clock, USUAL, 1, tmp_path / "ports", folder / "ground.json") as rig:
            shutil.rmtree(folder)
            order = rig.crew.move_to("2")
            await clock.pace(60)
            await order

    with pytest.raises(RampitError, match=r"ground\.json: the simulated ground cannot be saved"):
        await move_with_the_card_pulled_out()
    assert not asyncio.current_task().cancelling()


async def test_a_full_disk_stops_no_crane_and_the_ground_is_saved_at_the_end(tmp_path):
    clock, file = SimulatedClock(START), tmp_path / "ground.json"
    async with SimulatedRig(clock, USUAL, 1, tmp_path / "ports", file) as rig:
        (tmp_path / "ground.json.new").symlink_to("/dev/full")
        order = rig.crew.move_to("2")
        await clock.pace(60)
        await order
        assert '"at":"1"' in file.read_text()
    assert '"at":"2"' in file.read_text()


def test_a_laser_needs_a_carriage(tmp_path):
    with pytest.raises(ValueError, match="carriage"):
        SimulatedRig(SimulatedClock(START), USUAL, 1, tmp_path, profiles=Profiles(position="dimetix-dls"))
