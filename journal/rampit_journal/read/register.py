"""Every pit that was begun or is scheduled, in brief, without folding them all."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Select, bindparam, exists, select

from rampit_calc.works.job import NO_JOB, JobFacts
from rampit_calc.works.kinds import fold_pit
from rampit_calc.works.verdict import Judgement, judge
from rampit_journal.read.cache import VerdictCache, judgement_of, rules_id
from rampit_journal.read.chain import Chain
from rampit_journal.read.garbled import unless_garbled
from rampit_journal.store.rows import records
from rampit_schemas.records import Record, kinds_with
from rampit_schemas.records.office import Addendum
from rampit_schemas.records.pits import PitClosed, Verdict
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import Pit, Status

M = TypeVar("M", bound=BaseModel)

REMARKS = kinds_with(Trait.REMARK)  # nearly every pit gets some after it is closed
_CONFORMING = judgement_of("conforms", "conforms", "conforms", False, False)
_NOT_CHECKED = judgement_of("not_checked", "not_checked", "not_checked", False, False)
_c, _other = records.c, records.alias().c
_PLAN_FIELDS = tuple(PlannedPit.model_fields)
_PIT, _RAMMER, _KIND = map(_PLAN_FIELDS.index, ("pit", "rammer", "kind"))
# A plan's values alone. As a model it takes five times the memory, and a rig keeps 20,000 of them in mind.
PackedPlan = tuple[str | float | None, ...]


class _StoredDesign(BaseModel, defer_build=True):
    plan: PlannedPit


class _Begun(BaseModel, defer_build=True):
    design: _StoredDesign


def _past(*columns: ColumnElement[Any]) -> Select[Any]:
    return select(*columns).where(_c.chain == bindparam("chain"), _c.seq > bindparam("after"))


def _bears(kind: ColumnElement[str]) -> ColumnElement[bool]:
    return kind.not_in(REMARKS)


_LATER = exists().where(
    _other.chain == _c.chain, _other.pit == _c.pit, _other.seq > _c.seq, _bears(_other.kind)
)
_BEGINNINGS = _past(_c.seq, _c.body, _c.ref).where(_c.kind.in_(kinds_with(Trait.BEGINS))).order_by(_c.seq)
_LAST_CLOSINGS = _past(_c.seq, _c.pit, _c.hash, _c.body).where(_c.kind == "pit_closed", ~_LATER)
_WORKED_ON = _past(_c.pit).where(_bears(_c.kind))
_WEIGHED = _past(_c.pit, _c.seq, _c.hash).where(_c.kind.in_(set(REMARKS) - set(kinds_with(Trait.DETAIL))))
_RENUMBERED = _past(_c.pit).where(_c.kind == "correction", _c.ref == _c.pit)
_TURN_KINDS = kinds_with(Trait.TURNS)
_OF_A_TURN = exists().where(_other.chain == _c.chain, _other.seq == _c.ref, _other.kind.in_(_TURN_KINDS))
_TURNS = _past(_c.seq).where(
    _c.pit == bindparam("pit"), _c.kind.in_(_TURN_KINDS) | ((_c.kind == "correction") & _OF_A_TURN)
)
# With `concat`, SQLite goes by the few records that have no pit, and not by the many of this kind.
_OUTSIDE = _past(_c.ref, _c.seq).where(_c.pit.is_(None), _c.kind.concat("").in_(kinds_with(Trait.AMENDS)))


def beginnings(chain: Chain, after: int) -> Iterator[tuple[int, PlannedPit, int | None]]:
    """Each pit's id, its plan as first written, and its shift."""
    for seq, body, shift_id in chain.ask(_BEGINNINGS, after=after):
        yield seq, parsed(_Begun, body, chain, seq).design.plan, shift_id


def last_closings(chain: Chain, after: int) -> Iterator[tuple[int, int, str, PitClosed]]:
    """The `seq`, pit, hash and body of closings that nothing but remarks has followed in their pit."""
    for seq, pit_id, digest, body in chain.ask(_LAST_CLOSINGS, after=after):
        yield seq, pit_id, digest, parsed(PitClosed, body, chain, seq)


def pits_worked_on(chain: Chain, after: int) -> set[int]:
    return set(filter(None, chain.ask(_WORKED_ON, after=after).scalars()))


def renumbered_pits(chain: Chain, after: int) -> set[int]:
    return set(chain.ask(_RENUMBERED, after=after).scalars())


def changes_from_outside(chain: Chain, after: int) -> dict[int, int]:
    """By pit, the last record outside it that corrects its set-up or measures a blow assigned to it."""
    changes: dict[int, int] = {}
    for ref, seq in sorted(chain.ask(_OUTSIDE, after=after), key=lambda row: row.seq):
        changes |= dict.fromkeys(chain.pits_resting_on(ref), seq)
    return changes


def parsed(model: type[M], body: str, chain: Chain, seq: int) -> M:
    try:
        return model.model_validate_json(body)
    except ValueError:
        record = chain.record(seq)  # converts an old body, and tells a newer one from damage
        return model.model_validate(record and record.body, from_attributes=True)


def pack(plan: PlannedPit) -> PackedPlan:
    return tuple(map(plan.__dict__.__getitem__, _PLAN_FIELDS))


def unpack(values: PackedPlan) -> PlannedPit:
    return PlannedPit.model_validate(dict(zip(_PLAN_FIELDS, values, strict=True)))


