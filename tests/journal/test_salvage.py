import json
import os
import random
import shutil
from pathlib import Path

import pytest

from rampit_journal import read_journal, verify_journal
from rampit_journal.salvage import diagnosis
from rampit_journal.salvage.restoring import mend
from rampit_journal.write.backlog import rescue_file
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft
from rampit_schemas.records.job import ScheduleRevised
from rampit_schemas.works.design import PlannedPit
from rampit_simulators import SimulatedClock
from tests.journal import upkeep
from tests.journal.upkeep import PAGE, backed_up, contents, cut_off, grow, overwrite, page_of, rows, samples
from tests.reports.sites import finished, site_of, sql
from tests.rigs import MORNING

BACKED_UP, ALL = 31, 91


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    site = grow(tmp_path_factory.mktemp("original"), BACKED_UP - 1)
    backed_up(site)
    return grow(site, ALL - BACKED_UP)


@pytest.fixture
def site(original, tmp_path):
    return shutil.copytree(original, tmp_path / "площадка #1")


def mended(site):
    """Whatever the damage, the old files are kept as they were, and the new journal needs nothing more."""
    before = {name: digest for name, digest in contents(site).items() if name.startswith("journal.")}
    report = mend(site / "journal.db", SimulatedClock(MORNING))
    assert not before or before.items() <= contents(site / report.set_aside).items()
    assert verify_journal(site / "journal.db") == []
    assert mend(site / "journal.db", SimulatedClock(MORNING)) is None
    return report


def left_alone(site):
    before = contents(site)
    return mend(site / "journal.db", SimulatedClock(MORNING)) is None and contents(site) == before


def root_of(site, name):
    return sql(site, "SELECT rootpage FROM sqlite_master WHERE name = ?", name)[0][0] - 1


@pytest.mark.parametrize("part", ["header", "records", "evidence", "records_by_kind", "alembic_version"])
def test_a_lost_header_index_or_root_page_loses_no_row(site, original, part):
    shutil.rmtree(site / "backups")
    overwrite(site / "journal.db", 0 if part == "header" else root_of(site, part) * PAGE, bytes(PAGE))
    report = mended(site)
    assert (rows(site), samples(site)) == (rows(original), samples(original))
    assert (report.cause, report.backup, report.lost, report.traces_lost) == ("damaged", None, 0, 0)


def test_the_backup_fills_a_hole_and_the_later_rows_follow_on(site, original):
    overwrite(site / "journal.db", page_of(site, 10) * PAGE, bytes(PAGE))
    (saved,) = mended(site).chains
    assert rows(site) == rows(original)
    assert (saved.from_backup, saved.kept, saved.known) == (BACKED_UP, ALL, ALL)


def test_rows_beyond_a_hole_are_carried_and_the_one_that_nothing_can_check_is_written_out(site, original):
    hole = [seq for seq in range(1, ALL + 1) if page_of(original, seq) == page_of(original, 60)]
    overwrite(site / "journal.db", page_of(site, 60) * PAGE, bytes(PAGE))
    report = mended(site)
    lines = (site / report.set_aside / "unplaced.jsonl").read_text(encoding="utf-8").splitlines()
    assert rows(site)[: hole[0] - 1] == rows(original)[: hole[0] - 1]
    assert [row[:-1] for row in rows(site)[hole[-1] + 1 :]] == [
        r[:-1] for r in rows(original)[hole[-1] + 1 :]
    ]
    assert [tuple(json.loads(line).values()) for line in lines] == [rows(original)[hole[-1]]]
    assert (report.chains[0].holes, report.chains[0].unplaced) == ([range(hole[0], hole[-1] + 2)], 1)


def test_the_index_tells_how_many_records_a_lost_last_page_held(site):
    overwrite(site / "journal.db", page_of(site, ALL) * PAGE, bytes(PAGE))
    (saved,) = mended(site).chains
    assert saved.kept < saved.known == ALL


def test_another_rigs_chain_is_not_carried_and_its_pits_beyond_a_hole_are_named(tmp_path):
    site = site_of(grow(tmp_path, 40), finished("7"), finished("Б-8"))
    (site / "rig.toml").unlink()
    overwrite(site / "journal.db", page_of(site, 20) * PAGE, bytes(PAGE))
    assert mended(site).chains[0].pits_lost == ("7", "Б-8")


