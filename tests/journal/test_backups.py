import shutil
from pathlib import Path

import pytest

from rampit_journal.backups import files
from rampit_journal.backups.catalogue import number_of, spaced
from rampit_journal.backups.making import back_up
from rampit_schemas.errors import RampitError
from tests.journal.upkeep import (
    PAGE,
    append,
    backed_up,
    contents,
    disk,
    grow,
    overwrite,
    rows,
    samples,
    writing,
)
from tests.reports.sites import sql


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Three backups, each with more records than the one before, and more again in the journal."""
    site = tmp_path_factory.mktemp("original")
    for _ in range(3):
        backed_up(grow(site, 5))
    return grow(site, 5)


@pytest.fixture
def site(original, tmp_path):
    return shutil.copytree(original, tmp_path / "site")


@pytest.fixture
def full_disk(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk(100))


def numbers(site):
    return sorted(filter(None, map(number_of, (site / "backups").iterdir())))


def numbered(site, number):
    return next((site / "backups").glob(f"backup-{number:04}*"))


def test_a_backup_is_of_one_moment_and_does_not_hold_up_the_writer(site, monkeypatch):
    monkeypatch.setattr(files, "_PAGES_A_STEP", 10)
    with writing(site) as writer:
        append(writer, 5)
        before = rows(site), samples(site)
        monkeypatch.setattr("rampit_journal.backups.files.BackupRoom.watch", lambda _: append(writer, 1))
        backup = backed_up(site)
    assert (rows(backup), samples(backup)) == before
    assert len(rows(site)) > len(before[0]) + 1


def test_a_backup_gets_its_name_only_when_all_of_it_is_synced(site, monkeypatch):
    synced, rename, unsynced = set(), Path.rename, []

    def noting(source, target):
        if target.name.startswith("backup-"):
            unsynced.append(
                [path for path in (source, *source.rglob("*")) if path.stat().st_ino not in synced]
            )
        return rename(source, target)

    monkeypatch.setattr("os.fsync", lambda descriptor: synced.add(files.os.fstat(descriptor).st_ino))
    monkeypatch.setattr(Path, "rename", noting)
    backed_up(site)
    assert unsynced == [[]]
    assert (site / "backups").stat().st_ino in synced


def test_a_copy_that_reads_back_wrong_is_discarded(site, monkeypatch):
    def spoil(file):
        if file.name == "journal.db":
            overwrite(file, file.stat().st_size - PAGE, bytes(PAGE))

    before = contents(site)
    monkeypatch.setattr(files, "sync", spoil)
    with pytest.raises(RampitError, match="did not read back the same"):
        backed_up(site)
    assert contents(site) == before


def test_a_disk_that_loses_what_it_renames_is_found_out(site, monkeypatch):
    rename = Path.rename
    monkeypatch.setattr(Path, "rename", lambda old, new: new.mkdir() if old.is_dir() else rename(old, new))
    with pytest.raises(RampitError, match="did not read back the same"):
        backed_up(site)


def test_an_altered_journal_is_not_backed_up_and_displaces_nothing(site):
    sql(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 2")
    with pytest.raises(RampitError, match="fails its check"):
        backed_up(site)
    assert numbers(site) == [1, 2, 3]


def test_what_a_power_cut_left_is_cleared(site):
    shutil.copytree(numbered(site, 3), site / "backups/.backup-0004-A-1970-01-01.part")
    backed_up(site)
    assert not list((site / "backups").glob("*.part"))


def test_a_long_job_keeps_few_backups_and_they_reach_far_back():
    kept = set()
    for number in range(1, 1001):
        kept = spaced([*kept, number])
        assert len(kept) <= 12
        assert {1, *range(max(number - 2, 1), number + 1)} <= kept
    assert any(100 < 1000 - number < 600 for number in kept)


def test_old_backups_are_thinned_by_their_numbers(site):
    made = [back_up(site / "journal.db") for _ in range(4)]
    assert [number_of(path) for one in made for path in one.removed] == [2, 3]
    assert numbers(site) == [1, 4, 5, 6, 7]


def test_for_room_the_oldest_go_first_and_no_more_than_need_be(site, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk(100 if 1 in numbers(site) else 210))
    backed_up(site)
    assert numbers(site) == [2, 3, 4]


@pytest.mark.usefixtures("full_disk")
@pytest.mark.parametrize(("spoilt", "left"), [(None, [3]), (3, [2, 3])])
def test_the_journal_keeps_its_room_and_the_last_good_backup_stays(site, spoilt, left):
    if spoilt:
        overwrite(numbered(site, spoilt) / "journal.db", 0, bytes(PAGE))
    with pytest.raises(RampitError, match=r"No room for a backup .* 100 MB are free and 202 MB"):
        backed_up(site)
    assert numbers(site) == left


@pytest.mark.usefixtures("full_disk")
@pytest.mark.parametrize(
    "touch",
    [
        lambda backup: (backup / "photo.jpg").write_bytes(b"mine"),
        lambda backup: (backup / "site.toml").write_text("# mine", encoding="utf-8"),
        lambda backup: (backup / "backup.json").unlink(),
        lambda backup: backup.rename(f"{backup} before the audit"),
        lambda backup: (grow(backup, 1) / "journal.lock").unlink(missing_ok=True),
    ],
)
def test_a_backup_that_a_person_has_touched_stays(site, touch):
    touch(numbered(site, 1))
    with pytest.raises(RampitError, match="No room"):
        backed_up(site)
    assert numbers(site) == [1, 3]


@pytest.mark.usefixtures("full_disk")
def test_a_backup_with_records_that_the_journal_no_longer_has_stays(site):
    shutil.copy(numbered(site, 1) / "journal.db", site)
    with pytest.raises(RampitError, match="No room"):
        backed_up(grow(site, 30))
    assert numbers(site) == [1, 2, 3]


def test_another_rig_does_not_thin_this_ones_backups(site, tmp_path):
    other = grow(tmp_path / "other", 1, rig="Кран/2")
    for _ in range(4):
        backed_up(other, site / "backups")
    assert numbers(site) == [1, 2, 3, 4, 5, 6, 7]
    assert numbered(site, 7).name.isascii()
