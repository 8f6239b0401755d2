import pytest

from rampit_schemas.api.commands import AddNote, NoteCentre, SetUpLevel, TakeShot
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
