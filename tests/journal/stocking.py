"""Fills journals on either store, and reaches into them as a database editor could."""

import sqlite3
from contextlib import closing

import psycopg

from rampit_daemon.state.site_state import ScheduledPits
from rampit_journal import read_journal
from rampit_journal.exchange.batches import batch_after, take_batch
from rampit_journal.read.reader import chains_in, snapshot
from rampit_journal.write.office import office_entry, turn
from rampit_schemas.api.sync import Batch
from rampit_schemas.records import Draft
from tests.reports.sites import StoryClock, recording


def write(store, *bodies, at_s=0.0):
    """On the office's own chain."""
    clock = StoryClock()
    clock.now_s = at_s
    with turn(store) as connection:
        entry = office_entry(connection, store, clock)
        return [entry.append(Draft(body)) for body in bodies]


def write_on_rig(site, *bodies, rig="A", at_s=0.0):
    with recording(site, rig) as writer, writer.entry() as entry:
        writer.clock.now_s = at_s
        return [entry.append(body if isinstance(body, Draft) else Draft(body)) for body in bodies]


def batches(site, rows=1000):
    """Every chain of the site, as it would come over the wire."""
    with snapshot(site / "journal.db") as connection:
        return [
            Batch.model_validate_json(batch_after(connection, chain.id, seq, rows).model_dump_json())
            for chain in chains_in(connection)
            for seq in range(0, chain.head().seq, rows)
        ]


def take(store, *sent, **how):
    with turn(store) as connection:
        return [take_batch(connection, batch, **how) for batch in sent]


def bring(store, *sites, rows=1000):
    return take(store, *(batch for site in sites for batch in batches(site, rows)))


def pits(where):
    with read_journal(where) as journal:
        return list(journal.pits())


def read_schedule(chain):
    """As the rig's daemon has it."""
    return ScheduledPits().revised(chain.of_kinds("schedule_revised"))


def sql(store, statement):
    connection = psycopg.connect(store.url) if store.url else sqlite3.connect(store.path)
    with closing(connection), connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def contents(store):
    return [sorted(sql(store, f"SELECT * FROM {table}")) for table in ("records", "evidence")]
