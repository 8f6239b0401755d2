"""No format has changed a table so far, so these make up one that does."""

import shutil
import signal
import subprocess
import sys

import pytest

from rampit_journal import migrations, read_journal, verify_journal
from rampit_journal.salvage.restoring import mend
from rampit_journal.write import office
from rampit_schemas.errors import RampitError
from rampit_simulators import SimulatedClock
from tests.journal.upkeep import PAGE, backed_up, contents, disk, grow, overwrite, query, rows
from tests.rigs import MORNING

TODAY, NEXT = migrations.FORMATS[-1], "0999"
SCRIPT = """
import os, signal
from alembic import op
revision, down_revision = {next!r}, {today!r}
def upgrade():
    op.execute("CREATE TABLE made_up AS SELECT zeroblob(4000000) AS more_than_the_cache_holds")
    op.execute("DROP INDEX records_by_ref")
    {half_way}
"""
UPGRADE = """
import sys
from pathlib import Path
from rampit_journal import migrations
migrations.SCRIPTS, migrations.FORMATS = Path(sys.argv[1]), (*migrations.FORMATS, sys.argv[2])
from rampit_journal.write.writer import write_journal
write_journal(Path(sys.argv[3]), "A", False, None).__enter__()
"""


@pytest.fixture
def site(tmp_path):
    return grow(tmp_path / "site", 10)


@pytest.fixture
def release(tmp_path, monkeypatch):
    def install(half_way="pass"):
        scripts = shutil.copytree(migrations.SCRIPTS, tmp_path / "scripts")
        script = SCRIPT.format(next=NEXT, today=TODAY, half_way=half_way)
        (scripts / "versions/made_up.py").write_text(script, encoding="utf-8")
        monkeypatch.setattr(migrations, "SCRIPTS", scripts)
        for module in (office, migrations):
            monkeypatch.setattr(module, "FORMATS", (*migrations.FORMATS, NEXT))
        return scripts

    return install


def shape(site):
    statement = "SELECT name FROM sqlite_master UNION SELECT version_num FROM alembic_version"
    return {name for (name,) in query(site / "journal.db", statement)}


def test_a_migration_backs_up_first(site, release):
    before = shape(site), rows(site)
    release()
    grow(site, 1)
    (backup,) = (site / "backups").glob("backup-*")
    assert (shape(backup), rows(backup)) == before
    assert (shape(site) - before[0], rows(site)[:-1]) == ({NEXT, "made_up"}, before[1])
    assert verify_journal(site / "journal.db") == verify_journal(backup / "journal.db") == []


def test_with_no_room_for_the_backup_there_is_no_migration(site, release, monkeypatch):
    before = shape(site)
    release()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk(0))
    with pytest.raises(RampitError, match="No room"):
        grow(site, 1)
    assert shape(site) == before


def test_a_migration_that_fails_half_way_changes_nothing(site, release):
    before = shape(site), rows(site)
    release("raise KeyError")
    with pytest.raises(KeyError):
        grow(site, 1)
    assert (shape(site), rows(site)) == before


@pytest.mark.campaign
def test_a_migration_that_is_killed_half_way_changes_nothing(site, release):
    before = shape(site), rows(site)
    scripts = release("os.kill(os.getpid(), signal.SIGKILL)")
    killed = subprocess.run([sys.executable, "-c", UPGRADE, scripts, NEXT, site / "journal.db"], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert (site / "journal.db-wal").stat().st_size > 1_000_000
    assert mend(site / "journal.db", SimulatedClock(MORNING)) is None
    assert (shape(site), rows(site)) == before


def test_a_reader_sees_an_older_journal_in_todays_format_and_leaves_it_alone(site, release):
    before = contents(site)
    release()
    with read_journal(site / "journal.db") as journal:
        (chain,) = journal.chains
        assert chain.head().seq == 11
        assert migrations.format_of(chain._connection, site) == NEXT
    assert contents(site) == before


def test_a_salvage_migrates_an_older_backup(site, release):
    backed_up(site)
    release()
    truth = rows(grow(site, 5))
    overwrite(site / "journal.db", 0, bytes(PAGE))
    mend(site / "journal.db", SimulatedClock(MORNING))
    assert (rows(site), NEXT in shape(site)) == (truth, True)


def test_the_last_backup_that_an_earlier_release_can_read_is_never_thinned(site, release, monkeypatch):
    backed_up(site)
    release()
    backed_up(grow(site, 1))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk(0))
    with pytest.raises(RampitError, match="No room"):
        backed_up(site)
    assert [TODAY in shape(backup) for backup in sorted((site / "backups").glob("backup-*"))] == [True, False]
