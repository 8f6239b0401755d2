import csv
import json

from rampit_daemon.background.chores import export_in_subprocess
from rampit_schemas.api.answers import ExportOrder
from tests.reports.reading import only
from tests.reports.sites import AWKWARD_NAMES, finished, rampit, site_of, story


def blows(out):
    with (out / "blows.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_csv_holds_the_blows_of_the_json(tmp_path):
    waiting = story("Б-2").ram(0.2)
    waiting.strike()
    site, out = site_of(tmp_path / "site", finished(), waiting), tmp_path / "out"
    said = rampit("export", site, "--out", out).stdout
    assert said.endswith("manifest.json (2 pits).\n")
    assert all(file.name in said for file in out.iterdir())
    assert {"journal.pdf", "journal.xlsx", "pits.pdf"} < {file.name for file in out.iterdir()}
    assert rampit("verify", out, "--site", site).exit_code == 0
    assert (out / "blows.csv").read_bytes().startswith(b"\xef\xbb\xbfpit,rig,blow,stage,time,")
    assert [row["set_m"] for row in blows(out)] == ["0.2", "0.15", "0.13", "0.008", "0.006", "0.2", ""]
    assert blows(out) == [
        {"pit": pit["pit"], "rig": "A", "simulated": "false"}
        | {key: "" if value is None else str(value) for key, value in blow.items()}
        | {"time_doubtful": "false", "conflict": ""}
        for pit in json.loads(rampit("journal", site, "--json").stdout)["pits"]
        for blow in pit["blows"]
    ]


def test_no_name_in_the_csv_is_a_formula(tmp_path):
    site = site_of(tmp_path / "site", *(story(name).ram(0.2) for name in AWKWARD_NAMES), rig="@A")
    with only("blows.csv"):
        rampit("export", site, "--out", tmp_path)
    assert [(row["pit"], row["rig"]) for row in blows(tmp_path)[:3]] == [
        ("07", "'@A"),
        ("'=1+1", "'@A"),
        ("1-2", "'@A"),
    ]
    assert tuple(row["pit"].removeprefix("'") for row in blows(tmp_path)) == AWKWARD_NAMES


async def test_the_daemon_can_follow_its_progress_despite_findings(tmp_path):
    site = site_of(tmp_path / "site", finished("1"), finished("2"), story(begin=False).ram(0.2))
    out, seen = tmp_path / "exports" / "today" / "out", []
    order = ExportOrder(folder=str(out), lang="ru")
    assert (
        await export_in_subprocess(site, out, order, lambda done, total: seen.append((done, total))) is None
    )
    assert seen == [(0, 3), (1, 3), (2, 3), (3, 3)]
    assert len(blows(out)) == 10


async def test_the_daemon_can_copy_the_journal_and_learns_where_to(tmp_path):
    site, out, seen = site_of(tmp_path / "site", finished("1")), tmp_path / "stick", []
    order = ExportOrder(folder=str(out), lang="en", what="backup")
    assert await export_in_subprocess(site, out, order, lambda path: seen.append(path)) is None
    assert seen == [str(copy.parent) for copy in out.glob("*/journal.db*")]
    assert len(seen) == 1


def test_stray_blows_are_told_and_the_export_is_done(tmp_path):
    result = rampit("export", site_of(tmp_path, story(begin=False).ram(0.2)), "--out", tmp_path / "out")
    assert (result.exit_code, blows(tmp_path / "out")) == (0, [])
    assert "1 blow struck while no pit was open" in result.stderr


def test_a_folder_that_cannot_be_made_gets_one_message(tmp_path):
    result = rampit("export", site_of(tmp_path), "--out", tmp_path / "journal.db" / "out", "--progress")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "could not be written" in result.stderr
