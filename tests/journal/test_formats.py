"""A journal of each released format, as that release wrote it, must stay readable for good."""

import json
import re
import shutil
from pathlib import Path

import pytest

from rampit_journal import read_journal
from tests.journal.formats import pin
from tests.journal.upkeep import PAGE, grow, overwrite, query, rows
from tests.reports.sites import rampit


@pytest.fixture(params=pin.released())
def site(request, tmp_path):
    fixture = Path(__file__).with_name("formats") / request.param
    shutil.copytree(fixture, tmp_path / "site")
    assert query(tmp_path / "site/journal.db", "SELECT * FROM alembic_version") == [(request.param,)]
    return tmp_path / "site"


def within(found, expected):
    """Without the keys that later releases have added."""
    if isinstance(expected, dict):
        return {key: within(found[key], value) for key, value in expected.items()}
    if isinstance(expected, list):
        return [within(*pair) for pair in zip(found, expected, strict=True)]
    return found


def test_it_verifies_and_lists_as_it_did(site):
    expected = json.loads((site / "journal.json").read_text(encoding="utf-8"))
    assert [blow["set_m"] for blow in expected["pits"][0]["blows"][:2]] == [0.2, 0.15]
    # What was struck out has since gained its value, in brackets.
    listed = re.sub(r'("struck out: [^"(]+) \([^"]+\)"', r'\1"', rampit("journal", site, "--json").stdout)
    assert within(json.loads(listed), expected) == expected
    assert rampit("verify", site).exit_code == 0


def test_every_record_in_it_can_be_read(site):
    with read_journal(site / "journal.db") as journal:
        read = [record.body.kind for chain in journal.chains for record in chain.after(0, 1000)]
    assert sorted(read) == sorted(kind for (kind,) in query(site / "journal.db", "SELECT kind FROM records"))


def test_it_can_be_salvaged_and_carried_on(site):
    before = [row[:14] for row in rows(site)]
    (site / "backup.json").unlink()
    overwrite(site / "journal.db", 0, bytes(PAGE))
    assert rampit("restore", site).exit_code == 0
    assert [row[:14] for row in rows(grow(site, 1))][: len(before)] == before
    assert rampit("verify", site).exit_code == 0
