"""The rig's side while it works: the sync in the background, and the schedule's two ways to it."""

import asyncio
import json
import shutil
from contextlib import asynccontextmanager

import pytest

from rampit.demo.job import write_site
from rampit_daemon import serve
from rampit_daemon.background import chores
from rampit_schemas.api.commands import BeginPit
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig, SyncReport, Uplink
from rampit_simulators import SimulatedClock
from rampit_tui import keys
from rampit_tui.actions.menu import MENU
from tests.office.linked import as_json, copied, give_token, held, rampit, served
from tests.rigs import MORNING, bare_site
from tests.tui.cab import cab_at, cab_on

pytestmark = pytest.mark.parametrize("office", ["sqlite"], indirect=True)


@pytest.fixture
def site(tmp_path, office):
    write_site(SiteFolder(site := tmp_path / "site"), RigConfig(name="A"))
    shutil.copy(site / "site.toml", office.site_file)
    give_token(office, site)
    return site


def revise(office, **depths_m):
    rows = (f"{pit},{ord(pit) * 10},0,{depth_m}\n" for pit, depth_m in depths_m.items())
    (file := office.path / "pits.csv").write_text("pit,north,east,depth\n" + "".join(rows))
    assert rampit("import", office.path, file).exit_code == 0


async def planned(rig):
    return {entry.plan.pit: entry.plan.depth_m for entry in await rig.remote.plan()}


async def choose_in_the_menu(cab):
    await cab.opens("m", "1")
    await cab.press(str(1 + [job.name for job in MENU["shift"]].index("take_schedule")))


async def test_a_revision_reaches_a_working_rig_once(office, site, monkeypatch):
    monkeypatch.setattr("rampit_office.sync.routes._PITS_AN_ANSWER", 1)
    revise(office, K=1.2, L=1.2)
    revise(office, L=1.5)
    with served(office) as url:
        assert "has not run here yet" in rampit("sync", site, "--to", url).stdout
        async with bare_site(site) as rig:
            reports = [await asyncio.to_thread(as_json, "sync", site, "--to", url) for _ in range(2)]
            assert await planned(rig) == {"K": 1.2, "L": 1.5}
        assert [report["revised_pits"] for report in reports] == [2, 0]
        revise(office, M=2.0)
        assert "1 pit added" in rampit("sync", site, "--to", url).stdout


async def test_a_revision_comes_by_stick(office, site, tmp_path, monkeypatch):
    monkeypatch.setattr(keys, "QUIET_S", 0.0)
    (stick := site / "exports").mkdir()  # the one place that the daemon offers on any computer
    assert "No schedule" in rampit("schedule", office.path, "--out", stick).stderr
    revise(office, K=1.2, L=1.2)
    async with bare_site(site) as rig, cab_on(rig) as cab:
        await choose_in_the_menu(cab)
        await cab.sees("No stick has")
        file = as_json("schedule", office.path, "--out", stick)["file"]
        await choose_in_the_menu(cab)
        await cab.sees("Demo site", "with 2 pits")
        await cab.press("f2")
        await cab.sees("2 pits added")
        assert await planned(rig) == {"K": 1.2, "L": 1.2}
    revise(office, L=1.5)
    rampit("schedule", office.path, "--out", stick)
    assert "is a copy" in rampit("import", copied(site, "laptop"), file).stderr
    assert not as_json("import", site, file, "--dry-run")["written"]
    taken = as_json("import", site, file)
    assert ([(pit["pit"], pit["depth_m"]) for pit in taken["pits"]], taken["written"]) == (
        [("K", 1.2), ("L", 1.5)],
        True,
    )
    assert "already" in rampit("import", site, file).stdout


def test_a_file_that_is_not_the_offices_word_for_this_job_is_refused(office, site, tmp_path):
    revise(office, K=1.2)
    office.site_file.write_text(office.site_file.read_text().replace('\nname = "', '\nname = "Another ', 1))
    rampit("schedule", office.path, "--out", tmp_path)
    written = (file := tmp_path / "rampit-schedule.json").read_text()
    for content, cause in [
        (json.dumps(json.loads(written), indent=2), "of the job «Another"),
        (written.replace('"depth_m": 1.2', '"depth_m": 1.1'), "was changed"),
        (written.replace('"rampit_schedule": 1', '"rampit_schedule": 2'), "later rampit"),
        (written[:-40], "not copied in full"),
        ("[]", "not a schedule"),
    ]:
        file.write_text(content)
        result = rampit("import", site, file)
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert held(site) == set()


@asynccontextmanager
async def syncing_rig(site, url, every_s=86_400):
    write_site(SiteFolder(site), RigConfig(name="A", office=Uplink(url=url, every_s=every_s)))
    running = serve(site, clock=SimulatedClock(MORNING), chores=[chores.sync_with_office])
    async with running as own_url, cab_at(lambda: own_url) as cab:
        yield cab


async def test_the_daemon_syncs_by_itself_and_the_terminal_tells(office, site):
    async with bare_site(site) as rig:
        await rig.send(BeginPit(pit="1"))
    revise(office, K=1.2)
    with served(office) as url:
        async with syncing_rig(site, url) as cab:
            await cab.sees("office 08:00", "A new schedule has come")
    assert [pit["pit"] for pit in as_json("journal", office.path)["pits"]] == ["1"]


async def test_trouble_is_shown_until_a_sync_succeeds_and_no_link_is_no_trouble(office, site, monkeypatch):
    reports = asyncio.Queue()
    monkeypatch.setattr(chores, "sync_in_subprocess", lambda *_: reports.get())
    monkeypatch.setattr(chores, "pause_s", lambda *_: 0)
    (site / "office.reached").write_text("2026-05-10T17:00:00+05:00")
    async with syncing_rig(site, "http://127.0.0.1:1") as cab:
        await cab.sees("office 10.05")
        reports.put_nowait(SyncReport(problem="The token is wrong."))
        reports.put_nowait(SyncReport(no_link=True, problem="Out of reach.", revised_pits=3))
        await cab.sees("Not sent to the office. The token is wrong.", "3 pits")
        reports.put_nowait(SyncReport(problem="It forks.", fork=7))
        await cab.sees("tell the engineer", "office 10.05")
        reports.put_nowait(SyncReport())
        await cab.sees("office 08:00")
        assert "engineer" not in cab.text()
