import socket

import pytest

from rampit_daemon.background.chores import pause_s
from rampit_journal.read.reader import snapshot
from rampit_office.sync import client
from rampit_office.sync.holdings import contacts_in
from tests.office.linked import (
    Relay,
    as_json,
    copied,
    edit_journal,
    give_token,
    go_on,
    held,
    rampit,
    served,
    worked_site,
)

sqlite_only = pytest.mark.parametrize("office", ["sqlite"], indirect=True)


@pytest.fixture(autouse=True)
def _small_batches_and_no_pauses(monkeypatch):
    monkeypatch.setattr(client, "_FIRST_ROWS", 16)
    monkeypatch.setattr(client, "_PAUSES_S", (0, 0))
    monkeypatch.setattr(client, "_QUICK_S", 1e9)
    monkeypatch.delenv("RAMPIT_TOKEN", raising=False)


@pytest.fixture
def site(tmp_path, office):
    give_token(office, site := worked_site(tmp_path / "site"))
    return site


@pytest.fixture
def relay(office):
    with served(office) as url, Relay(url, lambda path, size: None) as relay:
        yield relay


def for_batches(*fates, then=None):
    left = list(fates)
    return lambda path, size: (left.pop(0) if left else then) if path.endswith("/batches") else None


def records_of(site):
    return as_json("verify", site)["chains"][0]["records"]


def test_a_link_cut_in_the_middle_loses_and_doubles_nothing(office, site, relay):
    relay.fate = for_batches(None, "cut request", "cut answer", None, "cut answer", then="cut request")
    first = as_json("sync", site, "--to", relay.url, status=2)
    assert (first["no_link"], "Nothing is lost" in first["problem"]) == (True, True)
    assert set() < held(office.path) < held(site)
    assert as_json("verify", office.path)["whole"]
    assert first["sent"] == records_of(office.path)
    assert [len(batch) for batch in relay.batches] == [16, 8, 2, 4]

    relay.fate = for_batches("cut answer")
    second = as_json("sync", site, "--to", relay.url)
    assert held(office.path) == held(site)
    assert [seq for batch in relay.batches for seq in batch] == list(range(1, records_of(site) + 1))
    assert first["sent"] + second["sent"] == records_of(site)
    assert as_json("journal", office.path)["pits"] == as_json("journal", site)["pits"]


@sqlite_only
def test_a_restored_rig_sends_only_what_is_its_own_and_hears_of_the_fork(office, store, site, relay):
    restored, shared = copied(site, "restored"), records_of(site)
    go_on(site, *"0123456789")
    rampit("merge", office.path, site)
    assert rampit("sync", restored, "--to", relay.url).stdout == "The office has all of this rig's records.\n"
    assert relay.batches == []
    with snapshot(store) as connection:
        assert contacts_in(connection)["A"].way == "sync"

    go_on(restored, "since")
    for _ in range(2):
        report = as_json("sync", restored, "--to", relay.url, status=2)
        assert (report["fork"], "Both sides are kept" in report["problem"]) == (shared + 1, True)
    go_on(restored, "and later")
    assert "разветвилась" in rampit("sync", restored, "--to", relay.url, lang="ru").stderr
    assert relay.batches == [[shared + 1, shared + 2], [shared + 3]]
    rampit("settle", office.path, "--fork", "A", "--author", "Engineer", "--reason", "restored")
    assert as_json("sync", restored, "--to", relay.url)["fork"] is None


@sqlite_only
def test_batches_shrink_to_what_a_proxy_lets_through(office, site, relay):
    too_large = b"HTTP/1.1 413 Too Large\r\ncontent-length: 0\r\n\r\n"
    relay.fate = lambda path, size: too_large if size > 600 else None
    assert "cannot be made smaller" in rampit("sync", site, "--to", relay.url).stderr
    relay.fate = lambda path, size: too_large if size > 30_000 else None
    assert rampit("sync", site, "--to", relay.url).exit_code == 0
    assert held(office.path) == held(site)


@sqlite_only
@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("UPDATE records SET uptime_ms = 1 WHERE seq = 20", "Record 20 of rig A does not match its hash"),
        ("UPDATE records SET body = '[' WHERE seq > 20 AND kind = 'set_measured'", "Run rampit verify"),
        ("UPDATE records SET time = x'ff' WHERE seq = 20", "Run rampit verify"),
    ],
)
def test_an_altered_journal_goes_no_further(office, site, relay, edit, cause):
    edit_journal(site, edit)
    result = rampit("sync", site, "--to", relay.url)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert records_of(office.path) == 16


@sqlite_only
def test_what_a_rigs_token_cannot_carry_is_told_until_it_is_merged(office, site, relay, tmp_path):
    (tmp_path / "pits.csv").write_text("pit,north,east,depth\n900,10,10,1.2\n")
    assert rampit("import", site, tmp_path / "pits.csv").exit_code == 0
    (remark,) = as_json("sync", site, "--to", relay.url)["remarks"]
    assert "rampit merge" in remark
    rampit("merge", office.path, site)
    before = held(site)
    (remark,) = as_json("sync", site, "--to", relay.url)["remarks"]
    assert ("is a copy" in remark, held(site)) == (True, before)


@sqlite_only
def test_bad_input_is_told(office, site, relay, tmp_path):
    token = give_token(office, tmp_path, "B")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nowhere = f"127.0.0.1:{closed.getsockname()[1]}"
        for arguments, cause in [
            ((), "--to URL"),
            (("--to", nowhere), "must be like"),
            (("--to", f"http://A:{token}@{nowhere}"), "no password or token"),
            (("--to", f"http://{nowhere}"), "out of reach"),
            (("--to", f"{relay.url}/api"), "no rampit office"),
            (("--to", f"https://{nowhere}", "--ca-file", site / "rig.toml"), "as a certificate"),
            (("--to", relay.url, "--token-file", tmp_path / "office.token"), "rig «B»'s"),
        ]:
            result = rampit("sync", site, *arguments)
            assert (result.exit_code, cause in result.stderr, token in result.output) == (2, True, False)
    relay.fate = lambda *_: b"HTTP/1.1 200 OK\r\ncontent-length: 13\r\n\r\nSign in first"
    assert "no rampit office" in rampit("sync", site, "--to", relay.url).stderr
    (site / "office.token").unlink()
    assert "has no token" in rampit("sync", site, "--to", relay.url).stderr
    assert held(office.path) == set()


def test_batches_follow_the_link(monkeypatch):
    monkeypatch.undo()
    sizes, steps = [], client.BatchPace(sleep=lambda seconds: None)
    for took_s in (1, 1, 1, 1, 10, 60):
        steps.went_through(took_s)
        sizes.append(steps.rows)
    while steps.goes_on_after_break():
        sizes.append(steps.rows)
    assert sizes == [512, 1024, 1024, 1024, 1024, 512, 128, 32, 8, 2, 1]


def test_the_daemon_backs_off():
    assert [pause_s(300, failures) for failures in (0, 1, 2, 3, 10**6)] == [300, 300, 600, 900, 900]
    assert pause_s(3600, 5) == 3600
