"""Opens a PostgreSQL journal, and words what can go wrong with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from sqlalchemy import Connection, Engine, NullPool, create_engine, func, select
from sqlalchemy.exc import DBAPIError, IntegrityError

from rampit_journal.errors import StoreError
from rampit_journal.store.location import Store
from rampit_schemas.errors import RampitError

_WRITERS_TURN = 0x72616D706974  # any number that no other program is likely to lock
_PATIENCE_S = 10


@contextmanager
def reading(store: Store) -> Iterator[Connection]:
    with _connected(store) as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        with connection.begin():
            yield connection


@contextmanager
def writing(store: Store, rig: str | None = None) -> Iterator[Connection]:
    """Writers take turns, whichever process or computer they are in. Only different rigs write at once."""
    with _connected(store) as connection:
        connection.execution_options(isolation_level="READ COMMITTED")  # to see what the last one wrote
        with connection.begin():
            if rig is None:
                connection.execute(select(func.pg_advisory_xact_lock(_WRITERS_TURN)))
            else:
                connection.execute(select(func.pg_advisory_xact_lock_shared(_WRITERS_TURN)))
                connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(rig))))
            yield connection


@contextmanager
def _connected(store: Store) -> Iterator[Connection]:
    try:
        with _engine(store.url).connect() as connection:
            yield connection
    except IntegrityError:
        raise
    except DBAPIError as error:
        raise StoreError("office.database_failed", database=store, cause=_cause(error)) from None


def _cause(error: DBAPIError) -> str:
    """libpq quotes a URL that it cannot read, password and all."""
    told = str(error.orig).strip().partition("\n")[0]
    return told.partition('"')[0].rstrip(": ") if "URI" in told or "percent-encoded" in told else told


@lru_cache(maxsize=8)
def _engine(url: str) -> Engine:
    try:
        import psycopg
    except ImportError:
        raise RampitError("office.no_psycopg") from None

    def connect() -> object:
        return psycopg.connect(url, connect_timeout=_PATIENCE_S, client_encoding="utf8")

    return create_engine("postgresql+psycopg://", creator=connect, poolclass=NullPool)
