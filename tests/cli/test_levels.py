import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from rampit.main import build_app

JOB = """\
110001+000000P1 32...8+01875000 331.08+00153007
110002+000000P2 332.08+0011
110003+000000B1 81..00+02300500 82..00+05100250 83..00+--------
"""


@pytest.fixture
def job(tmp_path):
    (tmp_path / "job.gsi").write_text(JOB)
    return str(tmp_path / "job.gsi")


def levels(*arguments):
    return CliRunner().invoke(build_app(), ["levels", *arguments])


def test_json_holds_readings_points_and_what_was_left_out(job):
    result = levels(job, "--json", "--lang", "en")
    assert json.loads(result.stdout) == {
        "readings": [{"point": "P1", "staff_m": 1.53007, "distance_m": 18.75}],
        "points": [{"point": "B1", "north_m": 5100.25, "east_m": 2300.5, "height_m": None}],
        "skipped": ["line 2: the value «332.08+0011» is damaged or has no known unit"],
    }
    assert result.exit_code == 0


def test_tables_in_russian(job):
    result = levels(job, "--lang", "ru")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["P1", "1,53007", "18,750"] in rows
    assert ["B1", "5100,250", "2300,500", "—"] in rows
    assert result.stderr.startswith("Пропущена строка 2")


def test_a_missing_file_is_bad_input(tmp_path):
    result = levels(str(tmp_path / "none.gsi"), "--json", "--lang", "en")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "none.gsi: there is no such file" in result.stderr


def test_it_needs_nothing_that_windows_lacks(job):
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['termios', 'fcntl', 'tty', 'pty', 'serial']));"
        "from rampit.main import main; main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", program, "levels", job, "--json"], capture_output=True, check=True
    )
    assert json.loads(result.stdout)["readings"][0]["staff_m"] == 1.53007
