import json
import shutil
from pathlib import Path

import pytest

from rampit_journal.write.office import new_office_chain, turn
from tests.journal.upkeep import PAGE, backed_up, contents, grow, overwrite, page_of, query, rows, writing
from tests.reports.sites import StoryClock, finished, rampit, site_of, sql


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A backup at record 11, and 40 more records."""
    site = grow(tmp_path_factory.mktemp("original"), 10)
    backed_up(site)
    return grow(site, 40)


@pytest.fixture
def site(original, tmp_path):
    return shutil.copytree(original, tmp_path / "site")


@pytest.fixture
def backup(site):
    return next(site.glob("backups/backup-*"))


def done(*arguments):
    result = rampit(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def refusal(site, *arguments):
    before, result = contents(site), rampit(*arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert contents(site) == before
    return result.stderr


def test_a_backup_on_a_stick_is_a_site_without_secrets_and_restores_on_a_new_computer(site, tmp_path):
    site_of(site, finished())
    (site / "profiles").mkdir()
    for name in ("profiles/own.toml", "tokens.toml", "daemon.url"):
        (site / name).write_text("# own", encoding="utf-8")
    made = Path(json.loads(done("backup", site, "--out", tmp_path / "флешка/копии", "--json"))["backup"])
    done("verify", made)
    done("restore", new := tmp_path / "new/site", made)
    settings = {"site.toml", "rig.toml", "profiles/own.toml"}
    names = {file.relative_to(made).as_posix() for file in made.rglob("*.*")}
    assert names == {*settings, "journal.db", "backup.json"}
    assert (made / "journal.db").read_bytes()[18:20] == b"\1\1"  # it asks for no WAL
    assert done("journal", made, "--json") == done("journal", site, "--json")
    assert rows(new) == rows(site)
    assert all(contents(new)[name] == contents(site)[name] for name in settings)


def test_an_office_is_backed_up_without_its_tokens_or_sent_to_pg_dump(office, store, tmp_path):
    if store.url:
        assert "pg_dump" in refusal(office.path, "backup", office.path)
        assert "pg_restore" in refusal(office.path, "restore", office.path)
        return
    office.office_file.write_text('# database = "postgresql://rampit:secret@db/site"', encoding="utf-8")
    with turn(store) as connection:
        new_office_chain(connection, StoryClock())
        connection.exec_driver_sql("INSERT INTO tokens VALUES ('A', 'rig', 'secret', 'today')")
    made = Path(json.loads(done("backup", office.path, "--json"))["backup"])
    assert not any(b"secret" in file.read_bytes() for file in made.iterdir())
    assert "no tokens" in done("restore", tmp_path / "new", made)
    assert (tmp_path / "new/office.toml").exists()
    assert len(query(store.path, "SELECT * FROM tokens")) == 1


def test_with_nothing_recorded_there_is_no_backup(site):
    (site / "journal.db").unlink()
    assert "rampit restore" in refusal(site, "backup", site)
    shutil.rmtree(site / "backups")
    assert json.loads(done("backup", site, "--json"))["backup"] is None


def test_wrong_places_are_told(site, backup):
    assert "no such folder" in refusal(site, "backup", site / "nowhere")
    assert "cannot be written" in refusal(site, "backup", site, "--out", site / "site.toml/below")
    assert "is no backup" in refusal(site, "restore", site, site / "nowhere")
    assert backup.name in refusal(site, "restore", site, backup.parent)
    assert "is itself a backup" in refusal(site, "restore", backup, site)
    assert "neither a journal nor backups" in refusal(site, "restore", site / "nowhere")


def test_restore_waits_for_the_daemon_to_stop(site, backup):
    with writing(site):
        assert "already runs" in refusal(site, "restore", site, backup, "--drop-newer")


def test_a_backup_that_fails_its_check_is_not_restored(site, backup, tmp_path):
    (backup / "rig.toml").write_text('name = "B"', encoding="utf-8")
    assert "rig.toml is not as it was" in refusal(tmp_path, "restore", tmp_path / "new", backup)
    sql(backup, "UPDATE records SET uptime_ms = 1 WHERE seq = 4")
    assert "record 4 was altered" in refusal(site, "restore", site, backup, "--drop-newer")


def test_newer_records_go_only_when_asked_and_are_then_set_aside(site, backup):
    newer, truth = backed_up(site), rows(site)
    assert "lacks nothing" in done("restore", site)
    assert "lacks nothing" in done("restore", site, newer)
    assert "40 newer records" in refusal(site, "restore", site, backup)
    assert "40 records are not in the journal, by number: 12–51" in done(
        "restore", site, backup, "--drop-newer"
    )
    assert rows(site) == truth[:11]
    assert rows(site / "set-aside/0001") == rows(site / "set-aside/0001" / newer.name) == truth
    assert "40 records are not in the journal, by number: 12–51" in done("verify", site)


def test_an_older_backup_restored_over_a_damaged_journal_keeps_the_later_records(site, original, backup):
    overwrite(site / "journal.db", page_of(site, 2) * PAGE, bytes(PAGE))
    (site / "site.toml").write_text("# edited since", encoding="utf-8")
    found = json.loads(done("restore", site, backup, "--json"))
    assert rows(site) == rows(original)
    assert (found["restored"]["cause"], found["differ"]) == ("damaged", ["site.toml"])


def test_an_altered_record_is_put_right_from_the_backup_and_verify_tells_of_it_for_good(site, original):
    sql(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 4")
    done("restore", site)
    assert rows(site) == rows(original)
    assert "because it had been altered" in (told := done("verify", site))
    assert "1 record read differently" in told


def test_an_altered_record_that_no_backup_has_goes_only_when_asked(site):
    sql(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 50")
    assert "2 records of the present journal" in refusal(site, "restore", site)
    done("restore", site, "--drop-newer")
    assert [row[1] for row in rows(site) if row[8] == "record_lost"] == [49, 50]


def test_another_sites_backup_is_not_mixed_in(site, tmp_path):
    other = backed_up(grow(tmp_path / "other", 1))
    (site / "site.toml").unlink()
    assert "another journal" in refusal(site, "restore", site, other)
    done("restore", site, other, "--drop-newer")
    assert rows(site) == rows(other)


def test_a_later_releases_journal_gives_way_only_when_asked(site, backup):
    sql(site, "UPDATE alembic_version SET version_num = '0999'")
    for arguments in (("backup", site), ("restore", site), ("restore", site, backup)):
        assert "update rampit" in refusal(site, *arguments)
    done("restore", site, backup, "--drop-newer")
    assert (len(rows(site)), len(rows(site / "set-aside/0001"))) == (11, 51)