def test_a_record_of_many_pages_is_saved_from_the_file_and_from_the_wal(tmp_path):
    schedule = ScheduleRevised(pits=[PlannedPit(pit=str(k), depth_m=1.2) for k in range(300)])
    for _ in range(2):
        with upkeep.writing(tmp_path / "site") as writer:
            with writer.entry() as entry:
                entry.append(Draft(schedule))
            shutil.rmtree(tmp_path / "copy", ignore_errors=True)
            shutil.copytree(tmp_path / "site", tmp_path / "copy")
    overwrite(tmp_path / "copy/journal.db", root_of(tmp_path / "site", "records_by_pit") * PAGE, bytes(PAGE))
    overwrite(tmp_path / "copy/journal.db-wal", 0, bytes(32))
    mended(tmp_path / "copy")
    assert rows(tmp_path / "copy") == rows(tmp_path / "site")


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_bytes(b"")])
def test_a_missing_or_emptied_file_is_built_from_the_backup_and_the_wal(site, tmp_path, lose):
    backed_up(site)
    copy = cut_off(site, tmp_path / "copy")
    lose(copy / "journal.db")
    assert mended(copy).cause == "missing"
    assert (rows(copy), samples(copy)) == (rows(site), samples(site))


def test_a_damaged_backup_is_passed_over_but_its_rows_are_used(site, original):
    overwrite(backed_up(site) / "journal.db", 0, bytes(PAGE))
    (site / "journal.db").unlink()
    assert mended(site).backup.startswith("backup-0001")
    assert rows(site) == rows(original)


def test_a_journal_that_lost_its_wal_gets_back_what_the_backup_has(site, tmp_path):
    copy = cut_off(site, tmp_path / "copy")
    backed_up(site, copy / "backups")
    (copy / "journal.db-wal").unlink()
    assert mended(copy).cause == "behind"
    assert rows(copy) == rows(site)


def test_a_foreign_wal_brings_in_nothing_and_hides_nothing(site, original, tmp_path):
    shutil.rmtree(site / "backups")
    with upkeep.writing(tmp_path / "other", "B") as writer:
        upkeep.append(writer, 10)
        shutil.copy(tmp_path / "other/journal.db-wal", site)
    assert [chain.rig for chain in mended(site).chains] == ["A"]
    assert (rows(site), rows(site, "B")) == (rows(original), [])


def test_an_old_wal_of_the_same_journal_hides_nothing(site, tmp_path):
    old = cut_off(site, tmp_path / "old") / "journal.db-wal"
    truth = rows(grow(site, 3))
    shutil.copy(old, site)
    mended(site)
    assert rows(site) == truth


@pytest.mark.parametrize("start", [0, 32 + 24 + 100])
def test_commits_beyond_a_garbled_place_in_the_wal_are_saved(site, tmp_path, start):
    copy = cut_off(site, tmp_path / "copy")
    overwrite(copy / "journal.db-wal", start, b"garbled!")
    mended(copy)
    assert rows(copy) == rows(site)


def test_a_torn_last_commit_is_no_damage(site, tmp_path):
    wal = cut_off(site, tmp_path / "copy") / "journal.db-wal"
    overwrite(wal, wal.stat().st_size - 4 * PAGE, b"never synced")
    assert left_alone(wal.parent)
    assert rows(wal.parent) == rows(site)[:-4]


def test_rows_that_the_daemon_rescued_are_taken_in(site, tmp_path):
    later = grow(shutil.copytree(site, tmp_path / "later"), 7)
    truth = rows(later), samples(later)
    sql(later, "DELETE FROM records WHERE seq <= ?", ALL)
    shutil.copy(later / "journal.db", rescue_file(site / "journal.db"))
    mended(site)
    assert (rows(site), samples(site)) == truth


def test_damage_deep_in_a_long_journal_is_mended_at_the_start_after_it_shows(site, original, monkeypatch):
    monkeypatch.setattr(diagnosis, "_READ_WHOLE_BYTES", 0)
    overwrite(site / "journal.db", page_of(site, 15) * PAGE, bytes(PAGE))
    assert left_alone(site)
    with pytest.raises(RampitError, match="is damaged"), read_journal(site / "journal.db") as journal:
        journal.chains[0].record(15)
    mended(site)
    assert rows(site) == rows(original)


