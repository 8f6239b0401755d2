"""Requests that are too large or too odd, and clients that are too slow or too many."""

import asyncio
import gc
import json
from contextlib import ExitStack

import pytest

from rampit_daemon.api import access, app, parsing
from rampit_daemon.api.access import MOST_STREAMS
from rampit_daemon.api.routes import loading_for_good
from rampit_schemas.api import commands as do
from rampit_schemas.works.design import PlannedPit
from rampit_services.http.server import ConnectionLimits
from tests.daemon.network import caller, head, open_site, rest_of, status_of
from tests.rigs import bare_site, simulated_site

JSON = {"Content-Type": "application/json"}
EVENTS, COMMANDS = "GET /api/v1/events", "POST /api/v1/commands"
SCHEDULE = do.ReviseSchedule(pits=[PlannedPit(pit=f"P-{n}", north_m=n) for n in range(3000)])


@pytest.fixture(autouse=True)
def _thawed():
    """A long schedule freezes all that the process holds, and other tests look for leaks in that."""
    yield
    gc.unfreeze()


def depth(written):
    return f'{{"do": "type_depth", "depth_m": {written}}}'


def schedule(pits):
    return json.dumps({"do": "revise_schedule", "pits": pits})


async def test_odd_bodies_are_refused_briefly_and_with_the_cause(site):
    odd = [
        (depth("true"), 422, "depth_m: a number is needed"),
        (depth('"1.2"'), 422, "depth_m: a number is needed"),
        (depth("1e999"), 422, "depth_m: "),
        (depth("9" * 400), 422, "depth_m: "),
        (depth("9" * 5000), 422, "JSON"),
        (depth("NaN"), 422, "JSON"),
        (depth('1, "depth_m": 2'), 422, "depth_m: it is given twice"),
        (depth("[" * 500 + "]" * 500), 422, "JSON"),
        ("[" * 100_000, 422, "JSON"),
        ("", 422, "JSON"),
        ("[]", 422, "a table of keys is needed"),
        ("{}", 422, "do: a value is needed"),
        ('{"do": "add_note", "text": "\\ud800"}', 422, "JSON"),
        (json.dumps({"do": "x" * 9999}), 422, "do: there is no command"),
        (json.dumps({"do": "ask_shot", "x" * 9999: 1}), 422, "no such key"),
        (json.dumps({"do": "add_note", "text": "x" * 2**20}), 413, "1024 KiB"),
        (json.dumps(dict.fromkeys(range(33))), 413, "too many values"),
        ("[" + "[]," * 600_000 + "[]]", 413, "too many values"),
        (schedule([{"pit": "1"}] * 450 + [{"pit": ""}]), 422, "pits[451].pit: must not be empty"),
        (schedule([0] * 100_001), 422, "pits: must hold at most 100000"),
    ]
    before = await site.remote.state()
    for body, status, cause in odd:
        answer = await site.http.post("/commands", content=body, headers=JSON)
        assert (answer.status_code, cause in answer.json()["message"]) == (status, True), answer.text
        assert len(answer.content) < 1000
    assert await site.remote.state() == before


async def test_every_list_and_text_in_a_command_has_a_limit(site):
    schemas = (await site.http.get("/openapi.json")).json()["components"]["schemas"]

    def parts(schema):
        yield schema
        inner = [schemas[schema["$ref"].rpartition("/")[2]]] if "$ref" in schema else []
        inner += [*schema.get("oneOf", ()), *schema.get("anyOf", ()), *schema.get("properties", {}).values()]
        for each in [*inner, *filter(None, [schema.get("items")])]:
            yield from parts(each)

    limits = {"array": {"maxItems"}, "string": {"pattern", "enum", "const", "format"}}
    limits["number"] = limits["integer"] = {"maximum", "exclusiveMaximum"}
    limited = [part for part in parts(schemas["Command"]) if part.get("type") in limits]
    assert [part for part in limited if not limits[part["type"]] & part.keys()] == []
    for tag, long in parsing._LONG_LISTS.items():
        command = schemas[schemas["Command"]["discriminator"]["mapping"][tag].rpartition("/")[2]]
        assert command["properties"][long.key]["maxItems"] == long.most


async def test_a_long_schedule_goes_in_and_comes_out_whole(site):
    receipt = await site.send(SCHEDULE)
    assert tuple(pit for record in receipt.records for pit in record.body.pits) == SCHEDULE.pits
    assert tuple(entry.plan for entry in await site.remote.plan()) == SCHEDULE.pits


