import json

import pytest

from rampit_schemas.records import Draft
from rampit_schemas.records.job import RunEnded
from tests.journal.upkeep import backed_up, grow
from tests.reports.sites import finished, head_of, rampit, recording, site_of, sql


@pytest.fixture
def site(tmp_path):
    with recording(site_of(tmp_path, finished())) as writer, writer.entry() as entry:
        entry.append(Draft(RunEnded(evidence=entry.keep_evidence(b"samples"))))
    return tmp_path


def test_a_whole_journal_gives_its_length_and_head_hash(site):
    records, digest = head_of(site)
    result = rampit("verify", site)
    assert result.exit_code == 0
    assert f"Chain A: {records} records, head hash {digest}" in result.stdout
    chains = [{"rig": "A", "records": records, "head": digest}]
    assert json.loads(rampit("verify", site, "--json").stdout) == {
        "whole": True,
        "faults": [],
        "chains": chains,
    }


@pytest.mark.parametrize(
    ("edit", "what", "words"),
    [
        ("UPDATE records SET body = replace(body, '0.48', '0.5')", "changed", "record 2 was altered"),
        ("UPDATE records SET body = 'x' WHERE kind = 'pit_closed'", "changed", "was altered"),
        ("DELETE FROM records WHERE seq IN (5, 7)", "missing", "record 5 is missing"),
        ("DELETE FROM records WHERE seq = 1", "missing", "record 1 is missing"),
        ("UPDATE evidence SET data = x'00'", "evidence", "raw samples behind record"),
        ("UPDATE records SET body = CAST(x'ff' AS TEXT) WHERE seq = 3", "changed", "record 3 was altered"),
        ("UPDATE records SET simulated = 2 WHERE seq = 3", "changed", "record 3 was altered"),
        ("UPDATE records SET time = x'00', rig = char(27)", "changed", "Rig '\\x1b': record 1 was altered"),
        ("DELETE FROM evidence", "evidence_missing", "were removed"),
        ("DELETE FROM alembic_version", "damaged", "alembic_version"),
        ("UPDATE alembic_version SET version_num = '0001x'", "damaged", "alembic_version"),
        ("INSERT INTO alembic_version VALUES ('9999')", "damaged", "alembic_version"),
        ("DROP TABLE evidence", "damaged", "table evidence was removed"),
        ("DROP INDEX records_by_pit", "structure", "records_by_pit"),
        ("ALTER TABLE records DROP COLUMN origin", "damaged", "is damaged"),
        ("DROP TABLE records", "damaged", "table records was removed"),
    ],
)
def test_an_edit_is_a_fault(site, edit, what, words):
    sql(site, edit)
    result = rampit("verify", site, "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["whole"], found["chains"]) == (1, False, [])
    assert [fault["what"] for fault in found["faults"]] == [what]
    assert words in found["faults"][0]["message"]


def test_a_chain_that_was_removed_whole_leaves_a_gap(tmp_path):
    sql(grow(grow(tmp_path, 2), 2, rig="B"), "DELETE FROM records WHERE rig = 'A'")
    assert "Records were removed" in rampit("verify", tmp_path).stdout


@pytest.mark.parametrize(
    ("spoil", "what", "record"),
    [
        (lambda site, old: (site / "journal.db").write_bytes(old), "cut_short", 3),
        (
            lambda site, old: (site / "journal.db").write_bytes(old) and site_of(site, finished()),
            "rewritten",
            4,
        ),
        (lambda site, old: (site / "journal.db").unlink(), "chain_gone", 1),
    ],
)
def test_a_backup_shows_what_the_chain_alone_cannot(tmp_path, spoil, what, record):
    old = (grow(tmp_path, 1) / "journal.db").read_bytes()
    backup = backed_up(grow(tmp_path, 2))
    for folder in (tmp_path, backup):
        spoil(folder, old)
        result = rampit("verify", folder, "--json")
        (fault,) = json.loads(result.stdout)["faults"]
        assert (result.exit_code, fault["what"], fault["record"]) == (1, what, record)
        assert backup.name in fault["message"]


def test_each_chain_gets_its_first_fault(site):
    sql(site_of(site, finished("8"), rig="Б"), "UPDATE records SET uptime_ms = 1 WHERE seq > 3")
    lines = rampit("verify", site, lang="ru").stdout.splitlines()
    assert sorted(line.partition(" после")[0] for line in lines[:-1]) == [
        "Установка A: запись 4 изменена",
        "Установка Б: запись 4 изменена",
    ]


@pytest.mark.parametrize("spoil", [lambda data: data[: len(data) // 2], lambda data: b"no database" * 99])
def test_a_damaged_file_is_a_fault(site, spoil):
    path = site / "journal.db"
    path.write_bytes(spoil(path.read_bytes()))
    result = rampit("verify", site)
    assert result.exit_code == 1
    assert "is damaged" in result.stdout


def test_a_journal_of_a_later_release_is_not_called_faulty(site):
    sql(site, "UPDATE alembic_version SET version_num = '9999'")
    result = rampit("verify", site)
    assert result.exit_code == 2
    assert "update rampit" in result.stderr


def test_the_other_commands_tell_damage_in_one_message(site):
    sql(site, "UPDATE records SET body = CAST(x'ff' AS TEXT) WHERE seq = 3")
    for result in (rampit("journal", site, "--json"), rampit("export", site, "--out", site / "out")):
        assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
        assert "is damaged" in result.stderr
    assert not (site / "out").exists()


def test_a_damaged_index_is_a_fault_though_every_hash_is_true(site):
    ((page,),) = sql(site, "SELECT rootpage FROM sqlite_master WHERE name = 'records_by_kind'")
    data = bytearray((site / "journal.db").read_bytes())
    page_bytes = int.from_bytes(data[16:18])
    data[data.index(b"pit_begun", (page - 1) * page_bytes, page * page_bytes) + 4] = ord("c")
    (site / "journal.db").write_bytes(data)
    result = rampit("verify", site)
    assert result.exit_code == 1
    assert "records_by_kind" in result.stdout
