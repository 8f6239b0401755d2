import os
import shutil
import sqlite3
import stat
from contextlib import closing

import pytest

from rampit_journal.read.reader import snapshot
from rampit_office.sync.holdings import contacts_in
from rampit_schemas.api.commands import BeginPit
from tests.office.linked import as_json, copied, edit_journal, go_on, held, rampit, worked_site
from tests.rigs import bare_site
from tests.stores import new_database


@pytest.fixture
def a(tmp_path):
    return worked_site(tmp_path / "кран А", "A")


@pytest.fixture
def b(tmp_path):
    return worked_site(tmp_path / "b", "B", pits=1)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_twice_and_in_any_order_is_the_same(office, store, a, b, tmp_path):
    earlier = copied(a, "earlier")
    go_on(a, "later")
    untouched = files_in(a)
    assert rampit("merge", office.path, earlier, b, a).exit_code == 0
    assert files_in(a) == untouched
    assert held(office.path) == held(a, b)
    assert [each["added"] for each in as_json("merge", office.path, b, a)["sources"]] == [0, 0]
    rampit("merge", tmp_path / "other", a / "journal.db", b, earlier)
    journal = as_json("journal", office.path)
    assert journal == as_json("journal", tmp_path / "other")
    assert sorted((pit["rig"], pit["pit"]) for pit in journal["pits"]) == [
        ("A", "A-1"),
        ("A", "A-2"),
        ("B", "B-1"),
    ]
    assert as_json("verify", office.path)["whole"]
    assert office.site_file.read_text() == (a / "site.toml").read_text()
    with snapshot(store) as connection:
        assert {rig: contact.way for rig, contact in contacts_in(connection).items()} == dict.fromkeys(
            "AB", "merge"
        )


