"""Choosing the pits, what a commission would say, and checking a package."""

import csv
import hashlib
import json
from contextlib import nullcontext
from pathlib import Path

import pytest

from rampit_schemas.records import Draft, job, pits
from tests.calc.story import site_with
from tests.reports.reading import exported, only
from tests.reports.sites import GROUND, JOB, finished, head_of, rampit, recording, site_of, sql, story, tell


@pytest.fixture(scope="module")
def three_days(tmp_path_factory):
    """A shift a day from 12 May. P4 is left on the second and resumed on the third."""
    folder, left = tmp_path_factory.mktemp("site"), story("P4").ram(0.2)
    left.close("left")
    with recording(folder) as writer:
        for day, stories in enumerate(
            [(finished("P1"), finished("P2")), (finished("P3"), left), (finished("P5"),)]
        ):
            writer.clock.now_s = day * 86400
            with writer.entry() as entry:
                entry.append(Draft(job.ShiftOpened(foreman="Foreman")))
            for told in stories:
                tell(writer, told)
        with writer.entry() as entry:
            entry.append(Draft(pits.PitResumed(), pit=entry.of_kinds("pit_begun")[3].seq))
    return folder


def export(site, out, *flags):
    with only("blows.csv"):
        return rampit("export", site, "--out", out, *flags)


@pytest.mark.parametrize(
    ("flags", "chosen", "words"),
    [
        ("", "P1 P2 P3 P4 P5", "the whole job"),
        ("--shift 2", "P3 P4", "shift 2 of 13.05.2026"),
        ("--shift last", "P4 P5", "shift 3 of 14.05.2026"),
        ("--to 12.05.2026", "P1 P2", "up to 12.05.2026"),
        ("--from 2026-05-13 --to 13.5.2026", "P3 P4", "from 13.05.2026 to 13.05.2026"),
        ("--pit р5 --pit P1", "P1 P5", "pits р5, P1"),
        ("--pit P2..P4 --from 13.05.2026", "P3 P4", "from 13.05.2026; pits P2..P4"),
    ],
)
def test_choosing(three_days, tmp_path, flags, chosen, words):
    assert export(three_days, tmp_path, *flags.split()).exit_code == 0
    rows = csv.DictReader((tmp_path / "blows.csv").read_text(encoding="utf-8-sig").splitlines())
    assert list(dict.fromkeys(row["pit"] for row in rows)) == chosen.split()
    manifest = json.loads((tmp_path / "manifest.json").read_bytes())
    assert (manifest["selection"], manifest["pits"]) == (words, len(chosen.split()))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--shift 4", "Shifts recorded: 3"),
        ("--shift night", "«night» is neither"),
        ("--from 31.02.2026", "is not a date"),
        ("--from 14.05.2026 --to 12.05.2026", "after its end"),
        ("--pit P9", "no pit «P9»"),
        ("--pit P1..P9", "no pit «P1..P9»"),
        ("--pit P1 --shift 3", "No pit was begun"),
    ],
)
def test_a_wrong_choice_writes_nothing(three_days, tmp_path, flags, words):
    result = export(three_days, tmp_path / "out", *flags.split())
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert words in result.stderr


def flawless(pit, **how):
    site = site_with(job=JOB, ground=GROUND | {"optimum_moisture_pct": 17})
    told = finished(pit, site=site, shift={"air_c": 9, "floor_prepared": True, "moisture_pct": 16}, **how)
    told.write(pits.CentreMeasured(north_m=0.01, east_m=0, measured_from="mark"))
    return told


def objections(site):
    return [objection.line.render("en") for objection in exported(site).objections]


def test_a_trial_or_its_waiver_is_asked_for(tmp_path):
    assert objections(site_of(tmp_path / "tried", flawless("1", trial=True))) == []
    site = site_of(tmp_path / "untried", flawless("1"))
    assert ["neither a trial ramming nor" in line for line in objections(site)] == [True]
    with recording(site) as writer, writer.entry() as entry:
        entry.append(Draft(job.TrialWaived(designer="Designer", document="Letter 4")))
    assert objections(site) == []


