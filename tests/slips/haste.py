"""Spares a rig's transactions the work that no verdict rests on, so that 10,000 pits take minutes.

The office and the documents read as they always do, and a test runs the same pits with and without it.
"""

import gc
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from sqlalchemy.dialects import sqlite

from rampit_daemon.recording import transactions
from rampit_daemon.state import site_state
from rampit_journal.read.chain import Chain
from rampit_journal.store.rows import records
from rampit_journal.write.writer import ChainTransaction

_STATEMENTS = {}


@contextmanager
def hastened():
    """No forecast is made, a row is parsed once, and a pit is not folded again until something is written."""
    parsed, append = {}, ChainTransaction.append

    def append_and_keep(chain, draft):
        record = append(chain, draft)
        return parsed.setdefault(record.hash, record)

    def fetch(chain, query, **values):
        hashes = _hashes(chain, query, values)
        if not all(digest in parsed for digest in hashes):
            parsed.update((record.hash, record) for record in Chain._fetch(chain, query, **values))
        return sorted((parsed[digest] for digest in hashes), key=lambda record: record.seq)

    def pit(chain, pit_id):
        folded, key = vars(chain).setdefault("folded", {}), (pit_id, len(chain.written))
        return folded.get(key) or folded.setdefault(key, Chain.pit(chain, pit_id))

    with ExitStack() as stack:
        stack.enter_context(patch.multiple(ChainTransaction, append=append_and_keep, _fetch=fetch, pit=pit))
        stack.enter_context(patch.object(transactions, "forecast", lambda *_: None))
        stack.enter_context(patch.object(site_state, "_curves", lambda *_: ()))
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(50_000, 20, 100)
        yield


def _hashes(chain, query, values):
    """The rig's own query, put straight to SQLite."""
    values["chain"] = chain.id
    lists = {name: value for name, value in values.items() if isinstance(value, list | tuple)}
    if (key := (query, *map(len, lists.values()))) not in _STATEMENTS:
        compiled = query.with_only_columns(records.c.hash).compile(dialect=sqlite.dialect(paramstyle="named"))
        _STATEMENTS[key] = compiled.construct_expanded_state(values)
    spread = {f"{name}_{k}": item for name, items in lists.items() for k, item in enumerate(items, start=1)}
    expanded, database = _STATEMENTS[key], chain.connection.connection.driver_connection
    return [
        digest for (digest,) in database.execute(expanded.statement, expanded.parameters | values | spread)
    ]
