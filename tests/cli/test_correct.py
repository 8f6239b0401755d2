"""`rampit correct`, at a rig with and without its daemon, and in an office. Depths are taped by hand."""

import asyncio
import json
import re
import shlex
import shutil

import pytest

from rampit_calc.works.corrections import corrected
from rampit_journal import read_journal
from rampit_journal.write.writer import write_journal
from rampit_schemas.api import commands as do
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import Blow
from rampit_schemas.works.design import PlannedPit
from tests.daemon.steps import finish, ram
from tests.reports.sites import rampit
from tests.rigs import MORNING, bare_site

DEPTHS_M = (0.3, 0.55, 0.75, 0.9, 1.03, 1.12, 1.2)


async def work(path):
    """Pit 1 is taped. Pit 2 is levelled, from 1.000 to 2.200, and has a portion. Pit 3 has no blows."""
    async with bare_site(path) as site:
        heavy = {"base_m": 1.0, "height_m": 1.5, "mass_t": 6.0, "drop_m": 6.0}
        site.edit(shots={"after_last_blow": False}, rammers={"heavy": heavy})
        await site.send(do.ReviseSchedule(pits=[PlannedPit(pit=number, depth_m=1.2) for number in "12345"]))
        await site.send(do.OpenShift(foreman="Foreman", time=MORNING, air_c=5))
        await ram(site, "1", DEPTHS_M)
        await finish(site)
        await site.send(do.AddNote(text="wrong pit"))
        await site.send(do.SetUpLevel(benchmark="Rp1", level_m=100, backsight_m=1.5))
        await site.send(do.BeginPit(pit="2"))
        await site.send(do.TakeShot(readings_m=[1.0]))
        for _ in range(6):
            await site.blow()
        await site.send(do.TakeShot(readings_m=[2.2]))
        await site.send(do.BeginStage(kind="portion", volume_m3=0.3, confirmed=True))
        for _ in range(3):
            await site.blow()
        await finish(site, "as it is")
        await site.send(do.BeginPit(pit="3"))
        await site.send(do.ClosePit(outcome="left"))
    with write_journal(site.folder.journal_file, "A", False, site.clock) as writer, writer.entry() as entry:
        for drop_m in (5.8, 5.9, 6.1):
            entry.append(Draft(Blow(drop_m=drop_m), "sensor"))


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    root = tmp_path_factory.mktemp("correct")
    asyncio.run(work(root / "site"))
    shutil.copytree(root / "site", root / "kept")
    return root


@pytest.fixture
def site(worked):
    """Always in the same folder, which is the rig's home."""
    shutil.copytree(worked / "kept", worked / "site", dirs_exist_ok=True)
    for log in (worked / "site").glob("journal.db-*"):
        log.unlink()
    return worked / "site"


@pytest.fixture
def office(site, tmp_path):
    assert rampit("merge", tmp_path / "office", site).exit_code == 0
    return tmp_path / "office"


def correct(folder, line, lang="en"):
    name, *words = shlex.split(line)
    return rampit("correct", name, folder, *words, "--author", "Инженер", "--reason", "описка", lang=lang)


def made(folder, line, lang="en"):
    done = correct(folder, line, lang)
    assert (done.exit_code, done.stderr) == (0, "")
    return done.stdout


def journal(folder):
    return json.loads(rampit("journal", folder, "--json").stdout)


def pit(folder, number):
    return next(each for each in reversed(journal(folder)["pits"]) if each["pit"] == number)


def blows_by_stage(found):
    return [stage["blows"] for stage in found["stages"]]


