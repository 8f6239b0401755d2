"""The tables as they are today, a record as a row, and the hash that ties it to the row before."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Connection,
    Index,
    LargeBinary,
    MetaData,
    Table,
    Text,
    select,
)

from rampit_journal.errors import NewerFormatError, UnreadableRecordError
from rampit_schemas.records import Record
from rampit_schemas.records.reading import read_body

# The migrations make the tables; a test holds the two together.
metadata = MetaData()

records = Table(
    "records",
    metadata,
    Column("chain", Text, primary_key=True),
    Column("seq", BigInteger, primary_key=True, autoincrement=False),
    Column("rig", Text, nullable=False),
    Column("time", Text, nullable=False),
    Column("time_doubtful", Boolean, nullable=False),
    Column("uptime_ms", BigInteger, nullable=False),
    Column("origin", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("kind", Text, nullable=False),
    Column("pit", BigInteger),
    Column("ref", BigInteger),
    Column("request", Text),
    Column("body", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Index("records_by_kind", "kind", "chain", "seq"),
    Index("records_by_pit", "chain", "pit", "seq"),
    Index("records_by_ref", "chain", "ref", "seq"),
    Index("records_by_request", "chain", "request", "seq"),
)

evidence = Table(
    "evidence",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# An office's working data, which changes and is no evidence. A rig leaves both empty.
tokens = Table(
    "tokens",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("made", Text, nullable=False),
)

contacts = Table(
    "contacts",
    metadata,
    Column("rig", Text, primary_key=True),
    Column("time", Text, nullable=False),
    Column("way", Text, nullable=False),
)


HASHED = (
    "chain", "seq", "rig", "time", "time_doubtful", "uptime_ms", "origin",
    "simulated", "kind", "pit", "ref", "request", "body",
)  # fmt: skip

_FLAGS = tuple(name for name in HASHED if isinstance(records.c[name].type, Boolean))


def trunk_of(chain_id: str) -> str:
    """The second side of a fork is stored as `<id>/<seq>/<hash>`, and was hashed under `<id>`."""
    return chain_id.partition("/")[0]


def branch_id(trunk: str, seq: int, digest: str) -> str:
    """Of the branch whose first record of its own is `seq`, with this hash."""
    return f"{trunk}/{seq}/{digest[:12]}"


def fork_of(chain_id: str) -> int:
    """The first record in which a branch differs from its trunk; 0 for a chain that is no branch."""
    return int(chain_id.split("/")[1]) if "/" in chain_id else 0


def hash_of(row: Mapping[Any, Any], previous_hash: str) -> str:
    """Covers the body as the text that is stored, so that no later change of the models can alter it."""
    fields = [previous_hash, trunk_of(row["chain"]), *(row[name] for name in HASHED[1:])]
    return hashlib.sha256(json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()).hexdigest()


def follows(row: Mapping[Any, Any], previous_hash: str) -> bool:
    """Whether its hash is true. It may be as it lies in the database, with no conversion of types."""
    flags = {name: {0: False, 1: True}.get(row[name], row[name]) for name in _FLAGS}
    try:
        return bool(hash_of({**row, **flags}, previous_hash) == row["hash"])
    except (TypeError, AttributeError):  # bytes, or a number where a text belongs
        return False


def hash_at(connection: Connection | None, chain: str, seq: int) -> str | None:
    query = select(records.c.hash).where(records.c.chain == chain, records.c.seq == seq)
    return connection.scalar(query) if connection else None


def is_as_written(row: Mapping[Any, Any], connection: Connection) -> bool:
    is_placed = isinstance(row["chain"], str) and isinstance(row["seq"], int)
    return is_placed and follows(row, hash_at(connection, row["chain"], row["seq"] - 1) or "")


def newer_record(row: Mapping[Any, Any]) -> NewerFormatError:
    return NewerFormatError("store.newer_record", rig=row["rig"], seq=row["seq"])


def record_of(row: Mapping[Any, Any], connection: Connection | None = None) -> Record:
    """`connection` is to the journal that holds the row. It tells a later release's record from damage."""
    try:
        body, time = read_body(row["body"]), datetime.fromisoformat(row["time"])
    except ValueError:
        if connection and is_as_written(row, connection):
            raise newer_record(row) from None
        raise UnreadableRecordError("store.unreadable_record", rig=row["rig"], seq=row["seq"]) from None
    return Record(
        chain=row["chain"],
        rig=row["rig"],
        seq=row["seq"],
        time=time,
        time_doubtful=row["time_doubtful"],
        uptime_s=row["uptime_ms"] / 1000,
        origin=row["origin"],
        simulated=row["simulated"],
        pit=row["pit"],
        ref=row["ref"],
        request=row["request"],
        body=body,
        hash=row["hash"],
    )
