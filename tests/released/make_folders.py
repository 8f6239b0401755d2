"""Has a release write a rig's site, an office and a package. From the repository's root:

    RELEASE/.venv/bin/python -m tests.released.make_folders
    RELEASE/.venv/bin/python -m tests.released.stored

The second takes the values that the release gives for them. All of the work is simulated or made up.
"""

import asyncio
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import asynccontextmanager, chdir
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import tomlkit

from rampit_daemon import serve
from rampit_journal import read_journal
from rampit_simulators import RigSpec, SimulatedClock, SimulatedRig
from tests.released.stored import FOLDERS

RAMPIT = (sys.executable, "-m", "rampit")
FOREMAN, DESIGNER = "Прораб", "ГИП"
SIGNED = {"author": FOREMAN, "reason": "ошибка при вводе"}
IN_OFFICE = ("--author", "Инженер ПТО", "--reason", "сверено с журналом")
LETTER = ("--designer", DESIGNER, "--document", "Письмо 41")
SITE = """\
language = "ru"
job = { organisation = "Имитатор", name = "Учебная площадка", location = "Лёсс" }
ground = { collapsible_thickness_m = 8, footing_depth_m = 1.8, moisture_pct = 17, optimum_moisture_pct = 17 }
pits = { depth_m = 0.6, rammer = "main" }
rammers.main = { base_m = 1.0, top_m = 1.4, height_m = 1.5, mass_t = 5.0, drop_m = 6.0 }
rammers.square = { shape = "square", base_m = 0.9, height_m = 1.5, mass_t = 4.5, drop_m = 6.0 }
shots = { after_last_blow = true }
parties.builder = { name = "Генподрядчик" }
signatories.builder = { post = "Начальник участка", order = "Приказ 7" }
papers = { design = ["КЖ-1, лист 4"], next_works = "Бетонирование", copies = 3 }

[kinds]
plain = [{ kind = "ram", to_depth = true }, { kind = "finish", blows = 1, drop_m = 1.0 }]
widened = [
  { kind = "ram", to_depth = true },
  { kind = "portion", to_depth = true, refusal_m = 0.01, volume_m3 = 0.2 },
  { kind = "finish", blows = 1, drop_m = 1.0 },
]
"""
TABLES = {
    "pits.csv": "pit,north,east,depth\n" + "".join(f"B-{n},5130,{2294 + 6 * n},0.6\n" for n in range(1, 6)),
    "revised.csv": "pit,north,east,depth\nB-5,5130,2324,0.7\n",
    "centres.csv": "pit,north,east\nA-3,5112.02,2300.01\nB-1,5130.09,2300.0\n",
    "densities.csv": "pit,below bottom m,dry density t/m3\nA-1,0.3,1.78\nA-4,0.3,1.52\nB-1,0.3,1.74\n",
    "refusals.csv": "place,drop m,first mm,second mm\nT-1,6,12,9\nT-2,6,24,21\n",
    "shaft.csv": "below bottom m,from axis m,dry density t/m3\n0.25,0,1.8\n1,0,1.6\n2,0,1.43\n0.25,1,1.45\n",
}


def rampit(*arguments, statuses=(0,)):
    status = subprocess.run([*RAMPIT, *arguments], check=False).returncode
    assert status in statuses, arguments


class Terminal:
    """Gives a daemon its commands over HTTP, a quarter of a minute apart."""

    def __init__(self, client, clock):
        self.client, self.clock = client, clock

    async def do(self, command, **fields):
        """Gives the number of the first record that it wrote."""
        self.clock.advance(15)
        answer = await self.client.post("/commands", json={"do": command, **fields})
        assert answer.is_success, (command, answer.text)
        return answer.json()["records"][0]["seq"]

    async def get(self, route):
        return (await self.client.get(route)).raise_for_status().json()

    async def open_shift(self, **conditions):
        await self.do("open_shift", foreman=FOREMAN, time=(await self.get("/live"))["time"], **conditions)

    async def ram(self, *depths_m):
        for depth_m in depths_m:
            await self.do("add_blow", drop_m=6)
            await self.do("type_depth", depth_m=depth_m)

    async def finish(self, reason=""):
        await self.do("begin_stage", kind="finish", confirmed=True)
        await self.do("add_blow", drop_m=1)
        await self.do("close_pit", reason=reason)


def clock_after(site):
    """An hour after the rig's last record. A new rig starts three days ago, so that it can be concreted."""
    with read_journal(Path(site, "journal.db")) as journal:
        ends = [chain.head().time + timedelta(hours=1) for chain in journal.rigs]
    return SimulatedClock(max(ends, default=datetime.now(UTC) - timedelta(days=3)).astimezone())


