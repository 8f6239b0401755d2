"""From valid frames to samples: calibration, the wrap, frozen sensors and leaps."""

import asyncio
import math
import os

import pytest

from rampit_drivers import Instruments, Probe, load_profile
from rampit_drivers.devices.plausibility import FrozenValueCheck, LeapCheck
from rampit_drivers.devices.position import PositionScale
from rampit_schemas.config.rig import LineConfig
from rampit_schemas.sensors.kinds import PositionConfig
from rampit_simulators import devices
from tests.drivers.bench import Bench, until

LIKA_WRAP_M = 4096 * 16384 / 10_000


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def ramming(bench):
    """Slack for 2 s, a lift of 2 m in 4 s, a fall; the load ripples while it is lifted."""
    bench.position_m = lambda t_s: 100 + max(0, t_s % 6 - 2) * (t_s % 6 < 5.9) / 2
    bench.load_kn = lambda t_s: 0.0 if t_s % 6 < 2 else 50 + math.sin(20 * t_s)


def scale(wrap_counts=None, **given):
    return PositionScale(PositionConfig(line="a", profile="b", **given), wrap_counts)


async def test_tare_gain_and_the_installers_unit(bench):
    bench.load = devices.FlintecTransmitter(lambda: 2.5 * 0.00981)  # its display shows 2.5
    load = {"line": "bus", "profile": "flintec-dad141", "unit": "t", "tare_kn": 4.525, "gain": 2.0}
    async with bench.running(load=load):
        await bench.run(0.1)
    assert bench.heard.of("load_kn")[0].value == pytest.approx(40.0)


def test_a_table_is_followed_layer_by_layer_and_beyond_its_ends():
    height_m = scale(table=((1000, 0.0), (2000, -1.0), (3000, -2.2)))
    readings = (500, 1000, 1500, 2000, 2500, 3000, 4000)
    assert list(map(height_m, readings)) == pytest.approx([0.5, 0, -0.5, -1, -1.6, -2.2, -3.4])


def test_a_table_that_straddles_the_wrap_is_met_on_the_right_side():
    assert scale(4096, table=((4000, 0.0), (4200, 2.0)))(4) == pytest.approx(1.0)


@pytest.mark.parametrize("start_m", [0.0, LIKA_WRAP_M])
async def test_the_wrap_is_undone_both_ways(bench, start_m):
    side = 1 if start_m == 0 else -1
    bench.position_m = lambda t_s: start_m + side * math.cos(2 * t_s)
    async with bench.running():
        await bench.run(4)
    positions = bench.heard.of("position_m")
    assert len(positions) >= 199
    assert [each.value for each in positions] == pytest.approx(
        [bench.position_m(each.t_s) for each in positions], abs=1e-4
    )


@pytest.mark.parametrize(
    ("given", "states"), [({"wrap_counts": 98304}, ["ok"]), ({}, ["ok", "faulty", "ok"])]
)
async def test_an_encoder_whose_range_must_be_given(bench, given, states):
    bench.encoder = devices.BriterEncoder(
        lambda: 95_000 + 5000 * bench.clock.monotonic(), 2, wrap_counts=98304
    )
    async with bench.running(
        position={"line": "bus", "profile": "briter-brt", "address": 2, "scale": 1e-4, **given}
    ):
        await bench.run(3)
    assert bench.heard.states("position") == states


@pytest.mark.parametrize(
    ("victim", "role", "channel"), [("load", "load", "load_kn"), ("encoder", "position", "position_m")]
)
async def test_a_frozen_sensor_is_found_within_a_blow_and_withheld(bench, victim, role, channel):
    ramming(bench)
    async with bench.running():
        await bench.run(7)
        assert {health.state for health in bench.heard.healths} == {"ok"}
        getattr(bench, victim).faults.frozen = True
        await bench.run(6)
        assert [(each.role, each.state) for each in bench.heard.healths[3:]] == [(role, "frozen")]
        await bench.run(2)
        assert not bench.heard.of(channel, since_s=13)
        getattr(bench, victim).faults.frozen = False
        await bench.heard.state(role, "ok")


@pytest.mark.parametrize(
    ("load_kn", "position_m"),
    [
        pytest.param(lambda t: 0.0, lambda t: 3.0, id="lunch"),
        pytest.param(lambda t: 50 + 20 * math.sin(6 * t), lambda t: 3.0, id="bouncing on the brake"),
        pytest.param(lambda t: 50.0 * (t < 10), lambda t: 3.0, id="hanging, then let go"),
        pytest.param(lambda t: 60.0 * (t % 3 < 0.3), lambda t: 3.0, id="snatches"),
        pytest.param(lambda t: 50.0, lambda t: t / 2, id="a steady lift"),
        pytest.param(lambda t: 0.0, lambda t: abs(t - 10) / 2, id="rope overruns and is wound in"),
    ],
)
def test_a_steady_value_is_not_a_frozen_one(load_kn, position_m):
    check = FrozenValueCheck()
    for t_s in (step / 50 for step in range(1000)):
        assert not check.is_frozen("load_kn", t_s, load_kn(t_s))
        assert not check.is_frozen("position_m", t_s, position_m(t_s))


def test_a_spike_costs_one_sample_and_a_free_fall_none():
    check = LeapCheck()
    fall_m = [20 - 9.81 * (step / 50) ** 2 / 2 + 500 * (step == 30) for step in range(100)]
    assert [step for step, height_m in enumerate(fall_m) if check.leap_m(step / 50, height_m)] == [30]


async def test_a_probe_that_was_left_waiting_gives_no_old_line(bench):
    near, far = os.openpty()
    async with Probe(load_profile("and-ascii"), LineConfig(port=os.ttyname(far)), bench.clock) as probe:
        os.write(near, b"ST,GS,+0000000kg\r\n" * 300)
        assert (await probe.read()).value == 0
        bench.clock.advance(60)
        reading = asyncio.create_task(probe.read())
        await asyncio.sleep(0)
        os.write(near, b"ST,GS,+0005000kg\r\n")
        assert (await reading).value == pytest.approx(49.05)
    os.close(near)
    os.close(far)


async def test_a_laser_tracks_again_after_a_dip_and_is_stopped_at_the_end(bench):
    laser = devices.DimetixLaser(lambda: bench.position_m(bench.clock.monotonic()))
    async with devices.SerialLine(bench.site.path / "laser", [laser], bench.clock, baud=19200) as line:
        position = {"line": "bus", "profile": "dimetix-dls"}
        rig = bench.rig(line.port, 19200, load=None, lamp=None, position=position, poll_hz=200)
        async with Instruments(rig, bench.site, bench.clock, bench.heard):
            await until(lambda: len(bench.heard.samples) >= 3)
            laser.restart()
            await until(lambda: not laser.tracking)
            before = len(bench.heard.samples)
            await until(lambda: len(bench.heard.samples) >= before + 3)
        await until(lambda: bench.clock.advance(0.01) or not laser.tracking)
    assert not bench.wrong_samples(within_s=0.02)
