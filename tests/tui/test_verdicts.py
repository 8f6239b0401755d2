"""The foreman sees why a pit does not conform, and what an approval covers."""

from rampit_schemas.api.commands import BeginStage, NoteCentre, SetUpLevel, TakeShot
from tests.tui import works
from tests.tui.cab import cab_on


async def test_a_pit_that_is_not_checked_is_closed_only_after_its_reason_was_shown(by_hand):
    async with by_hand as site:
        await works.schedule(site)
        await works.ram(site, "K-99")
        await site.send(BeginStage(dug_out=True))
        async with cab_on(site) as cab:
            await cab.opens("f7")
            await cab.sees("not checked: the pit is not in the schedule", "give it the number of its row")
            assert (await site.pit()).status == "open"
            await cab.record()
            await cab.sees("not checked: the pit is not in the schedule")
            await cab.opens("m", "5")
            await cab.press("5")
            await cab.sees("no deviation that awaits approval")
        pit = await site.pit()
    assert (pit.status, pit.verdict, pit.approvals) == ("done", "not_checked", [])


async def test_only_the_ticked_deviations_are_approved(by_hand):
    async with by_hand as site:
        await works.ram(site, "K-1", (0.5, 0.55))
        await works.finish(site, "Boulder")
        await site.send(NoteCentre(north_m=0.1, east_m=0))
        async with cab_on(site) as cab:
            await cab.opens("m", "5", "5")
            await cab.sees("[×] depth -650 mm from design", "[×] centre 100 mm off")
            await cab.record("Designer", "Letter 4", ["end", "space"])
            await cab.sees("deviates: centre 100 mm off")
            await cab.press("f3")
            await cab.sees("deviation: depth")
            await cab.press("enter")
            await cab.sees(
                "Letter 4 (covers: depth -650 mm", "not approved: centre 100 mm off, allowed 30. What"
            )
        pit = await site.pit()
    assert {check.rule: check.approved for check in pit.findings} == {
        "depth": True,
        "leap": True,
        "centre": False,
    }


async def test_a_second_zero_is_queried_with_both_readings(by_hand):
    async with by_hand as site:
        await site.send(SetUpLevel())
        await works.ram(site, "K-1", ())
        await site.send(TakeShot(readings_m=[1.0]))
        async with cab_on(site) as cab:
            await cab.opens("t")
            await cab.fill("1,3")
            await cab.opens("f2")
            await cab.sees("The zero was read as 1.000 m, and now as 1.300 m.")
            assert len((await site.pit()).shots) == 1
            await cab.press("f2")
            await cab.settles()
        pit = await site.pit()
    assert (len(pit.shots), "zero" in [check.rule for check in pit.findings]) == (2, True)
