"""One pit on two rigs, and a chain with two sides, until a person has spoken."""

import hashlib
import json
import shutil

import docx
import pytest

from rampit_schemas.records import Draft
from rampit_schemas.records.job import Note
from rampit_schemas.records.pits import PitClosed
from tests.cli.test_export import blows
from tests.daemon.crew import SITE
from tests.journal.stocking import bring, pits, write_on_rig
from tests.office.test_entries import LETTER, ON_SQLITE, SIGNED, done, refused
from tests.reports.reading import exported, pages, squeezed
from tests.reports.sites import finished, site_of, story
from tests.rigs import bare_site


def counting(office):
    """For each rig and pit in a conflict, whether it counts."""
    listed = json.loads(done("journal", office.path, "--json"))["pits"]
    return sorted((pit["rig"], pit["pit"], pit["conflict"]["counts"]) for pit in listed if pit["conflict"])


def objections(edition):
    return " ".join(objection.line.render("en") for objection in edition.objections)


def test_a_conflict_shows_until_it_is_settled_and_then_one_pit_counts(office, store, tmp_path):
    a = site_of(tmp_path / "A", finished("B-1"), finished("2"))
    b = site_of(tmp_path / "B", finished("В-1", depth_m=0.9), rig="B")  # in Cyrillic
    bring(store, a, b)
    assert counting(office) == [("A", "B-1", None), ("B", "В-1", None)]
    assert "rig B: begun 12.05.2026 08:00, 5 blows, depth 0.480 m, deviates" in done("settle", office.path)
    assert "Two rigs have recorded the pit" in objections(exported(office.path, "journal.pdf"))
    assert "Say first which" in refused("record", "approval", office.path, "B-1", *LETTER)
    assert "Name one of" in refused("settle", office.path, "--pit", "B-1", "--rig", "C", *SIGNED)
    assert "no conflict" in refused("settle", office.path, "--pit", "2", "--rig", "A", *SIGNED)
    assert "--reason" in refused("settle", office.path, "--pit", "B-1", "--rig", "A")

    assert "no open conflict" in done("settle", office.path, "--pit", "B-1", "--rig", "A", *SIGNED)
    assert counting(office) == [("A", "B-1", True), ("B", "В-1", False)]
    edition = exported(office.path, "journal.pdf", "pits.pdf", "blows.csv")
    assert {(row["pit"], row["conflict"]) for row in blows(office.path / "out")} == {
        ("B-1", "stands"),
        ("2", ""),
        ("В-1", "set_aside"),
    }
    assert "В-1" not in objections(edition)
    assert "DOESNOTCOUNT" in squeezed("".join(pages(office.path / "out" / "journal.pdf")))
    assert "В-1" not in "".join(pages(office.path / "out" / "pits.pdf"))

    bring(store, site_of(a, finished("3")), site_of(tmp_path / "C", finished("B-1"), rig="C"))
    assert {counts for *_, counts in counting(office)} == {None}


def test_a_backfilled_pit_is_in_no_conflict(office, store, tmp_path):
    failed = story("1").ram(0.2)
    failed.close("backfilled", "boulder")
    bring(store, site_of(tmp_path / "A", failed), site_of(tmp_path / "B", finished("1"), rig="B"))
    assert counting(office) == []


@pytest.mark.parametrize(("chosen", "status"), [("A", "open"), ("A#2", "abandoned")])
def test_a_pit_that_was_open_at_a_fork_is_settled_like_any_other(office, store, tmp_path, chosen, status):
    site = site_of(tmp_path / "A", story("1").ram(0.2))
    clone = shutil.copytree(site, tmp_path / "clone")
    write_on_rig(site, Note(text="goes on"))
    write_on_rig(clone, Draft(PitClosed(outcome="abandoned", verdict="deviates"), pit=2))
    bring(store, site, clone)
    assert "Its second side (2 records, 1 pit) is kept" in done("settle", office.path)
    assert "its chain has forked" in objections(exported(office.path, "blows.csv"))
    assert "No records of rig B" in refused("settle", office.path, "--fork", "B", *SIGNED)

    assert "rig A#2" in done("settle", office.path, "--fork", "A", *SIGNED)
    done("settle", office.path, "--pit", "1", "--rig", chosen, *SIGNED)
    listed = json.loads(done("journal", office.path, "--json"))["pits"]
    assert [pit["status"] for pit in listed if pit["conflict"]["counts"]] == [status]


