import json

import pytest
from typer.testing import CliRunner

from rampit.main import build_app
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_services.http.tokens import TokenFile, grant_for, own_token

TOKEN = "rampit_" + "0a" * 20


@pytest.fixture
def site(tmp_path):
    (tmp_path / "rig.toml").write_text('name = "A"\n[api]\nhost = "0.0.0.0"\nport = 8750\n')
    return tmp_path


def token(*arguments):
    return CliRunner().invoke(
        build_app(), ["token", *map(str, arguments), "--lang", "en"], catch_exceptions=False
    )


def test_a_token_is_shown_once_and_can_be_revoked(site):
    first = token("add", site, "Иван", "--role", "view").stdout.strip()
    second = json.loads(token("add", site, "laptop", "--role", "command", "--json").stdout)["token"]
    assert [grant_for(each, TokenFile(site).grants()).role for each in (first, second)] == ["view", "command"]
    listed = json.loads(token("list", site, "--json").stdout)["tokens"]
    assert [(each["name"], *each) for each in listed] == [
        (n, "name", "role", "made") for n in ("Иван", "laptop")
    ]
    assert "last" not in token("revoke", site, "Иван").stdout
    assert grant_for(first, TokenFile(site).grants()) is None
    assert "will not start again" in token("revoke", site, "laptop").stdout


def test_bad_input_is_told_and_changes_nothing(site):
    token("add", site, "one", "--role", "view")
    before = TokenFile(site).grants()
    for arguments, cause in [
        (("add", site, "one", "--role", "command"), "already"),
        (("add", site, "two", "--role", "admin"), "view, command"),
        (("add", site, "x" * 41, "--role", "view"), "at most 40"),
        (("revoke", site, "two"), "No token is named"),
        (("list", site / "elsewhere"), "elsewhere"),
    ]:
        result = token(*arguments)
        assert (result.exit_code, result.stdout, cause in result.stderr) == (2, "", True)
    assert TokenFile(site).grants() == before
    TokenFile(site).path.write_text("[")
    assert "damaged" in token("add", site, "two", "--role", "view").stderr
    assert TokenFile(site).path.read_text() == "["


def test_a_clients_token_comes_from_a_file_before_the_environment(tmp_path, monkeypatch):
    file = tmp_path / "token.txt"
    monkeypatch.setenv("RAMPIT_TOKEN", TOKEN.replace("a", "b").replace("rb", "ra"))
    assert own_token(None) == "rampit_" + "0b" * 20
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):  # the last is how PowerShell redirects
        file.write_bytes(f"{TOKEN}\r\n".encode(encoding))
        assert own_token(file) == TOKEN
    file.write_text(TOKEN[:-1])
    with pytest.raises(RampitError, match="must hold a token") as refusal:
        own_token(file)
    assert "0a0a" not in str(refusal.value)


@pytest.mark.parametrize(
    ("api", "cause"),
    [('host = "crane.local"\nport = 1', "api.host: «crane.local»"), ('host = "::"', "needs a port")],
)
def test_a_host_that_cannot_work_is_told(site, api, cause):
    (site / "rig.toml").write_text(f'name = "A"\n[api]\n{api}\n')
    with pytest.raises(RampitError, match=cause):
        SiteFolder(site).rig()
