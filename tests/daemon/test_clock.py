"""A computer whose clock starts in 1970, wakes stale, or is set while the daemon runs."""

import asyncio
import csv
import json
import time
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta

import pytest

from rampit.demo.job import write_site
from rampit_calc.works.kinds import journal_row
from rampit_daemon.state import clock as timekeeping
from rampit_journal import read_journal
from rampit_reports.act.works import WorksPeriod
from rampit_reports.export.selection import Selection, choose, read_shifts
from rampit_reports.passports.summary import OutputByShift
from rampit_reports.works_journal.tables import BLOWS
from rampit_schemas.api import commands as do
from rampit_schemas.clock import read_boot
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records.job import Boot
from rampit_simulators import SimulatedClock
from tests.daemon.steps import finish, ram, refused
from tests.disks import no_room
from tests.reports.reading import exported
from tests.reports.sites import rampit
from tests.rigs import MORNING, Site

HOUR_S = 3600
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Computer(SimulatedClock):
    """The simulated time is the true one. The computer's is `wrong_s` ahead of it."""

    def __init__(self):
        super().__init__(MORNING)
        self.wrong_s, self.battery, self.booted_s, self.run_s = 0.0, True, 0.0, 0.0

    def true(self):
        return super().now()

    def now(self):
        return self.true() + timedelta(seconds=self.wrong_s)

    def monotonic(self):
        return self._t_s - self.run_s

    def boot(self):
        return Boot(id=str(self.booted_s), since_s=self._t_s - self.booted_s, time_kept=self.battery)


class Cab(Site):
    async def open_shift(self):
        await self.send(do.OpenShift(foreman="Foreman", time=self.clock.true(), confirmed=True))

    async def set_time(self):
        await self.send(do.SetTime(time=self.clock.true(), confirmed=True))

    async def restart(self, off_s, *, reboot=True, battery=True, step_s=0.0):
        await self.stop()
        clock = self.clock
        clock.advance(off_s)
        clock.run_s += clock.monotonic()
        clock.booted_s = clock.run_s if reboot else clock.booted_s
        clock.wrong_s, clock.battery = clock.wrong_s + step_s, battery
        await self.start()

    async def reads(self):
        """How far the terminal's clock is from the truth, and whether it is marked."""
        live = await self.remote.live()
        return round((live.time - self.clock.true()).total_seconds()), live.time_doubtful

    def changes(self):
        return [(record.body.cause, record.time_doubtful) for record in self.records("clock_changed")]

    def output(self):
        with read_journal(self.folder.journal_file) as journal:
            output = OutputByShift(read_shifts(journal.rigs[0]))
            for pit in journal.pits():
                output.add(pit)
        return [(shift.length_s, shift.idle_s) for shift in output]


@asynccontextmanager
async def cab(path, wrong_s=0.0):
    write_site(SiteFolder(path), RigConfig(name="A"))
    site = Cab(path, Computer())
    site.edit(shots={"after_last_blow": False})
    site.clock.wrong_s = wrong_s
    await site.start()
    try:
        yield site
    finally:
        await site.stop()


