"""What an overview of a whole job needs of each pit beyond its register, without reading its blows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from sqlalchemy import Select, bindparam, func, select

from rampit_calc.works.kinds import fold_pit
from rampit_journal.read import register
from rampit_journal.read.chain import RECORDS, Chain
from rampit_journal.read.garbled import unless_garbled
from rampit_journal.store.rows import record_of, records
from rampit_schemas.records import Record, kinds_without
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.pit import Pit

Day = tuple[date, bool]  # by the rig's clock, and whether that was in doubt

_PITS_A_QUERY = 500
_UNREAD = Trait.DETAIL | Trait.NO_PIT | Trait.UPKEEP
_KINDS = kinds_without(_UNREAD)
_NEED_WHOLE_FOLD = (*kinds_without(_UNREAD | Trait.TURNS | Trait.REMARK), "shift_joined")

_c = records.c
_OF_CHAIN = _c.chain == bindparam("chain")
# With `concat`, SQLite goes by these few pits, and not by the many records of a kind.
_KIND, _IN_PITS = _c.kind.concat(""), _c.pit.in_(bindparam("ids", expanding=True))
_TOUCHED = select(_c.pit).where(_OF_CHAIN, _c.seq > bindparam("after"))
_MILESTONES = select(records).where(_OF_CHAIN, _IN_PITS, _KIND.in_(_KINDS))
_BY_DAY = (_c.pit, func.substr(_c.time, 1, 10).label("day"), _c.time_doubtful)
_COUNTED = [*_BY_DAY, func.count().label("blows")]
_BLOWS: Select[Any] = select(*_COUNTED).where(_OF_CHAIN, _IN_PITS, _KIND == "blow").group_by(*_BY_DAY)


@dataclass(frozen=True)
class PitOutline:
    """Of `pit`, trust only the plan, closing time, centre and what is `owed`."""

    pit: Pit
    blows: Counter[Day]


def pits_touched(chain: Chain, after: int) -> set[int]:
    """Those that the chain's records past `after` may have changed."""
    own = chain.ask(_TOUCHED, after=after).scalars()
    return {*filter(None, own), *register.changes_from_outside(chain, after)}


def outlines(chain: Chain, pit_ids: Collection[int]) -> Iterator[PitOutline]:
    ordered, job = sorted(pit_ids), chain.job._replace(tests={})
    for first in range(0, len(ordered), _PITS_A_QUERY):
        ids = ordered[first : first + _PITS_A_QUERY]
        blows = _blows(chain, ids)
        for pit_id, found in _milestones(chain, ids).items():
            if not any(record.body.kind in _NEED_WHOLE_FOLD for record in found):
                yield PitOutline(fold_pit(found, job), blows[pit_id])
            elif whole := unless_garbled(chain.pit_records, pit_id):
                yield _whole(fold_pit(whole, job))
            else:
                yield PitOutline(register.bare_pit(chain, pit_id), blows[pit_id])


def _whole(pit: Pit) -> PitOutline:
    return PitOutline(pit, Counter((blow.time.date(), blow.time_doubtful) for blow in pit.blows))


def _milestones(chain: Chain, ids: list[int]) -> dict[int, list[Record]]:
    """By pit: its shift, its records of `_KINDS`, and the offices' addenda."""
    by_pit: dict[int, list[Record]] = defaultdict(list)
    rows = chain.ask(_MILESTONES, ids=ids).mappings()
    for record in sorted((record_of(row, chain.connection) for row in rows), key=lambda record: record.seq):
        by_pit[record.pit or 0].append(record)
    shift_ids = {found[0].ref for found in by_pit.values()} - {None}
    rows = chain.ask(RECORDS, seqs=list(shift_ids)).mappings()
    openings = [record_of(row, chain.connection) for row in rows]
    shifts: dict[int | None, list[Record]] = {
        r.seq: [replace(r, body=chain.as_corrected(r))] for r in openings
    }
    return {
        pit_id: [*shifts.get(found[0].ref, ()), *found, *chain.decisions.as_own(found[0])]
        for pit_id, found in by_pit.items()
    }


def _blows(chain: Chain, ids: list[int]) -> dict[int, Counter[Day]]:
    by_pit: dict[int, Counter[Day]] = defaultdict(Counter)
    for row in chain.ask(_BLOWS, ids=ids):
        by_pit[row.pit][date.fromisoformat(row.day), row.time_doubtful] = row.blows
    return by_pit
