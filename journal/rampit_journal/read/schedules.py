"""The schedule across chains: an office's revisions, and the rigs' copies of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rampit_journal.exchange.decisions import in_time_order
from rampit_journal.read.chain import Chain
from rampit_journal.read.reader import Journal
from rampit_journal.write.writer import ChainTransaction
from rampit_schemas.api.sync import Revision
from rampit_schemas.records import Draft, Record
from rampit_schemas.records.job import ChainBegun, ScheduleRevised
from rampit_schemas.records.office import ScheduleTaken
from rampit_schemas.works.design import PlannedPit, pit_key

Schedule = dict[str, PlannedPit]


def office_revisions(journal: Journal, taken: Iterable[str] = ()) -> list[Revision]:
    """Oldest first, without those whose hashes are among `taken`.

    Two offices' revisions can reach a rig in either order, so each lacks what the other revised later.
    """
    known = set(taken)
    if all(chain.hashes_of("schedule_revised") <= known for chain in journal.offices):
        return []  # as at nearly every start of the daemon, and with nothing parsed
    revisions = _not_overruled(_of_offices(journal))
    return [revision for revision in revisions if revision.pits and revision.mark.hash not in known]


def taken_by(chain: Chain) -> dict[int | None, str]:
    """For each of a rig's revisions that is a copy, the hash of the office's record."""
    said = chain.of_kinds("schedule_taken")
    return {
        record.ref: record.body.revision.hash for record in said if isinstance(record.body, ScheduleTaken)
    }


def take_revisions(entry: ChainTransaction, revisions: Iterable[Revision]) -> None:
    """Copies them into a rig's chain, once each, so that it shows what the rig knew and when."""
    known = set(taken_by(entry).values())
    for revision in revisions:
        if revision.mark.hash not in known:
            known.add(revision.mark.hash)
            copy = entry.append(Draft(ScheduleRevised(pits=revision.pits, source=revision.source), "daemon"))
            entry.append(Draft(ScheduleTaken(revision=revision.mark), "daemon", ref=copy.seq))


def office_schedule(journal: Journal) -> Schedule:
    """What the offices give out to the rigs, less the pits that a rig has revised since."""
    given, in_force = _applied(_of_offices(journal)), schedule_in_force(journal)
    return {key: plan for key, plan in given.items() if in_force[key] == plan}


def schedule_in_force(journal: Journal) -> Schedule:
    """An office's revision overrules a rig's own, unless the rig had taken it before making its own."""
    offices = _of_offices(journal)
    turns = {record.hash: 2 * place for place, record in enumerate(offices, start=1)}
    own = [pair for chain in journal.rigs for pair in _own_revisions(chain, turns)]
    turns |= {record.hash: turn for turn, record in own}
    revisions = [*offices, *in_time_order(record for _, record in own)]
    return _applied(sorted(revisions, key=lambda record: turns[record.hash]))


def _own_revisions(chain: Chain, turns: dict[str, int]) -> Iterator[tuple[int, Record]]:
    """Each with its turn: just after the latest of the offices' revisions that the rig had by then."""
    copies, latest = taken_by(chain), 0
    for seq in chain.seqs_of("schedule_revised"):
        if turn := turns.get(copies.get(seq, "")):
            latest = max(latest, turn)
        elif record := chain.record(seq):
            yield latest + 1, record


def _not_overruled(said: list[Record]) -> Iterator[Revision]:
    bodies = [(record.mark, record.body) for record in said if isinstance(record.body, ScheduleRevised)]
    last_word = {pit_key(plan.pit): mark.chain for mark, body in bodies for plan in body.pits}
    for mark, body in bodies:
        pits = tuple(plan for plan in body.pits if last_word[pit_key(plan.pit)] == mark.chain)
        yield Revision.model_construct(mark=mark, pits=pits, source=body.source)


def _of_offices(journal: Journal) -> list[Record]:
    said = (record for chain in journal.offices for record in chain.of_kinds("schedule_revised"))
    first_imports = set(_first_imports(journal))
    return in_time_order(record for record in said if record.hash not in first_imports)


def _first_imports(journal: Journal) -> Iterator[str]:
    """What a rig imported in its own folder before its first run is its own word, and binds no other rig."""
    by_home = defaultdict(list)
    for office in journal.offices:
        by_home[office.home()].append(office)
    for rig in journal.rigs:
        if (first := rig.record(1)) and isinstance(first.body, ChainBegun):
            for office in by_home[first.body.home]:
                yield from office.hashes_of("schedule_revised").intersection(taken_by(rig).values())


def _applied(revisions: Sequence[Record]) -> Schedule:
    bodies = (record.body for record in revisions if isinstance(record.body, ScheduleRevised))
    return {pit_key(plan.pit): plan for body in bodies for plan in body.pits}
