"""How every pit of the job stands, kept in step with the journal so that no request has to fold them all."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.header import JOB_HEADER
from rampit_calc.works.job import NO_JOB, JobFacts
from rampit_calc.works.verdict import Judgement
from rampit_journal import Journal
from rampit_journal.read.cache import VerdictCache
from rampit_journal.read.outlines import Day
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.reader import heads_in, snapshot
from rampit_journal.read.register import PitSummary
from rampit_journal.read.schedules import schedule_in_force
from rampit_journal.store.location import store_of
from rampit_office.web.chain_summaries import ChainSummary, read_summaries, wording_context
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.shapes import Point
from rampit_reports.source import JournalOverview
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.works.design import PlannedPit

State = Literal[
    "conforms", "not_checked", "approved", "deviates", "abandoned", "conflict", "open", "left", "not_rammed"
]
STATES: tuple[State, ...] = get_args(State)
FINISHED: tuple[State, ...] = ("conforms", "not_checked", "approved", "deviates")
MARKS = ("owed", "questioned")  # of `OverviewPit`: what a list shows beside the state

Place = tuple[str, int]  # a pit's chain and id
_LOOK_EVERY_S = 2.0


class OverviewPit(NamedTuple):
    """One number. `place` is of the pit that counts, or else of the last one backfilled."""

    number: str
    state: State
    position: Point | None
    place: Place | None = None
    deviates: bool = False
    questioned: bool = False
    owed: bool = False


@dataclass(frozen=True)
class JobOverview:
    """The whole job at one moment. It holds no connection, so every request can share it.

    `entries` are by `pit_key`, in the schedule's order. `context` is for the documents' wording.
    """

    summaries: dict[str, ChainSummary]
    job: JobFacts
    job_records: tuple[set[str], set[str]]  # the hashes of its revisions, and of its control tests
    entries: dict[str, OverviewPit]
    context: ExportContext

    @property
    def journal(self) -> JournalOverview:
        return self.context.overview

    @property
    def schedule(self) -> Mapping[str, PlannedPit]:
        return self.job.schedule

    @cached_property
    def counts(self) -> Counter[State]:
        return Counter(entry.state for entry in self.entries.values())

    @cached_property
    def marked(self) -> dict[str, int]:
        """How many pits bear each of `MARKS`."""
        return {mark: sum(getattr(entry, mark) for entry in self.entries.values()) for mark in MARKS}

    def rig_of(self, place: Place) -> str:
        return self.summaries[place[0]].head.rig

    def places_of(self, key: str) -> list[Place]:
        """Every pit that was begun under this number, and not cancelled."""
        registers = ((name, summary.register) for name, summary in self.summaries.items())
        pits = ((name, pit) for name, register in registers for pit in register.values() if pit.key == key)
        return [(name, pit.id) for name, pit in pits if pit.status != "cancelled"]


def read_overview(
    journal: Journal, heads: dict[str, str], earlier: JobOverview | None, verdicts: VerdictCache
) -> JobOverview:
    """`heads` are the hashes of the journal's chains."""
    revisions, tests = records = _hashes(journal, "schedule_revised"), _hashes(journal, *CONTROL_KINDS)
    known, job = (earlier.summaries, earlier.job) if earlier else ({}, NO_JOB)
    journal.job = JobFacts(
        job.schedule if earlier and revisions == earlier.job_records[0] else schedule_in_force(journal),
        job.tests if earlier and tests == earlier.job_records[1] else journal.control_results(),
        journal.readable(JOB_HEADER),
    )
    summaries = read_summaries(journal, heads, known, verdicts, job)
    verdicts.save()
    index = PitIndex(journal, {chain: summaries[chain.id].register for chain in journal.rigs})
    context = wording_context(journal, index, summaries)
    begun = dict(_begun(index, summaries))
    scheduled = {key: begun.get(key) or _planned(plan) for key, plan in journal.job.schedule.items()}
    return JobOverview(summaries, journal.job, records, scheduled | begun, context)


