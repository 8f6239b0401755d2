import json
import subprocess
import sys

import pytest

from rampit_schemas.records.blows import LevelShot
from rampit_schemas.records.job import Note
from tests.reports.sites import AWKWARD_NAMES, finished, rampit, recording, site_of, story, tell


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    busy = story("Б-2", kind="widened", stone_m3=0.5)
    busy.set_up()
    busy.shot(1.0)
    wrong = busy.ram(0.20, 0.35, 0.48).shot(1.84)
    busy.correct(wrong, "replace", LevelShot(readings_m=(1.48,)))
    busy.write(Note(text="[bold]щебень[/bold] " + "ж" * 90))
    busy.stage("portion")
    busy.set_down(0.2)
    busy.ram(0.31234567).strike(6.0)
    stray = story(begin=False).ram(0.2)
    return site_of(tmp_path_factory.mktemp("site"), stray, finished("07"), busy, simulated=True)


def test_json_holds_every_blow_of_every_stage(site):
    found = json.loads(rampit("journal", site, "--json").stdout)
    first, second = found["pits"]
    fixed = ("pit", "rig", "design_depth_m", "depth_m", "status", "verdict", "simulated")
    assert [first[key] for key in fixed] == ["07", "A", 0.48, 0.48, "done", "conforms", True]
    assert [stage["kind"] for stage in second["stages"]] == ["ram", "portion"]
    fixed = ("blow", "stage", "drop_m", "set_m", "depth_m", "pull_kn")
    assert [[blow[key] for key in fixed] for blow in second["blows"][2:]] == [
        [3, "ram", 6.0, 0.13, 0.48, None],
        [4, "portion", 6.0, 0.1123, 0.3123, None],
        [5, "portion", 6.0, None, None, None],
    ]
    assert first["blows"][0]["time"] == "2026-05-12T08:00:30.000+05:00"
    assert second["corrections"][0]["original"]["readings_m"] == [1.84]
    assert [blow["drop_m"] for blow in found["stray_blows"]] == [6.0]


@pytest.mark.parametrize(
    ("lang", "words"),
    [
        ("en", ["SIMULATED DATA", "footings, m: 1.8", "0.480", "1 blow struck while no pit was open is"]),
        ("ru", ["ДАННЫЕ ИМИТАТОРА", "фундаментов, м: 1,8", "0,480", "доуплотнения", "вошедших в журнал: 1"]),
    ],
)
def test_the_listing_fits_80_columns_and_cuts_nothing(site, lang, words):
    shown = rampit("journal", site, lang=lang).stdout
    assert [word for word in words if word not in shown] == []
    assert max(map(len, shown.splitlines())) <= 80
    assert "ж" * 90 in "".join(line.split("│")[6].strip() for line in shown.splitlines() if "│" in line)
    assert "[bold]щебень[/bold]" in shown


@pytest.mark.parametrize(
    ("lang", "words"),
    [
        ("en", ["4 portion 08:02:30 6.00 112 0.312", "Blow 5: known at", "Warnings", "allowed ±100"]),
        ("ru", ["3 вытрамбовывание 08:02:15 6,00 130 0,480", "Порции", "1,8400 исправлены на 1,4800"]),
    ],
)
def test_one_pit_is_shown_in_full_with_the_originals(site, lang, words):
    shown = rampit("journal", site, "--pit", "б-2", lang=lang).stdout
    assert [word for word in [*words, "readings_m=[1.84]"] if word not in " ".join(shown.split())] == []
    assert max(map(len, shown.splitlines())) <= 80
    assert "│   07" not in shown


def test_names_are_never_markup(tmp_path):
    shown = rampit("journal", site_of(tmp_path, *map(story, AWKWARD_NAMES))).stdout
    first_cells = [line.split("│")[1].strip() for line in shown.splitlines() if "12.05.2026" in line]
    assert first_cells == list(AWKWARD_NAMES)
    assert "Pit [red]x[/], rig A" in rampit("journal", tmp_path, "--pit", "[red]x[/]").stdout


def test_a_pit_that_was_never_begun_is_refused(site):
    result = rampit("journal", site, "--pit", "7", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "no pit «7»" in result.stderr


def test_a_site_without_a_journal_is_empty_and_stays_so(tmp_path):
    (tmp_path / "site.toml").touch()
    assert json.loads(rampit("journal", tmp_path, "--json").stdout)["pits"] == []
    assert "No pit has been begun" in rampit("journal", tmp_path).stdout
    assert "Nothing has been recorded" in rampit("verify", tmp_path).stdout
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_only_what_is_committed_is_read_while_a_daemon_writes(tmp_path):
    with recording(tmp_path) as writer:
        tell(writer, finished("1"))
        with writer.entry() as entry:
            entry.keep_evidence(b"in hand")
            assert len(json.loads(rampit("journal", tmp_path, "--json").stdout)["pits"]) == 1
            assert rampit("verify", tmp_path).exit_code == 0
            assert rampit("export", tmp_path, "--out", tmp_path / "out").exit_code == 0


@pytest.mark.parametrize("command", ["journal", "verify", "export --out {}/o", "trace 1 --out {}/t.csv"])
@pytest.mark.parametrize(("name", "complaint"), [("", "is not a site"), ("absent", "no such folder")])
def test_a_folder_that_is_no_site_is_refused(tmp_path, command, name, complaint):
    verb, *options = (word.format(tmp_path) for word in command.split())
    result = rampit(verb, tmp_path / name, *options)
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert complaint in result.stderr


WITHOUT_POSIX = """
import subprocess, sys  # which picks its own half by platform
absent = "fcntl termios tty pty pwd grp resource serial rampit_drivers rampit_daemon rampit_simulators"
sys.modules.update(dict.fromkeys(absent.split()))
from typer.testing import CliRunner
from rampit.main import build_app
site, out = sys.argv[1:]
for verb, *options in (
    ["journal", "--pit", "07"], ["verify"], ["export", "--out", out], ["trace", "07", "--out", "t.csv"]
):
    print(CliRunner().invoke(build_app(), [verb, site, *options], catch_exceptions=False).exit_code)
print(CliRunner().invoke(build_app(), ["merge", f"{out}/office", site], catch_exceptions=False).exit_code)
"""


def test_the_office_commands_need_nothing_posix_and_change_no_record(site, tmp_path):
    before = (site / "journal.db").read_bytes()
    ran = subprocess.run(
        [sys.executable, "-c", WITHOUT_POSIX, site, tmp_path], capture_output=True, text=True
    )
    assert (ran.stdout.split(), ran.stderr) == (
        ["0", "0", "0", "2", "0"],
        "",
    )  # there are no samples to trace
    assert (site / "journal.db").read_bytes() == before
