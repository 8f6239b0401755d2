"""Cuts a chain into batches, and appends them to another journal. Merge and sync both end in `take_batch`."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Table, insert, literal, select

from rampit_journal.errors import NewerFormatError
from rampit_journal.exchange.decisions import OFFICE_KINDS, OfficeDecisions
from rampit_journal.migrations import FORMATS
from rampit_journal.read.chain import Chain
from rampit_journal.store.rows import branch_id, evidence, fork_of, hash_of, record_of, records, trunk_of
from rampit_schemas.api.sync import Batch, Row
from rampit_schemas.errors import RampitError
from rampit_schemas.records import kinds_with
from rampit_schemas.records.job import ChainBegun, ChainRole
from rampit_schemas.records.office import Mark
from rampit_schemas.records.traits import Trait

StoredRow = dict[str, Any]

_ROWS = 1000
_TEXT_BYTES = 1_000_000  # a batch ends with the record that passes this
_WITH_EVIDENCE = kinds_with(Trait.EVIDENCE)
_BEGINS = kinds_with(Trait.BEGINS)
_c = records.c
_Rows = Sequence[Mapping[str, Any]]
_MOST_VALUES = 999  # in a statement, for SQLite before 3.32
_CACHE_KIB = 65_536  # indexes of digests are written all over, and would spill to the log again and again
_MOST_SIDES = 8  # each is stored whole


class BatchError(RampitError):
    """Nothing of the batch was taken."""


class NewerBatchError(BatchError, NewerFormatError):
    """It is sound, and a later release wrote it."""


def batch_after(connection: Connection, chain_id: str, seq: int, most_rows: int = _ROWS) -> Batch | None:
    """The records that follow `seq`, as they are stored; None if there are none."""
    query = select(records).where(_c.chain == chain_id, _c.seq > seq).order_by(_c.seq).limit(most_rows)
    if not (rows := list(_within_size(connection.execute(query).mappings().all()))):
        return None
    named = _named_evidence(rows)
    held = connection.execute(select(evidence).where(evidence.c.sha256.in_(named)))
    return Batch.model_construct(
        format=FORMATS[-1],
        chain=trunk_of(chain_id),
        rig=rows[0]["rig"],
        previous=connection.scalar(select(_c.hash).where(_c.chain == chain_id, _c.seq == seq)),
        rows=tuple(Row.model_construct(**{name: row[name] for name in Row.model_fields}) for row in rows),
        evidence=dict.fromkeys(named) | {row.sha256: row.data for row in held},
    )


def checked_rows(batch: Batch) -> list[StoredRow]:
    """The batch as rows to store, if its hashes hold and this release can read each record."""
    if batch.format not in FORMATS:
        raise NewerBatchError("office.batch_newer", rig=batch.rig, found=batch.format)
    rows = [{"chain": batch.chain, "rig": batch.rig, **row.__dict__} for row in batch.rows]
    previous = batch.previous or ""
    for seq, row in enumerate(rows, start=rows[0]["seq"]):
        if row["seq"] != seq or (seq == 1) != (not previous) or row["hash"] != hash_of(row, previous):
            raise BatchError("office.batch_altered", rig=batch.rig, seq=seq)
        _check_record(row)
        previous = row["hash"]
    _check_evidence(batch, rows)
    return rows


def _within_size(rows: Sequence[Mapping[Any, Any]]) -> Iterator[Mapping[Any, Any]]:
    size = 0
    for row in rows:
        yield row
        if (size := size + len(row["body"])) > _TEXT_BYTES:
            return


def _named_evidence(rows: Sequence[Mapping[Any, Any]]) -> list[str]:
    named = (json.loads(row["body"]).get("evidence") for row in rows if row["kind"] in _WITH_EVIDENCE)
    return list(filter(None, named))


def _check_record(row: StoredRow) -> None:
    try:
        record = record_of(row)
    except RampitError:
        raise NewerBatchError("office.batch_unreadable", rig=row["rig"], seq=row["seq"]) from None
    sound = (
        record.body.kind == row["kind"]
        and record.time.tzinfo is not None
        and (record.seq == 1) == (row["kind"] == "chain_begun")
        and (record.pit == record.seq) == (row["kind"] in _BEGINS)
        and (record.pit or 0) <= record.seq > (record.ref or 0)
    )
    if not sound:
        raise BatchError("office.batch_senseless", rig=row["rig"], seq=row["seq"])


def _check_evidence(batch: Batch, rows: list[StoredRow]) -> None:
    true = all(data is None or hashlib.sha256(data).hexdigest() == d for d, data in batch.evidence.items())
    if not true or batch.evidence.keys() != set(_named_evidence(rows)):
        raise BatchError("office.batch_evidence", rig=batch.rig, first=rows[0]["seq"], last=rows[-1]["seq"])


def insert_rows(connection: Connection, table: Table, rows: _Rows, closing: str = "") -> None:
    """Inserts a batch's rows in few statements. One a row takes up most of an office's time."""
    names = ", ".join(f'"{column.name}"' for column in table.c)
    insert = _into_sqlite if connection.dialect.name == "sqlite" else _into_postgresql
    if rows:
        insert(connection, f"INSERT INTO {table.name} ({names})", closing, table, rows)


def _into_sqlite(connection: Connection, opening: str, closing: str, table: Table, rows: _Rows) -> None:
    connection.exec_driver_sql(f"PRAGMA cache_size = -{_CACHE_KIB}")
    names = table.c.keys()
    places, step = f"({', '.join('?' * len(names))})", _MOST_VALUES // len(names)
    for some in (rows[first : first + step] for first in range(0, len(rows), step)):
        values = tuple(row[name] for row in some for name in names)
        connection.exec_driver_sql(f"{opening} VALUES {', '.join([places] * len(some))} {closing}", values)


def _into_postgresql(connection: Connection, opening: str, closing: str, table: Table, rows: _Rows) -> None:
    arrays = ", ".join(f"%b::{column.type.compile(connection.dialect)}[]" for column in table.c)
    columns = tuple([row[name] for row in rows] for name in table.c.keys())  # noqa: SIM118 - no dict
    connection.exec_driver_sql(f"{opening} SELECT * FROM unnest({arrays}) {closing}", columns)


class ForeignBatchError(BatchError):
    """The sender may not speak for this chain."""


class OutOfStepError(BatchError):
    """The batch follows a record that this journal does not hold."""


@dataclass(frozen=True)
class TakenBatch:
    """`added` records were new. With `fork`, they are kept apart, and count for nothing until admitted."""

    added: int
    fork: int | None = None


def heads_of_sides(connection: Connection, chain_id: str) -> list[Mark]:
    """The last record of the chain, and of each branch of it."""
    return [side.head().mark for side in _sides(connection, chain_id)]


def resume_after(connection: Connection, chain_id: str, heads: list[Mark]) -> int:
    """For the sender: how much of its chain a journal with these `heads` is known to hold."""
    held = (head.seq for head in heads if _hashes(connection, chain_id, head.seq, head.seq) == [head.hash])
    return max(held, default=0)


def take_batch(connection: Connection, batch: Batch, *, only: ChainRole | None = None) -> TakenBatch:
    """Runs in the caller's `turn`. What is held already is passed over, so a batch can come twice."""
    rows, sides = checked_rows(batch), _sides(connection, batch.chain)
    _check_author(batch, rows, sides, only)
    side, known = _best_side(connection, batch, rows, sides)
    target = side.id if side else batch.chain
    if new := rows[known:]:
        if side and side.head().seq >= new[0]["seq"]:
            target = _branch_off(connection, side, new[0], len(sides))
        _check_pits(connection, target, new)
        insert_rows(connection, records, [row | {"chain": target} for row in new])
    _keep_evidence(connection, batch)
    return TakenBatch(len(new), None if OfficeDecisions(connection).admits(target) else fork_of(target))


