"""Whether a journal has to be built anew. It never changes the journal, and is quick on a long one."""

import sqlite3
from collections import deque
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import select

from rampit_journal.backups.catalogue import Backup, backups_folder, backups_in
from rampit_journal.errors import DamagedJournalError, NotAJournalError
from rampit_journal.read.reader import chains_in, heads_in, heads_of, lacking, snapshot
from rampit_journal.salvage.found_rows import as_row
from rampit_journal.salvage.pages import wal_of, wal_pages
from rampit_journal.store.location import sqlite_uri
from rampit_journal.store.rows import hash_at, records
from rampit_journal.store.sqlite import mark_of
from rampit_journal.store.verify import check_file
from rampit_journal.write.backlog import rescue_file
from rampit_schemas.errors import RampitError
from rampit_schemas.records.upkeep import Cause

_READ_WHOLE_BYTES = 8 * 2**20


def diagnose(journal: Path) -> Cause | None:
    """A hash that fails in a sound file is not damage. A later release's file, or a failing disk, raises."""
    newest = next(iter(backups_in(backups_folder(journal))), None)
    if not _size(journal):
        return "missing" if newest or _size(wal_of(journal)) or _size(rescue_file(journal)) else None
    try:
        if _size(rescue_file(journal)) or _wal_misleads(journal):
            return "damaged"
        _look_over(journal)
        return "behind" if newest and _is_behind(journal, newest) else None
    except DamagedJournalError:
        return "damaged"


def _look_over(journal: Path) -> None:
    with snapshot(journal) as connection:
        if connection and (mark_of(journal).exists() or _size(journal) <= _READ_WHOLE_BYTES):
            check_file(connection, journal)
            deque(connection.execute(select(records)), maxlen=0)
        deque(heads_in(connection), maxlen=0)


def _wal_misleads(journal: Path) -> bool:
    """SQLite lays any WAL over any file, and drops without a word all that follows a garbled frame."""
    if not _size(wal_of(journal)):
        return False
    in_file, in_wal = _last_without_wal(journal), _last_synced_in_wal(journal)
    try:
        with snapshot(journal) as connection:
            return any(hash_at(connection, *key) is None for key in (in_file, in_wal) if key)
    except NotAJournalError:
        if in_file:
            return True
        raise


def _last_without_wal(journal: Path) -> tuple[str, int] | None:
    """Amid a checkpoint the file alone may make no sense, and that is no fault."""
    address = f"{sqlite_uri(journal.absolute())}?immutable=1"
    with suppress(sqlite3.Error, UnicodeError), closing(sqlite3.connect(address, uri=True)) as alone:
        return alone.execute("SELECT chain, seq FROM records ORDER BY rowid DESC LIMIT 1").fetchone() or None
    return None


def _last_synced_in_wal(journal: Path) -> tuple[str, int] | None:
    """The last commit may be torn by a power cut. It began only once the one before was on the disk."""
    for page in wal_pages(journal, skip_last_commit=True):
        if not page.is_of_index and (rows := list(filter(None, map(as_row, page.rows())))):
            return rows[-1]["chain"], rows[-1]["seq"]
    return None


def _is_behind(journal: Path, backup: Backup) -> bool:
    """It lacks some of the backup's records, and has not gone another way since."""
    if not lacking(journal, backup.heads):
        return False
    ends, heads = {head.chain: head.seq for head in backup.heads}, heads_of(journal)
    if not (shared := [head for head in heads if head.chain in ends]):
        with snapshot(journal) as connection:
            return not connection or not any(chain.latest("run_begun") for chain in chains_in(connection))
    if lacking(
        journal, (h for h in backup.heads for own in shared if own.chain == h.chain and own.seq >= h.seq)
    ):
        return False
    with suppress(RampitError):
        return not lacking(backup.journal, (head for head in shared if head.seq < ends[head.chain]))
    return True


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