async def test_1970_is_marked_wherever_it_is_read_until_the_foreman_gives_the_time(tmp_path):
    async with cab(tmp_path, (EPOCH - MORNING).total_seconds()) as site:
        await refused(site, do.SetTime(time=site.clock.now(), confirmed=True), "impossible_date")
        await ram(site, depths_m=[0.6])
        await site.open_shift()
        assert await site.reads() == (0, False)
        await site.blow(1.2)
        pit = await finish(site)
    assert site.changes() == [("unset", True)]
    assert [blow.cycle_s for blow in pit.blows] == [None, 12]
    (facts,) = json.loads(rampit("journal", tmp_path, "--json").stdout)["pits"]
    assert [(b["time"][:4], b["time_doubtful"]) for b in facts["blows"]] == [("1970", True), ("2026", False)]
    assert (facts["begun_doubtful"], facts["closed_doubtful"]) == (True, False)
    assert "05:00?" in rampit("journal", tmp_path).stdout
    assert "journal.clock_doubtful" in [remark.key for remark in journal_row(pit).remarks]
    assert [row[3] for row in BLOWS.rows(pit)] == ["01.01.1970 05:00:12?", MORNING + timedelta(seconds=24)]
    exported(site.path, "blows.csv")
    rows = csv.DictReader((site.path / "out" / "blows.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["time_doubtful"] for row in rows] == ["true", "false"]
    period = WorksPeriod()
    period.add(pit, journal_row(pit))
    assert (
        period.words().render("en").startswith("Works begun: 12.05.2026?; ended: 12.05.2026. The rig's clock")
    )


@pytest.mark.parametrize("step_s", [-26 * HOUR_S, 9 * HOUR_S])
async def test_a_jump_is_recorded_and_upsets_no_order_or_duration(tmp_path, monkeypatch, step_s):
    monkeypatch.setattr(timekeeping, "_LOOK_EVERY_S", 0.01)
    async with cab(tmp_path) as site:
        await site.open_shift()
        await ram(site, depths_m=[0.6])
        site.clock.wrong_s = step_s
        assert await site.reads() == (step_s, True)
        while not site.changes():  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        site.clock.advance(900)
        await site.blow(1.2)
        pit = await finish(site)
        await site.send(do.CloseShift())
    assert [(record.body.cause, record.body.step_s) for record in site.records("clock_changed")] == [
        ("jumped", step_s)
    ]
    assert [(blow.depth_m, blow.time_doubtful) for blow in pit.blows] == [(0.6, False), (1.2, True)]
    assert (journal_row(pit).begun, site.output()) == (MORNING, [(924, 912)])


async def test_a_correction_ends_when_the_computers_clock_is_put_right(tmp_path):
    async with cab(tmp_path, -2 * HOUR_S) as site:
        await site.open_shift()
        await site.restart(60, reboot=False)
        assert await site.reads() == (0, False)
        site.clock.wrong_s = 30
        assert await site.reads() == (30, False)
        await site.restart(60, reboot=False)
        assert await site.reads() == (30, False)


@pytest.mark.parametrize(
    ("how", "cause", "gap_s"),
    [
        ({}, None, HOUR_S),
        ({"reboot": False, "battery": False}, None, HOUR_S),
        ({"reboot": False, "step_s": 600}, "jumped", HOUR_S),
        ({"battery": False, "step_s": 30 - HOUR_S}, "was_off", None),
        ({"step_s": -2 * HOUR_S}, "behind", None),
    ],
)
async def test_after_a_restart_the_time_and_the_gap_are_right_or_in_doubt(tmp_path, how, cause, gap_s):
    async with cab(tmp_path) as site:
        await site.open_shift()
        await site.restart(HOUR_S, **how)
        assert await site.reads() == (how.get("step_s", 0), cause is not None)
        await site.restart(5, reboot=False)
        assert await site.reads() == (how.get("step_s", 0), cause is not None)
        await site.set_time()
        assert await site.reads() == (0, False)
    assert site.changes() == [*([(cause, True)] if cause else []), ("confirmed", False)]
    assert [record.body.duration_s for record in site.records("gap")] == [gap_s, 5]


@pytest.mark.parametrize("confirmed", [True, False])
async def test_a_shift_across_a_power_cut_has_a_length_only_if_the_time_was_given(tmp_path, confirmed):
    async with cab(tmp_path) as site:
        await site.open_shift()
        await ram(site, depths_m=[0.6])
        await site.restart(HOUR_S, battery=False, step_s=-HOUR_S)
        await site.blow(1.2)
        if confirmed:
            await site.set_time()
        await finish(site)
        await site.send(do.CloseShift())
    assert site.output() == [(HOUR_S + 24, HOUR_S + 12) if confirmed else (None, None)]


async def test_a_pit_with_a_doubtful_date_is_chosen_for_each_day_that_it_may_be_of(tmp_path):
    async with cab(tmp_path) as site:
        await ram(site, "1")
        await finish(site)
        await site.restart(24 * HOUR_S, battery=False, step_s=-24 * HOUR_S)
        await ram(site, "2")
        await finish(site)
        site.clock.advance(24 * HOUR_S)
        await site.open_shift()
        site.clock.advance(24 * HOUR_S)
        await ram(site, "3")
    numbers, chosen = {pit.id: pit.number for pit in site.pits()}, []
    with read_journal(site.folder.journal_file) as journal:
        for day in (MORNING.date() + timedelta(days=days) for days in range(4)):
            (ids,) = choose(Selection(since=day, until=day), [], {journal.rigs[0]: {}}, {}).ids.values()
            chosen.append("".join(map(numbers.get, ids)))
    assert chosen == ["12", "2", "2", "3"]


@pytest.mark.parametrize(
    ("files", "kept"),
    [
        ({}, False),
        ({"sys/class/rtc/rtc0/since_epoch": 40}, False),
        ({"sys/class/rtc/rtc1/since_epoch": 1_800_000_001}, True),
        ({"run/systemd/timesync/synchronized": ""}, True),
    ],
)
def test_only_a_battery_clock_that_agrees_or_a_time_server_vouches(tmp_path, monkeypatch, files, kept):
    monkeypatch.setattr(time, "time", lambda: 1_800_000_000)
    assert read_boot(tmp_path) is None
    for name, value in (files | {"proc/sys/kernel/random/boot_id": "a1", "proc/uptime": "7.5 9"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert read_boot(tmp_path) == Boot(id="a1", since_s=7.5, time_kept=kept)


async def test_since_when_nothing_is_saved_is_told_by_the_clock_as_it_is_now(tmp_path):
    async with cab(tmp_path, wrong_s=-MORNING.timestamp()) as site:
        with no_room():
            await site.send(do.BeginPit(pit="1"))
            assert "since 05:00?:" in (await site.remote.live()).disk.words.render("en")
            site.clock.advance(600)
            await site.set_time()
            assert "since 08:00:" in (await site.remote.live()).disk.words.render("en")
