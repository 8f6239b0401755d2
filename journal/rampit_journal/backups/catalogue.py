"""The backups in a folder, in the order of their numbers, and which of them a newer one makes needless."""

import hashlib
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

from rampit_journal.read.reader import ChainHead, heads_of, lacking
from rampit_journal.store.verify import stored_faults
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError

LABEL = "backup.json"

_NUMBERED = re.compile(r"backup-([0-9]{4,9})(?![0-9])")
_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}  # left by file managers
_ALL_KEPT = 3


class BackupLabel(BaseModel):
    """What a backup held when it was made. `files` gives the SHA-256 of each file of settings."""

    name: str
    format: str
    chains: tuple[ChainHead, ...]
    files: dict[str, str]


@dataclass(frozen=True)
class Backup:
    """One with no `label` is a copy of a site that a person made."""

    path: Path
    label: BackupLabel | None

    @property
    def journal(self) -> Path:
        return SiteFolder(self.path).journal_file

    @property
    def heads(self) -> tuple[ChainHead, ...]:
        return self.label.chains if self.label else heads_of(self.journal)

    def is_good(self) -> bool:
        """Reads all of it."""
        try:
            heads = self.heads
            return bool(heads) and not stored_faults(self.journal) and not lacking(self.journal, heads)
        except RampitError:
            return False

    def changed_settings(self) -> list[str]:
        files = self.label.files if self.label else {}
        return [name for name, digest in files.items() if digest_of(self.path / name) != digest]

    def is_unused(self) -> bool:
        """Still a backup, and not a site that was begun by copying one."""
        return bool(self.label) and not self.journal.with_suffix(".lock").exists()

    def is_as_made(self) -> bool:
        """Nobody has renamed it, put a file into it, edited its settings or recorded in it."""
        if not self.label or self.label.name != self.path.name or self.path.is_symlink():
            return False
        files = (file for file in self.path.rglob("*") if not file.is_dir() or file.is_symlink())
        names = {file.relative_to(self.path).as_posix() for file in files if file.name not in _LITTER}
        ours = {LABEL, self.journal.name, *self.label.files}
        return names <= ours and not self.changed_settings() and not self._has_other_records()

    def _has_other_records(self) -> bool:
        try:
            return not set(heads_of(self.journal)) <= set(self.heads)
        except RampitError:  # damaged, so its label must speak for it
            return False


def backups_folder(journal: Path) -> Path:
    return journal.parent / "backups"


def backup_at(path: Path) -> Backup:
    try:
        return Backup(path, BackupLabel.model_validate_json((path / LABEL).read_bytes()))
    except (OSError, ValueError):
        return Backup(path, None)


def backups_in(folder: Path) -> list[Backup]:
    """The newest first."""
    folders = sorted(filter(number_of, folder.glob("backup-*")), key=lambda path: (number_of(path), path))
    return [backup for backup in map(backup_at, reversed(folders)) if backup.label]


def number_of(path: Path) -> int:
    return int(found[1]) if (found := _NUMBERED.match(path.name)) else 0


def rig_name(site: Path) -> str | None:
    try:
        return SiteFolder(site).rig().name
    except RampitError:  # an office has none, and a slip in the settings must not stand in a backup's way
        return None


def digest_of(file: Path) -> str | None:
    try:
        with file.open("rb") as opened:
            return hashlib.file_digest(opened, "sha256").hexdigest()
    except OSError:
        return None


def thin(newest: Backup) -> list[Path]:
    """Removes only those backups that `newest`, which has just been verified, makes needless."""
    needless = _needless(newest)
    kept = spaced([number_of(backup.path) for backup in (newest, *needless)])
    return [path for b in needless if number_of(b.path) not in kept for path in _remove(b)]


def spaced(numbers: Sequence[int]) -> set[int]:
    """The newest three, and the oldest of each span before them. Each span is twice the one after it."""
    newest_first = sorted(numbers, reverse=True)
    oldest_of_span = {(newest_first[0] - n).bit_length(): n for n in newest_first[_ALL_KEPT:]}
    return {*newest_first[:_ALL_KEPT], *oldest_of_span.values()}


def make_room(folder: Path, journal: Path, has_room: Callable[[], bool]) -> Iterator[Path]:
    """The oldest go first. The newest good backup of this journal stays, whatever the need."""
    if has_room():
        return
    ours = (backup for backup in backups_in(folder) if not lacking(journal, backup.heads))
    if newest := next(filter(Backup.is_good, ours), None):
        for backup in reversed(_needless(newest)):
            if not has_room():
                yield from _remove(backup)


def _needless(newest: Backup) -> list[Backup]:
    """The last backup of each earlier format stays, since an earlier rampit can read no other."""
    formats, needless = {newest.label and newest.label.format}, []
    for backup in backups_in(newest.path.parent):
        if backup.label and backup.path != newest.path and not lacking(newest.journal, backup.heads):
            if backup.label.format in formats and backup.is_as_made():
                needless.append(backup)
            formats.add(backup.label.format)
    return needless


def _remove(backup: Backup) -> Iterator[Path]:
    """Renamed first, so that a power cut leaves no half of a backup. One that will not go may stay."""
    with suppress(OSError):
        shutil.rmtree(backup.path.rename(backup.path.with_name(f".{backup.path.name}.part")))
        yield backup.path
