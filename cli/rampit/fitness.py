"""The installer's two questions to a version. Other versions' installers ask them too, so keep the form.

`python -m rampit.fitness`: does it load and start on this computer?
`python -m rampit.fitness site|office FOLDER ru|en`: can it read every record in that folder? None is changed.
The exit status is 0 for yes, 3 for a journal or a record of a later format, and any other for no.
"""

import importlib
import os
import pkgutil
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from rampit_journal import read_journal
from rampit_journal.errors import DamagedJournalError, NewerFormatError
from rampit_journal.read.reader import snapshot
from rampit_journal.store.location import store_of
from rampit_journal.store.verify import refuse_newer_records
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang

_NEWER_FORMAT = 3
_START_S = 300
_LOADED_LATE = ("rampit_reports", "rampit_services", "rampit_tui", "rampit_office")
_RAMPIT = (sys.executable, "-I", "-m", "rampit")


def read(folder: SiteFolder, *, is_a_rig: bool) -> None:
    with read_journal(store := store_of(folder)):
        pass
    # Damage further in is the same to every version, and no reason to refuse this one.
    with suppress(DamagedJournalError), snapshot(store) as connection:
        if connection:
            refuse_newer_records(connection)
    if is_a_rig:
        folder.site()
        folder.rig()


def rehearse(scratch: Path) -> None:
    """On a site of its own with no instruments, so that a daemon that is recording is not disturbed."""
    for name in _LOADED_LATE:
        for module in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
            importlib.import_module(module.name)
    site = SiteFolder(scratch / "site")
    subprocess.run([*_RAMPIT, "init", site.path], check=True, stdout=subprocess.DEVNULL)
    site.rig_file.write_text('name = "rehearsal"\n', encoding="utf-8")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{scratch.name}")
        env = {"NOTIFY_SOCKET": f"@{scratch.name}", "PATH": os.defpath}
        with subprocess.Popen([*_RAMPIT, "run", site.path], env=env, stdout=subprocess.DEVNULL) as daemon:
            try:
                _await_ready(systemd, daemon)
            finally:
                daemon.terminate()


def _await_ready(systemd: socket.socket, daemon: subprocess.Popen[bytes]) -> None:
    systemd.settimeout(1)
    for _ in range(_START_S):
        try:
            if b"READY=1" in systemd.recv(4096).splitlines():
                return
        except TimeoutError:
            if daemon.poll() is not None:
                sys.exit(1)  # it has said why
    raise TimeoutError(f"no READY=1 in {_START_S} s")


def main(arguments: list[str]) -> int:
    if not arguments:
        with tempfile.TemporaryDirectory(prefix="rampit-") as scratch:
            rehearse(Path(scratch))
        return 0
    kind, folder, chosen = arguments
    lang: Lang = "ru" if chosen == "ru" else "en"
    try:
        read(SiteFolder(Path(folder)), is_a_rig=kind == "site")
    except RampitError as error:
        print(" ".join(error.message(lang).split()), file=sys.stderr)
        return _NEWER_FORMAT if isinstance(error, NewerFormatError) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
