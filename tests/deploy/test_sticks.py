"""Exports to sticks, with the kernel's table of mounts played by a file."""

import asyncio
import os

import pytest

from rampit_daemon.background import exports as sticks
from rampit_daemon.background.exports import ExportRunner
from rampit_schemas.api.answers import ExportOrder
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from tests.rigs import MORNING


class Media:
    def __init__(self, root):
        self.root, self.table, self.mounts = root / "media", root / "mountinfo", 0
        self.pull()

    def plug(self, name, mode="rw"):
        self.mounts += 1
        (self.root / name).mkdir(parents=True, exist_ok=True)
        point = str(self.root / name).replace(" ", r"\040")
        with self.table.open("a", encoding="utf-8") as table:
            table.write(f"{90 + self.mounts} 21 8:17 / {point} {mode},noexec shared:9 - vfat /dev/sdb1 rw\n")
        return self.root / name

    def pull(self):
        self.table.write_text("21 1 254:0 / / rw,relatime shared:1 - ext4 /dev/vda rw\n")


@pytest.fixture
def media(tmp_path, monkeypatch):
    media = Media(tmp_path)
    monkeypatch.setattr(sticks, "MOUNT_ROOTS", (media.root,))
    monkeypatch.setattr(sticks, "MOUNT_TABLE", media.table)
    media.synced = []
    monkeypatch.setattr(sticks, "_sync_file_system", media.synced.append)
    return media


async def exported(site, folder, meanwhile=lambda: None):
    async def exporter(site, out, order, report):
        return meanwhile()

    exports = ExportRunner(SiteFolder(site), exporter)
    assert not exports.start(ExportOrder(folder=str(folder), lang="en"), MORNING).safe_to_pull
    while not exports.latest.finished:  # noqa: ASYNC110
        await asyncio.sleep(0.001)
    return exports.latest


def test_only_what_is_mounted_is_offered(media, tmp_path):
    stick = media.plug("МОЯ ФЛЕШКА")
    (media.root / "empty").mkdir()
    assert ExportRunner(SiteFolder(tmp_path), None).places() == [str(stick), str(tmp_path / "exports")]


def test_a_stick_comes_before_a_disk_that_cannot_be_written(media, tmp_path):
    disc, stick = media.plug("cdrom", "ro"), media.plug("stick")
    assert ExportRunner(SiteFolder(tmp_path), None).places()[:2] == [str(stick), str(disc)]


@pytest.mark.parametrize(
    ("part", "kind", "offered"), [("/", "vfat", 1), ("/mnt", "ext4", 0), ("/", "tmpfs", 0)]
)
def test_a_mount_on_the_root_itself_counts_only_if_it_is_a_whole_disk(media, part, kind, offered):
    media.table.write_text(f"90 21 8:17 {part} {media.root} rw - {kind} /dev/sdb1 rw\n")
    assert len(sticks.mounted()) == offered


def test_a_stick_with_owners_is_offered_by_the_folder_that_is_ours(media, tmp_path, monkeypatch):
    stick = media.plug("ext4")
    monkeypatch.setattr(os, "access", lambda path, mode: path == stick / "rampit")
    assert ExportRunner(SiteFolder(tmp_path), None).places()[0] == str(stick / "rampit")


async def test_it_is_safe_to_pull_only_after_the_whole_stick_is_synced(media, tmp_path):
    stick = media.plug("a")
    (stick / "acts").mkdir()
    progress = await exported(tmp_path, stick / "acts", lambda: media.synced.append("written"))
    assert (progress.safe_to_pull, progress.problem, media.synced) == (True, None, ["written", stick])
    assert not (await exported(tmp_path, tmp_path / "exports")).safe_to_pull


async def test_a_failed_sync_is_a_failed_export(media, tmp_path, monkeypatch):
    def fail(path):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr(sticks, "_sync_file_system", fail)
    progress = await exported(tmp_path, media.plug("a"))
    assert not progress.safe_to_pull
    assert "Input/output error" in progress.problem


@pytest.mark.parametrize("plugged_back", [False, True])
async def test_a_stick_pulled_during_the_export_is_told(media, tmp_path, plugged_back):
    def pull():
        media.pull()
        if plugged_back:
            media.plug("a")

    progress = await exported(tmp_path, media.plug("a"), pull)
    assert not progress.safe_to_pull
    assert "pulled out too early" in progress.problem


async def test_an_empty_mount_point_is_refused_by_any_name(media, tmp_path):
    stick = media.plug("a")
    media.pull()
    (tmp_path / "link").symlink_to(stick)
    for folder in (stick, tmp_path / "link", media.root, media.root / "cleared-up"):
        with pytest.raises(RampitError, match="No stick is mounted"):
            await exported(tmp_path, folder)


def test_the_real_table_is_read(monkeypatch, tmp_path):
    monkeypatch.setattr(sticks, "MOUNT_ROOTS", (tmp_path.parents[-1],))
    assert "/proc" in [str(stick.path) for stick in sticks.mounted()]
    sticks.stick_of(tmp_path.parents[-1] / "proc/self").refuse_if_pulled()