@pytest.mark.parametrize("edit", ["UPDATE records SET uptime_ms = 1", "DELETE FROM records WHERE seq = 50"])
def test_tampering_is_left_for_verify_to_find(site, edit):
    sql(site, edit)
    assert left_alone(site)


def test_a_later_release_is_refused_untouched_even_when_damaged(site):
    sql(site, "UPDATE alembic_version SET version_num = '0999'")
    overwrite(site / "journal.db", 0, bytes(PAGE))
    before = contents(site)
    with pytest.raises(RampitError, match="later rampit"):
        mended(site)
    assert contents(site) == before


def spoil(path, chance):
    """Gives the pages that it touched."""
    pages = range(path.stat().st_size // PAGE)
    if chance.random() < 0.25:
        os.truncate(path, size := chance.randrange(len(pages) * PAGE))
        if size // PAGE == pages[-1]:  # SQLite reads the rest of it as zeros, in a file that is sound
            overwrite(path, 0, bytes(16))
        return set(pages[size // PAGE :])
    fill = chance.choice([bytes, chance.randbytes, lambda size: b"\xff" * size])
    size = chance.choice([PAGE, PAGE, 512, 16])
    for page in (hit := chance.sample(pages, chance.choice([1, 3, 20]))):
        overwrite(path, page * PAGE + chance.randrange(PAGE // size) * size, fill(size))
    overwrite(path, 0, fill(16))  # or a blow to a text alone would be a failed hash in a sound file
    return set(hit)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(k, marks=pytest.mark.campaign) for k in range(4, 500))]
)
def test_whatever_the_damage_every_row_before_the_first_hole_is_saved(site, original, seed):
    chance, truth, data = random.Random(seed), rows(original), (original / "journal.db").read_bytes()
    if not (safe := chance.choice([0, BACKED_UP])):
        shutil.rmtree(site / "backups")
    hit = spoil(site / "journal.db", chance)
    holes = (row[1] for row in truth[safe:] if data.rindex(row[-1].encode()) // PAGE in hit)
    report, now = mended(site), rows(site)
    kept, true = (
        sum(chain.kept for chain in report.chains),
        [r for r in now if r[6] != "daemon" or r in truth],
    )
    assert now[:kept] == truth[:kept]
    assert kept >= next(holes, ALL + 1) - 1
    assert all(row[:-1] == truth[row[1] - 1][:-1] for row in true)
    assert len(samples(site)) + report.traces_lost == sum(row[8] == "set_measured" for row in true)
    assert len(true) + report.lost <= ALL


@pytest.fixture
def cuts(tmp_path, monkeypatch):
    """Mends a site, and gives a copy of it for each state that a rename left it in."""

    def run(site):
        copies, rename = [], Path.rename

        def copy_then_rename(source, target):
            copies.append(shutil.copytree(site, tmp_path / f"cut-{len(copies)}"))
            return rename(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "rename", copy_then_rename)
            mend(site / "journal.db", SimulatedClock(MORNING))
        return copies

    return run


def test_a_power_cut_at_any_step_of_a_salvage_loses_nothing(site, tmp_path, cuts):
    damaged = cut_off(site, tmp_path / "damaged")
    overwrite(damaged / "journal.db", page_of(site, 10) * PAGE, bytes(PAGE))
    old = {contents(damaged)[name] for name in ("journal.db", "journal.db-wal")}
    copies = cuts(damaged)
    assert len(copies) >= 4
    for copy in copies:
        mend(copy / "journal.db", SimulatedClock(MORNING))
        assert (rows(copy), samples(copy), len(rows(copy, "restore"))) == (rows(site), samples(site), 2)
        assert old <= set(contents(copy / "set-aside").values())


def test_a_journal_begun_after_such_a_cut_is_joined_to_the_salvaged_one(site, original, cuts):
    overwrite(site / "journal.db", 0, bytes(PAGE))
    copy = grow(cuts(site)[-1], 2, rig="B")
    mend(copy / "journal.db", SimulatedClock(MORNING))
    assert (rows(copy), len(rows(copy, "B"))) == (rows(original), 3)
