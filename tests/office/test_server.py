import asyncio
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import httpx
import pytest

from rampit.syncing import RigSync
from rampit_journal.exchange.batches import batch_after
from rampit_journal.read.reader import chains_in, snapshot
from rampit_journal.store.location import Store
from rampit_journal.write.office import new_office_chain, turn
from rampit_office.sync import routes
from rampit_office.sync.client import BatchPace, OfficeClient
from rampit_schemas.api.sync import ADD, ENQUIRE, FETCH
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_services.admin import tokens
from tests.office.linked import as_json, give_token, held, rampit, served, worked_site

sqlite_only = pytest.mark.parametrize("office", ["sqlite"], indirect=True)


@pytest.fixture
def site(tmp_path):
    return worked_site(tmp_path / "site")


@pytest.fixture
def client(office, site):
    headers = {"Authorization": f"Bearer {give_token(office, site)}"}
    with (
        served(office) as url,
        httpx.Client(base_url=url, headers=headers, trust_env=False, verify=False) as client,
    ):
        client.timeout = 120
        yield client


def batch_of(where, after=0, rows=30):
    with snapshot(where) as connection:
        return json.loads(batch_after(connection, chains_in(connection)[0].id, after, rows).model_dump_json())


def head_alone(client, path, **headers):
    """The status of a request whose body never comes."""
    with closing(http.client.HTTPConnection(client.base_url.host, client.base_url.port)) as connection:
        connection.request("POST", path, headers={"Content-Type": "application/json"} | headers)
        return connection.getresponse().status


def test_a_bad_batch_is_refused_whole_with_the_cause(office, site, client):
    assert client.post(ADD.path, json=batch_of(site / "journal.db")).json() == {"added": 30}
    before, good = held(office.path), batch_of(site / "journal.db", 30)
    *earlier, last = good["rows"]
    for batch, status, key in [
        (good | {"rows": [*earlier, last | {"uptime_ms": 1}]}, 409, "office.batch_altered"),
        (good | {"evidence": dict.fromkeys(good["evidence"], "AAAA")}, 409, "office.batch_evidence"),
        (good | {"format": "0999"}, 409, "office.batch_newer"),
        ({"format": "0999", "pages": [[1]]}, 409, "office.batch_newer"),
        (batch_of(site / "journal.db", 31), 409, "office.batch_out_of_step"),
        (good | {"rig": "B"}, 403, "sync.other_rig"),
        (good | {"rows": [last] * 5001}, 422, "refused.malformed"),
        ([], 422, "refused.malformed"),
    ]:
        answer = client.post(ADD.path, json=batch, headers={"Accept-Language": "ru"})
        assert (answer.status_code, answer.json()["phrase"]["key"]) == (status, key)
        assert any("а" <= letter <= "я" for letter in answer.json()["message"])
    for garbage in (b"", b"\xff", b"[" * 100_000, json.dumps(good).encode()[:-1]):
        assert (
            client.post(ADD.path, content=garbage, headers={"Content-Type": "application/json"}).status_code
            == 422
        )
    token = client.headers["Authorization"]
    assert head_alone(client, ADD.path, Authorization=token, **{"Content-Length": str(2**26)}) == 413
    assert held(office.path) == before
    assert [client.post(ADD.path, json=good).json()["added"] for _ in range(2)] == [30, 0]


@sqlite_only
def test_a_rig_cannot_speak_for_an_office_even_of_its_name(office, client, tmp_path):
    with turn(elsewhere := Store(tmp_path / "journal.db")) as connection:
        new_office_chain(connection, SystemClock(), name="A")
    assert client.post(ADD.path, json=batch_of(elsewhere)).status_code == 403
    assert held(office.path) == set()


