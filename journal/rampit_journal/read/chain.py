"""Queries over one chain's records."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from sqlalchemy import ColumnElement, Connection, Result, Select, bindparam, func, select

from rampit_calc.works.corrections import corrected, in_force, in_order
from rampit_calc.works.job import JobFacts
from rampit_calc.works.kinds import fold_pit
from rampit_calc.works.moves import as_moved, moves_among, pits_after_moves
from rampit_journal.exchange.decisions import OFFICE_SEQS, OfficeDecisions
from rampit_journal.read.garbled import unless_garbled
from rampit_journal.store.rows import evidence, record_of, records
from rampit_schemas.records import Body, Correction, Origin, Record, kinds_with
from rampit_schemas.records.blows import Blow, BlowAssigned
from rampit_schemas.records.job import ChainBegun, ChainMoved, ChainRole
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.pit import Pit

TYPED: tuple[Origin, ...] = ("typed", "level")  # written at a person's command

# A chain's queries. They are built once, since building one takes longer than running it.
#
# Those of several records have no ORDER BY, which tempts SQLite to walk the whole chain by its primary key.
# `concat` and `coalesce` likewise keep it from an index that would give it too many rows.

_c = records.c
_CHAIN = bindparam("chain", type_=_c.chain.type)
_SEQS = bindparam("seqs", type_=_c.seq.type, expanding=True)


def _where(*conditions: ColumnElement[bool]) -> Select[Any]:
    return select(records).where(_c.chain == _CHAIN, *conditions)


HEAD = _where().order_by(_c.seq.desc()).limit(1)
RECORD = _where(_c.seq == bindparam("seq"))
RECORDS = _where(_c.seq.in_(_SEQS))
AFTER = _where(_c.seq > bindparam("seq")).order_by(_c.seq).limit(bindparam("limit"))
OF_KINDS = _where(_c.kind.in_(bindparam("kinds", expanding=True)))
SEQS_OF = _where(_c.kind == bindparam("kind")).with_only_columns(_c.seq)
HASHES_OF = SEQS_OF.with_only_columns(_c.hash)
ABOUT = _where(_c.ref == bindparam("seq"))
PITS_ABOUT = ABOUT.with_only_columns(_c.pit)
PITS_WITHOUT_SET_UP = _where(
    _c.kind.in_(("level_shot", "correction")), func.coalesce(_c.ref, 0) == 0
).with_only_columns(_c.pit)
SAID_OUTSIDE_PITS = _where(_c.ref.in_(_SEQS), func.coalesce(_c.pit, 0) == 0)
ABOUT_ANY = _where(_c.ref.in_(_SEQS))
_IS_CORRECTION = _c.kind.concat("") == "correction"
CORRECTIONS_OUTSIDE = ABOUT.where(_IS_CORRECTION, func.coalesce(_c.pit, 0) == 0)
INSERTED_OUTSIDE = _where(_c.kind == "correction", func.coalesce(_c.pit, _c.ref, 0) == 0)  # only set-ups are
CORRECTIONS_OF_PIT = _where(_c.pit == bindparam("pit"), _IS_CORRECTION)
MENDING_PIT = _where(_c.pit == bindparam("pit"), _c.kind.concat("").in_(("correction", "blow_assigned")))
_LAST = _where(_c.seq < bindparam("before")).order_by(_c.seq.desc()).limit(1)
LAST_TYPED = _LAST.where(_c.origin.in_(TYPED))
LAST_OF_KIND = _LAST.where(_c.kind == bindparam("kind"))
WRITTEN_FOR = _where(_c.request == bindparam("request"))
OF_PIT = _where(_c.pit == bindparam("pit"))
LAST_SEQ_OF_PITS = _where(_c.pit > 0).with_only_columns(_c.pit, func.max(_c.seq)).group_by(_c.pit)
BLOWS_OUTSIDE = _where(_c.pit.is_(None), _c.kind.concat("") == "blow")
SAID_OF_BLOWS_OUTSIDE = _where(_c.ref.in_(BLOWS_OUTSIDE.with_only_columns(_c.seq).correlate(None)))
_ANSWERED = (
    _where(_c.kind == "alarm_acknowledged").with_only_columns(func.coalesce(_c.ref, 0)).correlate(None)
)
OPEN_ALARMS = _where(_c.kind == "alarm", _c.seq.not_in(_ANSWERED))
EVIDENCE = select(evidence.c.data).where(evidence.c.sha256 == bindparam("sha256"))


@cache
def latest(*columns: str) -> Select[Any]:
    """The last record past `after` with the given values in these columns."""
    equal = (_c[name] == bindparam(name) for name in columns)
    return _where(_c.seq > bindparam("after"), *equal).order_by(_c.seq.desc()).limit(1)


def request_of(record: Record) -> str:
    """What the later records of its command bear. No command's own id can be like that."""
    return record.request or f"+{record.seq}"


