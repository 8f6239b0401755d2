import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from rampit.main import build_app
from rampit.sending import sender_for
from rampit_journal import read_journal
from rampit_schemas.api.commands import BeginPit, ClosePit
from rampit_schemas.config.folder import SiteFolder
from tests.journal.stocking import read_schedule

FIRST = "А-1;100;200;1,5\nА-2;100;206;\n07;106;200;1,4"


def rampit(*arguments):
    return CliRunner().invoke(build_app(), [*map(str, arguments), "--lang", "en"], catch_exceptions=False)


@pytest.fixture
def site(tmp_path):
    rampit("init", tmp_path / "site")
    return SiteFolder(tmp_path / "site")


def take_in(site, rows, *options):
    (file := site.path.with_name("pits.csv")).write_text(f"Котлован;X;Y;Глубина\n{rows}", encoding="cp1251")
    return rampit("import", site.path, file, *options)


def listed(site, rows, *keys):
    return [
        tuple(pit[key] for key in keys) for pit in json.loads(take_in(site, rows, "--json").stdout)["pits"]
    ]


def depths(site):
    with read_journal(site.journal_file) as journal:
        return {plan.pit: plan.depth_m for chain in journal.chains for plan in read_schedule(chain).values()}


def test_json_lists_every_pit_in_order_each_time(site):
    expected = [("А-1", 100, 200, 1.5), ("А-2", 100, 206, 1.2), ("07", 106, 200, 1.4)]
    for status in ("new", "unchanged"):
        assert listed(site, FIRST, "pit", "north_m", "east_m", "depth_m", "status") == [
            (*pit, status) for pit in expected
        ]
    assert depths(site) == {"А-1": 1.5, "А-2": None, "07": 1.4}


def test_a_dry_run_and_a_refused_file_write_nothing(site):
    assert "nothing was written" in take_in(site, FIRST, "--dry-run").stdout
    refused = take_in(site, f"{FIRST}\nБ-1;112;200;120", "--json")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "line 5, column D «Глубина»: 120 is impossible" in refused.stderr
    assert not site.journal_file.exists()


def test_a_revision_shows_what_changes_and_leaves_a_begun_pit(site):
    take_in(site, FIRST)
    sender_for(site.path).send(BeginPit(pit="А-1"))
    revised = "A-1;100;200;2\n07;106;200;1,6\nБ-1;112;200;1"
    said = take_in(site, revised).stdout
    assert "begun, so left as it is; the file has: pit number A-1; depth 2.000" in said
    assert "changed; was: depth 1.400" in said
    assert "New: 1, changed: 1, unchanged: 0, begun and left as they are: 1" in said
    assert "not in this file stay in it: 1 (А-2)" in said
    assert depths(site) == {
        "А-1": 1.5,
        "A-1": 2,
        "А-2": None,
        "07": 1.6,
        "Б-1": 1,
    }  # the pit is held to its new row
    assert listed(site, revised, "depth_m", "status")[0] == (1.5, "kept")


def test_a_begun_pit_that_the_file_agrees_with_is_unchanged(site):
    take_in(site, FIRST)
    sender_for(site.path).send(BeginPit(pit="А-2"))
    assert listed(site, FIRST, "status") == [("unchanged",)] * 3


def test_a_backfilled_pit_can_be_given_a_new_design(site):
    take_in(site, FIRST)
    sender_for(site.path).send(BeginPit(pit="А-1"))
    sender_for(site.path).send(ClosePit(outcome="backfilled", reason="Смещён"))
    assert listed(site, "А-1;100;200;2", "depth_m", "status") == [(2, "changed")]


def test_overlap_with_pits_that_stay_but_not_with_places_that_are_left(site):
    take_in(site, FIRST)
    assert "pit 7 overlaps pit 07 (already on this site)" in take_in(site, "7;106;200;1,4").stderr
    assert take_in(site, "07;100;200;1,4\nА-1;106;200;1,5").exit_code == 0
    sender_for(site.path).send(BeginPit(pit="07"))
    assert "overlaps pit 07" in take_in(site, "07;150;200;1,4\nБ-1;100;200;1").stderr


def test_the_site_swaps_the_axes_and_a_flag_overrides_it(site):
    source = site.site_file.read_text(encoding="utf-8")
    site.site_file.write_text(source.replace("swap_axes = false", "swap_axes = true"), encoding="utf-8")
    assert listed(site, "К-1;5;9;1", "north_m", "east_m") == [(9, 5)]
    assert "North is column B «X»" in take_in(site, "К-1;5;9;1", "--no-swap-axes").stdout


WITHOUT_POSIX = """
import asyncio, filelock, subprocess, sys  # which pick their own halves by platform
sys.modules.update(dict.fromkeys("fcntl termios tty pty pwd grp resource serial rampit_drivers".split()))
import rampit_services.http.client
import rampit_services.importing.dxf, rampit_services.importing.tables.workbook.xls
from rampit.main import main
main()
"""


def test_it_needs_nothing_that_windows_lacks(site):
    take_in(site, FIRST, "--dry-run")
    command = [sys.executable, "-c", WITHOUT_POSIX, "import", site.path, site.path.with_name("pits.csv")]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert (done.returncode, done.stderr, len(depths(site))) == (0, "", 3)
