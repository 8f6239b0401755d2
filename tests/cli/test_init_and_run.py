import re
import signal
import socket
import subprocess
import sys
import tomllib

import httpx
import pytest
from typer.testing import CliRunner

from rampit.main import build_app
from rampit_journal import read_journal
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig


def rampit(*arguments):
    return CliRunner().invoke(build_app(), [str(argument) for argument in arguments])


@pytest.fixture
def site(tmp_path):
    """A new site whose ports are paths in its own folder, where nothing is plugged in."""
    assert rampit("init", tmp_path / "site", "--lang", "en").exit_code == 0
    folder = SiteFolder(tmp_path / "site")
    edit(folder.rig_file, "/dev/", f"{tmp_path}/")
    return folder


def edit(path, old, new):
    source = path.read_text(encoding="utf-8")
    assert old in source
    path.write_text(source.replace(old, new), encoding="utf-8")


def complaint(*arguments):
    result = rampit(*arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    return result.stderr


def test_both_languages_give_the_same_site_with_every_example_valid(tmp_path):
    def uncommented(path):
        source = re.sub(r"(?m)^# (?=[a-z_0-9]+ = |\[+[a-z_.]+\])", "", path.read_text(encoding="utf-8"))
        return tomllib.loads(source) | ({"language": "en"} if path.stem == "site" else {})

    for lang in ("ru", "en"):
        rampit("init", tmp_path / lang, "--lang", lang)
        assert SiteFolder(tmp_path / lang).site().language == lang
    for name, model in (("site.toml", SiteConfig), ("rig.toml", RigConfig)):
        assert model(**uncommented(tmp_path / "ru" / name)) == model(**uncommented(tmp_path / "en" / name))


def test_init_and_demo_leave_a_real_site_alone(site):
    before = site.rig_file.read_bytes()
    assert "already exists" in complaint("init", site.path, "--lang", "en")
    assert "not a demo's site" in complaint("demo", "--headless", "--site", site.path)
    assert site.rig_file.read_bytes() == before


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("site.toml", "mass_t = 5.0", "mass_t = 5000", "rammers.main.mass_t: must be at most 100"),
        ("site.toml", "mass_t = 5.0", 'mass_t = "five"', "rammers.main.mass_t: a number is needed"),
        ("site.toml", "mass_t = 5.0", "mass_t = true", "rammers.main.mass_t: a number is needed"),
        ("site.toml", "mass_t = 5.0", "mass_t = nan", "rammers.main.mass_t"),
        ("site.toml", "mass_t = 5.0", "mass_t = 5,0", "decimal comma"),
        ("site.toml", "drop_m = 6.0", "drop = 6.0", "rammers.main.drop: there is no such key"),
        ("site.toml", 'kind = "plain"', 'kind = "moat"', "pits.kind: «moat» is none of plain"),
        ("rig.toml", 'sensor = "rope"', "sensor = rope", "sensor = rope"),
        ("rig.toml", 'sensor = "rope"', 'sensor = "wire"', "sensor: 'wire' is none of 'rope', 'carriage'"),
        ("rig.toml", 'line = "level"', 'line = "lvl"', "level.line: there is no [lines.lvl]"),
        ("rig.toml", "laumas-tlb", "laumas", "load.profile"),
    ],
)
def test_a_wrong_value_is_told_by_file_and_key(site, file, old, new, told):
    edit(site.path / file, old, new)
    message = complaint("run", site.path)
    assert file in message
    assert told in message
    assert not site.journal_file.exists()


def test_the_sites_language_words_a_fault_in_its_own_file(site):
    edit(site.site_file, 'language = "en"', 'language = "ru"\nbroken')
    assert "строка" in complaint("run", site.path)


def test_every_missing_port_is_named(site):
    message = complaint("run", site.path)
    assert all(part in message for part in ("rig.toml", "lines.bus.port", "ttyUSB0", "lines.level.port"))


def test_a_folder_that_is_no_site_is_told(tmp_path):
    assert "site.toml: there is no such file" in complaint("run", tmp_path, "--lang", "en")


def test_a_taken_api_port_is_told(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        edit(site.rig_file, "[lines.bus]", f"[api]\nport = {taken.getsockname()[1]}\n[lines.bus]")
        assert "rig.toml: api.port" in complaint("run", site.path, "--wait-for-ports")


def test_one_daemon_runs_on_a_site_and_stops_in_good_order(site):
    command = [sys.executable, "-m", "rampit", "run", site.path, "--wait-for-ports"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as daemon:
        try:
            assert site.path.name in daemon.stdout.readline()
            assert "already runs" in complaint("run", site.path)
            live = httpx.get(f"{site.address()}/api/v1/live", trust_env=False).json()
        finally:
            daemon.send_signal(signal.SIGTERM)
        assert (daemon.stderr.read(), daemon.wait()) == ("", 0)
    assert {device["state"] for device in live["devices"]} == {"no_port"}
    with read_journal(site.journal_file) as journal:
        assert (journal.chains[0].head().body.kind, site.address()) == ("run_ended", None)
