import asyncio
import json

import pytest
from typer.testing import CliRunner

from rampit.main import build_app
from rampit_schemas.api import commands as do
from rampit_schemas.works.design import PlannedPit
from tests.rigs import bare_site

# Benchmark, pit 1, a turning point read fore and back, pit 2.
LEVELS = """110001+00000RP1 32...8+02148000 331.28+00141230
110002+00000001 32...8+01991100 333.28+00312000
110003+00000TP1 32...8+01991100 332.28+00098410
110004+00000TP1 32...8+01991100 331.28+00150000
110005+00000002 32...8+01991100 333.28+00360000
"""
CENTRES = "*110001+0000000000000001 81..10+0000000002300012 82..10+{:016d} 83..10+0000000000{:06d}\n"


async def with_two_pits(site):
    plans = [PlannedPit(pit=f"{n}", north_m=5100, east_m=2294 + 6 * n, floor_level_m=151.9) for n in (1, 2)]
    await site.send(do.ReviseSchedule(pits=plans))
    for _ in plans:
        await site.send(do.BeginPit())
        await site.blow(0.7)
        await site.blow(1.2)
        await site.send(do.ClosePit())


async def attach(site, name, content, *flags):
    (site.path / name).write_text(content, encoding="utf-8")
    arguments = ["attach", str(site.path), str(site.path / name), "--lang", "en", *flags]
    return await asyncio.to_thread(CliRunner().invoke, build_app(), arguments)


async def test_readings_get_a_level_only_while_the_back_sight_holds(tmp_path):
    async with bare_site(tmp_path) as site:
        await with_two_pits(site)
        result = await attach(site, "job.gsi", LEVELS, "--benchmark", "RP1=152,4", "--json")
        again = await attach(site, "job.gsi", LEVELS, "--benchmark", "RP1=152,4")
    assert json.loads(result.stdout)["passed_over"] == ["RP1", "TP1"]
    assert "New points attached: 0" in again.stdout
    first, second = site.pits()
    assert (first.bottom_level_m, first.depth_m) == pytest.approx((152.4 + 1.4123 - 3.12, 1.2))
    assert [(s.point.staff_m, s.point.level_m, s.source) for s in second.surveys] == [(3.6, None, "job.gsi")]


@pytest.mark.parametrize(
    ("name", "content"),
    [("built.gsi", CENTRES.format(5099930, 150690)), ("built.csv", "Номер;X;Y\n1;5099,930;2300,012\n")],
)
async def test_a_centre_is_judged_against_the_design_with_no_daemon_running(tmp_path, name, content):
    async with bare_site(tmp_path) as site:
        await with_two_pits(site)
    assert (await attach(site, name, content)).exit_code == 0
    pit = site.pits()[0]
    assert (pit.centre.north_m, pit.centre.east_m) == pytest.approx((-0.070, 0.012))
    assert "centre_off" in {raised.alarm.code for raised in pit.alarms}


@pytest.mark.parametrize(
    ("content", "flags", "told"),
    [
        (CENTRES.format(5200000, 150690), [], "100.0 m from its pit"),
        (CENTRES.format(5100000, 690), [], "height datum"),
        (LEVELS, ["--benchmark", "RP2=150"], "no staff reading on the benchmark"),
        (LEVELS, ["--benchmark", "RP1"], "RP1=152.4"),
        (LEVELS, ["--benchmark", "RP1=nan"], "level_m"),
    ],
)
async def test_a_file_that_does_not_fit_is_refused_whole(tmp_path, content, flags, told):
    async with bare_site(tmp_path) as site:
        await with_two_pits(site)
    result = await attach(site, "built.gsi", content, *flags)
    assert (result.exit_code, site.records("surveyed")) == (2, [])
    assert told in result.stderr


async def test_a_site_that_swaps_its_axes_swaps_its_centres_too(tmp_path):
    async with bare_site(tmp_path) as site:
        await with_two_pits(site)
    site.edit(schedule={"swap_axes": True})
    await attach(site, "built.csv", "Номер;X;Y\n1;2300,012;5099,980\n")
    centre = site.pits()[0].centre
    assert (centre.north_m, centre.east_m) == pytest.approx((-0.020, 0.012))
