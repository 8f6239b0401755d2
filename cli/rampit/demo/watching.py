"""The demo with the terminal open."""

import asyncio

from rampit.demo.show import Show, play
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.texts import Lang
from rampit_tui import TerminalApp


async def watch(show: Show, lang: Lang) -> int:
    """Whichever ends first ends the other. A demo that cannot start never takes over the screen."""
    terminal, begun = TerminalApp(SiteFolder(show.site).address, lang), asyncio.Event()
    playing = asyncio.create_task(play(show, lambda _: begun.set()))
    playing.add_done_callback(lambda _: terminal.exit() if begun.is_set() else begun.set())
    try:
        await begun.wait()
        if not playing.done():
            await terminal.run_async()
    finally:
        playing.cancel()
        await asyncio.wait([playing])
    if not playing.cancelled():
        playing.result()
    return terminal.return_code or 0
