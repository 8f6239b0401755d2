"""How every pit of the job stands, kept in step with the journal so that no request has to fold them all."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from rampit_journal import Journal
from rampit_journal.read.cache import VerdictCache
from rampit_journal.read.outlines import Day
from rampit_journal.read.pit_index import PitIndex
from rampit_journal.read.reader import heads_in, snapshot
from rampit_journal.read.register import PitSummary
from rampit_journal.read.schedules import Schedule, schedule_in_force
from rampit_journal.store.location import store_of
from rampit_office.web.digests import Digest, light_edition, read_digests
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.shapes import Point
from rampit_reports.source import Overview
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.works.design import PlannedPit

# A pit's state on the page: the as-built plan's, told a little more finely.

State = Literal[
    "conforms", "not_checked", "approved", "deviates", "abandoned", "conflict", "open", "left", "not_rammed"
]
STATES: tuple[State, ...] = get_args(State)
FINISHED: tuple[State, ...] = ("conforms", "not_checked", "approved", "deviates")


# The whole job at one moment. It holds no connection, so every request can share it.

Place = tuple[str, int]  # a pit's chain and id


class OverviewPit(NamedTuple):
    """One number. `place` is of the pit that counts, or else of the last one backfilled."""

    number: str
    state: State
    position: Point | None
    place: Place | None = None
    deviates: bool = False


@dataclass(frozen=True)
class JobOverview:
    """`entries` are by `pit_key`, in the schedule's order. `edition` is for the documents' wording."""

    digests: dict[str, Digest]
    schedule: Schedule
    entries: dict[str, OverviewPit]
    edition: ExportContext

    @property
    def overview(self) -> Overview:
        return self.edition.overview

    @cached_property
    def counts(self) -> Counter[State]:
        return Counter(entry.state for entry in self.entries.values())

    def rig_of(self, place: Place) -> str:
        return self.digests[place[0]].head.rig

    def places_of(self, key: str) -> list[Place]:
        """Every pit that was begun under this number."""
        registers = ((name, digest.register) for name, digest in self.digests.items())
        return [(name, pit.id) for name, register in registers for pit in register.values() if pit.key == key]


def read_overview(
    journal: Journal, heads: dict[str, str], earlier: JobOverview | None, verdicts: VerdictCache
) -> JobOverview:
    """`heads` are the hashes of the journal's chains."""
    digests = read_digests(journal, heads, earlier.digests if earlier else {}, verdicts)
    verdicts.save()
    same_schedule = earlier and _revisions(earlier.digests) == _revisions(digests)
    schedule = earlier.schedule if earlier and same_schedule else schedule_in_force(journal)
    roll = PitIndex(journal, {chain: digests[chain.id].register for chain in journal.rigs})
    edition = light_edition(journal, roll, digests)
    begun = dict(_begun(roll, digests, edition))
    scheduled = {key: begun.get(key) or _planned(plan) for key, plan in schedule.items()}
    return JobOverview(digests, schedule, scheduled | begun, edition)


def _revisions(digests: dict[str, Digest]) -> dict[str, set[str]]:
    return {name: digest.revisions for name, digest in digests.items() if digest.revisions}


def _begun(
    roll: PitIndex, digests: dict[str, Digest], edition: ExportContext
) -> Iterator[tuple[str, OverviewPit]]:
    """Of the entries for one key, the last holds."""
    for chain, register in roll.registers.items():
        for listed in register.values():
            if listed.status == "backfilled":
                yield listed.key, _entry(chain.id, listed, digests, edition)
    for key, claims in roll.claims.items():
        if rammed := roll.standing.get(key):
            yield key, _entry(rammed.chain.id, rammed.listed, digests, edition)
        else:
            positions = (digests[claim.chain.id].briefs[claim.listed.id].position for claim in claims)
            yield key, OverviewPit(claims[0].listed.number, "conflict", next(filter(None, positions), None))


def _entry(
    chain_id: str, listed: PitSummary, digests: dict[str, Digest], edition: ExportContext
) -> OverviewPit:
    brief = digests[chain_id].briefs[listed.id]
    judged = brief.judgement._replace(
        status=listed.status, own=listed.verdict or "not_checked", tested=edition.tested(listed.key)
    )
    return OverviewPit(listed.number, judged.state, brief.position, (chain_id, listed.id), judged.deviates)


def _planned(plan: PlannedPit) -> OverviewPit:
    position = None if plan.east_m is None or plan.north_m is None else (plan.east_m, plan.north_m)
    return OverviewPit(plan.pit, "not_rammed", position)


# What each rig has done, day by day. It counts work, so a pit that two rigs rammed counts for both.


@dataclass
class DailyOutput:
    pits: int = 0
    blows: int = 0


def total(outputs: Iterable[DailyOutput]) -> DailyOutput:
    listed = list(outputs)
    return DailyOutput(sum(output.pits for output in listed), sum(output.blows for output in listed))


def progress_of(census: JobOverview) -> dict[str, dict[Day, DailyOutput]]:
    """By rig. A pit counts on the day that it was finished, and a blow on the day that it was struck."""
    by_rig: dict[str, dict[Day, DailyOutput]] = defaultdict(lambda: defaultdict(DailyOutput))
    for digest in census.digests.values():
        for pit_id, brief in digest.briefs.items():
            days = by_rig[digest.head.rig]
            for day, count in brief.blows.items():
                days[day].blows += count
            if brief.closed and digest.register[pit_id].status == "done":
                days[brief.closed].pits += 1
    return dict(by_rig)


# Keeps one process's census true to the chains' heads, whichever process has moved them.

_LOOK_EVERY_S = 2.0


class OverviewCache:
    def __init__(self, folder: SiteFolder) -> None:
        self.store, self._verdicts = store_of(folder), VerdictCache(folder)
        self._lock = threading.Lock()
        self._heads: dict[str, str] = {}
        self._census: JobOverview | None = None

    def census(self) -> JobOverview:
        """As the journal stands now."""
        with self._lock, snapshot(self.store) as connection:
            heads = {head.chain: head.hash for head in heads_in(connection)}
            if self._census is None or heads != self._heads:
                self._census = read_overview(Journal(connection), heads, self._census, self._verdicts)
                self._heads = heads
            return self._census

    @contextmanager
    def following(self) -> Iterator[None]:
        """Takes records in as they arrive, so that the next visitor does not wait for a day's worth."""
        stop = threading.Event()
        thread = threading.Thread(target=self._follow, args=[stop], name="census", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(_LOOK_EVERY_S)

    def _follow(self, stop: threading.Event) -> None:
        while not stop.is_set():
            with suppress(RampitError):  # the next visitor is told
                self.census()
            stop.wait(_LOOK_EVERY_S)
