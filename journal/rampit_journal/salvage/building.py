"""Builds the new journal beside the old one from a backup and the rows found, and records how that went."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain as joined
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine

from rampit_journal import migrations
from rampit_journal.backups import files
from rampit_journal.backups.catalogue import Backup, backups_folder, backups_in, rig_name
from rampit_journal.errors import NewerFormatError
from rampit_journal.read.reader import heads_of, lacking, snapshot
from rampit_journal.salvage import swap
from rampit_journal.salvage.account import SalvageReport
from rampit_journal.salvage.carrying import carry
from rampit_journal.salvage.found_rows import FoundRows, is_disowned
from rampit_journal.salvage.pages import file_pages, is_cut_short, wal_pages
from rampit_journal.store.rows import follows
from rampit_journal.store.verify import NamedEvidence, is_true_to, verify_journal
from rampit_journal.write.backlog import rescue_file
from rampit_journal.write.office import new_office_chain
from rampit_schemas.clock import Clock
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Body, Draft
from rampit_schemas.records.upkeep import Cause, EvidenceLost, JournalRestored

_CARRYING = ("damaged", "missing", "altered")  # otherwise what does not follow on is of another history


def gather(found: FoundRows, own: set[str], sources: Sequence[Path]) -> set[str]:
    """Gives the chains of the first source's main file, the journal itself.

    Any other file, its WAL too, is another journal's if it has no chain in common with those before it.
    """
    files = (pages(path) for path in sources for pages in (file_pages, wal_pages))
    first = found.take(next(files))
    own = own | first
    for chains in map(found.take, files):
        if own and own.isdisjoint(chains):
            found.forget(chains)
        else:
            own |= chains
    return first


def extend_chains(journal: sqlite3.Connection, found: FoundRows, *, altered: bool) -> None:
    """In a file that was `altered`, either side of a broken link may be the forged one."""
    for chain in sorted(found.seen):
        last = "SELECT seq, hash FROM records WHERE chain = ? ORDER BY seq DESC LIMIT 1"
        seq, previous_hash = journal.execute(last, (chain,)).fetchone() or (0, "")
        while true := [row for row in found.at(chain, seq + 1) if follows(row, previous_hash)]:
            if altered and is_disowned(true[0], found.at(chain, seq + 2)):
                break
            found.place(true[0])
            seq, previous_hash = seq + 1, true[0]["hash"]


def add_evidence(journal: sqlite3.Connection, sources: Sequence[Path]) -> list[str]:
    """Gives the digests of the samples that are nowhere to be found."""
    wanted = _evidence_wanted(journal)
    for digest, data in _pairs(sources) if wanted else ():
        if digest in wanted and is_true_to(digest, data):
            journal.execute("INSERT INTO evidence (sha256, data) VALUES (?, ?)", (digest, data))
            wanted.remove(digest)
    return sorted(wanted)


def _evidence_wanted(journal: sqlite3.Connection) -> set[str]:
    claims = NamedEvidence()
    for row in journal.execute("SELECT rig, seq, kind, body FROM records"):
        claims.add(*row)
    held = (digest for (digest,) in journal.execute("SELECT sha256 FROM evidence"))
    return claims.named.keys() - claims.lost - set(held)


def _pairs(sources: Sequence[Path]) -> Iterator[tuple[str, object]]:
    for path in sources:
        for page in joined(file_pages(path), wal_pages(path)):
            rows = () if page.is_of_index else page.rows()
            yield from ((row[0], row[1]) for row in rows if len(row) == 2 and isinstance(row[0], str))


@dataclass(frozen=True)
class RebuildRequest:
    """With `exactly`, nothing is added to the backup."""

    journal: Path
    cause: Cause
    backup: Backup | None
    clock: Clock
    exactly: bool = False


@dataclass(frozen=True)
class RebuiltJournal:
    """`of_another` says that the backup and the old journal have no chain in common."""

    journal: Path
    report: JournalRestored
    of_another: bool


def build(request: RebuildRequest, stage: swap.JournalSwap) -> RebuiltJournal:
    _begin(stage.rebuilt, request.backup)
    with closing(sqlite3.connect(stage.rebuilt)) as journal:
        journal.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        built, lost = _add_found_rows(request, stage, journal)
        journal.commit()
    stage.scratch.unlink()
    _record(stage.rebuilt, request.clock, [built.report, *([EvidenceLost(sha256=lost)] if lost else [])])
    files.sync(stage.rebuilt)
    if verify_journal(stage.rebuilt):
        raise RampitError("backup.copy_faulty", folder=request.journal.parent)
    return built


def _begin(rebuilt: Path, backup: Backup | None) -> None:
    if backup:
        with snapshot(backup.journal) as source:
            assert source
            files.copy_database(source, rebuilt)
    with _writing(rebuilt) as connection:
        migrations.migrate(connection, migrations.FORMATS[-1])


def _add_found_rows(
    request: RebuildRequest, stage: swap.JournalSwap, journal: sqlite3.Connection
) -> tuple[RebuiltJournal, tuple[str, ...]]:
    from_backup = {head.chain: head.seq for head in heads_of(stage.rebuilt)}
    others = [
        b.journal for b in backups_in(backups_folder(request.journal)) if lacking(stage.rebuilt, b.heads)
    ]
    sources = [request.journal, rescue_file(request.journal), *others]
    found = FoundRows(journal, stage.scratch)
    own = gather(found, set(from_backup), sources)
    if not request.exactly:
        if found.later_format:
            raise NewerFormatError("store.newer_format", file=request.journal, found=found.later_format)
        extend_chains(journal, found, altered=request.cause == "altered")
    if request.cause == "asked":
        found.forget_mending()
    account, rig = SalvageReport(journal, found, from_backup), _rig(request)
    altered, chains = account.altered(), list(account.chains())
    if is_cut_short(request.journal):
        chains = [c.model_copy(update={"cut_short": c.rig == rig or not rig}) for c in chains]
    if not request.exactly and request.cause in _CARRYING:
        chains = [carry(journal, found, c, sources) if c.rig == rig and c.has_loss else c for c in chains]
    lost = tuple(add_evidence(journal, sources))
    account.write_unplaced(stage.folder)
    report = JournalRestored(
        cause=request.cause,
        rig=rig,
        backup=request.backup.path.absolute().name if request.backup else None,
        set_aside=stage.name if others or swap.old_files(request.journal) else None,
        chains=tuple(chains),
        altered=altered,
        traces_lost=len(lost),
    )
    return RebuiltJournal(
        stage.rebuilt, report, bool(own and from_backup and own.isdisjoint(from_backup))
    ), lost


def _rig(request: RebuildRequest) -> str | None:
    """Only its own chain is carried over holes. Any other is whole where it is written, and would fork."""
    return rig_name(request.journal.parent) or (rig_name(request.backup.path) if request.backup else None)


def _record(rebuilt: Path, clock: Clock, bodies: list[Body]) -> None:
    """On a chain of its own, so that restoring a rig's journal on some other computer cannot fork it."""
    with _writing(rebuilt) as connection:
        entry = new_office_chain(connection, clock, name="restore")
        for body in bodies:
            entry.append(Draft(body, "daemon"))


@contextmanager
def _writing(path: Path) -> Iterator[Connection]:
    with create_engine(
        "sqlite://", creator=lambda: sqlite3.connect(path), poolclass=NullPool
    ).begin() as opened:
        yield opened
