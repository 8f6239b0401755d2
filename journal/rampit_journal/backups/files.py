"""Writes copies that are on the disk before anything relies on them, and leave the journal its room."""

import os
import shutil
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from rampit_schemas.config.folder import SiteFolder, sync_folder
from rampit_schemas.errors import RampitError, UnwritableFileError

_PAGES_A_STEP = 512  # synced in steps of 2 MB, so that a blow's commit never queues behind a whole copy
_MB = 2**20
_SPARE_BYTES = 200 * _MB
_SETTINGS_BYTES = _MB


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.OperationalError, DBAPIError) as error:
        cause = getattr(error, "strerror", None) or getattr(error, "orig", error)
        raise UnwritableFileError("file.unwritable", file=folder, cause=cause) from None


def copy_database(source: Connection, target: Path, each_step: Callable[[], None] = lambda: None) -> None:
    """As the source's transaction sees it, into one file that needs no other beside it."""

    def step(*_: int) -> None:
        sync(target)
        each_step()

    stored = source.connection.driver_connection
    assert isinstance(stored, sqlite3.Connection)
    with closing(sqlite3.connect(target, isolation_level=None)) as copy:
        # An exclusive lock does without shared memory, which some sticks and network disks lack.
        copy.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF")
        stored.backup(copy, pages=_PAGES_A_STEP, progress=step)
        copy.execute("PRAGMA schema_version").fetchall()  # notices that the copied header asks for a WAL
        copy.execute("PRAGMA journal_mode = DELETE").fetchall()


def settings_in(site: Path) -> list[str]:
    """Only these are copied, so a token kept in the folder never leaves it."""
    folder = SiteFolder(site)
    files = (folder.site_file, folder.rig_file, *sorted(folder.profiles_folder.glob("*.toml")))
    return [file.relative_to(site).as_posix() for file in files if file.is_file()]


def copy_file(source: Path, target: Path) -> None:
    partial = target.with_name(f"{target.name}.part")
    target.parent.mkdir(exist_ok=True)
    shutil.copyfile(source, partial)
    sync(partial)
    move(partial, target)


def move(source: Path, target: Path) -> None:
    if os.path.lexists(target):
        raise RampitError("backup.in_the_way", path=target)
    source.rename(target)
    for folder in dict.fromkeys((target.parent, source.parent)):
        sync_folder(folder)


def make_folder(folder: Path) -> None:
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in made:
        sync_folder(path.parent)


def sync(file: Path) -> None:
    """Also drops it from the cache, so that the check which follows reads what the disk really holds."""
    with file.open("r+b") as opened:
        os.fsync(opened.fileno())
        if hasattr(os, "posix_fadvise"):
            os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


@dataclass(frozen=True)
class BackupRoom:
    """The room for a backup, which must never take what the journal needs.

    On the journal's own disk, enough stays free to build the journal anew and then go on for weeks.
    """

    folder: Path
    journal: Path
    size_bytes: int

    def is_enough(self) -> bool:
        return self._free_bytes() >= self._wanted_bytes()

    def demand(self) -> None:
        if not self.is_enough():
            free_mb, wanted_mb = self._free_bytes() // _MB, -(-self._wanted_bytes() // _MB)
            raise RampitError("backup.no_room", folder=self.folder, free_mb=free_mb, wanted_mb=wanted_mb)

    def watch(self) -> None:
        """For while the copy grows, since something else may be filling the disk too."""
        if self._free_bytes() < self._reserve_bytes():
            self.demand()

    def _wanted_bytes(self) -> int:
        return self.size_bytes + _SETTINGS_BYTES + self._reserve_bytes()

    def _reserve_bytes(self) -> int:
        shared = self.folder.stat().st_dev == self.journal.stat().st_dev
        return self.size_bytes + _SPARE_BYTES if shared else 0

    def _free_bytes(self) -> int:
        usage = shutil.disk_usage(self.folder)
        return usage.free if usage.total else sys.maxsize  # some network disks tell no size at all
