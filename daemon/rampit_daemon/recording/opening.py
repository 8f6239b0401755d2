"""Opens the rig's journal, even on a disk that is already full or read-only."""

import fcntl
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from rampit_daemon.recording.buffered_writer import BufferedWriter
from rampit_journal import Chain, Journal, read_journal
from rampit_journal.errors import JournalInUseError, StoreError, UnreachableJournalError
from rampit_journal.migrations import format_of, has_todays_tables
from rampit_journal.read.reader import snapshot
from rampit_journal.read.schedules import office_revisions, take_revisions, taken_by
from rampit_journal.salvage.diagnosis import diagnose
from rampit_journal.salvage.restoring import mend
from rampit_journal.store.location import Store
from rampit_journal.store.sqlite import writing_engine
from rampit_journal.write.writer import ChainWriter, JournalWriter, sole_writer, write_journal
from rampit_schemas.api.sync import Revision
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RampitError, UnwritableFileError
from rampit_schemas.records import Draft
from rampit_schemas.records.job import ChainMoved


@contextmanager
def own_journal(folder: SiteFolder, rig: RigConfig, clock: Clock) -> Iterator[JournalWriter]:
    """The rig takes over a schedule that was imported before its first run, or in a copy of its folder."""
    with sole_writer(folder.journal_file):
        mend(folder.journal_file, clock)
        with read_journal(folder.journal_file) as journal:
            _refuse_if_renamed(journal, folder, rig)
            own = journal.chain_of(rig.name)
            revisions = office_revisions(journal, taken_by(own).values() if own else ())
        with write_journal(folder.journal_file, rig.name, rig.simulated, clock) as writer:
            if revisions:
                with writer.entry() as entry:
                    take_revisions(entry, revisions)
            yield writer


def _refuse_if_renamed(journal: Journal, folder: SiteFolder, rig: RigConfig) -> None:
    """A new name begins a new chain, which knows no schedule, no open pit and no number as taken."""
    at_work = [chain.rig for chain in journal.rigs if chain.pit_ids() or _has_own_schedule(chain)]
    if at_work and rig.name not in at_work:
        raise RampitError("run.rig_renamed", file=folder.rig_file, name=rig.name, was=at_work[-1])


def _has_own_schedule(chain: Chain) -> bool:
    return bool(set(chain.seqs_of("schedule_revised")) - taken_by(chain).keys())


@contextmanager
def open_buffered(folder: SiteFolder, rig: RigConfig, clock: Clock) -> Iterator[BufferedWriter]:
    with ExitStack() as stack:
        try:
            writer = _open_on_disk(stack.enter_context(own_journal(folder, rig, clock)))
        except (UnreachableJournalError, UnwritableFileError) as error:
            writer = _open_in_memory(stack, folder.journal_file, rig, clock, error)
        yield stack.enter_context(closing(writer))


def _open_on_disk(writer: JournalWriter) -> BufferedWriter:
    with writer.entry() as entry:
        return BufferedWriter(writer.path, writer.engine, writer, entry.head().seq, claim=lambda: None)


def _open_in_memory(
    stack: ExitStack, path: Path, rig: RigConfig, clock: Clock, error: RampitError
) -> BufferedWriter:
    """Only a chain that is there, sound and in today's tables, can be carried on in memory."""
    lock = stack.enter_context(closing(_ReadOnlyLock(path)))
    with suppress(UnreachableJournalError):
        lock.claim()
    if diagnose(path):
        raise error
    with snapshot(path) as connection:
        is_current = connection is not None and has_todays_tables(format_of(connection, path))
        if not is_current or (chain := Journal(connection).chain_of(rig.name)) is None:
            raise error
        author, saved_seq = ChainWriter(chain.id, rig.name, rig.simulated, clock), chain.head().seq
        home, revisions = chain.home(), office_revisions(Journal(connection), taken_by(chain).values())
    engine = writing_engine(path)
    stack.callback(engine.dispose)
    writer = BufferedWriter(path, engine, author, saved_seq, lock.claim)
    writer.stand_by(
        error if isinstance(error, StoreError) else StoreError(error.phrase.key, **error.phrase.values)
    )
    _record_opening(writer, home, Store(path).home, revisions)
    return writer


def _record_opening(writer: BufferedWriter, was_at: str, home: str, revisions: list[Revision]) -> None:
    """What opening the journal for writing would have recorded."""
    with writer.entry() as entry:
        if home != was_at:
            entry.append(Draft(ChainMoved(home=home), "daemon"))
        take_revisions(entry, revisions)


class _ReadOnlyLock:
    """The journal's lock, taken without writing. If its file is missing, as soon as that can be made."""

    def __init__(self, journal: Path) -> None:
        self._journal, self._held = journal, ExitStack()
        self._claimed = False

    def claim(self) -> None:
        if not self._claimed:
            path = self._journal.with_suffix(".lock")
            try:
                with ExitStack() as stack:
                    file = stack.enter_context(path.open("rb" if path.exists() else "ab"))
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    self._held, self._claimed = stack.pop_all(), True
            except BlockingIOError:
                raise JournalInUseError("store.in_use", folder=path.parent) from None
            except OSError as error:
                raise UnreachableJournalError("store.out_of_reach", file=path, cause=error.strerror) from None

    def close(self) -> None:
        self._held.close()