def test_no_body_is_read_without_a_rigs_token_and_a_revocation_counts_at_once(office, store, site, client):
    viewer = rampit("token", "add", office.path, "Заказчик", "--role", "view").stdout.strip()
    assert "already" in rampit("token", "add", office.path, "A", "--role", "view").stderr
    for call in (ENQUIRE, ADD, FETCH):
        given = ({}, {"Authorization": f"Bearer rampit_{'0' * 40}"}, {"Authorization": f"Bearer {viewer}"})
        assert [head_alone(client, call.path, **each, **{"Content-Length": "9"}) for each in given] == [
            401,
            401,
            403,
        ]
    with snapshot(store) as connection:
        assert viewer[7:] not in str(connection.exec_driver_sql("SELECT * FROM tokens").all())
    assert client.post(FETCH.path, json={"taken": []}).json() == {"revisions": []}
    assert "everyone" not in rampit("token", "revoke", office.path, "A").stdout
    assert client.post(FETCH.path, json={"taken": []}).status_code == 401
    assert [each["name"] for each in as_json("token", "list", office.path)["tokens"]] == ["Заказчик"]
    assert "everyone on this computer" in rampit("token", "revoke", office.path, "Заказчик").stdout


@sqlite_only
def test_a_token_revoked_while_its_batch_arrives_adds_nothing(office, site, client, monkeypatch):
    def revoke_and_add(caller, batch, add=routes._turn_of):
        tokens.revoke(office.path, "A")
        return add(caller, batch)

    monkeypatch.setattr(routes, "_turn_of", revoke_and_add)
    assert client.post(ADD.path, json=batch_of(site / "journal.db")).status_code == 401
    assert held(office.path) == set()


@sqlite_only
def test_the_page_is_open_only_on_this_computer_and_only_until_there_is_a_token(office, client):
    def sees(**headers):
        return client.get("/rigs", headers=headers).status_code == 200

    assert sees()
    assert not any(sees(**{name: "example"}) for name in ("Host", "X-Forwarded-For", "Via", "Forwarded"))
    token, _ = tokens.add(office.path, "viewer", "view")
    assert (sees(), sees(Authorization=f"Bearer {token}"), sees(Cookie=f"rampit_viewer={token}")) == (
        False,
        True,
        True,
    )
    assert (
        client.post("/sign-in", data={"token": token}, headers={"Origin": "http://example"}).status_code
        == 403
    )
    assert head_alone(client, "/sign-in", **{"Content-Length": "20000"}) == 413


@sqlite_only
def test_a_failed_database_is_no_500_and_names_no_path(office, client, caplog):
    office.journal_file.write_bytes(b"garbage" * 1000)
    answer = client.post(FETCH.path, json={"taken": []})
    assert (answer.status_code, "journal.db" in answer.text, "journal.db" in caplog.text) == (
        503,
        False,
        True,
    )


def test_a_port_in_use_is_told(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = rampit("office", tmp_path, "--port", taken.getsockname()[1])
    assert (result.exit_code, "already in use" in result.stderr) == (2, True)


@contextmanager
def office_process(folder):
    command = (sys.executable, "-m", "rampit", "office", folder, "--port", "0")
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.send_signal(signal.SIGTERM)
    assert process.returncode == 0


@pytest.mark.parametrize("office", ["postgresql"], indirect=True)
def test_two_processes_share_one_database(office, site, tmp_path):
    sites = {site: give_token(office, site)}
    sites[other] = give_token(office, other := worked_site(tmp_path / "b", "B", 1), "B")

    def sync(site, url):
        (pace := BatchPace()).was_too_large(40)
        with OfficeClient(url, sites[site], "en") as link:
            return RigSync(SiteFolder(site), link, pace).run("en").problem

    with office_process(office.path) as one, served(office) as two, ThreadPoolExecutor(4) as rigs:
        assert list(rigs.map(sync, [site, site, other, other], [one, two] * 2)) == [None] * 4
        tokens.revoke(office.path, "A")
        assert all("revoked" in sync(site, url) for url in (one, two))
    assert held(office.path) == held(*sites)


@pytest.mark.campaign
@sqlite_only
async def test_schemathesis_finds_nothing(office, client):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{client.base_url}/api/v1/openapi.json"),
        *("--header", f"Authorization: {client.headers['Authorization']}", "--checks", "all", "--seed", "1"),
        *("--suppress-health-check", "all", "--generation-database", "none", "--max-examples", "100"),
        *("--exclude-checks", "positive_data_acceptance"),  # it sends 7.0 for 7, which would hash differently
        cwd=office.path,
        env=os.environ | {"no_proxy": "*"},
        stdout=subprocess.PIPE,
    )
    report = (await process.communicate())[0].decode()
    assert (process.returncode, "Tested: 3" in report) == (0, True), report
