"""The installer's decisions, on real links and folders, with pip and systemd played by a double.

tests/deploy/offline_install.py does the same with a real bundle.
"""

import itertools
import platform
import subprocess
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

from deploy import bundle
from deploy.installer import disk, ports, switching, unpacking, words
from deploy.installer.layout import InstallLayout
from deploy.installer.machine import ScratchMachine
from deploy.installer.words import SetupError

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


class PowerCut(BaseException):
    pass


def cut_at(step, steps, folder):
    """Stands for the sync that comes before and after each change."""
    if next(steps) == step:
        raise PowerCut


class Computer(ScratchMachine):
    """A version's name says how it behaves. One that `migrates` is the only one to read the journal after."""

    def __init__(self, root, office=False):
        super().__init__(InstallLayout(root, office))
        self.layout.versions.mkdir(parents=True)
        self.layout.data.mkdir(parents=True)
        (self.layout.data / "journal.db").touch()
        self.running, self.done = None, []
        self.migrated = self.bad_settings = self.disk_full = False

    def named(self, link="current"):
        return (version := self.layout.version(link)) and version.name.rpartition("-")[0]

    def python(self, version, *arguments):
        status = (
            0 if (version / "venv").exists() and "broken" not in (version / "bundle.toml").read_text() else 1
        )
        if "backup" in arguments:
            status = status or 2 * self.disk_full
            self.done += [] if status else [f"backup under {self.named()}"]
        elif len(arguments) > 2:
            is_newer = (
                self.migrated and "migrates" not in version.name and not (arguments[3] / "old").exists()
            )
            status = status or (3 if is_newer else 2 * self.bad_settings)
        return subprocess.CompletedProcess(arguments, status, "", f"cause {status}")

    def restart(self, *, prove):
        name = self.named()
        self.migrated |= "migrates" in name
        self.running = None if "dies" in name or self.bad_settings else name
        self.done.append(f"restart {name}")
        return None if self.running else "it died"


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    def made(version, architecture=platform.machine(), python=PYTHON):  # noqa: B008
        folder = tmp_path_factory.mktemp("bundle")
        bundle.add_installer(folder, version, architecture, python)
        bundle.write_checksums(folder)
        return folder

    return made


@pytest.fixture
def install(bundles, monkeypatch):
    monkeypatch.setattr(words, "_TEXTS", bundle.CHECKOUT / "schemas/rampit_schemas/texts/installer.toml")
    monkeypatch.setattr(words, "_chosen", "en")
    monkeypatch.setattr(disk, "sync", lambda folder: None)
    monkeypatch.setattr(unpacking, "_install_wheels", lambda wheels, venv: venv.mkdir())
    made = {}

    def install(computer, *versions):
        for version in versions:
            made[version] = made.get(version) or unpacking.Bundle(bundles(version))
            switching.install(made[version], computer)
        return computer

    return install


@pytest.fixture
def rig(install, tmp_path):
    return install(Computer(tmp_path / "root"), "1")


def tree(root):
    return {str(p.relative_to(root)): p.is_symlink() and p.readlink() for p in root.rglob("*")}


def enabled(computer):
    wanted = computer.layout.root / "etc/systemd/system/multi-user.target.wants"
    return sorted(link.stem for link in wanted.iterdir() if link.exists())


def test_running_it_again_changes_nothing_and_does_not_stop_the_recording(rig, install):
    before = tree(rig.layout.root)
    install(rig, "1")
    assert (tree(rig.layout.root), rig.done) == (before, ["restart 1"])
    assert enabled(rig) == ["rampit", "rampit-console", "rampit-settle"]


def test_an_office_gets_no_rules_and_keeps_its_console(install, tmp_path):
    office = install(Computer(tmp_path, office=True), "1")
    assert enabled(office) == ["rampit-office", "rampit-settle"]
    assert not list(tmp_path.glob("**/udev"))


def test_an_upgrade_backs_up_first_keeps_two_versions_and_can_be_undone(rig, install):
    (rig.layout.root / "etc/systemd/system/multi-user.target.wants/rampit-console.service").unlink()
    install(rig, "2", "3")
    assert rig.done[1:] == ["backup under 1", "restart 2", "backup under 2", "restart 3"]
    assert len(list(rig.layout.versions.iterdir())) == 2
    assert "rampit-console" not in enabled(rig)
    switching.roll_back(rig)
    assert (rig.running, rig.named(), rig.named("previous")) == ("2", "2", "3")


@pytest.mark.parametrize(
    ("version", "trouble", "message"),
    [
        ("2-broken", None, "does not start on this computer"),
        ("2-dies", None, "is in use again"),
        ("2", "disk_full", "the backup failed"),
    ],
)
def test_a_failed_upgrade_leaves_the_old_version_running(rig, install, version, trouble, message):
    setattr(rig, trouble or "nothing", True)
    with pytest.raises(SetupError, match=message):
        install(rig, version)
    assert (rig.running, rig.named(), rig.named("leaving"), rig.named("previous")) == ("1", "1", None, None)


