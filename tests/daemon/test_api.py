import asyncio
import json

import pytest
from httpx_sse import aconnect_sse

from rampit_schemas.api import commands as do


async def listen(site, until_seq, **headers):
    """The ids of the records heard, up to the state that holds `until_seq`."""
    ids = []
    async with aconnect_sse(site.http, "GET", "/events", headers=headers) as source:
        async for line in source.response.aiter_lines():
            if line.startswith("id: "):
                ids.append(int(line[4:]))
            if (
                line.startswith("data: ")
                and "alarms" in (data := json.loads(line[6:]))
                and data["seq"] >= until_seq
            ):
                return ids
    raise AssertionError("the stream ended")


async def test_a_client_resumes_the_stream_with_nothing_missed_or_doubled(site):
    await site.send(do.BeginPit(pit="1"))
    seen = (await site.remote.state()).seq
    await site.send(do.AddNote(text="line\u2028separator"))
    listening = asyncio.create_task(listen(site, seen + 31, **{"Last-Event-ID": str(seen)}))
    for _ in range(30):
        await site.send(do.AddNote(text="more"))
    assert await listening == list(range(seen + 1, seen + 32))
    assert await listen(site, seen) == []
    assert await listen(site, seen, **{"Last-Event-ID": "0"}) == list(range(1, seen + 32))


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ({"do": "begin_pit", "pit": "1", "depth_m": 120}, "depth_m: must be at most 15, not 120"),
        ({"do": "begin_pit", "pit": "\x1b[2J"}, "pit: must be one line"),
        ({"do": "begin_pit", "pit": "1", "deph_m": 1}, "deph_m: there is no such key"),
        ({"do": "add_note", "text": "x" * 501}, "text: must be at most 500"),
        ({"do": "dance"}, "dance"),
    ],
)
async def test_a_malformed_command_is_told_by_its_field(site, body, told):
    answer = await site.http.post("/commands", json=body)
    assert answer.status_code == 422
    assert told in answer.json()["message"]


async def test_a_body_in_another_encoding_is_told_as_malformed(site):
    body = '{"do": "begin_pit", "pit": "Б-1"}'.encode("cp1251")
    answer = await site.http.post("/commands", content=body, headers={"Content-Type": "application/json"})
    assert (answer.status_code, answer.json()["phrase"]["key"]) == (422, "refused.not_json")


async def test_refusals_speak_the_callers_language(site):
    answer = await site.http.post(
        "/commands", json={"do": "close_shift"}, headers={"Accept-Language": "ru-RU"}
    )
    assert (answer.status_code, answer.json()["message"]) == (409, "Смена не открыта.")


async def test_the_api_describes_itself(site):
    paths = (await site.http.get("/openapi.json")).json()["paths"]
    assert {"/api/v1/state", "/api/v1/events", "/api/v1/commands", "/api/v1/journal"} <= paths.keys()


async def test_an_export_runs_beside_the_daemon(site, tmp_path):
    await site.send(do.BeginPit(pit="1"))
    await site.blow(0.2)
    for name in ("stick", "x" * 300):
        missing = await site.http.post("/exports", json={"folder": str(tmp_path / name), "lang": "ru"})
        assert missing.json()["phrase"]["key"] == "refused.no_such_folder"
    place = (await site.http.get("/exports/places")).json()[-1]
    await site.http.post("/exports", json={"folder": place, "lang": "ru"})
    while not (progress := (await site.http.get("/exports/latest")).json())["finished"]:  # noqa: ASYNC110
        await asyncio.sleep(0.1)
    assert (progress["problem"], progress["done"]) == (None, progress["total"])
    assert len((tmp_path / progress["path"] / "blows.csv").read_bytes().splitlines()) == 2