def _hashes(journal: Journal, *kinds: str) -> set[str]:
    return {digest for chain in journal.chains for kind in kinds for digest in chain.hashes_of(kind)}


def _begun(index: PitIndex, summaries: dict[str, ChainSummary]) -> Iterator[tuple[str, OverviewPit]]:
    """Of the entries for one key, the last holds."""
    for chain, register in index.registers.items():
        for pit in register.values():
            if pit.status == "backfilled":
                yield pit.key, _entry(chain.id, pit, summaries)
    for key, claims in index.claims.items():
        if rammed := index.standing.get(key):
            yield key, _entry(rammed.chain.id, rammed.summary, summaries)
        else:
            positions = (summaries[claim.chain.id].details[claim.summary.id].position for claim in claims)
            yield key, OverviewPit(claims[0].summary.number, "conflict", next(filter(None, positions), None))


def shown_state(judged: Judgement) -> State:
    """An approved deviation beside something not checked is still shown by its verdict."""
    return judged.verdict if judged.state == "not_checked" else judged.state


def _entry(chain_id: str, pit: PitSummary, summaries: dict[str, ChainSummary]) -> OverviewPit:
    details, judged = summaries[chain_id].details[pit.id], pit.judgement
    assert judged
    state = shown_state(judged)
    return OverviewPit(
        pit.number,
        state,
        details.position,
        (chain_id, pit.id),
        judged.deviates,
        judged.questioned,
        owed=details.owed and pit.status == "done",
    )


def _planned(plan: PlannedPit) -> OverviewPit:
    position = None if plan.east_m is None or plan.north_m is None else (plan.east_m, plan.north_m)
    return OverviewPit(plan.pit, "not_rammed", position)


@dataclass
class DailyOutput:
    pits: int = 0
    blows: int = 0


def total(outputs: Iterable[DailyOutput]) -> DailyOutput:
    days = list(outputs)
    return DailyOutput(sum(output.pits for output in days), sum(output.blows for output in days))


def progress_of(overview: JobOverview) -> dict[str, dict[Day, DailyOutput]]:
    """By rig. A pit counts on the day that it was finished, and a blow on the day that it was struck.

    It counts work, so a pit that two rigs rammed counts for both.
    """
    by_rig: dict[str, dict[Day, DailyOutput]] = defaultdict(lambda: defaultdict(DailyOutput))
    for summary in overview.summaries.values():
        for pit_id, details in summary.details.items():
            days = by_rig[summary.head.rig]
            for day, count in details.blows.items():
                days[day].blows += count
            if details.closed and summary.register[pit_id].status == "done":
                days[details.closed].pits += 1
    return dict(by_rig)


class OverviewCache:
    """Keeps one process's overview true to the chains' heads, whichever process has moved them."""

    def __init__(self, folder: SiteFolder) -> None:
        self.store, self._verdicts = store_of(folder), VerdictCache(folder)
        self._lock = threading.Lock()
        self._heads: dict[str, str] = {}
        self._overview: JobOverview | None = None

    def current(self) -> JobOverview:
        """As the journal stands now."""
        with self._lock, snapshot(self.store) as connection:
            heads = {head.chain: head.hash for head in heads_in(connection)}
            if self._overview is None or heads != self._heads:
                self._overview = read_overview(Journal(connection), heads, self._overview, self._verdicts)
                self._heads = heads
            return self._overview

    @contextmanager
    def following(self) -> Iterator[None]:
        """Takes records in as they arrive, so that the next visitor does not wait for a day's worth."""
        stop = threading.Event()
        thread = threading.Thread(target=self._follow, args=[stop], name="overview", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(_LOOK_EVERY_S)

    def _follow(self, stop: threading.Event) -> None:
        while not stop.is_set():
            with suppress(RampitError):  # the next visitor is told
                self.current()
            stop.wait(_LOOK_EVERY_S)
