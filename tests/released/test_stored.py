"""What users stored with release 41da2e3 opens whole, gives the release's values, and takes new records."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from rampit import fitness
from rampit_journal import read_journal
from rampit_schemas.texts import catalogue
from tests.released.documents import package_differences
from tests.released.snapshots import differences
from tests.released.stored import exported, listed, rampit, released_values, traced, unpack, verified

COLUMNS = (
    "chain, seq, rig, time, time_doubtful, uptime_ms, origin, simulated, kind, pit, ref, request, body, hash"
)
OPEN_PIT = "A-6"
REDRAWN = {"site": 3, "office": 1}  # pits that conformed at the rig, and only lack a centre


@pytest.fixture(scope="module")
def released():
    return released_values()


@pytest.fixture
def root(tmp_path):
    return unpack(tmp_path / "released")


@pytest.fixture(autouse=True)
def _without_struck_values(monkeypatch):
    """The release named what was struck out, but not its value. That now follows, and moves the lines."""
    monkeypatch.setitem(catalogue("correction"), "with_values", {"en": "{words}", "ru": "{words}"})


def same(released, today):
    if found := list(differences(released, today, reworded=("change",))):
        pytest.fail("\n".join([f"{len(found)} values are not the release's:", *found[:20]]), pytrace=False)


def query(folder, sql):
    with closing(sqlite3.connect(folder / "journal.db")) as journal:
        return journal.execute(sql).fetchall()


def rows(folder):
    return {
        *query(folder, f"SELECT {COLUMNS} FROM records"),
        *query(folder, "SELECT sha256, data FROM evidence"),
    }


def files(folder):
    """Without the empty log and its index, which SQLite may leave beside a journal that it has read."""
    found = (file for file in folder.iterdir() if file.stat().st_size and not file.name.endswith("-shm"))
    return {file.name: file.read_bytes() for file in found}


def pits(listing, *, but=()):
    return {f"{p['pit']} of {p['rig']}, {p['begun']}": p for p in listing["pits"] if p["pit"] not in but}


def pit(listing, number):
    (found,) = (each for each in listing["pits"] if each["pit"] == number)
    return found


@pytest.mark.parametrize("name", ["site", "office"])
def test_it_opens_whole_and_reading_leaves_it_as_it_was(name, root, released, tmp_path):
    folder = root / name
    stored, before = query(folder, "SELECT hash, kind FROM records"), files(folder)
    with read_journal(folder / "journal.db") as journal:
        read = {
            (each.hash, each.body.kind) for chain in journal.chains for each in chain.after(0, len(stored))
        }
    assert read == set(stored)
    same(released[name]["journal"], listed(folder))
    same(released[name]["verify"], verified(folder))
    same(released[name]["trace"], traced(folder, tmp_path))
    assert fitness.main([name, str(folder), "en"]) == 0
    assert files(folder) == before


@pytest.mark.parametrize(
    ("name", "lang"),
    [
        ("office", "ru"),
        pytest.param("office", "en", marks=pytest.mark.lengthy),
        pytest.param("site", "ru", marks=pytest.mark.lengthy),
        pytest.param("site", "en", marks=pytest.mark.lengthy),
    ],
)
def test_it_exports_the_same_values(name, lang, root, released, tmp_path):
    before = files(root / name)
    today = exported(root / name, lang, tmp_path / "package")
    assert list(package_differences(released[name][lang], today, REDRAWN[name])) == []
    assert files(root / name) == before
    assert verified(tmp_path / "package", "--site", root / name)["whole"]


def test_what_was_struck_out_is_now_printed_with_its_value(root, released, monkeypatch):
    monkeypatch.undo()
    was, now = (
        {fix["change"] for each in listing["pits"] for fix in each["corrections"]}
        for listing in (released["office"]["journal"], listed(root / "office"))
    )
    assert was - now == {"struck out: blow of 03:35:46", "struck out: note of 03:23:24"}
    assert now - was == {
        "struck out: blow of 03:35:46 (after blow 2)",
        "struck out: note of 03:23:24 («Дно зачищено»)",
    }


def test_the_releases_package_verifies_against_the_site_and_the_office(root, released):
    for name in ("site", "office"):
        same(released["package"], verified(root / "package", "--site", root / name))


def test_the_rig_rams_on_in_its_open_pit_and_the_office_takes_the_new_records(root, released):
    site, office = root / "site", root / "office"
    before = {folder: rows(folder) for folder in (site, office)}
    was = pit(released["site"]["journal"], OPEN_PIT)
    assert was["status"] == "open"

    demo = [sys.executable, "-m", "rampit", "demo", "--headless", "--fast", "--site", site]
    printed = subprocess.run(demo, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    rampit("record", "note", site, OPEN_PIT, "Дотрамбован", "--author", "Прораб")
    rampit("merge", office, site)

    for folder, old in before.items():
        assert old < rows(folder)
        assert verified(folder)["whole"]
        assert verified(root / "package", "--site", folder)["whole"]
        today = listed(folder)
        same(pits(released[folder.name]["journal"], but=[OPEN_PIT]), pits(today))
        now = pit(today, OPEN_PIT)
        assert now["status"] == "done"
        assert now["depth_m"] == pytest.approx(was["design_depth_m"], abs=0.05)
        assert len(was["blows"]) < len(now["blows"]) == json.loads(printed[-1])["blow"]
        same(was["blows"][:2], now["blows"][:2])  # a later one may have been waiting for its set
        assert "Дотрамбован" in json.dumps(now, ensure_ascii=False)


@pytest.mark.parametrize("name", ["site", "office"])
def test_it_takes_a_late_entry(name, root, released):
    folder = root / name
    old = rows(folder)
    rampit("record", "note", folder, "A-1", "Осмотрен", "--author", "Технадзор")
    assert old < rows(folder)
    assert verified(folder)["whole"]
    today = listed(folder)
    same(pits(released[name]["journal"], but=["A-1"]), pits(today))
    same(pit(released[name]["journal"], "A-1")["blows"], pit(today, "A-1")["blows"])
    assert "Осмотрен" in json.dumps(pit(today, "A-1"), ensure_ascii=False)


def test_a_new_office_takes_both_and_leaves_them_as_they_were(root, released):
    before = {name: files(root / name) for name in ("site", "office")}
    rampit("merge", root / "new", root / "office", root / "site")
    assert {name: files(root / name) for name in before} == before
    assert verified(root / "new")["whole"]
    same(pits(released["office"]["journal"]), pits(listed(root / "new")))


@pytest.mark.lengthy
@pytest.mark.parametrize("name", ["site", "office"])
def test_its_pits_export_the_same_once_it_has_been_opened_for_writing(name, root, released, tmp_path):
    (schedule := tmp_path / "more.csv").write_text("pit,depth\nZ-1,0.6\n", encoding="utf-8")
    rampit("import", root / name, schedule)
    same(released[name]["en"]["blows.csv"], exported(root / name, "en", tmp_path / "package")["blows.csv"])
    same(released[name]["trace"], traced(root / name, tmp_path))


def test_the_settings_that_a_record_holds_still_name_their_devices(root):
    with read_journal(root / "site" / "journal.db") as journal:
        rig = journal.latest("rig_configured").body.rig
    assert (list(rig.devices), rig.api.needs_tokens) == (["load", "position", "level", "lamp"], False)
