"""Who gets in."""

import os
from pathlib import Path

import pytest

from rampit.demo.job import write_site
from rampit_daemon import serve
from rampit_schemas.api import commands as do
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import ApiConfig, RigConfig
from rampit_schemas.errors import RampitError
from rampit_services.admin import tokens
from rampit_services.http.tokens import digest
from rampit_tui import TerminalApp
from tests.daemon.network import HOST, caller, head, open_site, rest_of, status_of
from tests.rigs import bare_site
from tests.tui.cab import Cab

BEGIN = {"do": "begin_pit", "pit": "1"}


def told(answer):
    return answer.status_code, answer.json()["phrase"]["key"]


async def operations(site):
    paths = (await site.http.get("/openapi.json")).json()["paths"]
    found = [(method, path[7:].format(pit_id=1)) for path in paths for method in paths[path]]
    assert len(found) >= 14
    return found


async def test_from_the_network_every_route_needs_a_token_and_only_one_kind_commands(tmp_path):
    async with open_site(tmp_path) as site:
        before = await site.remote.state()
        for method, path in [*await operations(site), ("get", "/openapi.json"), ("get", "/nowhere")]:
            answer = await site.outside.request(method, path, headers={"Host": "127.0.0.1"})
            assert told(answer) == (401, "access.no_token")
            assert answer.headers["WWW-Authenticate"].startswith("Bearer")
            async with site.outside.stream(method, path, headers=site.bearer["view"]) as answer:
                assert answer.status_code in ((200, 404) if method == "get" else (403,))
        assert await site.remote.state() == before
        await site.outside.post("/commands", json=BEGIN, headers=site.bearer["command"])
        await site.send(do.AddNote(text="The cab needs no token."))
        assert [pit.number for pit in site.pits()] == ["1"]

        token = site.tokens["command"]
        for wrong in (
            f"Bearer {token[:-1]}",
            f"Bearer {digest(token)}",
            f"Basic {token}",
            token,
            b"Bearer \xff",
        ):
            answer = await site.outside.get("/state", headers={"Authorization": wrong})
            assert told(answer) == (401, "access.unknown_token")

        order = {"folder": str(tmp_path), "lang": "en"}
        answer = await site.outside.post("/exports", json=order, headers=site.bearer["command"])
        assert told(answer) == (409, "access.not_a_place")
    assert not any(token[7:].encode() in file.read_bytes() for file in files_of(tmp_path))


def files_of(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


async def test_tokens_come_and_go_with_no_restart(tmp_path):
    async with open_site(tmp_path) as site:
        with caller(
            site.outside_url, head("GET /api/v1/events", site.bearer["view"] | {"Connection": "close"})
        ) as stream:
            assert await status_of(stream) == 200
            tokens.revoke(tmp_path, "view")
            await rest_of(stream)
        assert told(await site.outside.get("/live", headers=site.bearer["view"])) == (
            401,
            "access.unknown_token",
        )
        newcomer = {"Authorization": f"bearer {tokens.add(tmp_path, 'new', 'view')[0]}"}
        assert (await site.outside.get("/live", headers=newcomer)).status_code == 200
        (tmp_path / "tokens.json").write_text("{")
        assert told(await site.outside.get("/live", headers=newcomer)) == (503, "access.tokens_unreadable")
        assert (await site.http.get("/live")).status_code == 200


async def test_a_daemon_with_no_tokens_does_not_open_to_the_network(tmp_path):
    write_site(SiteFolder(tmp_path), RigConfig(name="A", api=ApiConfig(host=HOST, port=8750)))
    with pytest.raises(RampitError, match="rampit token add"):
        async with serve(tmp_path):
            pass
    assert not (tmp_path / "journal.db").exists()


async def test_a_web_page_can_neither_command_nor_read(site):
    of_a_page = [
        {"Origin": "http://page.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Referer": "http://page.example/"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "127.0.0.1.rebound.example"},
    ]
    for headers in of_a_page:
        for method, path in (("POST", "/commands"), ("OPTIONS", "/commands"), ("GET", "/state")):
            answer = await site.http.request(method, path, json=BEGIN, headers=headers)
            assert (answer.status_code, "access-control-allow-origin" in answer.headers) == (403, False)
    for kind in ("text/plain", "application/x-www-form-urlencoded", "text/plain; application/json", None):
        headers = {"Content-Type": kind} if kind else {}
        answer = await site.http.post("/commands", content='{"do": "begin_pit", "pit": "1"}', headers=headers)
        assert told(answer) == (415, "access.other_type")
    empty_form = await site.http.post("/level/readings", headers={"Content-Type": "multipart/form-data"})
    assert (empty_form.status_code, site.pits()) == (415, [])


async def test_wrong_routes_and_methods_are_told_like_any_refusal(site):
    assert told(await site.http.get("/state/")) == (404, "access.no_route")
    answer = await site.http.get("/level/readings")
    assert (told(answer), answer.headers["Allow"]) == ((405, "access.no_method"), "DELETE, POST")


@pytest.mark.skipif(not os.access("/proc/net/unix", os.R_OK), reason="needs Linux's list of sockets")
async def test_the_daemon_is_found_though_it_cannot_write_its_address(tmp_path):
    (tmp_path / "daemon.url").mkdir()
    async with bare_site(tmp_path) as site:
        assert site.folder.address() == site.url
        assert SiteFolder(Path(tmp_path / "daemon.url")).address() is None
    assert site.folder.address() is None


async def test_a_viewers_terminal_shows_the_work_and_says_why_it_cannot_command(tmp_path):
    async with open_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="K-17"))
        app = TerminalApp(lambda: site.outside_url, "en", site.tokens["view"])
        async with app.run_test(size=(100, 30)) as pilot:
            cab = Cab(app, pilot)
            await cab.sees("K-17")
            await cab.until(lambda: "NO LINK" not in cab.text().upper())
            await cab.press("b")
            await cab.sees("View only")
            tokens.revoke(tmp_path, "view")
            await cab.sees("has been revoked")
        assert (await site.pit()).blows == []
