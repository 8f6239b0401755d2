"""Writes to an office's journal, which several processes share by taking turns."""

import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from sqlalchemy import Connection

from rampit_journal.migrations import FORMATS, format_of, upgrade
from rampit_journal.read.reader import Journal, snapshot
from rampit_journal.store import postgresql
from rampit_journal.store.location import Store
from rampit_journal.store.rows import fork_of
from rampit_journal.store.sqlite import passing_engine, worded
from rampit_journal.write.writer import ChainTransaction, ChainWriter, sole_writer
from rampit_schemas.clock import Clock
from rampit_schemas.records import Draft
from rampit_schemas.records.job import ChainBegun

_PATIENCE_S = 60
_engine_for = lru_cache(maxsize=8)(passing_engine)
_threads_turn = threading.RLock()  # the file's lock is only polled, so many threads would starve on it


@contextmanager
def turn(store: Store) -> Iterator[Connection]:
    """One transaction, with no other writer at work. It makes the journal if there is none."""
    with postgresql.writing(store) if store.url else _sqlite_turn(store) as connection:
        upgrade(connection, store)
        yield connection


@contextmanager
def turn_of_rig(store: Store, rig: str) -> Iterator[Connection]:
    """For adding to this rig's chains alone. On PostgreSQL other rigs need not wait."""
    if store.url:
        with postgresql.writing(store, rig) as connection:
            if format_of(connection, store) == FORMATS[-1]:
                yield connection
                return
    with turn(store) as connection:
        yield connection


def office_entry(connection: Connection, store: Store, clock: Clock) -> ChainTransaction:
    """The chain of this computer and folder, begun now if need be. A copy of the folder gets another."""
    home = store.home
    own = [c.id for c in Journal(connection).offices if c.home() == home and not fork_of(c.id)]
    return (
        ChainTransaction(connection, ChainWriter(own[-1], "office", False, clock), None)
        if own
        else new_office_chain(connection, clock, home)
    )


def new_office_chain(
    connection: Connection, clock: Clock, home: str = "", name: str = "office"
) -> ChainTransaction:
    """Without a `home`, nothing will write to it again."""
    entry = ChainTransaction(connection, ChainWriter(uuid.uuid4().hex, name, False, clock), None)
    entry.append(Draft(ChainBegun(role="office", home=home), "daemon"))
    return entry


@contextmanager
def _sqlite_turn(store: Store) -> Iterator[Connection]:
    with _threads_turn, sole_writer(store.path, _PATIENCE_S):
        with snapshot(store):
            pass  # refuses a foreign or newer file before a writing connection can touch it
        with worded(store.path), _engine_for(store.path.absolute()).begin() as connection:
            yield connection
