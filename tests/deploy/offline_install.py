"""Builds the real bundle, and installs, upgrades and rolls it back in a scratch root with no index.

python -m tests.deploy.offline_install
"""

import json
import platform
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from deploy import bundle

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
# No setting of pip's gets through, and any attempt at the network would meet a closed port.
BARE = {"PATH": f"{Path(sys._base_executable).parent}:/usr/bin:/bin", "https_proxy": "http://127.0.0.1:9"}
RELEASE = "41da2e3"
BUNDLING = """
import sys, pathlib
from deploy import bundle
place = pathlib.Path(sys.argv[1])
bundle._pip("wheel", "--no-deps", "--wheel-dir", place / "wheels", bundle.CHECKOUT)
bundle.add_installer(place, "released", *sys.argv[2:])
bundle.write_checksums(place)
"""


def run(*command, status=0):
    done = subprocess.run(command, env=BARE, capture_output=True, encoding="utf-8", cwd="/")
    assert done.returncode == status, (command, done.returncode, done.stdout, done.stderr)
    return done.stdout + done.stderr


def unpacked(archive, place):
    place.mkdir()
    run("tar", "-xf", archive, "-C", place, "--strip-components=1")
    return place


def later_release(first, place, version, edits):
    """`edits` gives code to append to modules of rampit."""
    shutil.copytree(first, place)
    facts = (place / "bundle.toml").read_text().split("\n", 1)[1]
    (place / "bundle.toml").write_text(f'version = "{version}"\n{facts}')
    (wheel,) = place.glob("wheels/rampit-*")
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(name) + edits.get(name, "").encode() for name in archive.namelist()}
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    bundle.write_checksums(place)
    return place


def released_bundle(today, place):
    """The release's own program and installer, with today's libraries. None where git lacks its commit."""
    archive, source = place.with_suffix(".tar"), place.with_suffix(".source")
    taking = ("git", "-C", bundle.CHECKOUT, "archive", "--prefix=source/", "--output", archive, RELEASE)
    if not shutil.which("git") or subprocess.run(taking, capture_output=True).returncode:
        return None
    unpacked(archive, source)
    shutil.copytree(today / "wheels", place / "wheels", ignore=shutil.ignore_patterns("rampit-*"))
    subprocess.run(
        [sys.executable, "-c", BUNDLING, place, platform.machine(), PYTHON], cwd=source, check=True
    )
    return place


def ram_a_pit(rampit, site):
    return run(rampit, "demo", "--headless", "--fast", "--pits", "1", "--site", site).splitlines()


def pits_in(rampit, site):
    return json.loads(run(rampit, "journal", site, "--json"))["pits"]


def set_format(site, name):
    with closing(sqlite3.connect(site / "journal.db")) as journal, journal:
        (was,) = journal.execute("SELECT version_num FROM alembic_version").fetchone()
        journal.execute("UPDATE alembic_version SET version_num = ?", [name])
    return was


def check(scratch):
    root, site = scratch / "root", scratch / "root/var/lib/rampit/site"
    rampit, setup = root / "usr/local/bin/rampit", root / "usr/local/bin/rampit-setup"
    first = unpacked(bundle.build(platform.machine(), PYTHON, scratch), scratch / "first")
    assert not any(b"://" in (first / name).read_bytes() for name in ("bundle.toml", "SHA256SUMS"))

    assert "cannot work until" in run("sh", first / "install", "--root", root)
    installed = run(setup, "status")
    shown = ram_a_pit(rampit, site)
    print(f"Installed with no index, and rammed {len(shown)} blows")

    second = later_release(first, scratch / "second", "99.0", {})
    assert "rampit 99.0" in run("sh", second / "install", "--root", root)
    assert list(site.glob("backups/*"))
    assert "Unpacking" not in run("sh", second / "install", "--root", root)
    print("Upgraded after a backup; running it again did nothing")

    today = set_format(site, "9999")
    assert "cannot read what is here" in run(setup, "rollback", status=2)
    assert "In use: 99.0" in run(setup, "status")
    set_format(site, today)
    run(setup, "rollback")
    assert run(setup, "status").startswith(installed)
    print("Rolled back, but not while the journal was of a later format")

    run(rampit, "export", site, "--out", scratch / "package")
    run(rampit, "verify", site)
    exported = (scratch / "package/blows.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert len(exported) == len(shown) == json.loads(shown[-1])["blow"] >= 12
    print("Exported every blow")

    if released := released_bundle(first, scratch / "released"):
        shutil.rmtree(site)
        check_upgrade_from(released, first, root)
    else:
        print(f"SKIPPED the upgrade from release {RELEASE}: this checkout lacks that commit")


def check_upgrade_from(released, today, root):
    site, programs = root / "var/lib/rampit/site", root / "usr/local/bin"
    rampit, setup = programs / "rampit", programs / "rampit-setup"
    run("sh", released / "install", "--root", root)
    ram_a_pit(rampit, site)
    before = pits_in(rampit, site)
    run("sh", today / "install", "--root", root)
    ram_a_pit(rampit, site)
    run(rampit, "verify", site)
    assert len(pits_in(rampit, site)) == 2

    refusal = run(setup, "rollback", status=2)
    assert "written by a later rampit" in refusal
    run(*shlex.split(re.search(r"run (.+ --drop-newer)", refusal)[1]))
    run(setup, "rollback")
    assert pits_in(rampit, site) == before
    print(f"Upgraded from release {RELEASE}, and went back only by the backup that the refusal named")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(Path(folder))
