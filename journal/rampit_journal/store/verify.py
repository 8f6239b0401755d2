"""Checks that no record, raw sample, table or guard was changed, removed or moved."""

import hashlib
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, Literal

from sqlalchemy import Connection, NullPool, create_engine, text

from rampit_journal import migrations
from rampit_journal.errors import DamagedJournalError
from rampit_journal.migrations import format_of
from rampit_journal.read.reader import snapshot
from rampit_journal.store.location import Store
from rampit_journal.store.rows import HASHED, follows, is_as_written, newer_record
from rampit_schemas.records.reading import read_body

COLUMNS = (*HASHED, "hash")

_SELECTED = ", ".join(f"records.{name}" for name in COLUMNS)
_NAMED_EVIDENCE = re.compile(r'"evidence":"([^"]+)"')  # inside a user's text these quotes would be escaped
# A guard's text is ours. That of a table or an index is SQLAlchemy's, and may differ between its releases.
_PARTS = """
    SELECT name, CASE type
        WHEN 'trigger' THEN sql
        WHEN 'index' THEN (SELECT group_concat(name) FROM pragma_index_info(part.name))
        WHEN 'table' THEN (SELECT group_concat(name) FROM pragma_table_info(part.name))
    END FROM sqlite_master AS part WHERE name NOT LIKE 'sqlite%'
"""
_POSTGRESQL_GUARDS = """
    SELECT tgname FROM pg_trigger
    WHERE tgenabled IN ('O', 'A') AND tgrelid IN ('records'::regclass, 'evidence'::regclass)
"""


@contextmanager
def streamed(connection: Connection, query: str) -> Iterator[Iterable[Any]]:
    """Rows as they lie in the database, which someone may have edited or a disk may have garbled.

    With no conversion of types, which would read a flag of 2 as true, or stop at a garbled text.
    """
    driver = connection.connection.driver_connection
    before = getattr(driver, "text_factory", str)
    if isinstance(driver, sqlite3.Connection):
        driver.text_factory = text_or_bytes
    try:
        with connection.execute(text(query), execution_options={"yield_per": 500}) as rows:
            yield rows
    finally:
        if isinstance(driver, sqlite3.Connection):
            driver.text_factory = before


def text_or_bytes(data: bytes) -> str | bytes:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data


def is_true_to(digest: object, data: object) -> bool:
    return isinstance(data, bytes) and hashlib.sha256(data).hexdigest() == digest


class NamedEvidence:
    """The raw samples that records name, and those that they declare lost."""

    def __init__(self) -> None:
        self.named: dict[str, tuple[str, int]] = {}
        self.lost: set[str] = set()

    def add(self, rig: str, seq: int, kind: str, body: str) -> None:
        if kind == "evidence_lost":
            self.lost.update(re.findall("[0-9a-f]{64}", body))
        elif found := _NAMED_EVIDENCE.search(body):
            self.named.setdefault(found[1], (rig, seq))


def check_file(connection: Connection, path: object) -> None:
    """A damaged index leaves every hash true, yet can hide a blow from its pit."""
    if connection.dialect.name != "sqlite":
        return
    if (found := connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()) != "ok":
        raise DamagedJournalError("store.damaged", file=path, cause=ascii(str(found).rpartition("\n")[2]))


def altered_part(connection: Connection, stored_format: str) -> str | None:
    """The first that is gone or changed, or a trigger that is not ours. An added index does no harm."""
    if connection.dialect.name != "sqlite":
        enabled = set(connection.scalars(text(_POSTGRESQL_GUARDS)))
        return next((name for name in ("records_guard", "evidence_guard") if name not in enabled), None)
    expected, found = _parts_of_format(stored_format), _parts(connection)
    triggers = connection.scalars(text("SELECT name FROM sqlite_master WHERE type = 'trigger'")).all()
    return next((name for name in (*expected, *triggers) if found.get(name) != expected.get(name)), None)


def rows_removed(connection: Connection) -> int:
    """SQLite numbers rows as they come, so even a chain that was taken out whole leaves a gap."""
    if connection.dialect.name != "sqlite":
        return 0
    gap = "SELECT (SELECT max(rowid) FROM records) - (SELECT count(*) FROM records)"
    return max(connection.scalar(text(gap)) or 0, 0)


def _parts(connection: Connection) -> dict[str, str]:
    return {row[0]: row[1] for row in connection.exec_driver_sql(_PARTS)}


@cache
def _parts_of_format(stored_format: str) -> dict[str, str]:
    with create_engine("sqlite://", poolclass=NullPool).begin() as connection:
        migrations.migrate(connection, stored_format)
        return _parts(connection)


