"""Requests generated from the API's own description, sent to a daemon that the test has started."""

import asyncio
import os
import random
import re
import sys

import pytest

from rampit_daemon.api import access
from tests.daemon.network import open_site
from tests.daemon.steps import finish, ram

NAMING_RECORDS = {"blows", "alarms", "records", "record", "after"}


@pytest.fixture(autouse=True)
def _unpaced(monkeypatch):
    monkeypatch.setattr(access, "_NETWORK_REQUESTS_A_SECOND", 10**6)
    monkeypatch.setattr(access, "_NETWORK_REST", 0)


async def at_work(site):
    await ram(site, "1", trial=True)
    await finish(site)
    await ram(site, "2", (0.6,))


async def schemathesis(site, *options):
    """By way of the network, where an export can go nowhere but to a place that the daemon lists."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{site.outside_url}/api/v1/openapi.json"),
        *("--header", f"Authorization: Bearer {site.tokens['command']}", "--exclude-path", "/api/v1/events"),
        *("--checks", "all", "--suppress-health-check", "all", "--generation-database", "none", *options),
        cwd=site.path,
        env=os.environ | {"no_proxy": "*"},
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    report = (await process.communicate())[0].decode()
    assert process.returncode == 0, report
    assert re.search(r"[1-9]\d+ generated", report), report


async def test_a_short_run_finds_nothing(tmp_path):
    async with open_site(tmp_path) as site:
        await at_work(site)
        await schemathesis(site, "--phases", "fuzzing", "--max-examples", "5", "--seed", "1")


@pytest.mark.campaign
@pytest.mark.parametrize("seed", ["1", "2"])
async def test_a_long_run_finds_nothing(tmp_path, seed):
    async with open_site(tmp_path) as site:
        await at_work(site)
        await schemathesis(site, "--phases", "coverage,fuzzing", "--max-examples", "500", "--seed", seed)
        # The links that it infers send the null `pit_id` of a pit not begun as if it were a valid one.
        linked = ("--phases", "stateful", "--exclude-checks", "positive_data_acceptance")
        await schemathesis(site, *linked, "--seed", seed)


def about_this_site(value, seq):
    """A generated number hardly ever names a record, so the daemon would only ever say that there is none."""
    if isinstance(value, list):
        return [about_this_site(each, seq) for each in value[:3]]
    return int(value) % min(seq, 40) + max(seq - 40, 0) + 1 if isinstance(value, int | float) else value


def with_few_texts(schema):
    """For the same reason, and since texts are slow to generate."""
    if "One line" in str(schema.get("description")) and "pattern" in schema:
        return {"enum": ["1", "2", "20", "Б-3", "plain", "{0} <b> =1"]}
    return schema


def generated_commands(document, count, seed):
    import hypothesis
    from schemathesis.openapi import from_dict

    bodies = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(from_dict(document)["/api/v1/commands"]["POST"].as_strategy())
    def gather(case):
        bodies.append(case.body)

    gather()
    random.Random(seed).shuffle(bodies)
    return bodies


@pytest.mark.campaign
@pytest.mark.parametrize("seed", [1, 2])
async def test_generated_commands_leave_a_journal_that_can_be_read_and_resumed(site, seed):
    document, taken = (await site.http.get("/openapi.json")).json(object_hook=with_few_texts), set()
    await at_work(site)
    for place, body in enumerate(await asyncio.to_thread(generated_commands, document, 3000, seed)):
        state = await site.remote.state()
        if place % 20 == 0:
            await site.http.post(
                "/commands", json={"do": "begin_pit", "pit": str(place), "trial": place % 40 == 0}
            )
            await site.http.post("/commands", json={"do": "add_blow", "confirmed": True})
        body.pop("pit_id", None)
        body |= {key: about_this_site(body[key], state.seq) for key in body.keys() & NAMING_RECORDS}
        answer = await site.http.post("/commands", json=body)
        assert answer.status_code in (200, 409), (body, answer.text)
        taken |= {body["do"]} if answer.is_success else set()
    assert len(taken) >= 20
    await site.stop()
    await site.start()
    for path in ("/journal?limit=200", "/plan", "/shifts", *(f"/pits/{pit.id}" for pit in site.pits())):
        assert (await site.http.get(path)).status_code == 200
