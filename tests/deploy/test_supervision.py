"""The notify protocol, heard as systemd would hear it."""

import os
import socket
import subprocess
import sys
import threading
import uuid
from types import SimpleNamespace

import httpx
import pytest

from rampit.demo.job import write_site
from rampit_daemon.background import systemd as supervision
from rampit_daemon.background.systemd import SystemdNotifier, supervised
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError


class Systemd:
    def __init__(self, line):
        self.line = line

    def hears(self, name):
        """The next message that has this name in it."""
        while name not in (message := self._next()):
            pass
        return message

    def backlog(self):
        self.line.setblocking(False)
        try:
            while True:
                yield self._next()
        except BlockingIOError:
            self.line.settimeout(120)

    def _next(self):
        return dict(line.split("=", 1) for line in self.line.recv(4096).decode().split("\n"))


@pytest.fixture
def systemd(tmp_path, monkeypatch):
    name = f"rampit-test-{uuid.uuid4().hex}"
    env = {"NOTIFY_SOCKET": f"@{name}", "WATCHDOG_USEC": "1000000", "RUNTIME_DIRECTORY": str(tmp_path)}
    for key, value in env.items():
        monkeypatch.setenv(key, value)
    silent = SimpleNamespace(dump_traceback_later=lambda *_, **__: 0, cancel_dump_traceback_later=lambda: 0)
    monkeypatch.setattr(supervision, "faulthandler", silent)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
        line.bind(f"\0{name}")
        line.settimeout(120)
        yield Systemd(line)


def test_the_daemon_stays_alive_with_a_port_missing_a_device_silent_and_a_level_asleep(systemd, tmp_path):
    ptys = [os.openpty() for _ in range(2)]
    laser, level = (os.ttyname(slave) for _, slave in ptys)
    rig = {
        "name": "A",
        "sensor": "carriage",
        "lines": {
            "bus": {"port": str(tmp_path / "gone")},
            "laser": {"port": laser},
            "level": {"port": level},
        },
        "load": {"line": "bus", "profile": "laumas-tlb"},
        "position": {"line": "laser", "profile": "dimetix-dls"},
        "level": {"line": "level", "profile": "dini-m5"},
    }
    write_site(SiteFolder(tmp_path / "site"), RigConfig.model_validate(rig))
    (tmp_path / "fault").write_text("from the last start")
    command = [sys.executable, "-m", "rampit", "run", tmp_path / "site", "--wait-for-ports", "--lang", "en"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as daemon:
        try:
            url = systemd.hears("READY")["STATUS"].removeprefix("Answering at ")
            assert httpx.get(f"{url}/api/v1/state", timeout=60, trust_env=False).status_code == 200
            assert not (tmp_path / "fault").exists()
            list(systemd.backlog())
            assert [systemd.hears("WATCHDOG")["WATCHDOG"] for _ in range(3)] == ["1"] * 3
        finally:
            daemon.terminate()
        assert systemd.hears("STOPPING")["STOPPING"] == "1"
    assert daemon.returncode == 0
    for descriptor in (*ptys[0], *ptys[1]):
        os.close(descriptor)


async def test_one_hung_line_starves_the_watchdog_and_is_named(systemd, monkeypatch):
    monkeypatch.setenv("WATCHDOG_USEC", "1000")
    laser, heard = [1, 2, 2, 2, 2, 2, 2, 3], []

    def turns():
        heard.extend(systemd.backlog())
        return {"bus": -len(laser), "laser": laser.pop(0)}

    with supervised("en") as supervisor, pytest.raises(IndexError):
        await supervisor.watch(SimpleNamespace(turns=turns))
    told = [message.get("WATCHDOG") or message["STATUS"] for message in heard if "STATUS" in message]
    assert told == ["Starting", "1", "1", "Polling has stood still on: laser", "1"]


def test_a_start_gets_more_time_only_while_it_works(systemd, monkeypatch):
    # Seconds of processor time at each look: it works, hangs for two looks, and works again.
    spent, looked = iter([1.0, 1.0, 1.0, 2.0]), threading.Event()
    clock = SimpleNamespace(
        process_time=lambda: next(spent, None) or looked.set() or 2.0, thread_time=lambda: 0
    )
    monkeypatch.setattr(supervision, "time", clock)
    monkeypatch.setattr(supervision, "_START_CHECK_S", 0.001)
    with supervised("en"):
        assert looked.wait(120)
    assert list(systemd.backlog())[1:] == [{"EXTEND_TIMEOUT_USEC": "90000000"}] * 2


@pytest.mark.parametrize(
    ("error", "words"),
    [(RampitError("run.site_exists", file="a\nREADY=1"), "уже существует"), (KeyError("bug"), "KeyError")],
)
def test_a_failed_start_leaves_its_cause_for_the_console(systemd, tmp_path, error, words):
    with pytest.raises(type(error)), supervised("ru"):
        raise error
    last = [message for message in systemd.backlog() if "STATUS" in message][-1]
    assert list(last) == ["STATUS"]
    assert words in last["STATUS"]
    assert words in (tmp_path / "fault").read_text(encoding="utf-8")


def test_a_crash_while_recording_does_not_take_the_terminal_away(systemd, tmp_path):
    with pytest.raises(KeyError), supervised("en") as supervisor, supervisor.ready("url"):
        raise KeyError
    assert not (tmp_path / "fault").exists()


def test_subprocesses_cannot_speak_for_us_and_a_deaf_systemd_stops_nothing(systemd, monkeypatch):
    monkeypatch.setenv("WATCHDOG_PID", str(os.getpid() + 1))
    notifier = SystemdNotifier()
    assert notifier.watchdog_s is None
    assert "NOTIFY_SOCKET" not in os.environ
    for _ in range(2000):
        notifier.send(WATCHDOG=1)
    assert 0 < len(list(systemd.backlog())) < 2000
