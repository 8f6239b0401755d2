"""Merges journals from folders and sticks, each wholly or not at all, and says what was done."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sqlalchemy import Connection, insert, select

from rampit_journal.backups.catalogue import backup_at
from rampit_journal.exchange.batches import batch_after, heads_of_sides, take_batch
from rampit_journal.migrations import as_of_today
from rampit_journal.read.chain import Chain
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.reader import chains_in, snapshot
from rampit_journal.store.location import Store, store_of
from rampit_journal.store.rows import evidence, hash_at, trunk_of
from rampit_journal.store.verify import faults_in
from rampit_journal.write.office import turn
from rampit_office.founding import chains_of_copy, open_office
from rampit_office.sync.holdings import Fork, HeldRecords, note_contact
from rampit_office.sync.sources import MergeSource, sources_at, untouched
from rampit_reports.checks.journal import fault_phrase
from rampit_reports.conflicts import by_label
from rampit_schemas.config.folder import SiteFolder, job_title, jobs_differ, write_whole
from rampit_schemas.decoding import read_text
from rampit_schemas.errors import RampitError
from rampit_schemas.records.office import Mark
from rampit_schemas.texts import Lang, Phrase, phrase

_CONFLICTS_NAMED = 20


@dataclass(frozen=True)
class CopiedChain:
    """One of a source's chains. `added` of its records were new to the office."""

    rig: str
    head: Mark
    added: int


def take_source(source: MergeSource, office: Store, only: Collection[str] = ()) -> list[CopiedChain]:
    """Takes all of it or nothing. With `only`, a source that has any other rig's chain is refused."""
    with untouched(source.store) as stored:
        _verify(stored, source)
        with as_of_today(stored, source.store) as theirs:
            if theirs and only:
                _refuse_other_rigs(theirs, office, only)
            return _take_chains(theirs, office) if theirs else []


def _refuse_other_rigs(theirs: Connection, copy: Store, own: Collection[str]) -> None:
    for chain in chains_in(theirs):
        if chain.role == "rig" and trunk_of(chain.id) not in own:
            raise RampitError("merge.into_a_copy", folder=copy.path.parent, rig=chain.rig)


def _verify(theirs: Connection | None, source: MergeSource) -> None:
    """Also what the office holds already, and that a backup still ends where its label says."""
    if theirs and (faults := faults_in(theirs, source.store)):
        raise RampitError("merge.altered", faults=tuple(map(fault_phrase, faults)))
    label = backup_at(source.path).label
    for head in label.chains if label else ():
        if hash_at(theirs, head.chain, head.seq) != head.hash:
            raise RampitError("merge.cut_short", rig=head.rig, seq=head.seq)


def _take_chains(theirs: Connection, office: Store) -> list[CopiedChain]:
    trunks_first = sorted(chains_in(theirs), key=lambda chain: chain.id)
    with turn(office) as ours:
        copied = [_take_chain(chain, theirs, ours) for chain in trunks_first]
        _fill_in_evidence(theirs, ours)
    return copied


def _take_chain(chain: Chain, theirs: Connection, ours: Connection) -> CopiedChain:
    head, added = chain.head().mark, 0
    seq = _held_up_to(head, chain, theirs, HeldRecords(ours))
    while batch := batch_after(theirs, chain.id, seq):
        added += take_batch(ours, batch).added
        seq = batch.rows[-1].seq
    # An old backup says nothing of the rig today.
    if chain.role == "rig" and head in heads_of_sides(ours, head.chain):
        note_contact(ours, chain.rig, "merge")
    return CopiedChain(chain.rig, head, added)


def _held_up_to(head: Mark, chain: Chain, theirs: Connection, holdings: HeldRecords) -> int:
    def is_lacking(seq: int) -> bool:
        mark = head.model_copy(update={"seq": seq, "hash": hash_at(theirs, chain.id, seq)})
        return holdings.side_with(mark) is None

    return bisect_left(range(1, head.seq + 1), True, key=is_lacking)


def _fill_in_evidence(theirs: Connection, ours: Connection) -> None:
    """Raw samples that the rig had lost by the time it sent their records, and that a backup still has."""
    digests = select(evidence.c.sha256)
    for digest in set(theirs.scalars(digests)) - set(ours.scalars(digests)):
        row = theirs.execute(select(evidence).where(evidence.c.sha256 == digest)).mappings().one()
        ours.execute(insert(evidence), dict(row))


@dataclass(frozen=True)
class SourceOutcome:
    """Of one source. If it was `refused`, nothing of it was taken."""

    path: Path
    chains: Sequence[CopiedChain] = ()
    refused: Phrase | None = None
    warning: Phrase | None = None


@dataclass(frozen=True)
class MergeResult:
    """`forks` are by the head of a source's chain. `conflicts` are all the open ones: a pit, and its rigs."""

    outcomes: list[SourceOutcome]
    forks: dict[Mark, Fork] = field(default_factory=dict)
    conflicts: list[tuple[str, list[str]]] = field(default_factory=list)


