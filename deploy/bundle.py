"""Builds the offline bundle: one tar file with the installer and every wheel for the target computer."""

import argparse
import hashlib
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from pathlib import Path

DEPLOY = Path(__file__).resolve().parent
CHECKOUT = DEPLOY.parent
CONSTRAINTS = DEPLOY / "constraints.txt"
_GLIBC_MINORS = range(17, 37)  # up to Debian 12's
_ARCHITECTURES = {"x86_64": "x86_64", "amd64": "x86_64", "aarch64": "aarch64", "arm64": "aarch64"}
_PACKED_AT = 1_735_689_600  # a fixed time, so that the same source gives the same file


def build(architecture: str, python: str, out: Path) -> Path:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    version = runpy.run_path(str(CHECKOUT / "schemas/rampit_schemas/__init__.py"))["VERSION"]
    extras = "[postgres]" if "postgres" in project["optional-dependencies"] else ""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, f"rampit-{version}-{architecture}-py{python}")
        _fetch_wheels(folder / "wheels", extras, architecture, python)
        refuse_unpinned(folder / "wheels")
        add_installer(folder, version, architecture, python)
        write_checksums(folder)
        return _pack(folder, out)


def refuse_unpinned(wheels: Path) -> None:
    lines = CONSTRAINTS.read_text(encoding="utf-8").splitlines()
    pinned = {_plain(line.partition("==")[0]) for line in lines if "==" in line} | {"rampit"}
    if loose := sorted({_plain(wheel.name.partition("-")[0]) for wheel in wheels.iterdir()} - pinned):
        _refuse(f"{CONSTRAINTS.name} does not pin {', '.join(loose)}")


def add_installer(folder: Path, version: str, architecture: str, python: str) -> None:
    for part in ("installer", "common", "rig", "office"):
        shutil.copytree(DEPLOY / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(DEPLOY / "install", folder)
    shutil.copy(CHECKOUT / "docs/install.md", folder)
    shutil.copy(CHECKOUT / "schemas/rampit_schemas/texts/installer.toml", folder / "installer/texts.toml")
    facts = f'version = "{version}"\narchitecture = "{architecture}"\npython = "{python}"\n'
    (folder / "bundle.toml").write_text(facts, encoding="utf-8")


def write_checksums(folder: Path) -> None:
    listing = folder / "SHA256SUMS"
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path != listing)
    lines = (f"{hashlib.sha256(f.read_bytes()).hexdigest()}  {f.relative_to(folder)}\n" for f in files)
    listing.write_text("".join(lines), encoding="utf-8")


def _fetch_wheels(wheels: Path, extras: str, architecture: str, python: str) -> None:
    _pip("wheel", "--no-deps", "--wheel-dir", wheels, CHECKOUT)
    (ours,) = wheels.iterdir()
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in _GLIBC_MINORS)]
    target = [f"--python-version={python}", *(f"--platform={tag}_{architecture}" for tag in reversed(tags))]
    wanted = [f"{ours}{extras}", "pip"]  # Debian's Python comes without pip
    _pip("download", "--only-binary=:all:", *target, "--constraint", CONSTRAINTS, "--dest", wheels, *wanted)


def _pip(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    if subprocess.run(command, check=False).returncode:
        _refuse(f"pip {arguments[0]} failed, for the reason above")


def _pack(folder: Path, out: Path) -> Path:
    def impersonal(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname, entry.mtime = 0, 0, "", "", _PACKED_AT
        entry.mode = 0o755 if entry.mode & 0o100 else 0o644
        return entry

    out.mkdir(parents=True, exist_ok=True)
    partial = out / f"{folder.name}.part"
    with tarfile.open(partial, "w") as archive:
        archive.add(folder, folder.name, filter=impersonal)
    return partial.replace(partial.with_suffix(".tar"))


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _refuse(cause: object) -> None:
    print(f"bundle: {cause}", file=sys.stderr)
    sys.exit(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("architecture", choices=_ARCHITECTURES, help="the target's `uname -m`")
    parser.add_argument("--python", default="3.11", help="the target's: 3.11 in Debian 12, 3.13 in Debian 13")
    parser.add_argument("--out", type=Path, default=Path("dist"), help="the folder for the bundle")
    given = parser.parse_args()
    if sys.platform != "linux":
        _refuse("build it on Linux, since pip chooses dependencies for the system that it runs on")
    if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", given.python):
        _refuse(f"--python {given.python}: give a version such as 3.11, and none older")
    try:
        print(build(_ARCHITECTURES[given.architecture], given.python, given.out))
    except OSError as error:
        _refuse(error)


if __name__ == "__main__":
    main()
