"""The forms in which a released installer and its services call `rampit.fitness` and `rampit.console`."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from typer.testing import CliRunner

from rampit.main import build_app


def fitness(*arguments):
    command = [sys.executable, "-I", "-m", "rampit.fitness", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


@pytest.fixture
def site(tmp_path):
    assert CliRunner().invoke(build_app(), ["init", str(tmp_path / "site")]).exit_code == 0
    return tmp_path / "site"


@pytest.mark.lengthy
def test_fitness_alone_says_that_this_version_starts():
    assert fitness().returncode == 0


def test_fitness_asks_for_the_settings_of_a_site_but_not_of_an_office(site):
    assert fitness("site", site, "en").returncode == 0
    (site / "rig.toml").write_text("name = ", encoding="utf-8")
    refused = fitness("site", site, "ru")
    assert refused.returncode == 2
    assert "rig.toml" in refused.stderr
    assert fitness("office", site, "en").returncode == 0


def test_fitness_exits_with_3_for_a_later_format(site):
    waiver = ["record", "waiver", str(site), "--designer", "ГИП", "--document", "Письмо 5"]
    assert CliRunner().invoke(build_app(), waiver).exit_code == 0
    with closing(sqlite3.connect(site / "journal.db")) as journal, journal:
        journal.execute("UPDATE alembic_version SET version_num = '9999'")
    assert fitness("site", site, "en").returncode == 3


def test_the_console_shows_the_fault_file_and_stays(site, tmp_path):
    (fault := tmp_path / "fault").write_text("the-port-is-missing", encoding="utf-8")
    command = [sys.executable, "-I", "-m", "rampit.console", site, fault]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as console:
        try:
            assert any(b"the-port-is-missing" in line for line in console.stdout)
            assert console.poll() is None
        finally:
            console.kill()
