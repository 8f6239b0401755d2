"""Giving the time from the terminal, on a computer that woke in 1970."""

from rampit_schemas.api.commands import BeginPit, Hold
from tests.daemon.test_clock import cab as computer
from tests.rigs import MORNING
from tests.tui.cab import cab_on


async def test_the_notices_keys_set_the_time_and_the_advice_lives_on_behind_the_question(tmp_path):
    async with computer(tmp_path, -MORNING.timestamp()) as site, cab_on(site) as cab:
        await site.send(BeginPit(pit="1"))
        await cab.sees("set the time M 1 8")
        await cab.opens("m", "1", "8")
        await cab.fill("12.05.2026 08:00")
        await cab.opens("f2")
        await cab.sees("01.01.1970", "G O O N")
        await site.send(Hold(on=True))
        await cab.sees("H O L D")
        await cab.record()
        await cab.loses("set the time M 1 8")
        assert await site.reads() == (0, False)
