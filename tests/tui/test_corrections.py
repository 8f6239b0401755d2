import pytest

from rampit_schemas.api.commands import AddNote, BeginStage, ClosePit, NoteCentre, SetUpLevel, TakeShot
from tests.tui import works
from tests.tui.cab import cab_on


async def test_all_four_corrections_and_a_warning(by_hand):
    async with by_hand as site:
        await works.open_shift(site)
        await works.ram(site, "K-1", ())
        await site.send(TakeShot(readings_m=[1.0]))
        first, second = await site.blow(), await site.blow()
        await site.send(TakeShot(readings_m=[1.4]))
        await site.send(AddNote(text="Wrong pit"))
        await site.send(NoteCentre(north_m=0.1, east_m=0))
        async with cab_on(site) as cab:
            await cab.sees("The centre is 100 mm off")
            await cab.opens("f9")
            await cab.record(None, "Engineer")
            await cab.loses("The centre is")
            await cab.opens("m", "7", "1")
            await cab.record("K-2", "Misread the peg")
            await cab.opens("m", "7", "4")
            await cab.record(None, "1450", "Mistyped")
            await cab.opens("m", "7", "3")
            await cab.record(["down"], "6", "Missed")
            await cab.sees("by hand: 3")
            await cab.opens("m", "7", "2")
            await cab.sees("note: Wrong pit")
            await cab.record(["down", "down", "space", "end", "up", "space"], "Not so")
        pit = await site.pit()
    assert (pit.number, pit.notes, pit.alarms[0].acknowledged_by) == ("K-2", [], "Engineer")
    inserted, last = pit.blows
    assert (inserted.drop_m, last.seq, last.depth_m) == (6, second, pytest.approx(0.45))
    assert first in {fix.original.seq for fix in pit.amendments}
    assert {fix.author for fix in pit.amendments} == {"Foreman"}


async def test_a_mistyped_back_sight_is_put_right(by_hand):
    async with by_hand as site:
        await works.open_shift(site)
        await site.send(SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=1.532))
        async with cab_on(site) as cab:
            await cab.opens("m", "7", "4")
            await cab.record(None, "1523", "Figures swapped")
        assert (await site.remote.state()).set_up.benchmark.backsight_m == 1.523


async def test_a_form_names_the_wrong_field_and_keeps_what_was_typed(by_hand):
    async with by_hand as site, cab_on(site) as cab:
        await cab.opens("p")
        await cab.fill("K-9", None, "1,2,3")
        await cab.press("f2")
        await cab.sees("Design depth, m: «1,2,3» is not a number")
        await cab.type("120")
        await cab.press("f2")
        await cab.sees("Design depth, m:", "K-9")
        await cab.press("escape")
        await cab.settles()
        assert await site.pit() is None


async def test_a_form_stays_with_its_pit_when_another_is_begun_meanwhile(by_hand):
    async with by_hand as site:
        await works.ram(site, "K-1")
        async with cab_on(site) as cab:
            await cab.opens("n")
            await works.finish(site)
            await works.ram(site, "K-2", ())
            await cab.sees("Pit K-2")
            await cab.record("Wet wall")
        assert [len(pit.notes) for pit in site.pits()] == [1, 0]


async def test_depths_and_blows_are_put_right_and_an_entry_is_undone(by_hand):
    async with by_hand as site:
        await works.open_shift(site)
        await works.ram(site, "K-1", (0.5, 0.9, 1.12))
        await site.blow()
        async with cab_on(site) as cab:
            await cab.opens("m", "7", "6")
            await cab.record(None, "1,2", "Misread")
            await cab.opens("m", "7", "7")
            await cab.record(None, None, "1,21", "Forgot")
            await cab.opens("m", "7", "9")
            await cab.record(None, None, None, ["left"], None, "Forgot the key")
            await site.send(AddNote(text="Not so"))
            await cab.opens("m", "7", "5")
            await cab.record("Wrong pit")
        pit = await site.pit()
    assert [blow.depth_m for blow in pit.blows] == pytest.approx([0.5, 0.9, 1.2, 1.21])
    assert ([(stage.kind, len(stage.blows)) for stage in pit.stages], pit.notes) == (
        [("ram", 3), ("finish", 1)],
        [],
    )


async def test_the_design_the_rammer_a_portion_the_shift_and_the_header_are_put_right(by_hand):
    async with by_hand as site:
        site.edit(rammers={"heavy": {"base_m": 1.2, "mass_t": 7, "drop_m": 5}})
        await works.open_shift(site)
        await works.ram(site, "K-1", kind="widened")
        await site.send(BeginStage(volume_m3=0.5))
        async with cab_on(site) as cab:
            await cab.opens("m", "7", "8")
            await cab.record(None, "0,35", None, "Smaller bucket")
            await cab.opens("m", "8", "1")
            await cab.record("1,25", None, None, None, None, "Misread")
            await cab.opens("m", "8", "2")
            await cab.record(None, ["right"], "Swapped")
            await cab.opens("m", "8", "4")
            await cab.record(None, "-3", None, ["right"], None, "Left out")
            await cab.opens("m", "8", "5")
            await cab.record("СМУ-4", *[None] * 9, "Left out")
        pit = await site.pit()
    assert (pit.stone_m3, pit.design_depth_m, pit.design.job.organisation) == (0.35, 1.25, "СМУ-4")
    assert [blow.rammer.mass_t for blow in pit.blows] == [5, 5, 7]
    assert (pit.shift.air_c, pit.shift.floor_prepared) == (-3, True)


async def test_a_pit_begun_by_mistake_is_cancelled(by_hand):
    async with by_hand as site:
        await works.open_shift(site)
        await works.ram(site, "K-1", ())
        async with cab_on(site) as cab:
            await cab.opens("m", "8", "3")
            await cab.record("Wrong peg")
        assert [pit.status for pit in site.pits()] == ["cancelled"]


async def test_the_levels_set_ups_the_digging_out_and_the_outcome_are_put_right(by_hand):
    async with by_hand as site:
        await works.open_shift(site)
        await site.send(SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=1.5))
        await works.ram(site, "K-1", ())
        await site.send(TakeShot(readings_m=[1.0]))
        await site.blow()
        await site.send(TakeShot(readings_m=[1.5]))
        await site.send(ClosePit(outcome="left"))
        async with cab_on(site) as cab:
            await cab.opens("m", "8", "6")
            await cab.record(None, None, "100,1", None, "Misread")
            await cab.opens("m", "8", "7")
            await cab.record(None, None, "Rp1", "100,1", "1,6", "Forgot")
            await cab.opens("m", "8", "9")
            await cab.record(["left"], "Wrong key")
            await cab.opens("m", "8", "8")
            await cab.record(None, "Forgot")
        pit = await site.pit()
    assert (pit.status, pit.stage.dug_out, pit.depth_m) == ("done", True, pytest.approx(0.4))