@dataclass(frozen=True)
class Fault:
    """The first thing wrong in a chain, in the raw samples, or in the database's `part`."""

    what: Literal["changed", "missing", "evidence", "evidence_missing", "removed", "structure"]
    rig: str | None = None
    seq: int | None = None
    part: str | None = None


def verify_journal(where: Path | Store) -> list[Fault]:
    """Cannot see a chain rewritten whole, or cut short with care: that takes a head hash kept elsewhere.

    A damaged file, or a record of a later release, raises `RampitError`, as it does when it is read.
    """
    with snapshot(where) as connection:
        return faults_in(connection, where, parsing=True) if connection else []


def stored_faults(where: Path) -> list[Fault]:
    """As `verify_journal`, but parses no body: a copy is good whichever release wrote its records."""
    with snapshot(where) as connection:
        return faults_in(connection, where) if connection else []


def refuse_newer_records(connection: Connection) -> None:
    """Parses every body. One that cannot be read and fails its hash is damage, and is passed over."""
    with streamed(connection, "SELECT chain, seq, body FROM records") as rows:
        for chain, seq, body in rows:
            try:
                read_body(body)
            except ValueError:
                _refuse_if_newer(connection, chain, seq)


def _refuse_if_newer(connection: Connection, chain: str, seq: int) -> None:
    query = text(f"SELECT {_SELECTED} FROM records WHERE chain = :chain AND seq = :seq")
    for row in connection.execute(query, {"chain": chain, "seq": seq}).mappings().all():
        if is_as_written(row, connection):
            raise newer_record(row)


def faults_in(connection: Connection, where: object, *, parsing: bool = False) -> list[Fault]:
    if faults := _row_faults(connection, claims := NamedEvidence()):
        return faults
    if parsing:
        refuse_newer_records(connection)
    check_file(connection, where)
    return [fault] if (fault := _trace_of_editing(connection, claims, where)) else []


def _row_faults(connection: Connection, claims: NamedEvidence) -> list[Fault]:
    with streamed(connection, f"SELECT {_SELECTED} FROM records ORDER BY chain, seq") as rows:
        chains = groupby((dict(zip(COLUMNS, row, strict=True)) for row in rows), itemgetter("chain"))
        faults = [_chain_fault(connection, chain, claims) for _, chain in chains]
    return [fault for fault in dict.fromkeys((*faults, _altered_evidence(connection, claims))) if fault]


def _chain_fault(
    connection: Connection, rows: Iterable[dict[str, Any]], claims: NamedEvidence
) -> Fault | None:
    previous_hash, rig = "", None
    for seq, row in enumerate(rows, start=1):
        if seq == 1 and row["seq"] != 1 and _is_of_another_chain(connection, row):
            return Fault("changed", row["rig"], row["seq"])
        if row["seq"] != seq or not follows(row, previous_hash):
            is_there = row["seq"] == seq or follows(row | {"seq": seq}, previous_hash)
            return Fault("changed" if is_there else "missing", rig or _shown(row["rig"]), seq)
        previous_hash, rig = row["hash"], row["rig"]
        claims.add(rig, seq, row["kind"], row["body"])
    return None


def _is_of_another_chain(connection: Connection, row: dict[str, Any]) -> bool:
    """A row whose chain's id was changed looks like a chain that has lost its beginning."""
    if not isinstance(row["seq"], int) or row["seq"] < 1:
        return False
    with streamed(connection, f"SELECT chain, hash FROM records WHERE seq = {row['seq'] - 1}") as before:
        return any(follows(row | {"chain": chain}, digest) for chain, digest in before)


def _altered_evidence(connection: Connection, claims: NamedEvidence) -> Fault | None:
    with streamed(connection, "SELECT sha256, data FROM evidence") as rows:
        for digest, data in rows:
            if not is_true_to(digest, data):
                true = hashlib.sha256(data).hexdigest() if isinstance(data, bytes) else ""
                owner = claims.named.get(digest) or claims.named.get(true)
                return Fault("evidence", *owner) if owner else Fault("evidence")
    return None


def _trace_of_editing(connection: Connection, claims: NamedEvidence, path: object) -> Fault | None:
    """What can be wrong though every row that is there is true."""
    with streamed(connection, "SELECT sha256 FROM evidence") as rows:
        unclaimed = sum(claims.named.pop(digest, None) is None for (digest,) in rows)
    if owner := next((owner for digest, owner in claims.named.items() if digest not in claims.lost), None):
        return Fault("evidence_missing", *owner)
    if unclaimed or rows_removed(connection):
        return Fault("removed")
    part = altered_part(connection, format_of(connection, path) or "")
    return Fault("structure", part=_shown(part)) if part else None


def _shown(name: object) -> str:
    """An edited name could hold anything, such as codes that drive a terminal."""
    return name if isinstance(name, str) and name.isprintable() else ascii(name)
