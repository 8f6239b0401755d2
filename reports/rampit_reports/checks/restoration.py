"""What a restore saved and lost, in words."""

from collections.abc import Iterator

from rampit_journal import Journal
from rampit_journal.salvage.account import UNPLACED
from rampit_journal.store.rows import trunk_of
from rampit_reports.export.objections import some_of
from rampit_schemas.records import Record
from rampit_schemas.records.upkeep import ChainSaved, JournalRestored
from rampit_schemas.texts import Phrase, phrase

_MOST_PITS, _MOST_ON_PAPER = 60, 12


def restorations(journal: Journal) -> list[tuple[Record, JournalRestored]]:
    """Each once, though a rig repeats in its own chain those that it has told its foreman of."""
    found: dict[JournalRestored, Record] = {}
    for chain in (*journal.offices, *journal.rigs):
        for record in chain.of_kinds("journal_restored"):
            if isinstance(record.body, JournalRestored):
                found.setdefault(record.body, record)
    return [(record, report) for report, record in found.items()]


def losses(journal: Journal) -> Iterator[Phrase]:
    """For every document."""
    for chain in chains_with_losses(journal):
        what = phrase("backup.finding" if chain.lost else "backup.finding_cut", rig=chain.rig, n=chain.lost)
        yield phrase("backup.sentences", lines=(what, *_pit_lines(chain, _MOST_ON_PAPER)))


def chains_with_losses(journal: Journal) -> list[ChainSaved]:
    """An office that holds a chain's originals has lost nothing of it."""
    chains = (chain for _, report in restorations(journal) for chain in report.chains)
    return [chain for chain in chains if chain.has_loss and not _is_made_good(journal, chain)]


def _is_made_good(journal: Journal, saved: ChainSaved) -> bool:
    held = (side.record(saved.known) for side in journal.chains if trunk_of(side.id) == saved.chain)
    return not saved.cut_short and any(last and last.hash == saved.known_hash for last in held)


def restoration_lines(report: JournalRestored) -> Iterator[Phrase]:
    source = (
        phrase("backup.from_backup", backup=report.backup) if report.backup else phrase("backup.from_rows")
    )
    yield phrase("backup.restored", cause=phrase(f"backup.cause_{report.cause}"), source=source)
    for chain in report.chains:
        yield from _chain_lines(chain, f"{report.set_aside}/{UNPLACED}")
    if not report.chains:
        yield phrase("backup.nothing_saved")
    elif report.cause != "altered" and not any(chain.cut_short for chain in report.chains):
        yield phrase("backup.later_unknown")
    if report.altered:
        yield phrase("backup.altered", n=report.altered, file=f"{report.set_aside}/{UNPLACED}")
    if report.traces_lost:
        yield phrase("backup.traces_lost", n=report.traces_lost)
    if report.set_aside:
        yield phrase("backup.set_aside", folder=report.set_aside)


def _chain_lines(chain: ChainSaved, unplaced_file: str) -> Iterator[Phrase]:
    if chain.last_time:
        time = f"{chain.last_time[:10]} {chain.last_time[11:19]}"
        key = "backup.kept" if chain.from_backup else "backup.kept_all_read"
        yield phrase(key, rig=chain.rig, kept=chain.kept, time=time, copied=chain.from_backup)
    if chain.lost:
        yield phrase("backup.lost", rig=chain.rig, n=chain.lost, seqs=_holes(chain))
    if chain.cut_short:
        yield phrase("backup.finding_cut", rig=chain.rig)
    if chain.unplaced:
        yield phrase("backup.unplaced", n=chain.unplaced, file=unplaced_file)
    if carried := sum(span.last - span.first + 1 for span in chain.carried):
        yield phrase("backup.carried", n=carried)
    yield from _pit_lines(chain, _MOST_PITS)


def _pit_lines(chain: ChainSaved, most: int) -> Iterator[Phrase]:
    named = {"carried": chain.pits_carried, "incomplete": chain.pits_incomplete, "lost": chain.pits_lost}
    yield from (phrase(f"backup.pits_{how}", pits=some_of(pits, most)) for how, pits in named.items() if pits)
    if chain.pits_unnamed:
        yield phrase("backup.pits_unnamed", n=chain.pits_unnamed)
    if chain.has_loss:
        yield phrase("backup.maybe_amended")


def _holes(chain: ChainSaved) -> Phrase | str:
    holes = [f"{hole[0]}–{hole[-1]}" if len(hole) > 1 else str(hole[0]) for hole in chain.holes]
    return some_of(holes, _MOST_ON_PAPER)