def test_what_a_commission_would_send_back(tmp_path):
    approved, unsurveyed = flawless("3", depth_m=0.9), flawless("4")
    approved.write(pits.PitApproved(designer="Designer", document="Letter 5"))
    unsurveyed.records.pop()
    stories = (
        flawless("1", trial=True),
        flawless("2", depth_m=0.9),
        approved,
        unsurveyed,
        story("5"),
        story("6"),
    )
    result = export(site_of(tmp_path, *stories), tmp_path / "out")
    assert result.exit_code == 0
    assert result.stderr.splitlines()[1:] == [
        "- A deviation that the designer has not approved (depth -420 mm from design, allowed ±100): 2. "
        "What to do: correct a wrong reading, ram again, or get the designer's approval",
        "- Still owed for acceptance (centre not measured): 4. What to do: measure or survey the centre",
        "- Not finished: 5, 6",
    ]


def test_blanks_in_the_header_and_a_broken_site_file_are_told(tmp_path):
    site = site_of(tmp_path, story(site=site_with(job={"organisation": "СМУ-4"}, ground=GROUND)))
    (site / "site.toml").write_text("[job")
    told = "\n".join(objections(site))
    assert all(words in told for words in ("site.toml", "lacked job.name, job.location when", "No foreman"))


def test_an_earlier_packages_document_goes_unless_it_was_edited(tmp_path):
    site = site_of(tmp_path, finished())
    exported(site, "journal.xlsx", "blows.csv")
    (site / "out" / "blows.csv").write_text("edited")
    with only("journal.xlsx", "blows.csv") as documents:
        documents.update(dict.fromkeys(documents, lambda path, context: nullcontext(lambda pit: None)))
        assert rampit("export", site, "--out", site / "out").exit_code == 0
    assert {path.name for path in (site / "out").iterdir()} == {"blows.csv", "manifest.json"}


@pytest.fixture
def package(tmp_path):
    export(site_of(tmp_path / "site", finished()), tmp_path / "out")
    return tmp_path / "out"


def faults(*arguments):
    result = rampit("verify", *arguments, "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["whole"]) == ((1, False) if found["faults"] else (0, True))
    return [(fault["what"], fault["file"] or fault["record"]) for fault in found["faults"]]


def test_the_manifest_holds_each_files_hash_and_the_head(package):
    manifest, content = (
        json.loads((package / "manifest.json").read_bytes()),
        (package / "blows.csv").read_bytes(),
    )
    assert manifest["files"] == [
        {"name": "blows.csv", "bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}
    ]
    assert [(chain["records"], chain["head"]) for chain in manifest["chains"]] == [
        head_of(package.parent / "site")
    ]
    (package / "Thumbs.db").touch()
    assert "The package is whole" in rampit("verify", package).stdout


def replace_in(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


@pytest.mark.parametrize(
    ("name", "spoil", "what"),
    [
        ("blows.csv", lambda path: replace_in(path, b"0.48", b"0.49"), "file_changed"),
        ("blows.csv", Path.unlink, "file_missing"),
        ("extra.pdf", Path.touch, "file_added"),
        ("scans", Path.mkdir, "file_added"),
        ("manifest.json", Path.unlink, "file_missing"),
        ("manifest.json", lambda path: replace_in(path, b'"pits": 1', b'"pits": 2'), "file_changed"),
        ("manifest.json", lambda path: path.write_bytes(b"\xff{"), "file_changed"),
        ("manifest.json", lambda path: path.write_text("[]"), "file_changed"),
    ],
)
def test_a_spoilt_package(package, name, spoil, what):
    spoil(package / name)
    assert faults(package) == [(what, name)]


def test_a_site_bears_out_its_package_until_its_tail_is_cut(package):
    site = package.parent / "site"
    last, _ = head_of(site)
    assert faults(package, "--site", site_of(site, finished("8"))) == []
    sql(site, "DELETE FROM records WHERE seq >= ?", last)
    assert faults(site) == [("structure", None)]  # the journal alone shows only that its guards are gone
    assert faults(package, "--site", site) == [("cut_short", last)]
    assert faults(package, "--site", site_of(site, finished("9"))) == [("rewritten", last)]


def test_another_site_or_an_altered_one_does_not(package):
    site = package.parent / "site"
    assert faults(package, "--site", site_of(package.parent / "other", finished())) == [("other_site", None)]
    sql(site, "UPDATE records SET uptime_ms = 1 WHERE seq = 4")
    assert faults(package, "--site", site) == [("changed", 4)]
    swapped = rampit("verify", site, "--site", package)
    assert (swapped.exit_code, "holds no exported package" in swapped.stderr) == (2, True)