@dataclass(frozen=True, slots=True)
class PitSummary:
    """One pit in brief. `judgement` is None unless it was asked for."""

    id: int
    key: str
    packed_plan: PackedPlan
    shift_id: int | None
    status: Status = "open"
    judgement: Judgement | None = None

    @property
    def verdict(self) -> Verdict | None:
        return self.judgement.own if self.judgement else None

    @property
    def plan(self) -> PlannedPit:
        return unpack(self.packed_plan)

    @property
    def number(self) -> str:
        return str(self.packed_plan[_PIT])

    @property
    def way(self) -> PackedPlan:
        """The plan's rammer and kind, without the cost of unpacking it."""
        return self.packed_plan[_RAMMER], self.packed_plan[_KIND]


def summary_of(pit: Pit) -> PitSummary:
    return PitSummary(
        pit.id,
        pit_key(pit.number),
        pack(pit.design.plan),
        pit.shift_id,
        pit.status,
        judgement_of(*judge(pit)),
    )


def read_register(
    chain: Chain,
    known: Mapping[int, PitSummary] | None = None,
    after: int = 0,
    verdicts: VerdictCache | None = None,
    also: Collection[int] = (),
) -> dict[int, PitSummary]:
    """By id, in the order begun. The pits are judged only if `verdicts` is given.

    Given `known`, the register up to the record `after`, it reads the rest, and `also` those pits again.
    """
    own = set(chain.pit_ids())  # the second side of a fork leaves some to the first
    begun = {
        seq: PitSummary(seq, pit_key(plan.pit), pack(plan), shift_id)
        for seq, plan, shift_id in beginnings(chain, after)
        if seq in own
    }
    register, outside = {**(known or {}), **begun}, changes_from_outside(chain, after)
    addenda, weighed = chain.decisions.said_of_pits(chain.id), _last_weighed(chain, after) if verdicts else {}
    unsettled = {*(pits_worked_on(chain, after) if after else begun), *outside, *weighed, *also}
    unsettled |= chain.decisions.pits_moved_with(chain.id, unsettled)
    refolded = renumbered_pits(chain, after)
    for seq, pit_id, digest, closed in last_closings(chain, after):
        said, was = addenda.get(pit_id, ()), register.get(pit_id)
        if was and seq > outside.get(pit_id, 0) and pit_id not in refolded and all(map(_is_remark, said)):
            judgement = None
            if verdicts:
                late = [last[1]] if (last := weighed.get(pit_id)) and last[0] > seq else []
                late += filter(None, (*map(_weight_of, said), chain.job.said_of(was.plan)))
                judgement = _CONFORMING if _stands(closed) and not late else None
                if judgement is None:
                    basis = [digest, *late, repr(chain.job.schedule.get(was.key))]
                    judgement = verdicts.judgement(basis, partial(judged, chain, pit_id))
            register[pit_id] = replace(was, status=closed.outcome, judgement=judgement)
            unsettled.discard(pit_id)
    job = chain.job if verdicts else NO_JOB
    for pit_id in (unsettled | refolded) & own:
        summary = read_summary(chain, pit_id, job)
        register[pit_id] = summary if verdicts else replace(summary, judgement=None)
    return register


def pits_reached(register: Mapping[int, PitSummary], earlier: JobFacts, job: JobFacts) -> set[int]:
    """Those of which the job now says something else."""
    if job.said_of_all != earlier.said_of_all:
        return set(register)
    if job.schedule is earlier.schedule and job.tests is earlier.tests:
        return set()
    tested = {key for key in {*earlier.tests, *job.tests} if earlier.tests.get(key) != job.tests.get(key)}
    pits = (pit for pit in register.values() if job.schedule is not earlier.schedule or pit.key in tested)
    return {
        pit.id
        for pit in pits
        if job.said_of(plan := pit.plan) != earlier.said_of(plan) or _row_bears(pit.key, earlier, job)
    }


def _row_bears(key: str, earlier: JobFacts, job: JobFacts) -> bool:
    """Even a row that agrees with the plan may overrule the site's depth, or name the rammer."""
    was, row = earlier.schedule.get(key), job.schedule.get(key)
    return row != was and bool(was or (row and row.rammer))


def _stands(closed: PitClosed) -> bool:
    """Its verdict holds only under the rules that gave it, and any but this one has more to tell."""
    return (closed.outcome, closed.verdict, closed.rules) == ("done", "conforms", rules_id())


def _last_weighed(chain: Chain, after: int) -> dict[int, tuple[int, str]]:
    """By pit, the `seq` and hash of the last remark that can change its verdict."""
    return {pit: (seq, digest) for pit, seq, digest in sorted(chain.ask(_WEIGHED, after=after)) if pit}


def _is_remark(said: Record) -> bool:
    return not isinstance(said.body, Addendum) or Trait.REMARK in said.body.body.traits


def _weight_of(said: Record) -> str:
    """Its hash, unless it cannot change a verdict."""
    return "" if isinstance(said.body, Addendum) and Trait.DETAIL in said.body.body.traits else said.hash


def judged(chain: Chain, pit_id: int) -> Judgement:
    """A garbled record in a pit that was closed long ago must not keep a rig from starting."""
    pit = unless_garbled(chain.pit, pit_id)
    return judge(pit) if pit else _NOT_CHECKED


def read_summary(chain: Chain, pit_id: int, job: JobFacts) -> PitSummary:
    """A pit with a garbled record is not checked."""
    if found := unless_garbled(chain.pit_records, pit_id):
        return summary_of(fold_pit(found, job))
    return replace(summary_of(bare_pit(chain, pit_id)), judgement=_NOT_CHECKED)


def bare_pit(chain: Chain, pit_id: int) -> Pit:
    """Only its plan and status, from such of its beginning, closings and their corrections as can be read."""
    seqs = sorted(chain.ask(_TURNS, after=0, pit=pit_id).scalars())
    found = list(filter(None, (unless_garbled(chain.record, seq) for seq in seqs)))
    added = (said for said in chain.decisions.as_own(found[0]) if said.ref in seqs)
    return fold_pit([*found, *added])
