"""Every pit that was begun or is scheduled, in brief, without folding them all."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Select, bindparam, exists, select
from sqlalchemy.exc import OperationalError

from rampit_journal.errors import DamagedJournalError, UnreadableRecordError
from rampit_journal.read.cache import VerdictCache, rules_id
from rampit_journal.read.chain import Chain
from rampit_journal.store.rows import records
from rampit_journal.store.sqlite import is_garbled_text
from rampit_schemas.records import kinds_with
from rampit_schemas.records.pits import PitClosed, Verdict
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import Pit, Status

M = TypeVar("M", bound=BaseModel)

REMARKS = kinds_with(Trait.REMARK)  # nearly every pit gets some after it is closed
_c, _other = records.c, records.alias().c
_RESTING_ON = select(_c.pit).where(_c.chain == bindparam("chain"), _c.ref == bindparam("ref"))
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
_RENUMBERED = _past(_c.pit).where(_c.kind == "correction", _c.ref == _c.pit)
# With `concat`, SQLite goes by the few records that have no pit, and not by the many of this kind.
_OUTSIDE = _past(_c.ref, _c.seq).where(_c.pit.is_(None), _c.kind.concat("").in_(kinds_with(Trait.AMENDS)))


def beginnings(chain: Chain, after: int) -> Iterator[tuple[int, PlannedPit, int | None]]:
    """Each pit's id, its plan as first written, and its shift."""
    for seq, body, shift_id in chain.ask(_BEGINNINGS, after=after):
        yield seq, _parsed(_Begun, body, chain, seq).design.plan, shift_id


def last_closings(chain: Chain, after: int) -> Iterator[tuple[int, int, str, PitClosed]]:
    """The `seq`, pit, hash and body of closings that nothing but remarks has followed in their pit."""
    for seq, pit_id, digest, body in chain.ask(_LAST_CLOSINGS, after=after):
        yield seq, pit_id, digest, _parsed(PitClosed, body, chain, seq)


def pits_worked_on(chain: Chain, after: int) -> set[int]:
    return set(filter(None, chain.ask(_WORKED_ON, after=after).scalars()))


def renumbered_pits(chain: Chain, after: int) -> set[int]:
    return set(chain.ask(_RENUMBERED, after=after).scalars())


def changes_from_outside(chain: Chain, after: int) -> dict[int, int]:
    """By pit, the last record outside it that corrects its set-up or measures a blow assigned to it."""
    changes: dict[int, int] = {}
    for ref, seq in sorted(chain.ask(_OUTSIDE, after=after), key=lambda row: row.seq):
        changes |= dict.fromkeys(filter(None, chain.ask(_RESTING_ON, ref=ref).scalars()), seq)
    return changes


def _parsed(model: type[M], body: str, chain: Chain, seq: int) -> M:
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
    """One pit in brief. `verdict` is None if other rules gave it, and today's was not asked for."""

    id: int
    key: str
    packed_plan: PackedPlan
    shift_id: int | None
    status: Status = "open"
    verdict: Verdict | None = "not_checked"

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
        pit.id, pit_key(pit.number), pack(pit.design.plan), pit.shift_id, pit.status, pit.verdict
    )


def read_register(
    chain: Chain,
    known: Mapping[int, PitSummary] | None = None,
    after: int = 0,
    verdicts: VerdictCache | None = None,
) -> dict[int, PitSummary]:
    """By id, in the order begun. Given `known`, the register up to the record `after`, it reads the rest.

    A closing record's verdict holds only under the rules that gave it. With `verdicts`, the rest are folded.
    """
    own = set(chain.pit_ids())  # the second side of a fork leaves some to the first
    begun = {
        seq: PitSummary(seq, pit_key(plan.pit), pack(plan), shift_id)
        for seq, plan, shift_id in beginnings(chain, after)
        if seq in own
    }
    register, outside = {**(known or {}), **begun}, changes_from_outside(chain, after)
    unsettled = {*(pits_worked_on(chain, after) if after else begun), *outside}
    for seq, pit_id, digest, closed in last_closings(chain, after):
        if seq > outside.get(pit_id, 0) and (was := register.get(pit_id)):
            verdict = closed.verdict if closed.rules == rules_id() else None
            if verdict is None and verdicts:
                verdict = verdicts.verdict(digest, partial(_folded_verdict, chain, pit_id))
            register[pit_id] = PitSummary(
                pit_id, was.key, was.packed_plan, was.shift_id, closed.outcome, verdict
            )
            unsettled.discard(pit_id)
    unsettled |= renumbered_pits(chain, after)
    return register | {pit.id: summary_of(pit) for pit in map(chain.pit, unsettled & own) if pit}


def _folded_verdict(chain: Chain, pit_id: int) -> Verdict:
    """A garbled record in a pit that was closed long ago must not keep a rig from starting."""
    try:
        pit = chain.pit(pit_id)
    except (UnreadableRecordError, DamagedJournalError, OperationalError) as error:
        if isinstance(error, OperationalError) and not is_garbled_text(error):
            raise
        pit = None
    return pit.verdict if pit else "not_checked"
