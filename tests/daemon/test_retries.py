"""A command whose answer is lost is sent again, and is never applied twice."""

import asyncio
import json
import re
from contextlib import ExitStack, asynccontextmanager
from urllib.parse import urlsplit

import httpx
import pytest

from rampit_daemon.daemon import Daemon
from rampit_journal.write.writer import sole_writer
from rampit_schemas.api import commands as do
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import QueriedError
from rampit_services.http import client
from rampit_services.http.client import DaemonClient, NoAnswerError, NotSentError
from tests.daemon.test_staff import level, one_blow
from tests.disks import hurry, is_saved, no_room, until
from tests.reports.sites import rampit
from tests.rigs import bare_site
from tests.tui.cab import cab_at

__all__ = ["level"]


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(client, "_TRY_AFTER_S", (0, 0, 0, 0))


class LossyProxy:
    """Passes requests to the site's daemon. Of the first `losses` commands, it drops the answer.

    `meanwhile` runs before the client learns of it. `cut` is what to wait for in place of the answer.
    """

    def __init__(self, site, losses=1, meanwhile=None, cut=None):
        self.ids, self._site, self._losses, self._meanwhile, self._cut = [], site, losses, meanwhile, cut
        self._tasks = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._accept, "127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _accept(self, reader, writer):
        self._tasks.add(task := asyncio.create_task(self._pass_on(reader, writer)))
        task.add_done_callback(lambda done: (writer.close(), done.cancelled() or done.exception()))

    async def _pass_on(self, reader, writer):
        head, body = await reader.readuntil(b"\r\n\r\n"), b""
        if is_command := head.startswith(b"POST /api/v1/commands"):
            body = await reader.readexactly(int(re.search(rb"(?i)content-length: (\d+)", head)[1]))
            self.ids.append(json.loads(body)["id"])
        answer, request = await asyncio.open_connection("127.0.0.1", urlsplit(self._site.url).port)
        try:
            request.write(head.replace(b"keep-alive", b"close") + body)
            if is_command and len(self.ids) <= self._losses:
                await (self._cut() if self._cut else answer.read())
                if self._meanwhile:
                    await self._meanwhile()
                return
            while piece := await answer.read(2**16):
                writer.write(piece)
        finally:
            request.close()


@asynccontextmanager
async def lossy_client(site, **options):
    async with LossyProxy(site, **options) as proxy, DaemonClient(proxy.url, answer_s=120) as lossy:
        yield lossy, proxy


@asynccontextmanager
async def lossy_folder(site, monkeypatch, **options):
    async with LossyProxy(site, **options) as proxy:
        monkeypatch.setattr(SiteFolder, "address", lambda _: proxy.url)
        yield proxy


async def note_by_command_line(site):
    arguments = ("record", "note", site.path, "1", "wet", "--author", "Engineer", "--lang", "en")
    return await asyncio.to_thread(rampit, *arguments)


async def during(work, asked, step):
    """Does `step` in this task, which owns the daemon, when the proxy asks, and lets the proxy go on."""
    working = asyncio.create_task(work)
    done = await asked.get()
    await step()
    done.set()
    return await working


def asking(asked):
    async def ask():
        asked.put_nowait(done := asyncio.Event())
        await done.wait()

    return ask


async def test_a_command_gets_an_id_and_keeps_it_when_the_answer_is_lost(site):
    await site.send(do.BeginPit(pit="1"))
    async with lossy_client(site, losses=2) as (lossy, proxy):
        receipt = await lossy.send(do.AddBlow(confirmed=True))
        await lossy.send(do.AddBlow(confirmed=True))
    assert proxy.ids[0] == proxy.ids[1] == proxy.ids[2] != proxy.ids[3]
    assert [record.request for record in site.records("blow")] == proxy.ids[2:]
    assert list(receipt.records) == site.records("blow")[:1]


async def test_the_terminal_counts_one_blow_when_the_answer_is_lost(site):
    await site.send(do.BeginPit(pit="1"))
    async with LossyProxy(site) as proxy, cab_at(lambda: proxy.url) as cab:
        await cab.sees("Pit 1")
        await cab.press("b")
        await cab.sees("by hand: 1", "Recorded")
    assert (len(proxy.ids), len(site.records("blow"))) == (2, 1)


async def test_the_command_line_enters_one_note_when_the_answer_is_lost(site, monkeypatch):
    await site.send(do.BeginPit(pit="1"))
    async with lossy_folder(site, monkeypatch) as proxy:
        result = await note_by_command_line(site)
    assert (result.exit_code, len(proxy.ids), len(site.records("note"))) == (0, 2, 1)


async def test_the_command_line_says_that_it_may_be_recorded_if_no_answer_ever_comes(site, monkeypatch):
    await site.send(do.BeginPit(pit="1"))
    async with lossy_folder(site, monkeypatch, losses=99):
        result = await note_by_command_line(site)
    assert (result.exit_code, len(site.records("note"))) == (2, 1)
    assert "check whether this was recorded" in result.stderr


