"""Losing the daemon, two terminals, and keys or requests that come twice."""

import asyncio

import httpx
from textual.events import Key

from rampit_schemas.api.commands import AddBlow
from rampit_services.http.client import DaemonClient
from rampit_tui import keys
from rampit_tui.view import STALE_AFTER_S
from tests.tui import works
from tests.tui.cab import cab_at, cab_on


async def test_with_no_daemon_it_opens_says_so_and_sends_nothing():
    async with cab_at(lambda: None) as cab:
        await cab.sees("NO LINK", "not running")
        await cab.press("f5")
        await cab.sees("nothing was sent")
        for key in ("f3", "up", "enter", "f4", "left", "enter", "f2"):
            await cab.press(key)
        await cab.sees("BLOWS", "NO LINK")


async def test_advice_goes_with_the_daemon_and_both_terminals_catch_up_on_its_new_port(by_hand):
    async with by_hand as site:
        await works.ram(site, "K-1", (0.2, 0.4))
        address = site.url
        async with cab_at(lambda: address) as one, cab_at(lambda: address, "ru") as other:
            await one.sees("G O O N", "by hand: 2")
            await site.stop()
            await one.sees("NO LINK", "stale")
            assert "G O O N" not in one.text()
            assert "█" not in "".join(one.lines()[6:11])
            await site.start()
            await site.blow(0.55)
            address = site.url
            await one.sees("by hand: 3", "650 mm to go")
            await other.sees("вручную: 3", "осталось 650 мм")


async def test_a_daemon_that_hangs_with_the_connection_open_goes_stale(by_hand, monkeypatch):
    monkeypatch.setattr("rampit_tui.view.STALE_AFTER_S", STALE_AFTER_S)
    async with by_hand as site:
        await works.ram(site, "K-1", ())
        frames = (await site.remote.state(), await site.remote.live())
    events = "".join(f"event: {type(f).__name__.lower()}\ndata: {f.model_dump_json()}\n\n" for f in frames)
    connections = []

    def answer_once(_, writer):
        if not connections:
            writer.write(f"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\n{events}".encode())
        connections.append(writer)

    async with await asyncio.start_server(answer_once, "127.0.0.1", 0) as server:
        async with cab_at(lambda: f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}") as cab:
            await cab.sees("Pit K-1", "NO LINK")
            assert len(connections) == 1, "it must not wait for the connection to time out"
        for writer in connections:
            writer.close()


async def test_a_fault_in_a_job_leaves_the_screen_alive(by_hand, monkeypatch):
    async with by_hand as site, cab_on(site) as cab:
        monkeypatch.setattr(cab.app._actions.client, "get", None)
        await cab.press("e")
        await cab.sees("A fault in the terminal", "TypeError")
        await cab.press("l")
        await cab.sees("Нет открытого котлована")


async def test_a_key_pressed_twice_counts_one_blow(by_hand, monkeypatch):
    monkeypatch.setattr(keys, "QUIET_S", 1000)
    async with by_hand as site:
        await works.ram(site, "K-1", ())
        async with cab_on(site) as cab:
            await cab.press("b")
            await cab.sees("by hand: 1", "Recorded")
            site.clock.advance(12)
            await cab.press("b", "h")
            await cab.sees("H O L D")
        assert len((await site.pit()).blows) == 1


async def test_a_letter_pressed_twice_is_not_typed_into_the_form_that_it_opened(by_hand, monkeypatch):
    monkeypatch.setattr(keys, "QUIET_S", 1000)
    async with by_hand as site:
        await works.ram(site, "K-1", ())
        async with cab_on(site) as cab:
            await cab.opens("n")
            await cab.press("n", "o", "n", "n")
            await cab.record()
        assert (await site.pit()).notes[0].text == "onn"


async def test_keys_typed_ahead_of_a_slow_screen_land_in_their_own_fields(by_hand):
    async with by_hand as site:
        await works.ram(site, "K-1", ())
        async with cab_on(site) as cab:
            await cab.opens("w")
            for key in ("1", "7", "enter", "2", "enter"):
                cab.app.post_message(Key(key, None))
            await cab.settles()
        pit = await site.pit()
    assert (pit.moisture_pct, pit.water_m3) == (17, 2)


async def test_the_second_stroke_of_f2_does_not_confirm_a_doubtful_value(by_hand, monkeypatch):
    monkeypatch.setattr(keys, "QUIET_S", 1000)
    async with by_hand as site:
        await works.ram(site, "K-1", [None])
        async with cab_on(site) as cab:
            await cab.opens("d")
            await cab.type("12")
            await cab.opens("f2")
            await cab.press("f2", "enter")
            await cab.sees("Please check", "12.000 m")
            await cab.press("escape")
            await cab.sees("Depth of the bottom now")
        assert (await site.pit()).shots == []


async def test_a_command_whose_answer_is_lost_is_sent_again_and_done_once(by_hand, monkeypatch):
    deliver, lost = httpx.AsyncClient.request, []

    async def lose_the_first_answer(*arguments, **options):
        answer = await deliver(*arguments, **options)
        if not lost:
            lost.append(answer)
            raise httpx.ReadError("cable pulled")
        return answer

    async with by_hand as site:
        await works.ram(site, "K-1", ())
        link = DaemonClient(lambda: site.url)
        monkeypatch.setattr(httpx.AsyncClient, "request", lose_the_first_answer)
        receipt = await link.send(AddBlow(id="once", confirmed=True))
        await link.close()
        assert [blow.seq for blow in (await site.pit()).blows] == [receipt.records[0].seq]
    assert lost[0].is_success
