"""The command line of `install` and `rampit-setup`."""

import argparse
import fcntl
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import disk, ports, switching
from .layout import InstallLayout
from .machine import machine_for
from .unpacking import Bundle
from .words import SetupError, choose_language, say, words

_BUNDLE = Path(__file__).resolve().parents[1]


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False, argument_default=argparse.SUPPRESS)
    shared.add_argument("--root", type=Path, help="a scratch folder to work in; no service is touched")
    shared.add_argument("--lang", choices=("ru", "en"))
    parser = argparse.ArgumentParser(prog="rampit-setup", parents=[shared])
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    install = commands.add_parser("install", parents=[shared], prog="install")
    install.add_argument("--office", action="store_true", help="set up the office's server, not a rig")
    commands.add_parser("status", parents=[shared], help="show the versions")
    commands.add_parser("rollback", parents=[shared], help="go back to the previous version")
    commands.add_parser("settle", parents=[shared])  # run at boot by rampit-settle.service
    port = commands.add_parser("name-port", parents=[shared], help="make /dev/rampit/NAME for a USB socket")
    port.add_argument("name", metavar="NAME")
    port.add_argument("device", metavar="DEVICE", type=Path)
    return parser


@contextmanager
def _alone(layout: InstallLayout) -> Iterator[None]:
    layout.versions.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(layout.home, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    except BlockingIOError:
        raise SetupError("busy") from None
    finally:
        os.close(descriptor)


def _install(installed: InstallLayout, office: bool) -> None:
    is_first = installed.version("current") is None
    if office and not (is_first or installed.office):
        raise SetupError("is_a_rig")
    layout = InstallLayout(installed.root, office or installed.office)
    bundle, machine = Bundle(_BUNDLE), machine_for(layout)
    bundle.refuse_another_architecture()
    machine.check()
    with _alone(layout):
        if layout.office and not installed.office:
            disk.write(layout.home / "office", "")
        switching.install(bundle, machine)


def _status(layout: InstallLayout) -> None:
    for link in ("current", "previous", "leaving"):
        if version := layout.version(link):
            say(f"status_{link}", version=version.name)


def _carry_out(given: argparse.Namespace) -> None:
    root = getattr(given, "root", Path("/")).resolve()
    layout = InstallLayout(root, office=(root / "opt/rampit/office").exists())
    if given.command == "install":
        _install(layout, given.office)
    elif given.command == "status":
        _status(layout)
    else:
        machine = machine_for(layout)
        with _alone(layout):
            if given.command == "name-port":
                ports.name_port(given.name, given.device, machine)
            else:
                {"rollback": switching.roll_back, "settle": switching.settle}[given.command](machine)


def main() -> int:
    given = _parser().parse_args()
    choose_language(getattr(given, "lang", None))
    os.umask(0o022)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # a dropped SSH link must not stop an upgrade halfway
    try:
        _carry_out(given)
    except (SetupError, OSError) as error:
        cause = words("disk_failed", cause=error) if isinstance(error, OSError) else error
        print(f"rampit: {cause}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
