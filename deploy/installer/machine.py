"""The computer that is installed on. In a scratch root nothing of the running system is touched."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from .layout import InstallLayout
from .words import SetupError, say, words

_NEEDED = {"systemctl": "systemd", "setpriv": "util-linux"}
_NEEDED_ON_A_RIG = {"udevadm": "udev", "setfont": "kbd", "ckbcomp": "console-setup"}
_STEADY_S = 35  # longer than the watchdog waits


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    """A program that cannot even be started is one more that failed."""
    try:
        return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", cwd="/")
    except OSError as error:
        return subprocess.CompletedProcess(command, 127, "", str(error))


def last_words(done: subprocess.CompletedProcess[str]) -> str:
    said = (done.stderr.strip() or done.stdout.strip()).rpartition("\n")[2].removeprefix("rampit: ")
    return said or words("exit_status", status=done.returncode)


def must(*command: str | Path) -> None:
    if (done := run(*command)).returncode:
        raise SetupError("step_failed", program=Path(command[0]).name, cause=last_words(done))


class ScratchMachine:
    def __init__(self, layout: InstallLayout) -> None:
        self.layout = layout

    def check(self) -> None:
        """Refuses a computer that lacks something."""

    def make_user(self, bundle: Path) -> None:
        """Makes the service's user."""

    def python(self, version: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        """Runs that version's Python, as the service's user."""
        return run(version / "common/python", *arguments)

    def reload(self) -> None:
        """Has the system take in changed units and rules."""

    def reload_rules(self) -> None:
        """Also applies them to the adapters that are plugged in."""

    def restart(self, *, prove: bool) -> str | None:
        """Why the service does not run, if it does not. To prove itself it must also keep running."""
        return None


class LiveMachine(ScratchMachine):
    def check(self) -> None:
        needed = _NEEDED if self.layout.office else _NEEDED | _NEEDED_ON_A_RIG
        if missing := [package for program, package in needed.items() if not shutil.which(program)]:
            raise SetupError("packages_missing", packages=" ".join(missing))
        if not Path("/run/systemd/system").is_dir():
            raise SetupError("no_systemd")
        if len({Path(folder).stat().st_dev for folder in ("/", "/opt", "/usr/local")}) > 1:
            raise SetupError("other_disk")  # systemd reads the units before it mounts other disks
        if not (self.layout.office or shutil.which("ntfs-3g")):
            say("no_ntfs")

    def make_user(self, bundle: Path) -> None:
        must("systemd-sysusers", bundle / "common/rampit.sysusers")
        must("systemd-tmpfiles", "--create", bundle / "common/rampit.tmpfiles")

    def python(self, version: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        user = ("setpriv", "--reuid=rampit", "--regid=rampit", "--init-groups")
        return run(*user, version / "common/python", *arguments)

    def reload(self) -> None:
        must("systemctl", "daemon-reload")
        if not self.layout.office:
            self.reload_rules()
            # It is not started: that would end a login on tty1, from which this may be running.
            run("systemctl", "--no-block", "try-restart", "rampit-console.service")

    def reload_rules(self) -> None:
        must("udevadm", "control", "--reload")
        run("udevadm", "trigger", "--subsystem-match=tty", "--subsystem-match=usb-serial")

    def restart(self, *, prove: bool) -> str | None:
        if run("systemctl", "restart", self.layout.service).returncode:
            return self._trouble()
        began = self._show("InvocationID")
        for _ in range(_STEADY_S if prove else 0):
            time.sleep(1)
            if (self._show("InvocationID"), self._show("ActiveState")) != (began, "active"):
                return self._trouble()
        return None

    def _show(self, name: str) -> str:
        return run("systemctl", "show", "--value", "--property", name, self.layout.service).stdout.strip()

    def _trouble(self) -> str:
        return words("see_the_log", status=self._show("StatusText"), unit=self.layout.service).strip()


def machine_for(layout: InstallLayout) -> ScratchMachine:
    if layout.root != Path("/"):
        return ScratchMachine(layout)
    if os.geteuid():
        raise SetupError("not_root")
    os.environ["PATH"] = os.environ.get("PATH", os.defpath) + ":/usr/sbin:/sbin"
    return LiveMachine(layout)
