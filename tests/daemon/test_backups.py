import asyncio
from contextlib import asynccontextmanager

from rampit_daemon import serve
from rampit_daemon.background import chores
from rampit_schemas.api import commands as do
from rampit_schemas.works.pit_phrases import alarm_phrase
from rampit_services.http.client import DaemonClient
from tests.daemon.steps import ram
from tests.journal.upkeep import PAGE, grow, overwrite, page_of, query, rows
from tests.rigs import MORNING, bare_site

OPEN = do.OpenShift(foreman="Foreman", time=MORNING, confirmed=True)
KINDS = "SELECT kind FROM records WHERE rig = 'A'"


@asynccontextmanager
async def with_the_chore(site):
    async with (
        serve(site.path, clock=site.clock, chores=[chores.back_up_shifts]) as url,
        DaemonClient(url) as remote,
    ):
        yield remote


async def until(condition):
    async with asyncio.timeout(120):
        while not (found := await condition()):  # noqa: ASYNC110 - another process makes it true
            await asyncio.sleep(0.02)
    return found


async def test_a_shifts_close_is_backed_up(tmp_path):
    async def backups():
        return list(tmp_path.glob("backups/backup-*"))

    async with bare_site(tmp_path) as site:
        await site.send(OPEN)
    async with with_the_chore(site) as remote:
        await remote.send(do.CloseShift())
        (backup,) = await until(backups)
    assert ("shift_closed",) in query(backup / "journal.db", KINDS)
    assert chores._due(tmp_path / "journal.db", rows(tmp_path)[0][0]) is None


async def test_a_missed_backup_is_made_up_at_the_start_and_its_failure_is_told(tmp_path, monkeypatch):
    answers = ["The disk is full.", None]

    async def run_subcommand(*_):
        return answers.pop(0)

    async def fault():
        return (await remote.live()).backup_fault

    async def no_fault():
        return not await fault()

    monkeypatch.setattr(chores, "run_subcommand", run_subcommand)
    async with bare_site(tmp_path) as site:
        await site.send(OPEN)
        await site.send(do.CloseShift())
    async with with_the_chore(site) as remote:
        assert (await until(fault)).render("en") == "No backup of the last shift. The disk is full."
        await remote.send(OPEN)
        await until(no_fault)
    assert answers == []


async def test_the_rig_carries_on_after_a_salvage_and_the_foreman_is_told_once(tmp_path):
    async with bare_site(tmp_path) as site:
        await ram(site, depths_m=(0.3, 0.5))
    overwrite(tmp_path / "journal.db", 0, bytes(PAGE))
    for blows in (3, 4):
        async with bare_site(tmp_path) as site:
            await site.blow()
            state = await site.remote.state()
        assert len(state.pit.blows) == blows
        assert [raised.alarm.code for raised in state.alarms if not raised.pit] == ["journal_restored"]


async def test_the_foreman_is_told_how_many_records_were_lost_and_the_open_pit_is_held(tmp_path):
    async with bare_site(tmp_path) as site:
        await ram(site, depths_m=[0.05 * k for k in range(1, 12)])
    written = len(rows(tmp_path))
    overwrite(tmp_path / "journal.db", page_of(tmp_path, written) * PAGE, bytes(PAGE))
    async with bare_site(tmp_path) as site:
        raised, kept = (await site.remote.state()).alarms[-1], site.records("pit_damaged")[0].seq - 1
        advice = (await site.remote.live()).advice
    assert (kept < written, advice.signal) == (True, "hold")
    assert f"records lost: {written - kept} or more" in alarm_phrase(raised.alarm).render("en")


async def test_the_rigs_own_chain_says_which_samples_were_lost(tmp_path):
    ((digest, data),) = query(grow(tmp_path, 5) / "journal.db", "SELECT * FROM evidence")
    for start in ((tmp_path / "journal.db").read_bytes().index(data[-50:]), 0):
        overwrite(tmp_path / "journal.db", start, bytes(50))
    async with bare_site(tmp_path) as site:
        assert [record.body.sha256 for record in site.records("evidence_lost")] == [(digest,)]
