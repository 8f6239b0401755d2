"""Swaps the old journal for a rebuilt one, so that a power cut at any step loses nothing.

The new journal is built in a hidden folder, with the old files untouched. That folder then gets its name,
`set-aside/NNNN`, the old files move into it, and the new journal moves out. So a named folder that still
holds `rebuilt/journal.db` is a swap to be finished.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from rampit_journal.backups import files
from rampit_journal.backups.catalogue import backups_folder, backups_in
from rampit_journal.read.cache import drop_caches
from rampit_journal.read.reader import lacking
from rampit_journal.store.sqlite import mark_of
from rampit_journal.write.backlog import rescue_file
from rampit_schemas.config.folder import sync_folder

_FOLDER, _REBUILT = "set-aside", "rebuilt/journal.db"


@dataclass(frozen=True)
class JournalSwap:
    place: Path

    @property
    def name(self) -> str:
        return f"{_FOLDER}/{self.place.name}"

    @property
    def folder(self) -> Path:
        return self.place.with_name(".part")

    @property
    def rebuilt(self) -> Path:
        return self.folder / _REBUILT

    @property
    def scratch(self) -> Path:
        return self.folder / "finds.db"


@contextmanager
def replacing(journal: Path) -> Iterator[JournalSwap]:
    """The swap is made on leaving the block without an exception."""
    root = journal.parent / _FOLDER
    numbers = (int(path.name) for path in root.glob("[0-9][0-9][0-9][0-9]"))
    stage = JournalSwap(root / f"{max(numbers, default=0) + 1:04}")
    shutil.rmtree(stage.folder, ignore_errors=True)
    try:
        files.make_folder(stage.rebuilt.parent)
        yield stage
        for folder in (stage.rebuilt.parent, stage.folder):
            sync_folder(folder)
        files.move(stage.folder, stage.place)
    finally:
        shutil.rmtree(stage.folder, ignore_errors=True)
        _remove_if_empty(root)
    finish(journal, stage.place / _REBUILT)


def unfinished(journal: Path) -> Path | None:
    """The rebuilt journal of a swap that was cut short."""
    return max(journal.parent.glob(f"{_FOLDER}/[0-9][0-9][0-9][0-9]/{_REBUILT}"), default=None)


def has_begun(rebuilt: Path) -> bool:
    return any(rebuilt.parents[1].glob("journal.*"))


def finish(journal: Path, rebuilt: Path) -> None:
    """Backups with records that the new journal lacks go too: they are of a history that has ended."""
    place = rebuilt.parents[1]
    ended = [backup.path for backup in backups_in(backups_folder(journal)) if lacking(rebuilt, backup.heads)]
    for old in (*old_files(journal), *ended):
        files.move(old, place / old.name)
    drop_caches(journal)
    files.move(rebuilt, journal)
    mark_of(journal).unlink(missing_ok=True)
    _remove_if_empty(rebuilt.parent, place, place.parent)


def old_files(journal: Path) -> list[Path]:
    """The main file goes first. Left without its WAL, it would look sound and lack the latest records."""
    mains, endings = (journal, rescue_file(journal)), ("", "-wal", "-shm", "-journal")
    return [file for file in (Path(f"{main}{end}") for main in mains for end in endings) if file.exists()]


def _remove_if_empty(*folders: Path) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