@pytest.mark.parametrize("starts_again", [True, False])
async def test_a_daemon_that_stops_after_the_commit_leaves_one_note(tmp_path, monkeypatch, starts_again):
    async def stop():
        await site.stop()
        if starts_again:
            await site.start()

    asked = asyncio.Queue()
    async with bare_site(tmp_path) as site, lossy_folder(site, monkeypatch, meanwhile=asking(asked)):
        await site.send(do.BeginPit(pit="1"))
        result = await during(note_by_command_line(site), asked, stop)
    assert (result.exit_code, len(site.records("note"))) == (0, 1)


@pytest.mark.parametrize(("then", "notes"), [("answers", 1), ("stops", 1), ("hangs", 0)])
async def test_a_daemon_that_holds_the_journal_and_does_not_listen(tmp_path, monkeypatch, then, notes):
    async with bare_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="1"))
        if then == "answers":
            addresses = iter([None, None, site.url])
            monkeypatch.setattr(SiteFolder, "address", lambda _: next(addresses))
            result = await note_by_command_line(site)
    if then != "answers":
        with ExitStack() as lock:
            lock.enter_context(sole_writer(site.folder.journal_file))
            monkeypatch.setattr(SiteFolder, "address", lambda _: lock.close() if then == "stops" else None)
            result = await note_by_command_line(site)
    assert (result.exit_code, len(site.records("note"))) == (0 if notes else 2, notes)
    assert ("Try again in a moment" in result.stderr) == (then == "hangs")


async def test_a_retry_waits_for_the_first_try_which_is_still_reading_the_level(site, level, monkeypatch):
    await one_blow(site)
    arrived, command = asyncio.Queue(), Daemon.command

    async def noted(daemon, given):
        arrived.put_nowait(given)
        return await command(daemon, given)

    async def measuring():
        await until(site, lambda _, live: live.advice.reason == "shot_due")

    monkeypatch.setattr(Daemon, "command", noted)
    async with lossy_client(site, cut=measuring) as (lossy, _):
        shooting = asyncio.create_task(lossy.send(do.TakeShot()))
        assert await arrived.get() == await arrived.get()
        await site.send(do.AddNote(text="queued behind whatever the retry has begun"))
        level(1.3)
        receipt = await shooting
    assert [record.body.readings_m for record in site.records("level_shot")] == [(1.0,), (1.3,)]
    assert receipt.records[0] == site.records("level_shot")[1]


async def test_tries_that_arrive_together_are_applied_once(site):
    await site.send(do.BeginPit(pit="1"))
    receipts = await asyncio.gather(*(site.send(do.AddNote(text="wet", id="same")) for _ in range(5)))
    assert [list(receipt.records) for receipt in receipts] == [site.records("note")] * 5


async def test_a_release_that_changed_nothing_does_not_lift_a_later_hold(site):
    await site.send(do.BeginPit(pit="1"))
    async with lossy_client(site, meanwhile=lambda: site.send(do.Hold(on=True))) as (lossy, _):
        assert (await lossy.send(do.Hold(on=False))).records == ()
    assert (await site.pit()).held


async def test_a_record_that_waits_in_memory_is_not_written_again(site, monkeypatch):
    hurry(monkeypatch)
    await site.send(do.BeginPit(pit="1"))
    async with lossy_client(site) as (lossy, proxy):
        with no_room():
            assert (await lossy.send(do.AddNote(text="wet"))).unsaved.records == 1
    await until(site, is_saved)
    assert (len(proxy.ids), len(site.records("note"))) == (2, 1)


async def test_a_lost_query_is_asked_again_of_the_same_reading_and_confirmed_once(site, level):
    await one_blow(site)
    level(0.8)
    level(1.3)
    async with lossy_client(site) as (lossy, _):
        with pytest.raises(QueriedError):
            await lossy.send(do.TakeShot(id="shot"))
    async with lossy_client(site) as (lossy, _):
        await lossy.send(do.TakeShot(id="shot", confirmed=True))
    assert [record.body.readings_m for record in site.records("level_shot")] == [(1.0,), (0.8,)]


async def test_each_command_without_an_id_is_applied(site):
    await site.send(do.BeginPit(pit="1"))
    for _ in range(2):
        (await site.http.post("/commands", json={"do": "add_note", "text": "wet"})).raise_for_status()
    assert [record.request for record in site.records("note")] == [None, None]


@pytest.mark.parametrize(
    ("outcomes", "told"),
    [
        ([httpx.ConnectError("")] * 4, NotSentError),
        ([httpx.ReadError(""), *[httpx.ConnectError("")] * 3], NoAnswerError),
        ([httpx.ReadError(""), httpx.Response(503)], NoAnswerError),
        ([httpx.ReadTimeout("")], NoAnswerError),  # a blow must not be counted half a minute late
    ],
)
async def test_it_is_told_as_not_sent_only_if_no_try_can_have_arrived(outcomes, told):
    left = list(outcomes)

    def answer(_):
        if isinstance(outcome := left.pop(0), Exception):
            raise outcome
        return outcome

    async with DaemonClient("http://127.0.0.1") as mocked:
        mocked.http = httpx.AsyncClient(transport=httpx.MockTransport(answer))
        with pytest.raises(NoAnswerError) as failure:
            await mocked.send(do.AddBlow())
    assert (type(failure.value), left) == (told, [])