@asynccontextmanager
async def terminal_of(site, clock):
    async with (
        serve(Path(site), clock=clock) as url,
        httpx.AsyncClient(base_url=f"{url}/api/v1", trust_env=False, timeout=None) as client,
    ):
        yield Terminal(client, clock)


def without_sensors(site, rig, work):
    async def run():
        async with terminal_of(site, clock_after(site)) as terminal:
            await work(terminal)

    Path(site, "rig.toml").write_text(f'name = "{rig}"\nsimulated = true\n', encoding="utf-8")
    asyncio.run(run())


async def by_level_with_mistakes(at):
    plan = [{"pit": f"A-{n + 1}", "north_m": 5100 + 6 * n, "east_m": 2300, "depth_m": 0.6} for n in range(8)]
    plan[2]["depth_m"] = 0.9
    await at.do("revise_schedule", pits=plan, source="КЖ-1")
    await at.open_shift(air_c=12, floor_prepared=True, moisture_pct=17)
    await at.do("set_time", time=(at.clock.now() + timedelta(minutes=10)).isoformat())
    set_up = await at.do("set_up_level", benchmark="Rp1", level_m=100.85, backsight_m=1.48)
    await at.do("correct_readings", record=set_up, readings_m=[1.38], **SIGNED)
    await at.do("begin_pit", pit="A-8")
    await at.do("renumber_pit", pit="A-1", **SIGNED)
    await at.do("take_shot", readings_m=[0.8])
    await at.do("note_moisture", moisture_pct=15, water_m3=0.3)
    first = await at.do("add_blow", drop_m=6)
    await at.do("insert_blow", after=first, drop_m=6, **SIGNED)
    shot = await at.do("take_shot", readings_m=[1.21, 1.22, 1.2, 1.21])
    await at.do("correct_readings", record=shot, readings_m=[1.11, 1.12, 1.1, 1.11], **SIGNED)
    await at.do("void_records", records=[await at.do("add_blow")], **SIGNED)
    await at.do("hold", on=True)
    await at.do("hold", on=False)
    await at.do("add_blow", drop_m=6)
    await at.do("ask_shot")
    await at.do("take_shot", readings_m=[1.405])
    await at.finish()
    await at.do("note_centre", north_m=0.01, east_m=-0.02)
    await at.do("attach_survey", points=[{"point": "A-1", "north_m": 5100.01, "east_m": 2299.98}])
    await at.do("add_note", text='=1+1, котлован «А-1», "сухо" \\ <b>', author=FOREMAN)
    await at.do("note_concreting")


async def short_of_its_depth(at):
    await at.do("begin_pit", pit="A-2")
    await at.ram(0.2, 0.3)
    await at.do("close_pit", outcome="left", reason="обед")
    await at.do("begin_pit", pit="A-2")
    await at.do("change_rammer", rammer="square")
    await at.ram(0.38, 0.42)
    await at.finish("валун")
    await at.do("approve_pit", designer=DESIGNER, document="Письмо 5")
    alarms = [alarm["seq"] for alarm in (await at.get("/state"))["alarms"]]
    await at.do("acknowledge", alarms=alarms, author=FOREMAN)
    await at.do("close_shift")


async def tests_of_the_trial(at):
    (trial,) = (entry["pit_id"] for entry in await at.get("/plan") if entry["plan"]["pit"] == "A-3")
    readings = [
        {"minutes": 60 * n, "load_kn": 100 * min(n, 4), "settlement_m": 0.002 * n, "wetted": n > 4}
        for n in range(7)
    ]
    await at.do("record_load_test", pit_id=trial, test={"readings": readings, "moisture_before_pct": 16})
    sample = {"place": "A-3", "below_bottom_m": 0.3, "dry_density_t_m3": 1.79}
    await at.do("record_densities", report="Протокол 1", samples=[sample])
    point = {"place": "A-3", "drop_m": 6, "first_set_m": 0.012, "second_set_m": 0.01}
    await at.do("record_refusals", report="Акт 1", refusal_m=0.015, area_m2=80, points=[point])


