"""What the daemon keeps in memory of the journal. All of it is read from the records."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from rampit_calc.works.corrections import corrected
from rampit_calc.works.pit.planning import curve_of
from rampit_journal.read.chain import Chain
from rampit_journal.read.register import PackedPlan, PitSummary, listing, pack, unpack
from rampit_schemas.api.answers import SetUp, Shift
from rampit_schemas.records import Record, job, kinds_with
from rampit_schemas.records.job import ScheduleRevised
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.trial import Reference

# The pits to be rammed, kept small.


class ScheduledPits(Mapping[str, PlannedPit]):
    """By `pit_key`, in the schedule's order."""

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
        revisions = (record.body for record in records if isinstance(record.body, ScheduleRevised))
        changed = {pit_key(plan.pit): pack(plan) for revision in revisions for plan in revision.pits}
        return type(self)(self.packed | changed) if changed else self


# What the daemon keeps in mind of the journal. All of it is read from the records.

Curve = tuple[tuple[int, float], ...]
_NEIGHBOURS = 5


@dataclass(frozen=True)
class WorkList:
    """The pits to be rammed and those begun.

    `begun` is by `pit_key`: the attempt that stands, or else the last one that was backfilled.
    """

    schedule: ScheduledPits
    register: dict[int, PitSummary]
    begun: dict[str, PitSummary]

    @classmethod
    def of(cls, schedule: ScheduledPits, register: dict[int, PitSummary]) -> Self:
        attempts = sorted(register.values(), key=lambda listed: listed.status != "backfilled")
        return cls(schedule, register, {listed.key: listed for listed in attempts})

    @cached_property
    def next_pit(self) -> PlannedPit | None:
        """The first still to be rammed from where the crew is, so that a skipped row stays skipped."""
        keys = list(self.schedule)
        last = next(reversed(self.register.values()), None)
        start = keys.index(last.key) if last and last.key in self.schedule else 0
        for key in keys[start:] + keys[:start]:
            if key not in self.begun or self.begun[key].status == "backfilled":
                return self.schedule[key]
        return None

    def with_pits(self, pits: list[Pit]) -> Self:
        changed = {pit.id: new for pit in pits if (new := listing(pit)) != self.register.get(pit.id)}
        if not changed:
            return self
        if len(changed) > 1 or not self._alone_stands(*changed.values()):
            return self.of(self.schedule, self.register | changed)
        standing = {listed.key: listed for listed in changed.values()}
        return replace(self, register=self.register | changed, begun=self.begun | standing)

    def _alone_stands(self, listed: PitSummary) -> bool:
        """The usual change, which calls for no look at the other pits."""
        return listed.status != "backfilled" and self.begun.get(listed.key) is self.register.get(listed.id)


@dataclass(frozen=True, kw_only=True)
class SiteState:
    """`pit` is the open pit, or else the one last worked on."""

    programme: WorkList
    pit: Pit | None
    shift: Shift | None
    set_up: SetUp | None
    set_aside: tuple[job.Sensor, ...]
    reference: Reference | None
    curves: tuple[Curve, ...]

    @property
    def open_pit(self) -> Pit | None:
        return self.pit if self.pit and self.pit.status == "open" else None


def read_worksite(chain: Chain, programme: WorkList) -> SiteState:
    pit, reference = _pit_in_hand(chain, []), _reference(chain)
    return _worksite(chain, programme, pit, reference, _curves(chain, programme, pit, reference))


def _worksite(
    chain: Chain,
    programme: WorkList,
    pit: Pit | None,
    reference: Reference | None,
    curves: tuple[Curve, ...],
) -> SiteState:
    aside = chain.latest("sensors_set_aside")
    return SiteState(
        programme=programme,
        pit=pit,
        shift=_open_shift(chain),
        set_up=_set_up(chain),
        set_aside=aside.body.sensors if aside and isinstance(aside.body, job.SensorsSetAside) else (),
        reference=reference,
        curves=curves,
    )


def after(worksite: SiteState, chain: Chain, written: list[Record], pits: list[Pit]) -> SiteState:
    """`pits` are those that the written records bear on, folded anew."""
    kinds = {record.body.kind for record in written}
    programme = worksite.programme.with_pits(pits)
    if "schedule_revised" in kinds:
        programme = replace(programme, schedule=programme.schedule.revised(written))
    if kinds <= {"blow", "set_measured", "alarm", "gap"}:  # the usual case, and the one in a hurry
        in_hand = next((pit for pit in pits if worksite.pit and pit.id == worksite.pit.id), worksite.pit)
        return replace(worksite, programme=programme, pit=in_hand)
    pit, reference = _pit_in_hand(chain, pits), _reference(chain)
    kept = reference == worksite.reference and _only_carries_on(worksite.pit, pit, pits)
    curves = worksite.curves if kept else _curves(chain, programme, pit, reference)
    return _worksite(chain, programme, pit, reference, curves)


def _only_carries_on(before: Pit | None, pit: Pit | None, changed: list[Pit]) -> bool:
    """The same pit is in hand with the same design, and no other has changed."""
    if before is None or pit is None:
        return False
    return (pit.id, pit.design) == (before.id, before.design) and all(other is pit for other in changed)


def shift_of(chain: Chain, opening: Record) -> Shift:
    assert isinstance(opening.body, job.ShiftOpened)
    closing = chain.latest("shift_closed", about=opening.seq)
    return Shift(
        id=opening.seq,
        opened=opening.time,
        opened_doubtful=opening.time_doubtful,
        closed=closing and closing.time,
        conditions=opening.body,
    )


def _open_shift(chain: Chain) -> Shift | None:
    opening = chain.latest("shift_opened")
    shift = shift_of(chain, opening) if opening else None
    return shift if shift and not shift.closed else None


def _pit_in_hand(chain: Chain, folded: list[Pit]) -> Pit | None:
    starts = filter(None, map(chain.latest, kinds_with(Trait.STARTS)))
    last = max(starts, key=lambda record: record.seq, default=None)
    if last is None or last.pit is None:
        return None
    return next((pit for pit in folded if pit.id == last.pit), None) or chain.pit(last.pit)


def _set_up(chain: Chain) -> SetUp | None:
    if (record := chain.latest("level_set_up")) is None:
        return None
    fix = chain.latest("correction", about=record.seq)
    body = corrected([record, fix] if fix else [record])[0].body
    assert isinstance(body, job.LevelSetUp)
    return SetUp(
        id=record.seq, time=record.time, time_doubtful=record.time_doubtful, benchmark=body.benchmark
    )


def _reference(chain: Chain) -> Reference | None:
    record = chain.latest("reference_adopted")
    return record.body.reference if record and isinstance(record.body, job.ReferenceAdopted) else None


def _curves(
    chain: Chain, programme: WorkList, pit: Pit | None, reference: Reference | None
) -> tuple[Curve, ...]:
    """What the forecast starts from: the trial, and the last pits rammed like this one."""
    if pit is None:
        return ()
    plan, alike = pit.design.plan, []
    for listed in reversed(programme.register.values()):
        if listed.status == "done" and listed.id != pit.id:
            if listed.way == (plan.rammer, plan.kind):
                alike.append(listed.id)
            if len(alike) == _NEIGHBOURS:
                break
    trial = [reference.curve] if reference and reference.rammer == pit.design.rammer else []
    return (*trial, *(curve_of(other.stages[0]) for other in map(chain.pit, reversed(alike)) if other))