@ON_SQLITE
def test_a_third_side_is_not_admitted_with_the_second(office, store, tmp_path):
    site = site_of(tmp_path / "A", finished("1"))
    second, third = (shutil.copytree(site, tmp_path / name) for name in ("second", "third"))
    bring(store, site_of(site, finished("2")), site_of(second, finished("3")))
    done("settle", office.path, "--fork", "A", *SIGNED)
    assert bring(store, site_of(third, finished("4")))[0].fork
    assert [pit.number for pit in pits(store)] == ["1", "2", "3"]
    assert "forks" in refused("merge", tmp_path / "other", second, site, office.path)
    assert [pit.number for pit in pits(tmp_path / "other" / "journal.db")] == ["1", "3", "2"]


@ON_SQLITE
def test_two_chains_of_one_name_are_told_apart(office, store, tmp_path):
    bring(store, *(site_of(tmp_path / name, finished("1")) for name in ("one", "other")))
    edition = exported(office.path, "journal.pdf")
    assert "1, 1" not in objections(edition)
    assert "rigA#2;CONFLICT:rigAhas" in squeezed("".join(pages(office.path / "out" / "journal.pdf")))


def test_many_chains_are_anchored_by_one_seal(office, store, tmp_path):
    bring(store, *(site_of(tmp_path / rig, finished(rig), rig=rig) for rig in "ABCDE"))
    exported(office.path, "journal.pdf")
    manifest = json.loads((office.path / "out" / "manifest.json").read_text(encoding="utf-8"))
    heads = "".join(sorted(chain["head"] + "\n" for chain in manifest["chains"]))
    assert len(manifest["chains"]) == 5
    assert hashlib.sha256(heads.encode()).hexdigest() in pages(office.path / "out" / "journal.pdf")[0]
    assert manifest["seal"] in done("verify", office.path / "out", "--site", office.path)


@ON_SQLITE
def test_a_pit_in_an_open_conflict_is_neither_presented_nor_counted_twice(office, store, tmp_path):
    a = site_of(tmp_path / "A", finished("B-1"), finished("2"))
    bring(store, a, site_of(tmp_path / "B", finished("В-1"), rig="B"))  # in Cyrillic
    exported(office.path, "pits.pdf", "act.docx")
    summary = squeezed(pages(office.path / "out" / "pits.pdf")[0])
    assert "leftoutofthetotals1B-1" in summary
    assert f"Rammingblows{finished('2').pit.ramming_blows}Finishing" in summary
    act = docx.Document(office.path / "out" / "act.docx")
    assert "record counts: 1 (B-1)." in " ".join(paragraph.text for paragraph in act.paragraphs)
    assert [row.cells[0].text for row in act.tables[-1].rows[1:]] == ["2"]


@pytest.mark.parametrize("words", [["settle", "--fork", "A"], ["record", "withdraw", "1", "note"]])
async def test_a_running_rig_is_not_waited_for(tmp_path, monkeypatch, words):
    monkeypatch.setattr("rampit_journal.write.office._PATIENCE_S", 3600)
    async with bare_site(tmp_path):
        assert "already runs" in refused(*words[:-2], tmp_path, *words[-2:], *SIGNED)


@ON_SQLITE
def test_a_conflict_goes_when_one_of_the_pits_is_renumbered(office, store, tmp_path):
    a = site_of(tmp_path / "A", finished("1"))
    bring(store, a, site_of(tmp_path / "B", finished("1", depth_m=0.9), rig="B"))
    office.site_file.write_text(SITE, encoding="utf-8")
    renumber = ("correct", "renumber", office.path, "1", "7", *SIGNED)
    assert "--rig" in refused(*renumber)
    assert "Name one of: A, B" in refused(*renumber, "--rig", "C")
    assert "was 0.4, now 0.5" in done(
        "correct", "header", office.path, "--pit", "1", "--rig", "B", "--water-m3", "0.5", *SIGNED
    )
    assert "from 1 to 7" in done(*renumber, "--rig", "B")
    listed = json.loads(done("journal", office.path, "--json"))["pits"]
    assert [(p["rig"], p["pit"], p["header"]["water_m3"]) for p in listed] == [
        ("A", "1", 0.4),
        ("B", "7", 0.5),
    ]
    assert "no open conflict" in done("settle", office.path)
    assert "Name one of: A." in refused(*renumber, "--rig", "B")
