import asyncio
from contextlib import asynccontextmanager
from itertools import pairwise

import pytest

from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import StaffReading
from rampit_simulators import devices
from tests.drivers.bench import Bench, until


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    bench.staff_m = 1.0509
    return bench


@asynccontextmanager
async def with_level(bench, profile="leica-gsi"):
    kind = devices.LeicaLevel if profile == "leica-gsi" else devices.DiniLevel
    level = kind(lambda: bench.staff_m, lambda: 24.125)
    async with devices.SerialLine(
        bench.site.path / "level", [level], bench.clock, baud=9600
    ) as bench.level_line:
        lines = {
            "bus": {"port": str(bench.site.path / "bus"), "baud": 115200},
            "optic": {"port": bench.level_line.port},
        }
        async with bench.running(lines=lines, level={"line": "optic", "profile": profile}):
            await bench.heard.state("level", "ok")
            yield level


async def test_a_measurement_takes_seconds_and_delays_no_poll(bench):
    async with with_level(bench):
        began_s = bench.clock.monotonic()
        assert await bench.instruments.measure_staff() == StaffReading(staff_m=1.0509, distance_m=24.125)
        assert 3 < bench.clock.monotonic() - began_s < 4
    assert max(b.t_s - a.t_s for a, b in pairwise(bench.heard.of("load_kn"))) < 0.03
    assert not bench.wrong_samples()
    assert not bench.heard.staffs


@pytest.mark.parametrize("profile", ["leica-gsi", "dini-m5"])
async def test_a_key_press_is_pushed_and_a_spoilt_line_is_told(bench, profile):
    async with with_level(bench, profile) as level:
        level.faults.corrupt = True
        level.press_key("6")
        assert (await bench.heard.state("level", "faulty")).cause.key == "device.bad_line"
        level.faults.corrupt = False
        level.press_key("К-7")
        await bench.heard.state("level", "ok")
    assert bench.heard.staffs == [StaffReading(point="К-7", staff_m=1.0509, distance_m=24.125)]


async def test_a_cancelled_record_is_no_reading_and_a_dini_cannot_be_asked(bench):
    async with with_level(bench, "dini-m5") as level:
        level.faults.alarm = True
        level.press_key("1")
        await bench.run(4)
        level.faults.alarm = False
        level.press_key("2")
        await until(lambda: bench.heard.staffs)
        with pytest.raises(RampitError, match="press its measuring key"):
            await bench.instruments.measure_staff()
    assert [reading.point for reading in bench.heard.staffs] == ["2"]


async def test_the_level_says_why_it_cannot_measure(bench):
    async with with_level(bench) as level:
        bench.staff_m = None
        with pytest.raises(RampitError, match="cannot read the staff"):
            await bench.instruments.measure_staff()
        level.press_key("1")
        with pytest.raises(RampitError, match="busy"):
            await bench.instruments.measure_staff()


async def test_the_answer_to_an_abandoned_measurement_is_dropped(bench):
    async with with_level(bench):
        abandoned = asyncio.create_task(bench.instruments.measure_staff())
        await bench.run(1)
        abandoned.cancel()
        await bench.run(3)
        bench.staff_m = 2.0
        assert (await bench.instruments.measure_staff()).staff_m == 2.0
    assert not bench.heard.staffs


async def test_a_level_that_dies_while_measuring_is_silent(bench, monkeypatch):
    monkeypatch.setattr("rampit_drivers.devices.level.MEASURING_S", 0.3)
    async with with_level(bench) as level:
        measuring = asyncio.create_task(bench.instruments.measure_staff())
        await bench.run(0.5)
        level.faults.dead = True
        with pytest.raises(RampitError, match="no result"):
            await measuring
    assert bench.heard.last("level").state == "silent"


async def test_a_plug_pulled_while_measuring_is_told_at_once(bench):
    async with with_level(bench):
        measuring = asyncio.create_task(bench.instruments.measure_staff())
        await bench.run(1)
        await bench.level_line.unplug()
        for attempt in (measuring, bench.instruments.measure_staff()):
            with pytest.raises(RampitError, match="not connected"):
                await attempt


async def test_a_rig_without_a_level_says_so(bench):
    async with bench.running():
        with pytest.raises(RampitError, match=r"rig.toml has no \[level\]"):
            await bench.instruments.measure_staff()
