"""A foreman always sees that the work is not on disk."""

import asyncio
import shutil

from rampit_schemas.api.commands import AddNote
from tests.daemon.steps import ram
from tests.disks import hurry, no_room
from tests.rigs import bare_site
from tests.tui.cab import cab_on


async def test_every_page_says_so_until_the_disk_has_room(tmp_path, monkeypatch):
    mark, warning = "НЕ СОХРАНЕНО", "Не выключайте!"
    hurry(monkeypatch)
    monkeypatch.setattr("rampit_daemon.background.exports.MOUNT_ROOTS", ())
    monkeypatch.setattr("tests.rigs.export_in_subprocess", lambda *_: asyncio.sleep(0))
    async with bare_site(tmp_path) as site, cab_on(site, "ru") as cab:
        with no_room():
            await ram(site, "Ф-77", (0.6,))
            await cab.sees(warning, "поместится ещё 199", "Ф-77")
            await cab.press("h")
            await cab.sees("Принято, но пока не сохранено")
            for page in ("f3", "f4"):
                shown = cab.app.screen
                await cab.press(page)
                await cab.until(lambda shown=shown: cab.app.screen is not shown)
                await cab.sees(warning, "Ф-77")
                assert mark in cab.lines()[0]
            await cab.opens("e")
            await cab.record()
        await cab.loses(mark)
        await cab.sees("Несохранённые записи в выгрузку не вошли")
        assert len(site.pits()[0].blows) == 1


async def test_a_form_cannot_strike_out_the_record_that_took_a_lost_ones_number(tmp_path):
    async with bare_site(tmp_path / "site") as site:
        await ram(site, "1", (0.6,))
        await site.stop()
        shutil.copytree(site.path, earlier := tmp_path / "earlier")
        await site.start()
        lost = await site.send(AddNote(text="to be lost"))
        async with cab_on(site) as cab:
            await cab.opens("m", "7", "2")
            await cab.sees("note: to be lost")
            await site.stop()
            await cab.until(lambda: cab.app._view.stale)
            shutil.rmtree(site.path)
            earlier.rename(site.path)
            await site.start()
            await cab.until(lambda: not cab.app._view.stale)
            assert (await site.send(AddNote(text="sound"))).records[0].seq == lost.records[0].seq
            await cab.fill(["space"], "Wrong", "Foreman")
            await cab.press("f2")
            await cab.sees("records may have been lost")
        assert (await site.pit()).amendments == []
