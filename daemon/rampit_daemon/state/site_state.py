"""What the daemon keeps in memory of the journal. All of it is read from the records."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.header import JOB_HEADER
from rampit_calc.works.job import NO_JOB, JobFacts
from rampit_calc.works.pit.planning import adopted_reference, curve_of
from rampit_journal.read.chain import Chain
from rampit_journal.read.garbled import unless_garbled
from rampit_journal.read.reader import Journal
from rampit_journal.read.register import PackedPlan, PitSummary, pack, summary_of, unpack
from rampit_schemas.api.answers import SetUp, Shift, StrayBlow
from rampit_schemas.records import Record, job, kinds_with
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.pits import Verdict
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import GIVEN_UP, Pit, PitTest, RaisedAlarm
from rampit_schemas.works.trial import Reference

Curve = tuple[tuple[int, float], ...]
_NEIGHBOURS = 5


class ScheduledPits(Mapping[str, PlannedPit]):
    """The pits to be rammed, by `pit_key`, in the schedule's order. They are packed to save memory."""

    def __init__(self, packed: dict[str, PackedPlan] | None = None) -> None:
        self.packed = packed or {}

    def __getitem__(self, key: str) -> PlannedPit:
        return unpack(self.packed[key])

    def __contains__(self, key: object) -> bool:
        return key in self.packed

    def __iter__(self) -> Iterator[str]:
        return iter(self.packed)

    def __len__(self) -> int:
        return len(self.packed)

    def revised(self, records: Iterable[Record]) -> Self:
        revisions = (record.body for record in records if isinstance(record.body, job.ScheduleRevised))
        changed = {pit_key(plan.pit): pack(plan) for revision in revisions for plan in revision.pits}
        return type(self)(self.packed | changed) if changed else self


@dataclass(frozen=True)
class WorkList:
    """The pits to be rammed and those begun.

    `begun` is by `pit_key`: the attempt that stands, or else the last one that gave its number up.
    `late_verdicts` are worked out off the write thread, for pits that the register leaves unjudged.
    """

    schedule: ScheduledPits
    register: dict[int, PitSummary]
    begun: dict[str, PitSummary]
    tests: Mapping[str, Sequence[PitTest]]
    headers: Sequence[Record] = ()
    late_verdicts: dict[int, Verdict] = field(default_factory=dict, compare=False)

    @classmethod
    def of(
        cls,
        schedule: ScheduledPits,
        register: dict[int, PitSummary],
        tests: Mapping[str, Sequence[PitTest]] = NO_JOB.tests,
        headers: Sequence[Record] = (),
    ) -> Self:
        attempts = sorted(register.values(), key=lambda summary: summary.status not in GIVEN_UP)
        return cls(schedule, register, {summary.key: summary for summary in attempts}, tests, tuple(headers))

    @property
    def job(self) -> JobFacts:
        return JobFacts(self.schedule, self.tests, self.headers)

    def with_job(self, chain: Chain, written: list[Record]) -> Self:
        """With the revisions, control tests and corrections of the header among these records."""
        tested = any(record.body.kind in CONTROL_KINDS for record in written)
        tests = Journal(chain.connection).control_results() if tested else self.tests
        schedule = self.schedule.revised(written)
        headers = [record for record in written if record.body.kind == JOB_HEADER]
        if not (tested or headers or schedule is not self.schedule):
            return self
        return replace(self, schedule=schedule, tests=tests, headers=(*self.headers, *headers))

    def unjudged(self, pit_ids: Iterable[int]) -> Self:
        register = self.register | {each: replace(self.register[each], judgement=None) for each in pit_ids}
        return self.of(self.schedule, register, self.tests, self.headers)

    @cached_property
    def next_pit(self) -> PlannedPit | None:
        """The first still to be rammed from where the crew is, so that a skipped row stays skipped."""
        keys = list(self.schedule)
        last = next(reversed(self.register.values()), None)
        start = keys.index(last.key) if last and last.key in self.schedule else 0
        for key in keys[start:] + keys[:start]:
            if key not in self.begun or self.begun[key].status in GIVEN_UP:
                return self.schedule[key]
        return None

    def with_pits(self, pits: list[Pit]) -> Self:
        changed = {pit.id: new for pit in pits if (new := summary_of(pit)) != self.register.get(pit.id)}
        if not changed:
            return self
        if len(changed) > 1 or not self._alone_stands(*changed.values()):
            anew = self.of(self.schedule, self.register | changed, self.tests, self.headers)
            return replace(anew, late_verdicts=self.late_verdicts)
        standing = {summary.key: summary for summary in changed.values()}
        return replace(self, register=self.register | changed, begun=self.begun | standing)

    def _alone_stands(self, summary: PitSummary) -> bool:
        """The usual change, which calls for no look at the other pits."""
        return summary.status not in GIVEN_UP and self.begun.get(summary.key) is self.register.get(summary.id)


@dataclass(frozen=True, kw_only=True)
class SiteState:
    """The work as the records leave it. `pit` is the open pit, or else the one last worked on."""

    work_list: WorkList
    strays: tuple[StrayBlow, ...]
    alarms: tuple[RaisedAlarm, ...]  # not yet acknowledged
    pit: Pit | None = None
    shift: Shift | None = None
    set_up: SetUp | None = None
    set_aside: tuple[job.Sensor, ...] = ()
    reference: Reference | None = None
    curves: tuple[Curve, ...] = ()

    @property
    def open_pit(self) -> Pit | None:
        return self.pit if self.pit and self.pit.status == "open" else None


