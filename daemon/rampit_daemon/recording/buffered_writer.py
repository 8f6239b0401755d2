"""Writes to disk, or to memory while the disk fails."""

import os
import shutil
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Engine

from rampit_journal import Journal, read_journal
from rampit_journal.errors import CannotSaveError, StoreError
from rampit_journal.store.sqlite import worded
from rampit_journal.write.backlog import Backlog, CopyingTransaction, RescueFile, garbled_as_damage, is_damage
from rampit_journal.write.standby import found_no_room, sqlite_name
from rampit_journal.write.writer import ChainWriter
from rampit_schemas.texts import Phrase, phrase

MB = 1_000_000
LOW_BYTES = 200 * MB
RESERVE_BYTES = 50 * MB
T = TypeVar("T")


class JournalDisk:
    """The room on the journal's disk, and why it takes no more."""

    def __init__(self, journal: Path) -> None:
        self._journal = journal

    def free_bytes(self) -> int | None:
        """None where the file system does not say."""
        try:
            usage = shutil.disk_usage(self._journal.parent)
        except OSError:
            return None
        return usage.free if usage.total else None

    def trace_room(self) -> int:
        """The reserve is for records alone."""
        free = self.free_bytes()
        return LOW_BYTES if free is None else max(free - RESERVE_BYTES, 0)

    def warning(self) -> Phrase | None:
        if (free := self.free_bytes()) is None or free >= LOW_BYTES:
            return None
        return phrase("disk.low" if free > RESERVE_BYTES else "disk.reserve", free_mb=free // MB)

    def cause(self, fault: StoreError) -> Phrase:
        """SQLite has one code for many failures, so the disk itself is asked as well."""
        name, free, values = sqlite_name(fault), self.free_bytes(), fault.phrase.values
        if is_damage(fault):
            return phrase("disk.cause_damaged")
        if isinstance(fault, CannotSaveError):
            return fault.phrase
        if self._is_protected():
            return phrase("disk.cause_read_only")
        if name == "SQLITE_FULL" or (free is not None and free < MB):
            return phrase("disk.cause_full")
        if name.startswith("SQLITE_READONLY"):
            return phrase("disk.cause_read_only")
        if name.startswith("SQLITE_BUSY"):
            return phrase("disk.cause_busy")
        return phrase("disk.cause_failing", code=name or values.get("cause"))

    def unprotect_side_files(self) -> None:
        """SQLite gives them the journal's mode as it makes them, and does not follow a later change."""
        for ending in ("-wal", "-shm"):
            with suppress(OSError):
                side = Path(f"{self._journal}{ending}")
                if self._journal.stat().st_mode & ~(mode := side.stat().st_mode) & stat.S_IWUSR:
                    side.chmod(mode | stat.S_IWUSR)

    def _is_protected(self) -> bool:
        return any(
            os.access(p, os.F_OK) and not os.access(p, os.W_OK) for p in (self._journal.parent, self._journal)
        )


class BufferedWriter:
    """Writes to disk, or to memory while the disk fails. Only `journal()` is thread-safe."""

    def __init__(
        self, path: Path, engine: Engine, author: ChainWriter, saved_seq: int, claim: Callable[[], None]
    ) -> None:
        """`claim` raises `StoreError` until this is sure to be the file's only writer."""
        self._path, self._engine, self._author, self._claim = path, engine, author, claim
        self.chain_id, self.saved_seq, self.disk = author.chain_id, saved_seq, JournalDisk(path)
        self.backlog: Backlog | None = None
        self.rescue: RescueFile | None = None
        self.fault: StoreError | None = None
        self._switching = threading.Lock()

    @contextmanager
    def entry(self, request: str | None = None) -> Iterator[CopyingTransaction]:
        try:
            opening = self.backlog.entry if self.backlog else self._on_disk
            with garbled_as_damage(self._path, self.saved_seq), opening(request) as entry:
                yield entry
        except StoreError as error:
            if self.backlog is None or is_damage(error):
                self.stand_by(error)
            raise
        self._update_rescue()

    def run_with_memory_fallback(self, work: Callable[[], T]) -> T:
        """Work that the disk broke off is done again in memory."""
        if self.backlog is None:
            with suppress(StoreError):
                return work()
        return work()

    def stand_by(self, fault: StoreError) -> None:
        """A damaged file is never written to again."""
        self._engine.dispose()  # closing gives back the log's room, and the disk may come back as a new one
        self.backlog = self.backlog or Backlog(self._path, self._author, self.saved_seq)
        if self.rescue is None:
            self.fault = fault
            self.rescue = RescueFile(self.backlog) if is_damage(fault) else None

    def catch_up(self) -> None:
        if self.backlog and not self.rescue:
            try:
                self._claim()
                self.disk.unprotect_side_files()
                self._save(self.backlog)
            except StoreError as error:
                self.stand_by(error)
            else:
                self.saved_seq, self.fault = self.backlog.standby.seq, None
                self.close()
        self._update_rescue()

    def close(self) -> None:
        with self._switching:
            backlog, self.backlog = self.backlog, None
            if backlog:
                backlog.standby.close()

    @contextmanager
    def journal(self) -> Iterator[Journal]:
        """With the records that are not saved."""
        with ExitStack() as stack:
            with self._switching:
                connection = self.backlog and stack.enter_context(self.backlog.standby.reading())
            yield Journal(connection) if connection else stack.enter_context(read_journal(self._path))

    @contextmanager
    def _on_disk(self, request: str | None) -> Iterator[CopyingTransaction]:
        finished = None
        try:
            with worded(self._path), self._engine.begin() as connection:
                yield (entry := CopyingTransaction(connection, self._author, request, self.disk.trace_room()))
                finished = entry
            self.saved_seq = entry.seq
        except StoreError as error:
            if finished is None:
                raise
            self.stand_by(error)
            assert self.backlog
            self.backlog.take_over(finished)

    def _save(self, backlog: Backlog) -> None:
        if not backlog.traces or backlog.trace_bytes <= self.disk.trace_room():
            try:
                return backlog.save(self._engine)
            except StoreError as error:
                if not (backlog.traces and found_no_room(error)):
                    raise
        return backlog.save_without_traces(self._engine)

    def _update_rescue(self) -> None:
        if self.rescue:
            with suppress(StoreError):  # `is_whole` tells
                self.rescue.update()