def test_a_stick_stands_for_the_backups_on_it(a, b, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    for site in (a, b):
        assert rampit("backup", site, "--out", stick).exit_code == 0
    shutil.copytree(worked_site(tmp_path / "c", "C", 1), stick / ".Trash" / "c")
    assert len(as_json("merge", tmp_path / "office", stick)["sources"]) == 2
    assert held(tmp_path / "office") == held(a, b)
    backup = next(stick.glob("backup-*-B-*"))
    edit_journal(backup, "DELETE FROM records WHERE kind = 'shift_closed'")
    assert "does not hold them now" in rampit("merge", tmp_path / "office", backup).stderr


async def test_a_running_rig_and_what_a_power_cut_leaves(tmp_path):
    async with bare_site(tmp_path / "site") as site:
        await site.send(BeginPit(pit="only in the WAL"))
        cut, bare = copied(site.path, "cut"), copied(site.path, "bare")
        assert rampit("merge", tmp_path / "office", site.path).exit_code == 0
        expected = held(site.path)
    assert held(tmp_path / "office") == expected
    (bare / "journal.db-shm").unlink()
    for source in (cut, bare):
        untouched = files_in(source)
        assert rampit("merge", f"{source}-office", source).exit_code == 0
        assert (held(tmp_path / f"{source.name}-office"), files_in(source)) == (expected, untouched)


def overwrite(site, start, data):
    with (site / "journal.db").open("r+b") as file:
        file.seek(start)
        file.write(data)


SPOILED = {
    "record 60 was altered": lambda site: edit_journal(
        site, "UPDATE records SET uptime_ms = 1 WHERE seq = 60"
    ),
    "missing": lambda site: edit_journal(site, "DELETE FROM records WHERE seq = 60"),
    "raw samples": lambda site: edit_journal(site, "UPDATE evidence SET data = x'00' WHERE rowid = 30"),
    "later rampit": lambda site: edit_journal(site, "UPDATE alembic_version SET version_num = '0999'"),
    "malformed": lambda site: os.truncate(site / "journal.db", 70_000),
    "not a database": lambda site: overwrite(site, 0, b"garbage"),
    "0 B": lambda site: os.truncate(site / "journal.db", 0),
    "no such folder": shutil.rmtree,
}


@pytest.mark.parametrize("cause", SPOILED)
def test_a_bad_source_is_refused_whole_and_the_others_are_taken(a, b, tmp_path, cause):
    SPOILED[cause](a)
    untouched = files_in(a)
    result = rampit("merge", tmp_path / "office", a, b)
    assert (result.exit_code, f"{a}: nothing was taken" in result.stderr) == (2, True)
    assert cause in result.stderr
    assert (held(tmp_path / "office"), files_in(a)) == (held(b), untouched)


def test_a_record_refused_late_takes_the_earlier_batches_back(office, a, monkeypatch):
    monkeypatch.setattr("rampit_journal.exchange.batches._TEXT_BYTES", 2000)
    monkeypatch.setattr("rampit_journal.exchange.batches.OFFICE_KINDS", ("shift_closed",))
    assert "not rig A's to add" in rampit("merge", office.path, a).stderr
    assert held(office.path) == set()


def test_a_fork_is_explained_kept_and_carried_to_another_office(office, a, tmp_path):
    clone = copied(a, "clone")
    seq = as_json("verify", a)["chains"][0]["records"] + 1
    go_on(a, "here")
    go_on(clone, "there")
    rampit("merge", office.path, a)
    counted = as_json("journal", office.path)["pits"]
    (fork,) = as_json("merge", office.path, clone, clone / "journal.db", status=2)["forks"]
    assert (fork["rig"], fork["record"]) == ("A", seq)
    for words in ("12.05.2026", "was copied", "Both sides are kept", '--fork "A"'):
        assert words in fork["message"]
    assert as_json("journal", office.path)["pits"] == counted
    assert "kept apart" in rampit("merge", office.path, clone).stdout
    assert rampit("merge", office.path, a).exit_code == 0
    assert rampit("merge", tmp_path / "other", office.path).exit_code == 2
    assert held(tmp_path / "other") == held(office.path) > held(a)
    rampit("settle", office.path, "--fork", "A", "--author", "Engineer", "--reason", "both worked")
    assert rampit("merge", tmp_path / "other", clone, office.path).exit_code == 0


def test_a_conflict_and_another_job_are_told_and_taken(a, tmp_path):
    twin = worked_site(tmp_path / "twin", "A", pits=1)
    settings = (twin / "site.toml").read_text()
    (twin / "site.toml").write_text(settings.replace('\nname = "', '\nname = "Not the ', 1))
    rampit("merge", tmp_path / "office", a)
    told = as_json("merge", tmp_path / "office", a, twin, tmp_path / "office")
    assert told["conflicts"] == [{"pit": "A-1", "rigs": ["A", "A#2"]}]
    first, second, itself = (each["warning"] for each in told["sources"])
    assert (first, "«Not the " in second, "itself" in itself) == (None, True, True)
    assert "Конфликт: котлован A-1" in rampit("merge", tmp_path / "office", a, lang="ru").stdout


def test_samples_that_the_office_lacks_come_from_a_backup(a, tmp_path):
    rampit("merge", tmp_path / "office", a)
    edit_journal(tmp_path / "office", "DELETE FROM evidence WHERE rowid = 3")
    rampit("merge", tmp_path / "office", a)
    assert held(tmp_path / "office") == held(a)


def test_no_office_is_made_of_a_rigs_folder_or_for_nothing(a, b, tmp_path):
    untouched = files_in(a)
    for arguments, cause in [
        ((a, b), "name an office first"),
        ((tmp_path / "office", tmp_path / "typo"), "no such folder"),
        ((b / "site.toml", a), "cannot be written"),
        ((tmp_path / "office", a, "--database", "mysql://here"), "postgresql://"),
    ]:
        result = rampit("merge", *arguments)
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert (files_in(a), (tmp_path / "office").exists()) == (untouched, False)


def test_a_copy_of_a_rigs_folder_takes_that_rigs_later_work_and_no_others(a, b):
    laptop = copied(a, "laptop")
    go_on(a, "later")
    result = rampit("merge", laptop, b, a)
    assert (result.exit_code, "another's records (rig B)" in result.stderr) == (2, True)
    assert (held(laptop), (laptop / "office.toml").exists()) == (held(a), False)
    assert "Name the office first" in rampit("merge", a, laptop).stderr


def test_a_folder_with_no_records_is_the_last_to_lend_its_settings(a, tmp_path):
    rampit("init", tmp_path / "blank")
    assert rampit("merge", tmp_path / "office", tmp_path / "blank", a).exit_code == 0
    assert (tmp_path / "office" / "site.toml").read_bytes() == (a / "site.toml").read_bytes()


def test_a_database_is_kept_privately_and_hides_nothing(a, tmp_path):
    plain, shared = tmp_path / "plain", tmp_path / "shared"
    rampit("merge", plain, a)
    with new_database() as url:
        assert "would hide" in rampit("merge", plain, a, "--database", url).stderr
        assert rampit("merge", shared, a, "--database", url.replace("/rampit_", "/no_")).exit_code == 2
        for _ in range(2):
            assert rampit("merge", shared, plain, "--database", url).exit_code == 0
        assert held(shared) == held(a)
        assert "another URL" in rampit("merge", shared, a, "--database", f"{url}&port=1").stderr
    assert stat.S_IMODE((shared / "office.toml").stat().st_mode) == 0o600
    assert not (shared / "journal.db").exists()


def test_another_programs_database_is_no_source(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as db:
        db.execute("CREATE TABLE things (name)")
    assert "other program" in rampit("merge", tmp_path / "office", tmp_path / "other.db").stderr


def test_an_office_that_has_lost_its_store_does_not_pass_for_an_empty_one(a, tmp_path):
    rampit("merge", office := tmp_path / "office", a)
    (office / "journal.db").unlink()
    for command in (["journal", office], ["verify", office], ["merge", office, a]):
        result = rampit(*command)
        assert (result.exit_code, "names no database" in result.stderr) == (2, True), command
    assert not (office / "journal.db").exists()