def test_no_full_collection_walks_a_long_schedule():
    before = gc.get_threshold()
    gc.freeze()
    gc.collect()  # leaves so little that any growth would call for another
    full = gc.get_stats()[2]["collections"]
    with loading_for_good():
        loaded = [[] for _ in range(200_000)]
    assert (gc.get_stats()[2]["collections"], gc.get_threshold()) == (full, before)
    assert not any(each is loaded for each in gc.get_objects())


async def test_size_is_limited_whether_declared_or_not(site, monkeypatch):
    with caller(site.url, head(COMMANDS, JSON | {"Content-Length": 32 * 2**20 + 1})) as declared:
        assert await status_of(declared) == 413
    monkeypatch.setattr(access, "MOST_COMMAND_BYTES", 1024)
    chunks = head(COMMANDS, JSON | {"Transfer-Encoding": "chunked"}) + b"1\r\n \r\n" * 1025
    with caller(site.url, chunks) as undeclared:
        assert await status_of(undeclared) == 413
    with caller(site.url, head("GET /api/v1/live", {"Cookie": "x" * 21_000})) as long_head:
        assert await status_of(long_head) == 400


async def test_those_who_stop_halfway_are_sent_off(tmp_path, monkeypatch):
    monkeypatch.setattr(access, "BODY_S", 0.01)
    async with bare_site(tmp_path) as site:
        with caller(site.url, head(COMMANDS, JSON | {"Content-Length": 99}) + b'{"do": "ask_shot"}') as slow:
            assert await status_of(slow) == 408
        await site.stop()
        monkeypatch.setattr(app, "LIMITS", ConnectionLimits(idle_s=0.01))
        await site.start()
        for sent in (b"", b"GET /api/v1/live HTTP/1.1\r\nHost: 12"):
            with caller(site.url, sent) as silent:
                assert await rest_of(silent) == b""


async def test_a_viewer_who_never_reads_is_dropped_and_his_seat_freed(tmp_path, monkeypatch):
    monkeypatch.setattr(app, "LIMITS", ConnectionLimits(stuck_s=0.05))
    monkeypatch.setattr("rampit_daemon.api.access.MOST_STREAMS", 1)
    async with bare_site(tmp_path) as site:
        site.remote.http.headers["Connection"] = "close"
        await asyncio.gather(site.send(SCHEDULE), return_exceptions=True)  # its receipt may be cut short too
        with caller(site.url, head(EVENTS, {"Last-Event-ID": 0})) as stuck:
            assert await status_of(stuck) == 200
            while await _status(site.url, head(EVENTS)) == 429:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
            assert b"P-2999" not in await rest_of(stuck)


async def _status(url, request):
    with caller(url, request) as connection:
        return await status_of(connection)


async def test_the_network_cannot_use_up_what_the_cab_needs(tmp_path, monkeypatch):
    monkeypatch.setattr(app, "LIMITS", ConnectionLimits(connections=MOST_STREAMS + 2, idle_s=600))
    async with open_site(tmp_path) as site:
        url, viewing = site.outside_url, head(EVENTS, site.bearer["view"])
        with ExitStack() as crowd:
            for _ in range(MOST_STREAMS):
                assert await status_of(crowd.enter_context(caller(url, viewing))) == 200
            first, *_ = [crowd.enter_context(caller(url)) for _ in range(3)]
            assert await rest_of(first) == b""
            assert await _status(url, viewing) == 429
            assert await _status(site.url, head(EVENTS)) == 200
            assert (await site.send(do.BeginPit(pit="1"))).records


async def test_stuck_clients_leave_the_ramming_recorded_and_the_daemon_free_to_stop(tmp_path):
    requests = [
        head(EVENTS, {"Last-Event-ID": 0}),
        head("GET /api/v1/plan"),
        head(COMMANDS, JSON | {"Content-Length": 2**20}) + b"{",
        head(COMMANDS, JSON | {"Content-Length": 99}) + b"{",
        b"GET /api",
    ]
    with ExitStack() as stuck:
        async with simulated_site(tmp_path) as site:
            await site.send(SCHEDULE)
            for request in requests:
                stuck.enter_context(caller(site.url, request))
            await site.send(do.BeginPit(pit="A-1"))
            await site.rig.crew.start()
            state, _ = await site.until(lambda state, _: state.pit.depth_m)
            assert state.pit.blows[0].depth_m == pytest.approx(site.rig.truth.blows[0].depth_m, abs=0.005)