def strikes_out(record: Record) -> bool:
    return isinstance(record.body, Correction) and record.body.action == "void"


def _last_words(said: list[Record]) -> dict[int | None, Record]:
    """For each blow, the latest record that assigns it or strikes it out."""
    return {r.ref: r for r in in_force(said) if isinstance(r.body, BlowAssigned) or strikes_out(r)}


def _is_stray(last_word: Record | None) -> bool:
    """Struck out of the pit that it was assigned to, a blow waits for a pit again."""
    return last_word is None or (strikes_out(last_word) and last_word.pit is not None)


class Chain:
    def __init__(
        self,
        connection: Connection,
        chain_id: str,
        rig: str,
        rulings: OfficeDecisions | None = None,
        job: Callable[[], JobFacts] | None = None,
    ) -> None:
        self._connection = connection
        self.decisions = rulings or OfficeDecisions(connection)
        self._job = job
        self.id = chain_id
        self.rig = rig

    @property
    def connection(self) -> Connection:
        """For this package's own queries."""
        return self._connection

    @cached_property
    def job(self) -> JobFacts:
        """As `Journal.job`."""
        from rampit_journal.read.reader import Journal

        return self._job() if self._job else Journal(self._connection).job

    @cached_property
    def role(self) -> ChainRole:
        first = self.record(1)
        return first.body.role if first and isinstance(first.body, ChainBegun) else "rig"

    def home(self) -> str:
        """Where it was last written; see `Store.home`."""
        said = self.latest("chain_moved") or self.record(1)
        return said.body.home if said and isinstance(said.body, ChainBegun | ChainMoved) else ""

    def head(self) -> Record:
        """The last record. Its hash covers the whole chain."""
        return self._fetch(HEAD)[0]

    def record(self, seq: int) -> Record | None:
        return next(iter(self._fetch(RECORD, seq=seq)), None)

    def after(self, seq: int, limit: int) -> list[Record]:
        return self._fetch(AFTER, seq=seq, limit=limit)

    def latest(
        self, kind: str, *, about: int | None = None, origin: Origin | None = None, after: int = 0
    ) -> Record | None:
        given = {"kind": kind, "ref": about, "origin": origin}
        equal = {column: value for column, value in given.items() if value is not None}
        return next(iter(self._fetch(latest(*equal), after=max(after, about or 0), **equal)), None)

    def of_kinds(self, *kinds: str) -> list[Record]:
        return self._fetch(OF_KINDS, kinds=kinds)

    def readable(self, *kinds: str) -> list[Record]:
        """As `of_kinds`, less any that are garbled."""
        if (found := unless_garbled(self.of_kinds, *kinds)) is not None:
            return found
        seqs = sorted(seq for kind in kinds for seq in self.seqs_of(kind))
        return list(filter(None, (unless_garbled(self.record, seq) for seq in seqs)))

    def seqs_of(self, kind: str) -> list[int]:
        return sorted(self.ask(SEQS_OF, kind=kind).scalars())

    def hashes_of(self, kind: str) -> set[str]:
        return set(self.ask(HASHES_OF, kind=kind).scalars())

    def about(self, seq: int) -> list[Record]:
        """The records that refer to this one."""
        return self._fetch(ABOUT, seq=seq)

    def as_corrected(self, record: Record) -> Body:
        """The body of a shift or a level set-up, whether or not it stands."""
        return in_order([record, *self._corrections_outside(record.seq)])[0][0].body

    def written_for(self, request: str) -> list[Record]:
        return self._fetch(WRITTEN_FOR, request=request)

    def written_with(self, record: Record) -> list[Record]:
        """All the records of its command. Release 0.1.0 marked them only if the command had an id."""
        request = request_of(record)
        first = self.record(int(request[1:])) if request.startswith("+") else None
        return [*filter(None, [first]), *self.written_for(request)]

    def last_typed(self, before: int | None = None) -> Record | None:
        return next(iter(self._fetch(LAST_TYPED, before=before or OFFICE_SEQS)), None)

    def latest_standing(self, kind: str, before: int | None = None) -> Record | None:
        """The last of its kind that was neither undone nor struck out."""
        while found := self._fetch(LAST_OF_KIND, kind=kind, before=before or OFFICE_SEQS):
            if self._standing(found[0]):
                return found[0]
            before = found[0].seq
        return None

    def set_up_before(self, place: tuple[int, int] = (OFFICE_SEQS, 0)) -> Record | None:
        """Where the level stood then, or by default stands now. For `place`, see `place_of`."""
        keyed = self.latest_standing("level_set_up", before=place[0] + bool(place[1]))
        found = sorted(filter(None, [keyed, *self._fetch(INSERTED_OUTSIDE)]), key=self.place_of, reverse=True)
        return next((r for r in found if self.place_of(r) < place and self._standing(r)), None)

    def place_of(self, record: Record) -> tuple[int, int]:
        """For sorting: its `seq` and 0, or if it was inserted, the `seq` that it follows and its own."""
        record = self.record(record.seq) or record  # as written
        if not isinstance(fix := record.body, Correction):
            return record.seq, 0
        after = fix.after or record.ref or 0
        follows = self.record(after) if record.pit else None
        return self.place_of(follows)[0] if follows else after, record.seq

    def pits_resting_on(self, seq: int | None) -> list[int]:
        """Those with a record that refers to this one, and any that they have passed records to.

        With None, those that may have a shot from no set-up.
        """
        found = self.ask(PITS_ABOUT, seq=seq) if seq else self.ask(PITS_WITHOUT_SET_UP)
        added = self.decisions.pits_resting_on(self.id, seq) if seq else ()
        pit_ids = sorted({*filter(None, found.scalars()), *added})
        for pit_id in pit_ids:
            moves = moves_among(unless_garbled(self._said_of_pit, pit_id) or ())
            pit_ids += {move.to_pit for move in moves} - set(pit_ids)
        return pit_ids

    def _said_of_pit(self, pit_id: int) -> list[Record]:
        added = self.decisions.as_own(begun) if (begun := self.record(pit_id)) else ()
        return [*self._fetch(CORRECTIONS_OF_PIT, pit=pit_id), *added]

    def _last_corrected(self, pit_id: int) -> int:
        return max((record.seq for record in self._fetch(MENDING_PIT, pit=pit_id)), default=0)

    def _standing(self, record: Record) -> bool:
        return bool(corrected([record, *self._corrections_outside(record.seq)]))

    def _corrections_outside(self, seq: int) -> list[Record]:
        return self._fetch(CORRECTIONS_OUTSIDE, seq=seq)

    def pit_records(self, pit_id: int) -> list[Record]:
        """Its records in this chain, then the offices' addenda to it."""
        own = self._fetch(OF_PIT, pit=pit_id)
        begun = next((record for record in own if record.seq == pit_id), None)
        added = list(self.decisions.as_own(begun, self._last_corrected)) if begun else []
        if not (begun and (moves := moves_among([*own, *added]))):
            return [*self._with_referred(own, added), *added]
        named = sorted({seq for move in moves for seq in move.records})
        picked_up = (r for r in self._fetch(ABOUT_ANY, seqs=named) if Trait.EVIDENCE in r.body.traits)
        found = self._with_referred([*own, *self._fetch(RECORDS, seqs=named), *picked_up], added)
        return as_moved([*found, *added], pit_id)

    def _with_referred(self, own: list[Record], added: list[Record]) -> list[Record]:
        """With those outside them that they refer to, and what was said about those outside any pit."""
        found = {record.seq: record for record in own}
        if outside := [*{r.ref for r in (*own, *added) if r.ref and r.ref < OFFICE_SEQS} - found.keys()]:
            referred = self._fetch(RECORDS, seqs=outside) + self._fetch(SAID_OUTSIDE_PITS, seqs=outside)
            found |= {record.seq: record for record in referred}
        return [found[seq] for seq in sorted(found)]

    def pit(self, pit_id: int) -> Pit | None:
        found = self.pit_records(pit_id)
        return fold_pit(found, self.job) if found else None

    def as_if(self, pit_id: int, body: Body) -> Pit:
        """The pit as it would be with one more record."""
        found = self.pit_records(pit_id)
        added = replace(found[-1], seq=found[-1].seq + 1, pit=pit_id, ref=None, body=body)
        return fold_pit([*found, added], self.job)

    def pit_ids(self) -> list[int]:
        return sorted(seq for kind in kinds_with(Trait.BEGINS) for seq in self.seqs_of(kind))

    def pits(self) -> Iterator[Pit]:
        """In the order begun, one in memory at a time."""
        for pit_id in self.pit_ids():
            yield fold_pit(self.pit_records(pit_id), self.job)

    def last_seq_of_pits(self) -> dict[int, int]:
        return {row[0]: row[1] for row in self.ask(LAST_SEQ_OF_PITS)}

    def stray_blows(self) -> list[Record]:
        """Struck while no pit was open, and neither in a pit now nor struck out."""
        last_words = _last_words(self._fetch(SAID_OF_BLOWS_OUTSIDE))
        return [blow for blow in self._fetch(BLOWS_OUTSIDE) if _is_stray(last_words.get(blow.seq))]

    def pit_of(self, record: Record) -> int | None:
        """The one that it is in now. A stray blow is in the pit that it was assigned to, until struck out."""
        pit_id = record.pit
        if record.pit is None and isinstance(record.body, Blow):
            word = _last_words(self.about(record.seq)).get(record.seq)
            pit_id = word.pit if word and isinstance(word.body, BlowAssigned) else None
        passed = set()
        while pit_id and pit_id not in passed:
            passed.add(pit_id)
            pit_id = pits_after_moves(self._said_of_pit(pit_id)).get(record.seq, pit_id)
        return pit_id

    def open_alarms(self) -> list[Record]:
        return self._fetch(OPEN_ALARMS)

    def evidence(self, pit_id: int) -> dict[int, bytes]:
        """The raw samples of those of the pit's blows that have any, in order, by the blow's `seq`."""
        chunks = {}
        for record in self.pit_records(pit_id):
            if (
                record.ref
                and record.evidence
                and (chunk := self.ask(EVIDENCE, sha256=record.evidence).scalar())
            ):
                chunks[record.ref] = chunk
        return chunks

    def ask(self, query: Select[Any], **values: object) -> Result[*tuple[Any, ...]]:
        """For this package's own queries, in which the parameter `chain` stands for this one."""
        return self._connection.execute(query, {"chain": self.id, **values})

    def _fetch(self, query: Select[Any], **values: object) -> list[Record]:
        found = (record_of(row, self._connection) for row in self.ask(query, **values).mappings())
        return sorted(found, key=lambda record: record.seq)
