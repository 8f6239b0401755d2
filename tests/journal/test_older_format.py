"""A journal of format 0001 is read where it lies, and gets today's mark before anything is written to it."""

import shutil

import pytest

from rampit_journal import migrations, read_journal, verify_journal
from rampit_journal.errors import DamagedJournalError
from rampit_journal.migrations import FORMATS, MARK_ONLY
from rampit_journal.read.reader import snapshot
from rampit_journal.salvage import diagnosis
from rampit_journal.salvage.restoring import mend
from rampit_journal.store.location import Store
from rampit_journal.store.verify import _parts_of_format
from rampit_journal.write.backlog import Backlog, RescueFile
from rampit_schemas.api.commands import AddNote
from rampit_schemas.records import Draft
from rampit_schemas.records.job import Note
from rampit_simulators import SimulatedClock
from tests.daemon.steps import ram
from tests.disks import hurry, is_saved, no_room, until
from tests.journal.stocking import batches, bring, pits, sql, take, write
from tests.journal.upkeep import PAGE, backed_up, contents, disk, grow, overwrite, query, rows, writing
from tests.office.linked import edit_journal, give_token, rampit, served, worked_site
from tests.rigs import MORNING, bare_site

TODAY = FORMATS[-1]


def aged(where):
    sql(stored(where), "UPDATE alembic_version SET version_num = '0001'")
    return where


def mark(where):
    return sql(stored(where), "SELECT version_num FROM alembic_version")[0][0]


def stored(where):
    return where if isinstance(where, Store) else Store(where / "journal.db")


@pytest.fixture
def site(tmp_path):
    return aged(worked_site(tmp_path / "site"))


@pytest.mark.parametrize("name", sorted(MARK_ONLY))
def test_a_format_that_is_said_to_change_no_table_changes_none(name):
    assert _parts_of_format(name) == _parts_of_format(FORMATS[FORMATS.index(name) - 1])


def test_it_is_read_without_a_copy_and_keeps_its_mark(site, store, monkeypatch):
    bring(store, site)
    aged(store)
    with read_journal(store) as journal:
        assert len(list(journal.pits())) == 2
        assert migrations.format_of(journal.rigs[0].connection, store) == "0001"
    assert (verify_journal(store), mark(store)) == ([], "0001")


def test_reading_commands_leave_it_alone(site, tmp_path):
    before = contents(site)
    for command in (("journal", site), ("verify", site), ("merge", tmp_path / "office", site)):
        assert rampit(*command).exit_code == 0
    assert contents(site) == before


@pytest.mark.parametrize("way", ["entry", "merge", "sync"])
def test_an_office_is_marked_by_each_way_in(office, store, site, way):
    give_token(office, site)
    if way == "sync":
        with served(office) as url:
            aged(store)
            assert rampit("sync", site, "--to", url).exit_code == 0
    elif aged(store) and way == "merge":
        assert rampit("merge", office.path, site).exit_code == 0
    else:
        write(store, Note(text="late"))
    assert (mark(store), mark(site), verify_journal(store)) == (TODAY, "0001", [])


@pytest.mark.parametrize("name", FORMATS)
def test_an_office_takes_chains_of_every_format(store, site, name):
    taken = take(store, *(batch.model_copy(update={"format": name}) for batch in batches(site)))
    assert sum(each.added for each in taken) == len(rows(site))


def test_a_command_backs_it_up_and_marks_it(site):
    before, number = rows(site), pits(site / "journal.db")[0].number
    assert rampit("record", "note", site, number, "wet", "--author", "Foreman").exit_code == 0
    (backup,) = site.glob("backups/backup-*")
    assert (mark(backup), rows(backup)) == ("0001", before)
    assert (mark(site), rows(site)[: len(before)]) == (TODAY, before)


@pytest.mark.parametrize("trouble", ["No room", "fails its check"])
def test_a_backup_that_fails_is_told_and_does_not_stop_the_work(site, monkeypatch, caplog, trouble):
    monkeypatch.setenv("LC_ALL", "C")
    if trouble == "No room":
        monkeypatch.setattr(shutil, "disk_usage", lambda _: disk(100))
    else:
        edit_journal(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 9")
    grow(site, 1)
    assert (mark(site), list(site.glob("backups/backup-*"))) == (TODAY, [])
    assert "without a backup" in caplog.text
    assert trouble in caplog.text


def test_damage_that_only_the_backup_finds_is_mended_at_the_next_start(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnosis, "_READ_WHOLE_BYTES", 0)
    site = aged(grow(tmp_path, 100))
    backed_up(site)
    before, journal = rows(site), site / "journal.db"
    ((index,),) = query(journal, "SELECT rootpage FROM sqlite_master WHERE name = 'records_by_request'")
    overwrite(journal, (index - 1) * PAGE, bytes(PAGE))
    assert mend(journal, SimulatedClock(MORNING)) is None
    with pytest.raises(DamagedJournalError):
        grow(site, 1)
    assert mend(journal, SimulatedClock(MORNING)).cause == "damaged"
    assert (mark(site), rows(site)) == (TODAY, before)


@pytest.mark.parametrize("way", ["restore", "salvage"])
def test_a_journal_that_is_built_anew_is_marked(site, way):
    backup, before = backed_up(site), rows(site)
    overwrite(site / "journal.db", 0, bytes(PAGE))
    if way == "restore":
        assert rampit("restore", site, backup).exit_code == 0
    else:
        mend(site / "journal.db", SimulatedClock(MORNING))
    assert (mark(site), mark(backup), rows(site)) == (TODAY, "0001", before)


def test_records_that_are_rescued_from_a_damaged_journal_bear_the_mark_too(site):
    with writing(site) as writer:
        with writer.entry() as entry:
            backlog = Backlog(writer.path, writer, entry.head().seq)
        with backlog.entry(None) as entry:
            entry.append(Draft(Note(text="rescued")))
        (rescue := RescueFile(backlog)).update()
        backlog.standby.close()
    assert query(rescue.path, "SELECT kind, version_num FROM records, alembic_version") == [("note", TODAY)]


async def test_a_daemon_that_finds_it_on_a_full_disk_records_and_marks_it_as_it_saves(tmp_path, monkeypatch):
    hurry(monkeypatch)
    async with bare_site(tmp_path) as site:
        await ram(site, "1", (0.6,))
        await site.stop()
        aged(tmp_path)
        with no_room():
            await site.start()
            await site.blow(0.9)
            state, live = await until(site, lambda *_: True)
            assert (state.pit.depth_m, live.disk.stage) == (0.9, "unsaved")
            with snapshot(tmp_path / "journal.db") as connection:
                assert migrations.format_of(connection, tmp_path) == "0001"
        await until(site, is_saved)
        assert (await site.send(AddNote(text="saved"))).unsaved is None
    assert (mark(tmp_path), site.pits()[0].depth_m) == (TODAY, 0.9)
    assert verify_journal(tmp_path / "journal.db") == []