ANYWHERE = [
    ("reading 2 zero --staff-m 1,1", "2", lambda p: p["depth_m"], 1.1, "1.0000 changed to 1.1000"),
    ("reading 2 2 --staff-m 2,23 --staff-m 2,25", "2", lambda p: p["depth_m"], 1.24, "2.2000 changed"),
    ("reading 1 7 --depth-m 1,21", "1", lambda p: p["depth_m"], 1.21, "from 1.200 m to 1.210 m"),
    ("withdraw 2 --reading ноль", "2", lambda p: p["depth_m"], None, "1.0000"),
    ("withdraw 1 --reading 1-2,4", "1", lambda p: [s["blow"] for s in p["shots"]], [3, 5, 6, 7], "0.550"),
    ("withdraw 2 --blows 2-3,9", "2", blows_by_stage, [4, 2, 0], "struck out: blow"),
    ("withdraw 2 --stage 2", "2", blows_by_stage, [9, 0], "0.3 m³"),
    ("withdraw 1 --entry 1", "1", lambda p: p["notes"], [], "wrong pit"),
    ("add-reading 2 --after 3 --depth-m 0,7", "2", lambda p: p["blows"][2]["depth_m"], 0.7, "0.700"),
    ("add-blow 2 --after 2 --drop-m 5,5", "2", lambda p: p["blows"][2]["drop_m"], 5.5, "10 blows"),
    ("add-blow 2 --stage 2", "2", blows_by_stage, [6, 4, 0], "missed blow"),
    ("portion 2 1 --volume-m3 0,45", "2", lambda p: p["stages"][1]["volume_m3"], 0.45, "0.3 m³"),
    ("move 2 7 --to-stage 1", "2", blows_by_stage, [7, 2, 0], "portion"),
    ("move 2 9- --new-stage portion", "2", blows_by_stage, [6, 2, 1, 0], "after blow 8"),
    ("move 2 7-9 --to-pit 3", "3", lambda p: len(p["blows"]), 3, "before: 9 blows"),
    ("rammer 1 heavy --from-blow 4", "1", lambda p: len(p["corrections"]), 1, "«heavy», 6 t; after blow 3"),
    ("renumber 1 4", "4", lambda p: p["depth_m"], 1.2, "from 1 to 4"),
    ("design 1 --depth-m 1,5", "1", lambda p: p["verdict"], "deviates", "1.20 to 1.50"),
    ("outcome 1 --to abandoned", "1", lambda p: p["status"], "abandoned", "to abandoned, «описка»"),
    ("dug-out 1 --before 7", "1", lambda p: p["stages"][-1]["dug_out"], True, "added: start of a stage"),
    ("cancel 3", "3", lambda p: p["status"], "cancelled", "cancelled"),
    ("header --pit 1 --water-m3 0,5", "1", lambda p: p["header"]["water_m3"], 0.5, "was 0, now 0.5"),
    ("header --foreman Петров", "2", lambda p: p["header"]["foreman"], "Петров", "was blank"),
]
RP2 = "--benchmark Rp2 --level-m 100 --backsight-m 1,6"
AT_THE_RIG = [
    ("shift --pit 1 --air-c -5", "1", lambda p: p["verdict"], "deviates", "was 5, now -5"),
    ("shift --shift 1 --moisture-pct 22,5", "1", lambda p: p["verdict"], "deviates", "now 22.5"),
    ("reading 2 zero --backsight-m 1,4", "2", lambda p: p["depth_m"], 1.2, "1.5000 changed to 1.4000"),
    ("set-up 2 2 --level-m 100,5", "2", lambda p: p["depth_m"], 1.2, "to Rp1 at 100.500 m"),
    ("set-up 2 zero --withdraw", "2", lambda p: p["depth_m"], 1.2, "[no benchmark] for [Rp1"),
    (f"add-set-up 2 2 {RP2}", "2", lambda p: p["depth_m"], 1.1, "1 shot put on another set-up"),
    ("strays 2- --to-pit 3", "3", lambda p: [b["drop_m"] for b in p["blows"]], [5.9, 6.1], "assigned"),
    ("undo", "3", lambda p: p["status"], "open", "taken back"),
]


def cases(table):
    return pytest.mark.parametrize(
        ("line", "number", "value", "expected", "words"), table, ids=[case[0] for case in table]
    )


@cases(ANYWHERE + AT_THE_RIG)
def test_at_the_rig(site, line, number, value, expected, words):
    assert words in made(site, line)
    found = pit(site, number)
    assert value(found) == expected
    signed = [*found["corrections"], *found["header_corrections"]]
    assert {(each["author"], each["reason"]) for each in signed} == {("Инженер", "описка")}


@pytest.mark.lengthy
@cases(ANYWHERE)
def test_in_an_office(office, line, number, value, expected, words):
    assert words in made(office, line)
    assert value(pit(office, number)) == expected


def test_an_office_is_sent_to_the_rig_for_the_rest(office):
    for line, *_ in AT_THE_RIG:
        refused = correct(office, line)
        words = "Name the pit with --pit" if line == "undo" else "only at the rig"
        assert (refused.exit_code, words in refused.stderr) == (2, True)
    assert len(journal(office)["chains"]) == 1


def test_it_says_how_the_pit_stood_before_and_after_and_a_tie_mends_the_design(office):
    assert made(office, "design 1 --depth-m 1,5", "ru").splitlines()[1:4] == [
        "Котлован 1",
        "  было:  7 ударов, глубина 1,200 м, соответствует",
        "  стало: 7 ударов, глубина 1,200 м, отклонение",
    ]
    assert made(office, "tie 1").endswith("now:    7 blows, depth 1.200 m, conforms\n")


def test_a_move_says_how_both_pits_stood(site):
    said = made(site, "move 2 7- --to-pit 5").splitlines()
    assert [line[:17] for line in said if line.startswith(("Pit", "  before", "  now"))] == [
        "Pit 2", "  before: 9 blows", "  now:    6 blows", "Pit 5 is new", "  now:    3 blows",
    ]  # fmt: skip