def read_site_state(chain: Chain, work_list: WorkList) -> SiteState:
    alarms = _alarms_among(chain.open_alarms(), work_list)
    return _reread(SiteState(work_list=work_list, strays=_strays(chain), alarms=alarms), chain, [])


def state_after(state: SiteState, chain: Chain, written: list[Record], pits: list[Pit]) -> SiteState:
    """`pits` are those that the written records bear on, folded anew."""
    kinds = {record.body.kind for record in written}
    work_list, strays = state.work_list.with_pits(pits), state.strays
    if kinds & {"blow_assigned", "correction"} or any(record.pit is None for record in written):
        strays = _strays(chain)
    alarms = _alarms_after(state.alarms, chain, written, work_list)
    state = replace(state, work_list=work_list, strays=strays, alarms=alarms)
    if kinds <= {"blow", "set_measured", "alarm", "gap"}:  # the usual case, and the one in a hurry
        return replace(state, pit=next((p for p in pits if state.pit and p.id == state.pit.id), state.pit))
    return _reread(state, chain, pits)


def _reread(state: SiteState, chain: Chain, folded: list[Pit]) -> SiteState:
    pit = _pit_in_hand(chain, folded, state.work_list)
    reference, aside = adopted_reference(chain.latest("reference_adopted")), chain.latest("sensors_set_aside")
    kept = reference == state.reference and _only_carries_on(state.pit, pit, folded)
    return replace(
        state,
        pit=pit,
        shift=_open_shift(chain),
        set_up=_set_up(chain),
        set_aside=aside.body.sensors if aside and isinstance(aside.body, job.SensorsSetAside) else (),
        reference=reference,
        curves=state.curves if kept else _curves(chain, state.work_list, pit, reference),
    )


def _strays(chain: Chain) -> tuple[StrayBlow, ...]:
    """The blows outside any pit."""
    return tuple(
        StrayBlow(seq=blow.seq, time=blow.time, time_doubtful=blow.time_doubtful, drop_m=blow.body.drop_m)
        for blow in chain.stray_blows()
        if isinstance(blow.body, Blow)
    )


def _alarms_after(
    before: tuple[RaisedAlarm, ...], chain: Chain, written: list[Record], work_list: WorkList
) -> tuple[RaisedAlarm, ...]:
    """Only a correction, which can renumber a pit, calls for reading them all again."""
    if any(record.body.kind == "correction" for record in written):
        return _alarms_among(chain.open_alarms(), work_list)
    answered = {record.ref for record in written if record.body.kind == "alarm_acknowledged"}
    return tuple(each for each in (*before, *_alarms_among(written, work_list)) if each.seq not in answered)


def _alarms_among(records: list[Record], work_list: WorkList) -> tuple[RaisedAlarm, ...]:
    return tuple(
        RaisedAlarm(
            seq=record.seq,
            time=record.time,
            time_doubtful=record.time_doubtful,
            alarm=record.body,
            pit=work_list.register[record.pit].plan.pit if record.pit else None,
        )
        for record in records
        if isinstance(record.body, job.Alarm)
    )


def _only_carries_on(before: Pit | None, pit: Pit | None, changed: list[Pit]) -> bool:
    """The same pit is in hand with the same design, and no other has changed."""
    if before is None or pit is None:
        return False
    return (pit.id, pit.design) == (before.id, before.design) and all(other is pit for other in changed)


def shift_of(chain: Chain, opening: Record) -> Shift:
    conditions = chain.as_corrected(opening)
    assert isinstance(conditions, job.ShiftOpened)
    closing = chain.latest("shift_closed", about=opening.seq)
    return Shift(
        id=opening.seq,
        opened=opening.time,
        opened_doubtful=opening.time_doubtful,
        closed=closing and closing.time,
        conditions=conditions,
    )


def _open_shift(chain: Chain) -> Shift | None:
    opening = chain.latest("shift_opened")
    shift = shift_of(chain, opening) if opening else None
    return shift if shift and not shift.closed else None


def _pit_in_hand(chain: Chain, folded: list[Pit], work_list: WorkList) -> Pit | None:
    """Work cannot go on in an open pit with a garbled record, but it can after a closed one."""
    starts = filter(None, map(chain.latest, kinds_with(Trait.STARTS)))
    last = max(starts, key=lambda record: record.seq, default=None)
    if last is None or last.pit is None:
        return None
    if pit := next((pit for pit in folded if pit.id == last.pit), None):
        return pit
    is_open = work_list.register[last.pit].status == "open"
    return chain.pit(last.pit) if is_open else unless_garbled(chain.pit, last.pit)


def _set_up(chain: Chain) -> SetUp | None:
    if (record := chain.set_up_before()) is None:
        return None
    body = chain.as_corrected(record)
    assert isinstance(body, job.LevelSetUp)
    return SetUp(
        id=record.seq, time=record.time, time_doubtful=record.time_doubtful, benchmark=body.benchmark
    )


def _curves(
    chain: Chain, work_list: WorkList, pit: Pit | None, reference: Reference | None
) -> tuple[Curve, ...]:
    """What the forecast starts from: the trial, and the last pits rammed like this one."""
    if pit is None:
        return ()
    plan, alike = pit.design.plan, []
    for summary in reversed(work_list.register.values()):
        if summary.status == "done" and summary.id != pit.id:
            if summary.way == (plan.rammer, plan.kind):
                alike.append(summary.id)
            if len(alike) == _NEIGHBOURS:
                break
    trial = [reference.curve] if reference and reference.rammer == pit.design.rammer else []
    others = (unless_garbled(chain.pit, pit_id) for pit_id in reversed(alike))
    return (*trial, *(curve_of(other.stages[0]) for other in others if other))
