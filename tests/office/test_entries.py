"""What arrives late goes on the office's own chain, and never forks a rig's."""

import asyncio
import json
import shutil

import pytest

from rampit_journal import read_journal, verify_journal
from rampit_journal.exchange.batches import TakenBatch
from rampit_journal.store.location import Store, store_of
from rampit_schemas.api import commands as do
from rampit_schemas.config.folder import SiteFolder
from tests.journal.stocking import bring, pits, write, write_on_rig
from tests.journal.test_schedules import in_force, revision, send_down
from tests.reports.reading import exported, pages
from tests.reports.sites import finished, head_of, rampit, site_of
from tests.rigs import bare_site

SIGNED = ("--author", "Инженер", "--reason", "не тот котлован")
ON_SQLITE = pytest.mark.parametrize("office", ["sqlite"], indirect=True)
LETTER = ("--designer", "Проектировщик", "--document", "письмо 7")


def done(*arguments):
    result = rampit(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def refused(*arguments):
    result = rampit(*arguments)
    assert result.exit_code == 2
    return result.stderr


def table(folder, content):
    (folder / "table.csv").write_text(content, encoding="utf-8")
    return folder / "table.csv"


def heads(where):
    with read_journal(where) as journal:
        return [(chain.role, chain.head().hash) for chain in journal.chains]


@pytest.fixture
def job(office, tmp_path):
    """Rig A has rammed pit 1 as designed, and rig B has stopped pit 2 short."""
    done("init", tmp_path / "new")
    shutil.copy(tmp_path / "new" / "site.toml", office.path)
    site_of(tmp_path / "A", finished("1", north_m=10.0, east_m=20.0))
    site_of(tmp_path / "B", finished("2", depth_m=0.9), rig="B")
    bring(store_of(office), tmp_path / "A", tmp_path / "B")
    return office.path


def test_late_papers_join_the_rigs_pits_and_leave_their_chains_alone(job, store, tmp_path):
    centres = table(tmp_path, "pit,north (m),east (m)\n1,10.02,19.99\n")
    assert len(json.loads(done("attach", job, centres, "--json"))["attached"]) == 1
    assert json.loads(done("attach", job, centres, "--json"))["attached"] == []
    done("record", "approval", job, "2", *LETTER)
    done("record", "concreting", job, "1", "2026-05-12T15:00+05:00")
    done("record", "note", job, "1", "=осмотрен", "--author", "Инженер")
    samples = table(tmp_path, "Котлован;Глубина ниже дна, см;Плотность сухого грунта, г/см³\n1;30;1,74\n")
    done("record", "densities", job, samples, "--report", "12", "--design-t-m3", 1.7)

    first, second = sorted(pits(store), key=lambda pit: pit.number)
    assert (first.centre.north_m, first.centre.east_m) == pytest.approx((0.02, -0.01))
    assert (first.concreted.isoformat(), first.notes[0].text) == ("2026-05-12T15:00:00+05:00", "=осмотрен")
    assert (first.approval, second.approval.document, second.centre) == (None, "письмо 7", None)
    assert {digest for role, digest in heads(store) if role == "rig"} == {
        head_of(tmp_path / rig)[1] for rig in "AB"
    }
    assert [control.verdict for control in exported(job, "journal.pdf").controls] == ["conforms"]
    assert "письмо 7" in pages(job / "out" / "journal.pdf")[-1]
    assert bring(store, site_of(tmp_path / "A", finished("3")))[0].fork is None
    assert verify_journal(store) == []


def test_an_office_refuses_what_a_rig_would(job, store):
    before = heads(store)
    assert "pit 1 is not one" in refused("record", "approval", job, "1", *LETTER)
    assert "9" in refused("record", "approval", job, "9", *LETTER)
    assert "12.05.2026" in refused("record", "concreting", job, "1", "01.01.2026 10:00")
    assert "no date and time" in refused("record", "concreting", job, "1", "2026-05-13")
    assert "No office has entered" in refused("record", "withdraw", job, "2", "approval", *SIGNED)
    assert heads(store) == before


def test_a_mistaken_entry_is_withdrawn_and_stays_in_sight(job, store):
    done("record", "approval", job, "2", *LETTER)
    done("record", "withdraw", job, "2", "approval", *SIGNED)
    [pit] = (pit for pit in pits(store) if pit.number == "2")
    assert pit.approval is None
    assert [(each.reason, each.original.body.document) for each in pit.amendments] == [
        ("не тот котлован", "письмо 7")
    ]


async def test_writing_in_a_copy_of_a_rigs_folder_starts_a_chain_of_its_own(tmp_path):
    async with bare_site(tmp_path / "rig") as site:
        await site.send(do.BeginPit(pit="1"))
        await site.blow(0.7)
        await site.send(do.ClosePit(reason="boulder"))
    laptop = shutil.copytree(site.path, tmp_path / "laptop")
    rigs = heads(site.folder.journal_file)
    done("record", "approval", laptop, "1", *LETTER)
    done("import", laptop, table(tmp_path, "pit,north,east,depth\n2,0,0,1.4\n"))
    assert [role for role, _ in heads(laptop / "journal.db")] == ["rig", "office"]
    assert heads(laptop / "journal.db")[:1] == rigs

    await asyncio.to_thread(done, "record", "note", site.path, "1", "on the rig", "--author", "Foreman")
    assert [role for role, _ in heads(site.folder.journal_file)] == ["rig"]
    assert bring(store_of(SiteFolder(laptop)), site.path) == [TakenBatch(1)]
    [pit] = pits(laptop / "journal.db")
    assert (pit.approval.document, pit.notes[0].text) == ("письмо 7", "on the rig")


async def test_a_folder_prepared_in_the_office_serves_several_rigs(tmp_path, store):
    async with bare_site(tmp_path / "model") as model:
        pass
    prepared = tmp_path / "prepared"
    prepared.mkdir()
    for name in ("site.toml", "rig.toml"):
        shutil.copy(model.path / name, prepared)
    done("import", prepared, table(tmp_path, "pit,north,east,depth\n07,0,0,1.4\n"))
    for name in "AB":
        copy = shutil.copytree(prepared, tmp_path / name)
        (copy / "rig.toml").write_text(f'name = "{name}"', encoding="utf-8")
        for _ in range(2):
            async with bare_site(copy) as site:
                plan = (await site.remote.state()).next_pit
                assert (plan.pit, plan.depth_m) == ("07", 1.4)
        assert len(site.records("schedule_revised")) == 1
    assert {taken.fork for taken in bring(store, tmp_path / "A", tmp_path / "B")} == {None}
    assert sorted(role for role, _ in heads(store)) == ["office", "rig", "rig"]


@ON_SQLITE
def test_the_office_can_restore_a_depth_that_a_rig_revised(job, store, tmp_path):
    schedule = table(tmp_path, "pit,north,east,depth\nc,0,0,1.4\n")
    done("import", job, schedule)
    send_down(store, tmp_path / "A")
    write_on_rig(tmp_path / "A", revision(c=1.7))
    bring(store, tmp_path / "A")
    assert [json.loads(done("import", job, schedule, "--json"))["written"] for _ in range(2)] == [True, False]
    assert in_force(store)["c"] == send_down(store, tmp_path / "A")["c"] == 1.4


def test_a_revision_replaces_one_that_a_wrong_clock_dated_ahead(job, store, tmp_path):
    (laptop := tmp_path / "laptop").mkdir()
    write(Store(laptop / "journal.db"), revision(c=1.7), at_s=50 * 365 * 86400)
    bring(store, laptop)
    done("import", job, table(tmp_path, "pit,north,east,depth\nc,0,0,1.4\n"))
    assert in_force(store)["c"] == 1.4
    with read_journal(store) as journal:
        assert journal.latest("schedule_revised").time_doubtful
