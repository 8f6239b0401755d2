"""Blows on a disk that fails, against the simulator's truth."""

import asyncio
import threading

import pytest

from rampit_daemon.recording import write_queue
from rampit_daemon.recording.transactions import TransactionRunner
from rampit_journal import read_journal, verify_journal
from rampit_journal.write import backlog
from rampit_reports.raw_trace import write_pit_trace
from rampit_schemas.api import commands as do
from tests.disks import hurry, is_saved, no_room, report_free
from tests.rigs import simulated_site


@pytest.fixture(autouse=True)
def _hurried(monkeypatch):
    hurry(monkeypatch)


async def measured(site, count):
    return await site.until(lambda state, _: sum(not blow.awaited for blow in state.pit.blows) >= count)


def traced(site):
    with read_journal(site.folder.journal_file) as journal:
        pit = next(journal.pits())
        kept = journal.chain_of("A").evidence(pit.id)
    return [blow.seq in kept for blow in pit.blows]


def assert_true_to_life(site, blows):
    true_m = [blow.depth_m for blow in site.rig.truth.blows]
    assert [blow.depth_m for blow in blows] == pytest.approx(true_m, abs=0.005)


async def test_the_lamp_leads_the_crew_on_and_traces_give_way_first(tmp_path, monkeypatch):
    async with simulated_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="A-1"))
        with no_room():
            await site.rig.crew.start()
            await measured(site, 1)
            await site.rig.crew.set_down()
            state, live = await site.until(lambda _, live: "go" in live.lamp)
            assert (live.disk.stage, site.pits()[0].blows) == ("unsaved", [])
            assert_true_to_life(site, state.pit.blows)
        await site.until(is_saved)
        kept = len(site.rig.truth.blows)
        with no_room():
            report_free(monkeypatch, 49)
            await site.rig.crew.start()
            await measured(site, kept + 1)
            await site.rig.crew.set_down()
        await site.until(is_saved)
        lost = len(site.rig.truth.blows) - kept
        await site.rig.crew.start()
        await measured(site, kept + lost + 1)
        await site.rig.crew.set_down()
        await measured(site, len(site.rig.truth.blows))
    assert_true_to_life(site, blows := site.pits()[0].blows)
    assert traced(site) == [True] * kept + [False] * (len(blows) - kept)
    named = [record.body.evidence for record in site.records("set_measured")]
    assert [r.body.sha256 for r in site.records("evidence_lost")] == [tuple(named[kept : kept + lost])]
    assert (set(named[kept + lost :]), verify_journal(site.folder.journal_file)) == ({None}, [])
    told = " ".join(r.render("en") for r in write_pit_trace(tmp_path, "A-1", tmp_path / "t.csv").remarks)
    assert f"{len(blows)} only the measured values were stored" in told
    assert "were taken but were lost" in told


async def test_blows_that_nothing_could_hold_become_a_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(backlog, "MOST_RECORDS", 1)
    monkeypatch.setattr(write_queue, "MOST_JOBS", 1)  # the first impact, but not its pick-up
    async with simulated_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="A-1"))
        await site.until(lambda _, live: "go" in live.lamp)
        with no_room():
            await site.send(do.AddNote(text="takes the last place"))
            await site.until(lambda _, live: live.disk.stage == "stopped" and not site.rig.lit)
            site.rig.crew.signal({"go"})  # the crew pays no heed
            await site.rig.crew.start()
            await site.until(lambda *_: len(site.rig.truth.blows) >= 2)
            await site.rig.crew.set_down()
        state, live = await site.until(lambda state, live: state.pit.gaps and is_saved(state, live))
    assert [gap.of for gap in state.pit.gaps] == ["disk"]
    assert [(blow.depth_m, blow.unknown) for blow in state.pit.blows] == [(None, "gap")]
    assert live.advice.shot or live.advice.reason in ("shot_due", "shot_needed")


async def test_a_disk_that_hangs_darkens_the_lamp_and_does_not_stop_the_polling(tmp_path, monkeypatch):
    answers, sit = threading.Event(), TransactionRunner.do
    async with simulated_site(tmp_path) as site:
        await site.send(do.BeginPit(pit="A-1"))
        await site.until(lambda *_: "go" in site.rig.lit)
        monkeypatch.setattr(write_queue, "SLOW_S", 0)
        monkeypatch.setattr(TransactionRunner, "do", lambda *args: answers.wait() and sit(*args))
        holding = asyncio.create_task(site.send(do.Hold(on=True)))
        try:
            await site.until(lambda _, live: live.advice.reason == "saving" and not site.rig.lit)
            with monkeypatch.context() as patch:
                patch.setattr(write_queue, "HUNG_S", 0)
                _, live = await site.until(lambda _, live: live.disk)
            assert "the disk does not answer" in live.disk.words.render("en")
            await site.wait(2)
            assert (await site.remote.live()).load_kn is not None
        finally:
            answers.set()
            await holding
        await site.until(lambda _, live: "hold" in site.rig.lit and live.disk is None)


@pytest.mark.campaign
async def test_whole_pits_are_finished_by_the_advice_on_a_full_disk(tmp_path):
    async with simulated_site(tmp_path) as site:
        with no_room():
            await site.work(2)
            assert site.pits() == []
        await site.until(is_saved)
    assert [pit.verdict for pit in site.pits()] == ["conforms"] * 2
    assert sum(len(pit.blows) for pit in site.pits()) == len(site.rig.truth.blows)
    assert all(traced(site))
    assert verify_journal(site.folder.journal_file) == []