def merge(office: SiteFolder, paths: Sequence[Path], database: str | None, lang: Lang) -> MergeResult:
    found = [each for path in dict.fromkeys(paths) for each in _found_at(path)]
    if not any(isinstance(each, MergeSource) for each in found):
        return MergeResult([each for each in found if isinstance(each, SourceOutcome)])
    only = set() if database else chains_of_copy(office)
    store = store_of(office) if only else open_office(office, database, lang)
    outcomes = [_take(each, store, only) if isinstance(each, MergeSource) else each for each in found]
    if only and all(outcome.refused for outcome in outcomes):
        return MergeResult(outcomes)  # even reading would leave files in a folder that was named by mistake
    return _reviewed(_with_jobs(found, outcomes, office, store), store)


def _with_jobs(
    found: list[MergeSource | SourceOutcome], outcomes: list[SourceOutcome], office: SiteFolder, store: Store
) -> list[SourceOutcome]:
    """A folder where nothing is recorded may have a blank site.toml, so it is the last to lend one."""
    for place in sorted(range(len(found)), key=lambda place: not outcomes[place].chains):
        source, outcome = found[place], outcomes[place]
        if isinstance(source, MergeSource) and not (outcome.refused or outcome.warning):
            outcomes[place] = replace(outcome, warning=_look_at_job(source.folder, office, store))
    return outcomes


def _found_at(path: Path) -> Sequence[MergeSource | SourceOutcome]:
    try:
        return sources_at(path)
    except RampitError as error:
        return [SourceOutcome(path, refused=error.phrase)]


def _take(source: MergeSource, store: Store, only: set[str]) -> SourceOutcome:
    if source.store.path.resolve() == store.path.resolve():
        return SourceOutcome(source.path, warning=phrase("merge.itself"))
    try:
        return SourceOutcome(source.path, take_source(source, store, only))
    except RampitError as error:
        return SourceOutcome(source.path, refused=error.phrase)


def _look_at_job(site: SiteFolder, office: SiteFolder, store: Store) -> Phrase | None:
    """An office without `site.toml` takes the site's."""
    try:
        if not site.site_file.exists():
            return None if office.site_file.exists() else phrase("merge.no_site_file", file=office.site_file)
        theirs = site.site().job
        with turn(store):
            if not office.site_file.exists():
                write_whole(office.site_file, read_text(site.site_file, limit_mb=1))
        ours = office.site().job
    except RampitError as error:
        return error.phrase
    titles = {"theirs": job_title(theirs), "ours": job_title(ours)}
    return phrase("merge.other_job", **titles) if jobs_differ(theirs, ours) else None


def _reviewed(outcomes: list[SourceOutcome], store: Store) -> MergeResult:
    """At the end, since a later source may bring the word that admits a fork or settles a conflict."""
    with snapshot(store) as connection:
        assert connection
        holdings = HeldRecords(connection)
        heads = (chain.head for outcome in outcomes for chain in outcome.chains)
        forks = {head: fork for head in heads if (fork := holdings.fork_before(head))}
        return MergeResult(outcomes, forks, sorted(_open_conflicts(PitIndex(holdings.journal))))


def _open_conflicts(index: PitIndex) -> Iterator[tuple[str, list[str]]]:
    for conflict in index.conflicts.values():
        if conflict.stands is None:
            yield conflict.number, sorted(by_label(conflict))


def report_lines(merged: MergeResult, office: Path) -> Iterator[Phrase]:
    for outcome in merged.outcomes:
        if not outcome.refused and (outcome.chains or not outcome.warning):
            yield phrase("merge.about", source=outcome.path, words=_taken(outcome, merged))
        if outcome.warning:
            yield phrase("merge.about", source=outcome.path, words=outcome.warning)
    for pit, rigs in merged.conflicts[:_CONFLICTS_NAMED]:
        yield phrase("merge.conflict", pit=pit, rigs=", ".join(rigs))
    if merged.conflicts:
        yield phrase("merge.conflicts", n=len(merged.conflicts), office=office)


def refusals(merged: MergeResult, office: Path) -> list[Phrase]:
    refused = [phrase("merge.refused", source=o.path, cause=o.refused) for o in merged.outcomes if o.refused]
    return [*refused, *(fork.words(office) for fork in _forks(merged))]


def facts(merged: MergeResult, office: Path, lang: Lang) -> dict[str, object]:
    return {
        "sources": [_source_facts(outcome, lang) for outcome in merged.outcomes],
        "forks": [
            {"rig": fork.first.rig, "record": fork.first.seq, "message": fork.words(office).render(lang)}
            for fork in _forks(merged)
        ],
        "conflicts": [{"pit": pit, "rigs": rigs} for pit, rigs in merged.conflicts],
    }


def _forks(merged: MergeResult) -> Iterable[Fork]:
    """Each once, though several backups of its side ran into it."""
    return {fork.first.hash: fork for fork in merged.forks.values()}.values()


def _taken(outcome: SourceOutcome, merged: MergeResult) -> Phrase:
    parts = tuple(
        phrase(
            "merge.kept_apart" if chain.head in merged.forks else "merge.added", rig=chain.rig, n=chain.added
        )
        for chain in outcome.chains
        if chain.added or chain.head in merged.forks
    )
    if not parts:
        return phrase("merge.nothing_new" if outcome.chains else "merge.nothing_taken")
    return phrase("merge.taken", parts=parts)


def _source_facts(outcome: SourceOutcome, lang: Lang) -> dict[str, object]:
    return {
        "source": str(outcome.path),
        "added": sum(chain.added for chain in outcome.chains),
        "refused": outcome.refused and outcome.refused.render(lang),
        "warning": outcome.warning and outcome.warning.render(lang),
    }
