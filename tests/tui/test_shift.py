"""Whole shifts worked by keys against the real daemon."""

import asyncio
from datetime import timedelta

import pytest

from rampit_schemas.api.commands import ReviseSchedule
from rampit_schemas.works.design import PlannedPit
from rampit_simulators import BENCHMARK_LEVEL_M
from tests.rigs import MORNING, simulated_site
from tests.tui import works
from tests.tui.cab import cab_on


async def _answer_the_advice(cab, site):
    """Shots are taken when the screen asks for them, until it says stop."""
    while True:
        await cab.until(lambda: "S T O P" in cab.text() or "level shot (F8)" in cab.text())
        if "level shot (F8)" not in cab.text():
            return
        await site.until(lambda *_: site.rig.crew.rammer_lying)
        await site.rig.crew.staff_on_rammer()
        await cab.press("f8")
        await cab.loses("level shot (F8)")


@pytest.mark.lengthy
async def test_a_shift_on_the_simulated_rig_from_opening_to_the_export(tmp_path):
    async with simulated_site(tmp_path) as site, cab_on(site) as cab:
        crew = site.rig.crew
        await site.send(ReviseSchedule(pits=[PlannedPit(pit="A-1", depth_m=0.5)]))
        await cab.sees("SIMULATED DATA", "No shift is open", "safety device", "next: A-1")
        await cab.opens("o")
        await cab.record("Foreman", None, "12,5", None, ["right"])
        await crew.staff_on_benchmark()
        await cab.opens("u")
        await cab.record("Rp1", str(BENCHMARK_LEVEL_M))
        await cab.press("f5")
        await cab.sees("Pit A-1 · ramming")
        await crew.staff_on_rammer()
        await cab.press("f8")
        await cab.sees("Recorded: zero shot", "G O O N", "Drop from 6.0 m")
        calling = asyncio.create_task(_call_the_drops(site))
        crew.start()
        await _answer_the_advice(cab, site)
        await cab.sees("The design depth is reached")
        rammed = (await site.pit()).ramming_blows
        await cab.press("f6")
        await cab.sees("The count of blows is reached")
        calling.cancel()
        await cab.press("f7")
        await cab.sees("Pit A-1: ■ conforms")
        await cab.opens("m", "1", "2")
        await cab.record()
        await cab.sees("No shift is open")
        await cab.opens("e")
        await cab.record(None, str(tmp_path))
        await cab.sees("Exported to")
        truth = site.rig.truth.blows_of("A-1")
        [pit] = site.pits()
    assert (pit.ramming_blows, len(pit.blows)) == (rammed, len(truth))
    assert pit.depth_m == pytest.approx(truth[rammed - 1].depth_m, abs=0.01)
    assert (pit.shift.air_c, pit.shift.floor_prepared, pit.shift.clock_error_s) == (12.5, True, 0)
    assert list(tmp_path.glob("rampit-*/journal.xlsx"))


async def _call_the_drops(site):
    while True:
        if drop_m := (await site.remote.live()).advice.drop_m:
            site.rig.crew.call_drop(drop_m)
        await site.wait(1)


async def test_a_pit_with_no_instruments_in_russian_on_a_russian_layout(by_hand):
    async with by_hand as site, cab_on(site, "ru") as cab:
        await cab.opens("щ")
        await cab.record("Прораб", "12.05.2026 08:30", "-3", ["right"])
        await cab.opens("З")
        await cab.record("Б-7", "99,5", "0ю6")
        await cab.opens("f8")
        await cab.record("1000")
        for count, readings in enumerate(("1,351 1,349", "1600"), start=1):
            site.clock.advance(12)
            await cab.press("и")
            await cab.sees(f"вручную: {count}", "учтён вручную")
            await cab.opens("f8")
            await cab.record(readings)
        await cab.sees("С Т О П", "на отметке")
        await cab.opens("с")
        await cab.record("12", "-5")
        await cab.opens("ц")
        await cab.record("16,5")
        await cab.opens("ь", "2", "6")
        await cab.record(["right"])
        await cab.sees("Рыхлый слой удалён")
        await cab.press("f7")
        await cab.sees("соответствует")
        await cab.opens("ь", "5", "3")
        await cab.record()
        pit = await site.pit()
    assert [blow.depth_m for blow in pit.blows] == pytest.approx([0.35, 0.6])
    assert (pit.number, pit.design.plan.floor_level_m, pit.moisture_pct) == ("Б-7", 99.5, 16.5)
    assert (pit.centre.north_m, pit.centre.east_m) == (0.012, -0.005)
    assert pit.begun == MORNING + timedelta(minutes=30)
    assert pit.concreted == pit.closed


async def test_a_deviating_pit_needs_a_reason_and_can_be_approved_or_backfilled(by_hand):
    async with by_hand as site, cab_on(site) as cab:
        await works.open_shift(site)
        await works.ram(site, "K-1", (0.5, 0.55))
        await cab.sees("650 mm to go")
        await cab.opens("f6")
        await cab.sees("has not reached its end")
        await cab.record()
        await cab.sees("K-1 · finishing")
        await cab.opens("f7")
        await cab.press("f2")
        await cab.sees("× Pit K-1: depth -650 mm from design")
        await cab.record("Boulder")
        await cab.opens("m", "5", "5")
        await cab.record("Designer", "Letter 4")
        approved = await site.pit()
        await cab.opens("m", "2", "9")
        await cab.record("Ram again", ["right"])
        backfilled = await site.pit()
    assert (approved.verdict, approved.closing_reason) == ("deviates", "Boulder")
    assert approved.approval.document == "Letter 4"
    assert backfilled.status == "backfilled"


