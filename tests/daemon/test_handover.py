"""A change of shift in the middle of a pit. The level reads 1.250 m on the rammer at depth zero."""

import pytest

from rampit_calc.works.kinds import journal_row
from rampit_schemas.api import commands as do
from rampit_schemas.errors import RefusedError
from rampit_simulators import RigSpec
from tests.daemon.steps import SIGNED, finish
from tests.rigs import simulated_site

HOUR_S = 3600


async def open_shift(site, foreman, **conditions):
    await site.send(do.OpenShift(foreman=foreman, time=(await site.remote.live()).time, **conditions))


async def half_a_pit(site):
    await open_shift(site, "Day")
    await site.send(do.BeginPit(pit="1"))
    await site.send(do.TakeShot(readings_m=[1.250]))
    for reading_m in (1.600, 1.900):
        await site.blow()
        await site.send(do.TakeShot(readings_m=[reading_m]))


async def the_rest(site):
    for reading_m in (2.130, 2.310, 2.450):
        await site.blow()
        await site.send(do.TakeShot(readings_m=[reading_m]))
    return await finish(site)


async def leave(site):
    await site.send(do.ClosePit(outcome="left"))
    await site.send(do.CloseShift())


@pytest.mark.parametrize("road", ["handover", "left"])
async def test_a_pit_that_is_handed_over_keeps_its_standing_and_its_zero(site, road):
    await half_a_pit(site)
    await (leave(site) if road == "left" else site.send(do.CloseShift(handover=True)))
    site.clock.advance(23 * HOUR_S)
    await open_shift(site, "Night", air_c=5)
    if road == "left":
        await site.send(do.BeginPit(pit="1"))
    pit = await the_rest(site)
    assert (pit.standings, pit.verdict, pit.depth_m) == (1, "conforms", pytest.approx(1.2))
    assert (pit.shift.foreman, [shift.air_c for shift in pit.later_shifts]) == ("Day", [5])
    assert [(each.from_foreman, each.to_foreman) for each in pit.handovers] == [("Day", "Night")]
    assert (pit.blows[2].cycle_s, pit.gaps) == (None, [])
    warnings = (*pit.alarms, *(await site.remote.state()).alarms)
    assert "left_unfinished" not in [raised.alarm.code for raised in warnings]
    assert "from Day to Night" in "; ".join(remark.render("en") for remark in journal_row(pit).remarks)


async def test_closing_a_shift_over_an_open_pit_names_the_way(site):
    await half_a_pit(site)
    with pytest.raises(RefusedError, match="hand it over"):
        await site.send(do.CloseShift())


@pytest.mark.parametrize("how", ["same shift", "no shift", "too late", "off too long", "another pit"])
async def test_any_other_return_is_a_second_standing(site, how):
    await half_a_pit(site)
    await (site.send(do.ClosePit(outcome="left")) if how == "same shift" else leave(site))
    if how == "off too long":
        await site.stop()
    site.clock.advance(25 * HOUR_S if "too" in how else HOUR_S)
    if how == "off too long":
        await site.start()
    if "shift" not in how:
        await open_shift(site, "Night")
    if how == "another pit":
        await site.send(do.BeginPit(pit="2"))
        await site.send(do.ClosePit(outcome="left"))
    await site.send(do.BeginPit(pit="1"))
    if how == "no shift":
        await open_shift(site, "Night")
    pit = await site.pit()
    assert (pit.standings, pit.verdict, pit.handovers) == (2, "deviates", [])
    assert [shift.foreman for shift in pit.later_shifts] == ["Night"] * (how != "same shift")
    assert "left_unfinished" in [raised.alarm.code for raised in pit.alarms]


@pytest.mark.parametrize("number", ["1", "2"])
async def test_a_key_that_is_undone_does_not_spoil_a_handover(site, number):
    await half_a_pit(site)
    await leave(site)
    await open_shift(site, "Night")
    await site.send(do.BeginPit(pit=number))
    await site.send(do.Undo(**SIGNED))
    assert (site.pits()[0].status, site.pits()[0].later_shifts) == ("left", [])
    await site.send(do.BeginPit(pit="1"))
    pit = await site.pit()
    assert (pit.standings, len(pit.handovers), len(pit.later_shifts)) == (1, 1, 1)


async def test_the_next_foremans_name_can_be_corrected(site):
    await half_a_pit(site)
    await site.send(do.CloseShift(handover=True))
    await open_shift(site, "Nihgt")
    await site.send(do.CorrectShift(foreman="Night", **SIGNED))
    assert (await site.pit()).handovers[0].to_foreman == "Night"


async def test_a_pit_that_is_left_after_a_handover_is_warned_of(site):
    await half_a_pit(site)
    await leave(site)
    await open_shift(site, "Night")
    await site.send(do.BeginPit(pit="1"))
    await site.send(do.ClosePit(outcome="left"))
    assert "left_unfinished" in [raised.alarm.code for raised in (await site.remote.state()).alarms]


async def test_a_rig_that_was_off_between_the_shifts_leaves_a_gap_in_the_pit(site):
    await half_a_pit(site)
    await leave(site)
    await site.stop()
    site.clock.advance(10 * HOUR_S)
    await site.start()
    await open_shift(site, "Night")
    await site.send(do.BeginPit(pit="1"))
    assert (await site.remote.live()).advice.reason == "shot_needed"
    await site.send(do.TakeShot(readings_m=[1.900]))
    pit = await the_rest(site)
    assert ([gap.of for gap in pit.gaps], pit.standings, pit.verdict) == (["daemon"], 1, "conforms")


async def test_a_shift_that_is_opened_late_is_the_pits_first(site):
    await site.send(do.BeginPit(pit="1"))
    await open_shift(site, "Day", air_c=-5)
    pit = await site.pit()
    assert (pit.shift.foreman, pit.later_shifts, pit.handovers) == ("Day", [], [])
    assert [check.verdict for check in pit.wider_checks if check.rule == "frost"] == ["deviates"]


@pytest.mark.lengthy
@pytest.mark.parametrize("between", ["nothing", "restart", "blow"])
async def test_the_sensors_carry_the_depth_over_a_change_of_shift(tmp_path, between):
    async with simulated_site(tmp_path, RigSpec(poll_hz=20)) as site:
        site.edit(shots={"after_last_blow": False})
        await open_shift(site, "Day")
        await site.wait(3)
        await site.send(do.BeginPit(pit="A-1"))
        await site.rig.crew.start()
        await site.until(lambda state, _: len(state.pit.blows) >= 4 and not state.pit.blows[-1].awaited)
        await site.rig.crew.set_down()
        await site.wait(3)
        await leave(site)
        if between == "restart":
            await site.stop()
            await site.start()
            await site.wait(3)
        if between == "blow":
            site.rig.crew.signal(["go"])
            await site.rig.crew.start()
            await site.until(lambda state, _: state.strays)
        await open_shift(site, "Night")
        await site.send(do.BeginPit(pit="A-1"))
        if between == "blow":
            assert (await site.pit()).standings == 2
            return
        await site.rig.crew.start()
        state, live = await site.until(lambda _, live: live.advice.signal == "stop")
        assert (live.advice.reason, state.pit.standings, state.pit.shots) == ("depth_reached", 1, [])
        assert state.pit.depth_m == pytest.approx(site.rig.truth.pits["A-1"].depth_m, abs=0.01)
        assert len(state.pit.gaps) == (between == "restart")