def _sides(connection: Connection, chain_id: str) -> list[Chain]:
    first = select(_c.chain, _c.rig).where(_c.kind == "chain_begun", _c.chain.startswith(chain_id))
    found = sorted(connection.execute(first))
    return [Chain(connection, side, rig) for side, rig in found if trunk_of(side) == chain_id]


def _hashes(connection: Connection, chain_id: str, first: int, last: int) -> list[str]:
    query = select(_c.hash).where(_c.chain == chain_id, _c.seq.between(first, last)).order_by(_c.seq)
    return list(connection.scalars(query))


def _check_author(batch: Batch, rows: list[StoredRow], sides: list[Chain], only: ChainRole | None) -> None:
    """A chain keeps its rig and its role, and a rig cannot speak for an office."""
    first = record_of(rows[0]).body
    roles: set[str] = {side.role for side in sides}
    roles |= {first.role} if isinstance(first, ChainBegun) else set()
    as_office = any(row["kind"] in OFFICE_KINDS for row in rows)
    as_rig = any(row["pit"] is not None for row in rows)
    roles |= {role for role, acts in (("office", as_office), ("rig", as_rig), (only, only)) if role and acts}
    if len(roles) > 1 or any(side.rig != batch.rig for side in sides):
        raise ForeignBatchError("office.batch_not_own", rig=batch.rig)


