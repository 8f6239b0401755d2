"""A handover, and the ways out of a failed test, by keys against the real daemon."""

from rampit_tui.actions.menu import MENU
from tests.tui import works
from tests.tui.cab import cab_on


def keys(group, action):
    names = [each.name for each in MENU[group]]
    return "m", str(list(MENU).index(group) + 1), str(names.index(action) + 1)


async def test_closing_a_shift_offers_to_hand_the_open_pit_over(by_hand):
    async with by_hand as site, cab_on(site) as cab:
        await works.open_shift(site)
        await works.ram(site, "K-1", [0.4])
        await cab.sees("K-1")
        await cab.opens(*keys("shift", "close_shift"))
        await cab.sees("Pit K-1 stays open")
        await cab.press("f2")
        await cab.sees("No shift is open")
        assert (await site.pit()).status == "open"


async def test_a_test_is_approved_and_withdrawn_and_a_pit_rammed_again(by_hand):
    async with by_hand as site, cab_on(site) as cab:
        await works.open_shift(site)
        await works.ram(site, "K-1", works.SOUND)
        await works.finish(site)
        await cab.opens(*keys("trial", "control_densities"))
        await cab.record("7", "1,7", "K-1 0,3 0 1,55")
        await cab.opens(*keys("trial", "approve_test"))
        await cab.record("7", "Designer", "Letter 2")
        assert (await site.pit()).state == "approved"
        await cab.opens(*keys("trial", "withdraw_test"))
        await cab.record("7", None, None, "Another site")
        assert (await site.pit()).state == "conforms"
        await cab.opens(*keys("blows", "ram_again"))
        await cab.record("0,4", None, "Loose")
        pit = await site.pit()
    assert (pit.status, pit.stage.kind, pit.stage.rule.volume_m3) == ("open", "portion", 0.4)
