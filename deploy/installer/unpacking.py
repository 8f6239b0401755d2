"""Makes a version's folder, which gets its name only once it is whole, on the disk, and seen to start."""

import hashlib
import itertools
import platform
import shutil
import sys
import tomllib
from pathlib import Path

from . import disk
from .machine import ScratchMachine, last_words, must
from .words import SetupError, say

_GROWTH, _SPARE_MB = 5, 200  # unpacked and compiled, wheels grow fourfold; the journal needs room too


class Bundle:
    """Its checksums were compared by `install`. A file that they do not list is passed over."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.facts = tomllib.loads((folder / "bundle.toml").read_text(encoding="utf-8"))
        listing = (folder / "SHA256SUMS").read_bytes()
        self.name = f"{self.facts['version']}-{hashlib.sha256(listing).hexdigest()[:8]}"
        self.files = [line.partition("  ")[2] for line in listing.decode().splitlines()]
        self.wheels = [folder / name for name in self.files if name.startswith("wheels/")]

    def refuse_another_architecture(self) -> None:
        # Raspberry Pi OS runs 32-bit programs on a 64-bit kernel.
        found = platform.machine() + ("" if sys.maxsize > 2**32 else ", 32 bit")
        if found != self.facts["architecture"]:
            raise SetupError("wrong_architecture", wanted=self.facts["architecture"], found=found)


def unpacked(bundle: Bundle, machine: ScratchMachine) -> Path:
    """A copy that is already there is taken if it still starts, so running again also repairs."""
    versions = machine.layout.versions
    for version in sorted(versions.glob(f"{bundle.name}*"), reverse=True):
        if machine.python(version, "-m", "rampit.fitness").returncode == 0:
            return version
    names = (f"{bundle.name}.{copy}" if copy > 1 else bundle.name for copy in itertools.count(1))
    version = next(versions / name for name in names if not (versions / name).exists())
    partial = versions / f".new{disk.UNFINISHED}"
    try:
        _build(bundle, partial, machine)
        disk.rename(partial, version)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return version


def _build(bundle: Bundle, folder: Path, machine: ScratchMachine) -> None:
    _refuse_a_full_disk(bundle, folder.parent)
    say("unpacking", version=bundle.name)
    for name in bundle.files:
        if not name.startswith("wheels/"):
            _copy(bundle.folder / name, folder / name)
    _install_wheels(bundle.wheels, folder / "venv")
    if (rehearsal := machine.python(folder, "-m", "rampit.fitness")).returncode:
        raise SetupError("rehearsal_failed", version=bundle.name, cause=last_words(rehearsal))


def _refuse_a_full_disk(bundle: Bundle, place: Path) -> None:
    needed_mb = _GROWTH * sum(wheel.stat().st_size for wheel in bundle.wheels) // 10**6 + _SPARE_MB
    if (free_mb := shutil.disk_usage(place).free // 10**6) < needed_mb:
        raise SetupError("no_room", folder=place, needed_mb=needed_mb, free_mb=free_mb)


def _copy(source: Path, target: Path) -> None:
    """A stick keeps no modes, so a script is known by its first line."""
    content = source.read_bytes()
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)
    target.chmod(0o755 if content.startswith(b"#!") else 0o644)


def _install_wheels(wheels: list[Path], venv: Path) -> None:
    must(sys.executable, "-I", "-m", "venv", "--without-pip", venv)
    ours = next(wheel for wheel in wheels if wheel.name.startswith("pip-"))
    pip: list[str | Path] = [
        venv / "bin/python",
        "-I",
        ours / "pip",
        "--isolated",
        "--disable-pip-version-check",
    ]
    others = [wheel for wheel in wheels if wheel != ours]
    must(*pip, "install", "--no-cache-dir", "--no-index", "--no-deps", *others)
    must(*pip, "check")
    for script in (venv / "bin").iterdir():
        if script.is_file() and not script.is_symlink():  # they name the folder, which is about to be renamed
            script.unlink()