async def test_a_query_through_the_daemon_names_the_flag_that_confirms(site):
    async with bare_site(site) as running:
        queried = await asyncio.to_thread(correct, site, "reading 2 zero --staff-m 3")
        assert (queried.exit_code, queried.stdout) == (2, "")
        assert "-0.800 m" in queried.stderr
        assert "--confirm" in queried.stderr
        assert "changed to 3.0000" in await asyncio.to_thread(
            made, site, "reading 2 zero --staff-m 3 --confirm"
        )
        await asyncio.to_thread(made, site, "strays 1,3 --withdraw")
        assert [blow.drop_m for blow in (await running.remote.state()).strays] == [5.9]


async def test_an_outcome_waits_for_a_number_that_was_used_again(site):
    async with bare_site(site) as running:
        await running.send(do.BeginPit(pit="3"))
        await running.blow()
        await running.send(do.ClosePit(outcome="backfilled", reason="wrong key"))
        await running.send(do.BeginPit(pit="3"))
    assert "cancel the later one first" in correct(site, "outcome 3 --to left").stderr
    made(site, "cancel 3")
    assert "from backfilled, «wrong key» to left" in made(site, "outcome 3 --to left")


def test_a_reading_after_a_change_of_rammer(site):
    made(site, "rammer 2 heavy --from-blow 4")
    made(site, "add-reading 2 --after 3 --after-change --staff-m 1,7")
    with read_journal(site / "journal.db") as read:
        kinds = [r.body.kind for r in corrected(read.rigs[0].pit_records(read.rigs[0].pit_ids()[1]))]
    assert kinds[kinds.index("rammer_changed") + 1] == "level_shot"


def test_the_listing_shows_the_numbers_that_are_asked_for(site):
    listed = " ".join(rampit("journal", site, "--pit", "2").stdout.split())
    assert "1. ramming: blows 1–6 2. portion: blows 7–9 3. finishing: no blows" in listed
    assert "1 08:01:24 rammer, zero 1.0000" in listed
    assert "2. 12.05.2026 08:03:12, rig A, drop 5.90 m" in listed
    assert "1. 12.05.2026 08:01:24 note: «wrong pit»\n" in rampit("journal", site, "--pit", "1").stdout
    found = pit(site, "2")
    assert found["stages"][0]["record"] + 1 == found["shots"][0]["record"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tie 9", "no pit «9»"),
        ("reading 2 3 --staff-m 1", "from 1 to 2"),
        ("reading 2 first --staff-m 1", "no first among"),
        ("reading 1 zero --staff-m 1", "no zero shot"),
        ("reading 1 1 --staff-m 1", "--depth-m"),
        ("reading 2 1 --depth-m 1", "--staff-m"),
        ("reading 2 1", "exactly one of"),
        ("reading 2 1 --staff-m 1,2,3", "a number is needed"),
        ("reading 1 1 --depth-m nan", "--depth-m"),
        ("add-reading 2 --after 3 --after-change --staff-m 1.7", "Neither a change"),
        ("set-up 2 1", "at least one of"),
        ("set-up 2 1 --withdraw --level-m 1", "exactly one of"),
        ("add-set-up 1 1", "Name a level shot"),
        ("tie 1 --rig B", "folder of rig A"),
        ("header --rig A --name Site", "only with --pit"),
        ("withdraw 2", "at least one of"),
        ("withdraw 2 --blows 7-3", "not a number or a range"),
        ("withdraw 2 --blows 1-99999999999", "not a number or a range"),
        ("withdraw 2 --blows 0", "from 1 to 9"),
        ("withdraw 2 --stage 1", "rampit correct cancel"),
        ("add-blow 2 --after -1", "from 1 to 9"),
        ("portion 1 1 --volume-m3 1", "no portions"),
        ("move 2 7 --to-pit 3 --to-stage 1", "exactly one of"),
        ("strays 4 --withdraw", "from 1 to 3"),
        ("header --moisture-pct 120", "--moisture-pct: must be at most 100"),
        ("shift --shift 2 --thawed", "from 1 to 1"),
    ],
)
def test_bad_input_is_one_message_and_nothing_is_written(site, line, words):
    before, refused = (site / "journal.db").read_bytes(), correct(site, line)
    assert (refused.exit_code, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert words in refused.stderr
    assert (site / "journal.db").read_bytes() == before


def test_the_listing_shows_no_stored_name_of_an_entry_and_no_number_of_an_office(office):
    made(office, "header --pit 1 --water-m3 0,5")
    made(office, "add-reading 1 --after 3 --depth-m 0,76")
    refused = correct(office, "reading 1 4 --depth-m 0,75").stderr
    made(office, "withdraw 1 --reading 4")
    listed = " ".join(rampit("journal", office, "--pit", "1").stdout.split())
    assert "that an office added" in refused
    assert re.search(r"correction of the header: \w[^=_]*: 0\.5", listed)
    assert not re.search(r"\d{10}", refused + listed)