def _best_side(
    connection: Connection, batch: Batch, rows: list[StoredRow], sides: list[Chain]
) -> tuple[Chain | None, int]:
    """The side that agrees with the batch for longest, and in how many of its rows."""
    lead = [batch.previous] if batch.previous else []
    sent, fits = [*lead, *(row["hash"] for row in rows)], []
    for side in sides:
        held = _hashes(connection, side.id, rows[0]["seq"] - 1, rows[-1]["seq"])
        fits.append((sum(ours == theirs for ours, theirs in zip(held, sent, strict=False)), side))
    agreed, best = max(fits, key=lambda fit: fit[0], default=(0, None))
    if agreed < len(lead):
        raise OutOfStepError("office.batch_out_of_step", rig=batch.rig, seq=rows[0]["seq"])
    return best, agreed - len(lead)


def _branch_off(connection: Connection, side: Chain, first: StoredRow, sides: int) -> str:
    if sides >= _MOST_SIDES:
        raise BatchError("office.too_many_forks", rig=side.rig, n=sides)
    branch = branch_id(trunk_of(side.id), first["seq"], first["hash"])
    columns = [literal(branch) if column is _c.chain else column for column in _c]
    shared = select(*columns).where(_c.chain == side.id, _c.seq < first["seq"]).order_by(_c.seq)
    connection.execute(insert(records).from_select(_c.keys(), shared))
    return branch


def _check_pits(connection: Connection, chain_id: str, rows: list[StoredRow]) -> None:
    """A record in a pit that was never begun would break every document of the job."""
    earlier = {row["pit"] for row in rows} - {None} - {r["seq"] for r in rows if r["kind"] in _BEGINS}
    begun = select(_c.seq).where(_c.chain == chain_id, _c.seq.in_(earlier), _c.kind.concat("").in_(_BEGINS))
    if earlier and (never := earlier - set(connection.scalars(begun))):
        row = next(row for row in rows if row["pit"] in never)
        raise BatchError("office.batch_senseless", rig=row["rig"], seq=row["seq"])


def _keep_evidence(connection: Connection, batch: Batch) -> None:
    # Two rigs at once can bring the same samples. In one order, neither waits for the other in a circle.
    rows = [{"sha256": digest, "data": data} for digest, data in sorted(batch.evidence.items()) if data]
    insert_rows(connection, evidence, rows, "ON CONFLICT DO NOTHING")
