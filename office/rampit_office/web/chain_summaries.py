"""What is kept of each chain between requests. Only the records past its known head are read."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.job import JobFacts
from rampit_journal import Chain, Journal
from rampit_journal.exchange.decisions import in_time_order
from rampit_journal.read.cache import VerdictCache
from rampit_journal.read.outlines import Day, PitOutline, outlines, pits_touched
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.register import PitSummary, pits_reached, read_register
from rampit_journal.store.rows import fork_of, trunk_of
from rampit_reports.checks.restoration import losses
from rampit_reports.conflicts import disputes_of, fork_words
from rampit_reports.controls import controls_in_force
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.shapes import Point
from rampit_reports.plan.spots import position_of
from rampit_reports.source import JournalOverview
from rampit_schemas.records import Record
from rampit_schemas.records.office import Addendum, AddendumWithdrawn


@dataclass(frozen=True, slots=True)
class PitDetails:
    """`owed`: some rule of its shift or its centre is not checked."""

    owed: bool
    position: Point | None
    closed: Day | None
    blows: Counter[Day]


@dataclass(frozen=True)
class ChainSummary:
    """`kinds_of_data` holds True if some of a rig's records are simulated, and False if some are real."""

    head: Record
    tests: list[Record]
    register: dict[int, PitSummary] = field(default_factory=dict)
    details: dict[int, PitDetails] = field(default_factory=dict)
    strays: list[Record] = field(default_factory=list)
    kinds_of_data: set[bool] = field(default_factory=set)


def read_summaries(
    journal: Journal,
    heads: Mapping[str, str],
    earlier: Mapping[str, ChainSummary],
    verdicts: VerdictCache,
    job: JobFacts,
) -> dict[str, ChainSummary]:
    """By chain. `job` is what the `earlier` ones were judged by."""
    chains = {chain.id: chain for chain in journal.chains}
    same = {name for name, summary in earlier.items() if name in chains and summary.head.hash == heads[name]}
    if not all(_leads_on(earlier[name].head, chains.get(name)) for name in earlier.keys() - same):
        earlier, same = {}, set()  # the database was put back from a backup
    amended = _newly_amended(journal, earlier) if earlier else {}
    for name, summary in earlier.items():
        if reached := pits_reached(summary.register, job, journal.job):
            amended.setdefault(trunk_of(name), set()).update(reached)
    same -= {name for name in same if trunk_of(name) in amended}
    return {
        name: earlier[name]
        if name in same
        else _summary(chain, earlier.get(name), amended.get(trunk_of(name), set()), verdicts)
        for name, chain in chains.items()
    }


def _leads_on(head: Record, chain: Chain | None) -> bool:
    held = chain.record(head.seq) if chain else None
    return held is not None and held.hash == head.hash


def _newly_amended(journal: Journal, earlier: Mapping[str, ChainSummary]) -> dict[str, set[int]]:
    """By chain, the pits that an office has spoken of since."""
    amended = defaultdict(set)
    for chain in journal.offices:
        known = earlier[chain.id].head.seq if chain.id in earlier else 0
        for record in chain.after(known, chain.head().seq):
            for said in _withdrawn(record, journal) or [record]:
                if isinstance(said.body, Addendum):
                    amended[said.body.pit.chain].add(said.body.pit.seq)
    return amended


def _withdrawn(record: Record, journal: Journal) -> list[Record]:
    if not isinstance(body := record.body, AddendumWithdrawn):
        return []
    sides = (chain for chain in journal.offices if trunk_of(chain.id) == body.addendum.chain)
    return list(filter(None, (side.record(body.addendum.seq) for side in sides)))


def _summary(
    chain: Chain, earlier: ChainSummary | None, amended: set[int], verdicts: VerdictCache
) -> ChainSummary:
    head = chain.head()
    tests = chain.readable(*CONTROL_KINDS)
    if chain.role == "office":
        return ChainSummary(head, tests)
    # A branch can take over a pit that it shared with its trunk, so it is read whole.
    register, details = _pits(chain, None if fork_of(chain.id) else earlier, amended, verdicts)
    kinds_of_data = {record.simulated for record in (head, *chain.of_kinds("chain_begun", "run_begun"))}
    return ChainSummary(head, tests, register, details, chain.stray_blows(), kinds_of_data)


def _pits(
    chain: Chain, earlier: ChainSummary | None, amended: set[int], verdicts: VerdictCache
) -> tuple[dict[int, PitSummary], dict[int, PitDetails]]:
    if earlier is None:
        register = read_register(chain, verdicts=verdicts)
        return register, _details(chain, set(register))
    register = read_register(chain, earlier.register, earlier.head.seq, verdicts, amended)
    changed = (pits_touched(chain, earlier.head.seq) | amended) & register.keys()
    return register, earlier.details | _details(chain, changed)


def _details(chain: Chain, pit_ids: set[int]) -> dict[int, PitDetails]:
    return {outline.pit.id: _pit_details(outline) for outline in outlines(chain, pit_ids)}


def _pit_details(outline: PitOutline) -> PitDetails:
    pit = outline.pit
    closed = (pit.closed.date(), pit.closed_doubtful) if pit.closed else None
    return PitDetails(bool(pit.owed), position_of(pit), closed, outline.blows)


def wording_context(journal: Journal, index: PitIndex, summaries: dict[str, ChainSummary]) -> ExportContext:
    """As much of an export's context as the wording of one pit needs, without reading the whole job."""
    overview = _overview(journal, index, summaries)
    tests = in_time_order(test for summary in summaries.values() for test in summary.tests)
    return ExportContext(
        lang="en", overview=overview, controls=controls_in_force(tests, index),
        site=None, pits=overview.pits, unrammed=(), trials=(), adoption=None, reference=None, findings=(),
    )  # fmt: skip


def _overview(journal: Journal, index: PitIndex, summaries: dict[str, ChainSummary]) -> JournalOverview:
    return JournalOverview(
        heads=tuple(summary.head for summary in summaries.values()),
        pits=sum(map(len, index.registers.values())),
        strays=tuple(blow for summary in summaries.values() for blow in summary.strays),
        simulated=any(True in summary.kinds_of_data for summary in summaries.values()),
        real=any(False in summary.kinds_of_data for summary in summaries.values()),
        several_rigs=len(journal.rigs) > 1,
        disputes=dict(pair for conflict in index.conflicts.values() for pair in disputes_of(conflict)),
        held_back=tuple(branch.head() for branch in journal.held_back),
        forks=tuple(map(fork_words, journal.held_back)),
        losses=tuple(losses(journal)),
    )
