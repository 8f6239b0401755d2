"""Gives a serial port a name that goes with the USB socket, since cheap adapters have no serial numbers."""

import re
from pathlib import Path

from . import disk
from .machine import ScratchMachine, run
from .words import SetupError, say

_RULES = "etc/udev/rules.d/99-rampit-ports.rules"


def name_port(name: str, device: Path, machine: ScratchMachine) -> None:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,31}", name):
        raise SetupError("bad_port_name", name=name)
    file = machine.layout.root / _RULES
    earlier = file.read_text(encoding="utf-8") if file.exists() else ""
    disk.write(file, with_rule(earlier, name, _socket_of(device)))
    machine.reload_rules()
    say("port_named", device=device, name=name)


def with_rule(rules: str, name: str, socket: str) -> str:
    """A name has one socket and a socket has one name."""
    match, link = f'ENV{{ID_PATH}}=="{socket}"', f'SYMLINK+="rampit/{name}"'
    kept = [line for line in rules.splitlines() if match not in line and link not in line]
    return "\n".join([*kept, f'SUBSYSTEM=="tty", {match}, {link}', ""])


def _socket_of(device: Path) -> str:
    lines = run("udevadm", "info", "--query=property", f"--name={device.absolute()}").stdout.splitlines()
    properties = dict(line.partition("=")[::2] for line in lines)
    if properties.get("SUBSYSTEM") != "tty" or "usb" not in properties.get("ID_PATH", ""):
        raise SetupError("not_a_usb_port", device=device)
    return properties["ID_PATH"]