async def test_portions_a_turn_another_rammer_the_hold_and_the_sensors(by_hand):
    async with by_hand as site:
        site.edit(rammers={"heavy": {"base_m": 1.2, "mass_t": 7, "drop_m": 5}})
        await works.ram(site, "K-1", kind="widened")
        async with cab_on(site) as cab:
            await cab.opens("f6")
            await cab.record("0,35", "Gravel")
            await cab.sees("portion 1, 0.35 m³", "new surface")
            await cab.opens("m", "4", "2")
            site.clock.advance(12)
            await cab.record("5,5")
            await cab.opens("d")
            await cab.record("1,2")
            await cab.opens("m", "2", "5")
            await cab.record()
            await cab.opens("m", "2", "7")
            await cab.record()
            await cab.press("s", "h")
            await cab.sees("H O L D", "rammer 7 t")
            await cab.press("h")
            await cab.sees("hold lifted")
            await cab.opens("m", "1", "4")
            await cab.record(["right"])
        state = await site.remote.state()
    ram, portion, turn = state.pit.stages
    assert (ram.kind, portion.material, portion.blows[0].drop_m, turn.kind) == ("ram", "Gravel", 5.5, "turn")
    assert (state.pit.shot_asked, state.pit.held, state.set_aside) == (True, False, ("load",))


async def test_a_trial_takes_its_densities_and_load_test_and_becomes_the_reference(by_hand):
    async with by_hand as site, cab_on(site) as cab:
        await works.open_shift(site)
        await cab.opens("m", "6", "1")
        await cab.record("T-1")
        for depth_m in works.SOUND:
            await site.blow(depth_m)
        await works.finish(site)
        await works.ram(site, "K-1", [0.4])
        await cab.press("f3")
        await cab.sees("row 2 of 2")
        await cab.press("up", "enter")
        await cab.sees("Pit T-1")
        await cab.opens("m", "6", "2")
        await cab.fill("1,42", "35", None, "0,25 0 1,78 15,5\n\n1,25 0 9")
        await cab.press("f2")
        await cab.sees("line 3: must be at most 2.8")
        await cab.press("backspace")
        await cab.record("1,50")
        await cab.opens("m", "6", "3")
        await cab.record("12", "24", "0 0 0\n60 200 3,5\n120 200 9 +")
        await cab.opens("m", "6", "4")
        await cab.sees("Blows to 1.20 m: 3")
        await cab.record()
        trial, state = site.pits()[0], await site.remote.state()
    assert [sample.dry_density_t_m3 for sample in trial.shaft.samples] == [1.78, 1.5]
    readings = trial.load_tests[0].readings
    assert [(r.settlement_m, r.wetted) for r in readings] == [(0, False), (0.0035, False), (0.009, True)]
    assert (state.reference.pit, state.reference.blows) == ("T-1", 3)


async def test_control_tests_and_the_waiver_of_the_trial(by_hand):
    async with by_hand as site, cab_on(site) as cab:
        await cab.opens("m", "6", "5")
        await cab.record("Designer", "Letter 2")
        await cab.opens("m", "6", "6")
        await cab.record("Report 7", "1,7", "K-1 0,3 0 1,76")
        await cab.opens("m", "6", "7")
        await cab.record("Report 8", "15", "100", "P1 6 14 12,5")
        kinds = ("trial_waived", "density_tested", "refusal_tested")
        waiver, densities, blows = (record.body for record in site.records(*kinds))
    assert waiver.document == "Letter 2"
    assert (densities.samples[0].place, densities.samples[0].dry_density_t_m3) == ("K-1", 1.76)
    assert (blows.limits.refusal_m, blows.points[0].second_set_m) == (0.015, 0.0125)


async def test_strays_are_assigned_or_struck_out_and_points_gather_into_one_shot(tmp_path):
    async with simulated_site(tmp_path) as site:
        crew = site.rig.crew
        crew.signal(["go"])
        crew.start()
        await site.until(lambda state, _: len(state.strays) == 2)
        crew.signal(None)
        await crew.set_down()
        await works.open_shift(site)
        await works.ram(site, "A-1", ())
        async with cab_on(site) as cab:
            await cab.sees("Blows that belong to no pit: 2")
            await cab.opens("a")
            await cab.record(["down", "space"])
            await cab.sees("Blows that belong to no pit: 1")
            await cab.opens("a")
            await cab.record(None, ["right"], "Test drop")
            await cab.loses("belong to no pit")
            await crew.staff_on_floor()
            await cab.press("r")
            await cab.sees("not yet recorded")
            await cab.opens("m", "3")
            await cab.press("4")
            await cab.loses("not yet recorded")
            await cab.opens("m", "3")
            await cab.press("5")
            await cab.sees("Recorded: Level shot on the floor")
        state = await site.remote.state()
    assert (len(state.pit.blows), state.strays, state.pit.shots[0].on) == (1, (), "floor")
