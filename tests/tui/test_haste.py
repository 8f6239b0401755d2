"""The foreman is quicker than the daemon's events."""

import asyncio

from rampit_tui.view import EventFeed
from tests.tui import works
from tests.tui.cab import cab_on


async def test_a_form_closes_only_once_the_screen_knows_what_it_recorded(by_hand, monkeypatch):
    take_state = EventFeed._take_state

    def take_late(feed, state):
        asyncio.get_running_loop().call_later(0.5, take_state, feed, state)

    async with by_hand as site:
        await works.open_shift(site)
        async with cab_on(site) as cab:
            await cab.opens("p")
            monkeypatch.setattr(EventFeed, "_take_state", take_late)
            await cab.record("7")
            assert cab.app._view.open_pit.number == "7"