def test_nothing_goes_back_to_a_version_that_cannot_read_the_journal(rig, install):
    with pytest.raises(SetupError, match="no previous version"):
        switching.roll_back(rig)
    with pytest.raises(SetupError, match="can no longer read the data"):
        install(rig, "2-migrates-dies")
    for rig.bad_settings in (False, True):
        for going_back in (switching.roll_back, lambda rig: install(rig, "1")):
            with pytest.raises(SetupError, match="cannot read what is here"):
                going_back(rig)
    assert rig.named() == "2-migrates-dies"


def test_a_rollback_across_a_format_names_the_last_backup_that_the_old_version_reads(rig, install):
    install(rig, "2-migrates")
    with pytest.raises(SetupError, match="holds no backup that it can read"):
        switching.roll_back(rig)
    for name, written_by in (("backup-0001", "old"), ("backup-0002", "old"), ("backup-0003", "new")):
        (rig.layout.data / "backups" / name / written_by).mkdir(parents=True)
    with pytest.raises(SetupError, match=r"versions/1-\w+/common/rampit restore \S+ \S+0002 --drop-newer"):
        switching.roll_back(rig)
    assert rig.named() == "2-migrates"


def test_a_rollback_in_the_middle_of_an_upgrade_undoes_that_upgrade(rig, install, monkeypatch):
    install(rig, "2")
    with monkeypatch.context() as patch:
        patch.setattr(rig, "reload", partial(cut_at, 0, itertools.count(), None))
        with pytest.raises(PowerCut):
            install(rig, "3")
    assert rig.named() == "3"
    switching.roll_back(rig)
    assert (rig.running, rig.named("previous"), rig.named("leaving")) == ("2", "1", None)


def test_bad_settings_are_not_blamed_on_the_new_version(rig, install, capsys):
    rig.bad_settings = True
    assert install(rig, "2").named() == "2"
    assert "cannot work until" in capsys.readouterr().out


def test_running_it_again_repairs_a_damaged_copy(rig, install):
    (rig.layout.version("current") / "venv").rmdir()
    assert (install(rig, "1").layout.version("current") / "venv").exists()


def test_somebody_elses_file_is_not_replaced(install, tmp_path):
    (tmp_path / "usr/local/bin").mkdir(parents=True)
    (tmp_path / "usr/local/bin/rampit").write_text("from pip")
    with pytest.raises(SetupError, match="not put there by this installer"):
        install(Computer(tmp_path), "1")


@pytest.mark.parametrize(
    ("before", "new", "after"), [((), "1", "1"), (("0", "1"), "2", "2"), (("1",), "2-dies", "1")]
)
def test_the_power_may_fail_at_any_step(install, tmp_path, monkeypatch, before, new, after):
    for step in itertools.count():
        rig = install(Computer(tmp_path / str(step)), *before)
        with monkeypatch.context() as patch, suppress(PowerCut):
            patch.setattr(disk, "sync", partial(cut_at, step, itertools.count()))
            with suppress(SetupError):
                install(rig, new)
            break
        if rig.named():
            assert (rig.layout.version("current") / "venv").exists()
            assert enabled(rig) == ["rampit", "rampit-console", "rampit-settle"]
        with suppress(SetupError):
            switching.settle(rig)  # as at the next boot
        assert (rig.named() in (before[-1] if before else None, after), rig.named("leaving")) == (True, None)
        assert enabled(install(rig, after)) == ["rampit", "rampit-console", "rampit-settle"]
        assert rig.named() == after
    assert step > 8


@pytest.mark.parametrize(
    ("made_for", "spoil", "message"),
    [
        ({}, lambda folder: (folder / "rig/stick").write_text("?"), "damaged or incomplete"),
        ({}, lambda folder: (folder / "rig/stick").unlink(), "damaged or incomplete"),
        ({"python": "3.99"}, str, "needs Python 3.99"),
        ({"architecture": "s390x"}, str, "is for s390x"),
    ],
)
def test_a_wrong_bundle_is_refused_before_anything_is_written(bundles, tmp_path, made_for, spoil, message):
    spoil(folder := bundles("1", **made_for))
    env = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin"}
    done = subprocess.run(["sh", folder / "install", "--root", tmp_path], capture_output=True, env=env)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr.decode()


def test_a_wheel_that_is_not_pinned_is_not_bundled(tmp_path, capsys):
    for name in ("SQLAlchemy-2-py3-none-any.whl", "httpx_sse-1-py3-none-any.whl", "stray-1-py3-none-any.whl"):
        (tmp_path / name).touch()
    with pytest.raises(SystemExit):
        bundle.refuse_unpinned(tmp_path)
    assert capsys.readouterr().err.endswith("does not pin stray\n")


def test_a_name_has_one_socket_and_a_socket_one_name():
    rules = ""
    for name, socket in (
        ("bus", "usb-0:1"),
        ("bus2", "usb-0:1.2"),
        ("level", "usb-0:1"),
        ("bus2", "usb-0:3"),
    ):
        rules = ports.with_rule(rules, name, socket)
    assert rules.splitlines() == [
        'SUBSYSTEM=="tty", ENV{ID_PATH}=="usb-0:1", SYMLINK+="rampit/level"',
        'SUBSYSTEM=="tty", ENV{ID_PATH}=="usb-0:3", SYMLINK+="rampit/bus2"',
    ]
