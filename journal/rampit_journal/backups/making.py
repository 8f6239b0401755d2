"""Makes a backup, also while the daemon writes. It gets its name only once it is synced and verified."""

import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Connection

from rampit_journal.backups import files
from rampit_journal.backups.catalogue import (
    LABEL,
    Backup,
    BackupLabel,
    backup_at,
    backups_folder,
    digest_of,
    make_room,
    number_of,
    rig_name,
    thin,
)
from rampit_journal.backups.files import BackupRoom
from rampit_journal.migrations import format_of
from rampit_journal.read.reader import heads_in, lacking, snapshot
from rampit_journal.store.verify import stored_faults
from rampit_schemas.config.folder import SiteFolder, write_whole
from rampit_schemas.errors import RampitError

_LONGEST_WAIT_S = 1800


def fill(stage: Path, name: str, room: BackupRoom) -> BackupLabel | None:
    """Puts the journal, the settings and a label into the folder that will be a backup.

    None if SQLite makes no sense of the copy.
    """
    try:
        with snapshot(room.journal) as source:
            return _fill(stage, name, source, room) if source else None
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        return None


def _fill(stage: Path, name: str, source: Connection, room: BackupRoom) -> BackupLabel:
    site, copy = room.journal.parent, SiteFolder(stage).journal_file
    files.copy_database(source, copy, room.watch)
    with closing(sqlite3.connect(copy, isolation_level=None)) as database:
        database.executescript("PRAGMA secure_delete = ON; DELETE FROM tokens")
    files.sync(copy)
    digests = _copy_settings(SiteFolder(site), SiteFolder(stage))
    stored_format = format_of(source, room.journal) or ""
    label = BackupLabel(name=name, format=stored_format, chains=tuple(heads_in(source)), files=digests)
    write_whole(stage / LABEL, label.model_dump_json(indent=2))
    return label


def _copy_settings(site: SiteFolder, stage: SiteFolder) -> dict[str, str]:
    digests = {name: digest_of(site.path / name) or "" for name in files.settings_in(site.path)}
    for name in digests:
        files.copy_file(site.path / name, stage.path / name)
    if site.office_file.exists():
        write_whole(stage.office_file, "")  # it marks an office; all that it can hold is a password
        digests[stage.office_file.name] = digest_of(stage.office_file) or ""
    return digests


@dataclass(frozen=True)
class NewBackup:
    backup: Backup
    removed: tuple[Path, ...]


def back_up(journal: Path, folder: Path | None = None) -> NewBackup | None:
    """None if nothing has been recorded yet."""
    folder = folder or backups_folder(journal)
    with snapshot(journal) as source:
        if not any(heads_in(source)):
            return None
    with files.writing_in(folder), _alone_in(folder):
        room = BackupRoom(folder, journal, _size_bytes(journal))
        removed = list(make_room(folder, journal, room.is_enough))
        room.demand()
        backup = _make(journal, room)
        return NewBackup(backup, (*removed, *thin(backup)))


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    files.make_folder(folder)
    try:
        with FileLock(folder / ".backup.lock", timeout=_LONGEST_WAIT_S):
            _clear_unfinished(folder)
            try:
                yield
            finally:
                _clear_unfinished(folder)
    except Timeout:
        raise RampitError("backup.busy", folder=folder) from None


def _clear_unfinished(folder: Path) -> None:
    for stage in folder.glob(".backup-[0-9][0-9][0-9][0-9]*.part"):
        shutil.rmtree(stage, ignore_errors=True)


def _size_bytes(journal: Path) -> int:
    with snapshot(journal) as source:
        assert source
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return int(source.exec_driver_sql(query).scalar_one())


def _make(journal: Path, room: BackupRoom) -> Backup:
    place = room.folder / _next_name(room.folder, journal.parent)
    stage = place.with_name(f".{place.name}.part")
    stage.mkdir()
    label = fill(stage, place.name, room)
    if not label or not Backup(stage, label).is_good() or Backup(stage, label).changed_settings():
        raise _blame(journal, room.folder)
    files.move(stage, place)
    if (backup := backup_at(place)).label != label or lacking(backup.journal, label.chains):
        raise RampitError("backup.copy_faulty", folder=room.folder)  # one FAT driver empties what it renames
    return backup


def _blame(journal: Path, folder: Path) -> RampitError:
    """A copy that fails the check shows a fault either in the journal or in the disk that took it."""
    if stored_faults(journal):
        return RampitError("backup.journal_faulty", site=journal.parent)
    return RampitError("backup.copy_faulty", folder=folder)


def _next_name(folder: Path, site: Path) -> str:
    """The rig and the date are only for people. Some sticks are mounted so that they take no Cyrillic."""
    rig = re.sub("[^0-9A-Za-z]+", "_", rig_name(site) or "").strip("_")
    number = max(map(number_of, folder.iterdir()), default=0) + 1
    return "-".join(
        filter(None, ("backup", f"{number:04}", rig, f"{datetime.now(UTC).astimezone():%Y-%m-%d}"))
    )