async def in_frost_with_a_neighbours_number(at):
    await at.open_shift(air_c=-4, moisture_pct=11)
    await at.do("waive_trial", designer=DESIGNER, document="Письмо 2")
    await at.do("begin_pit", pit="B-1", trial=True)
    await at.ram(0.25, 0.4, 0.5)
    await at.finish("мёрзлый грунт")
    await at.do("begin_pit", pit="B-2")
    await at.ram(0.3)
    await at.do("close_pit", outcome="backfilled", reason="трамбовка ушла в сторону")
    await at.do("begin_pit", pit="A-2")
    await at.ram(0.3, 0.6)
    await at.finish()


async def abandoned(at):
    await at.do("begin_pit", pit="B-4")
    await at.ram(0.2)
    await at.do("close_pit", outcome="abandoned", reason="кабель")


async def before_the_pit_is_begun(site):
    clock = clock_after(site)
    with tempfile.TemporaryDirectory() as ports:
        rig = SimulatedRig(clock, RigSpec(poll_hz=25), 1, Path(ports), name="B", first_pit="B-3")
        settings = tomlkit.dumps(rig.config.model_dump(mode="json", exclude_defaults=True))
        await asyncio.to_thread(Path(site, "rig.toml").write_text, settings, "utf-8")
        async with rig, terminal_of(site, clock) as at:
            rig.crew.signal(("go",))
            await rig.crew.start()
            while len((await at.get("/state"))["strays"]) < 2:
                await clock.until(clock.monotonic() + 1)
            await rig.crew.set_down()
            strays = [stray["seq"] for stray in (await at.get("/state"))["strays"]]
            await at.do("begin_pit", pit="B-3")
            await at.do("assign_blows", blows=strays)
            await at.do("set_aside", sensors=["load"])
            await at.do("set_aside", sensors=[])


def stop_in_mid_pit(site):
    with subprocess.Popen(
        [*RAMPIT, "demo", "--headless", "--fast", "--site", site], stdout=subprocess.PIPE
    ) as demo:
        for _ in range(2):
            assert demo.stdout.readline()
        demo.terminate()


def rig_a():
    for work in (by_level_with_mistakes, short_of_its_depth):
        without_sensors("site", "A", work)
    for scenario in ("trial", "widened", "faults"):
        rampit("demo", "--headless", "--fast", "--site", "site", "--scenario", scenario)
    without_sensors("site", "A", tests_of_the_trial)
    stop_in_mid_pit("site")


def rig_b():
    """It is restored from a backup, and then both it and a copy of it work."""
    rampit("import", "B", "pits.csv")
    without_sensors("B", "B", in_frost_with_a_neighbours_number)
    rampit("backup", "B")
    Path("B/journal.db").unlink()
    rampit("restore", "B")
    shutil.copytree("B", "copy of B")
    asyncio.run(before_the_pit_is_begun("B"))
    without_sensors("copy of B", "B", abandoned)


def office():
    rampit("merge", "office", "site", "B")
    rampit("merge", "office", "copy of B", statuses=(0, 2))
    rampit("settle", "office", "--fork", "B", *IN_OFFICE)
    rampit("settle", "office", "--pit", "A-2", "--rig", "A", *IN_OFFICE)
    rampit("import", "office", "revised.csv")
    rampit("attach", "office", "centres.csv")
    rampit("record", "densities", "office", "densities.csv", "--report", "Протокол 2")
    limits = ("--refusal-m", "0.015", "--area-m2", "150")
    rampit("record", "refusals", "office", "refusals.csv", "--report", "Акт 2", *limits)
    rampit("record", "shaft", "office", "B-1", "shaft.csv", "--natural-t-m3", "1.42")
    rampit("record", "approval", "office", "B-1", *LETTER)
    rampit("record", "concreting", "office", "B-1", f"{datetime.now(UTC) - timedelta(days=1):%d.%m.%Y %H:%M}")
    for pit in ("A-4", "A-5"):
        rampit("record", "note", "office", pit, "Дно зачищено", "--author", "Инженер ПТО")
    rampit("record", "withdraw", "office", "A-5", "note", *IN_OFFICE)


def anonymous(member):
    if not member.name.endswith(".lock"):
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)
    return None


def main():
    os.environ["TZ"] = "UTC-5"  # five hours east, so that a time that loses its offset shows
    time.tzset()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name, content in {**TABLES, "site/site.toml": SITE, "B/site.toml": SITE}.items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(content, encoding="utf-8")
        rig_a()
        rig_b()
        office()
        rampit("export", "site", "--out", "package", "--pit", "A-4")
        with tarfile.open(FOLDERS, "w:xz") as archive:
            for folder in ("site", "office", "package"):
                archive.add(folder, filter=anonymous)


if __name__ == "__main__":
    main()
