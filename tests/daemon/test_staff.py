"""Readings that wait for a shot. The level's answers are scripted; the daemon is real."""

import asyncio

import pytest

from rampit_drivers import Instruments
from rampit_schemas.api import commands as do
from rampit_schemas.errors import QueriedError, RefusedError
from rampit_schemas.sensors.samples import StaffReading


@pytest.fixture
def level(monkeypatch):
    answers = asyncio.Queue()

    async def measure(_):
        return StaffReading(staff_m=await answers.get())

    monkeypatch.setattr(Instruments, "measure_staff", measure)
    return answers.put_nowait


async def one_blow(site):
    await site.send(do.BeginPit(pit="1"))
    await site.send(do.TakeShot(readings_m=[1.0]))
    await site.blow()


async def signal(site):
    return (await site.remote.live()).advice.signal


async def test_a_refused_reading_on_the_rammer_does_not_pass_for_the_floor(site, level):
    await site.send(do.BeginPit(pit="1"))
    await site.blow()
    for reading_m in (1.3, 2.5, 1.3):
        level(reading_m)
    with pytest.raises(RefusedError, match="no zero"):
        await site.send(do.TakeShot())
    await site.send(do.TakeShot(on="floor"))
    await site.send(do.TakeShot())
    assert (await site.pit()).depth_m == pytest.approx(0.3)  # the rammer is 1.5 m high


@pytest.mark.parametrize(("then", "depth_m"), [("confirm", -0.2), ("again", 0.3), ("point", 0.3)])
async def test_a_queried_reading_waits_only_for_its_confirmation(site, level, then, depth_m):
    await one_blow(site)
    level(0.8)
    level(1.3)
    with pytest.raises(QueriedError):
        await site.send(do.TakeShot())
    if then == "point":
        await site.remote.measure_staff()
    await site.send(do.TakeShot(confirmed=then == "confirm"))
    assert (await site.pit()).shots[-1].depth_m == pytest.approx(depth_m)


async def test_the_advice_is_to_hold_between_the_points_of_a_shot(site, level):
    await site.send(do.BeginPit(pit="1"))
    for way_on in (do.Hold(on=False), do.TakeShot()):
        level(1.0)
        await site.remote.measure_staff()
        assert await signal(site) == "hold"
        await site.send(way_on)
        assert await signal(site) == "go"


async def test_a_reading_begun_before_a_blow_is_not_its_depth(site, level):
    await site.send(do.BeginPit(pit="1"))
    shooting = asyncio.create_task(site.send(do.TakeShot()))
    while await signal(site) != "hold":  # noqa: ASYNC110
        await asyncio.sleep(0)
    await site.blow()
    level(1.0)
    with pytest.raises(RefusedError, match="while the level measured"):
        await shooting
    assert (await site.remote.live()).staff_readings == ()
