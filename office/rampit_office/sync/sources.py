"""Finds the journals that a path stands for, and reads them without changing their folders."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, NullPool, create_engine, event
from sqlalchemy.engine import ExceptionContext

from rampit_journal.migrations import format_of
from rampit_journal.read.reader import snapshot
from rampit_journal.store.location import Store, sqlite_uri, store_of
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError

_DEEPEST = 4


@contextmanager
def untouched(store: Store) -> Iterator[Connection | None]:
    """Reads without the two files that SQLite would leave there. None if nothing was recorded yet."""
    with ExitStack() as stack:
        if store.url or not store.path.exists():
            yield stack.enter_context(snapshot(store))
            return
        connection = stack.enter_context(_opened(store.path, _address(store.path, stack)))
        yield connection if format_of(connection, store.path) else None


def _address(path: Path, stack: ExitStack) -> str:
    log, index = Path(f"{path}-wal"), Path(f"{path}-shm")
    try:
        if not path.stat().st_size:  # as on a stick that was pulled too soon
            raise RampitError("merge.unreadable", file=path, cause="0 B")
        if not log.exists():
            return f"{sqlite_uri(path.absolute())}?immutable=1"
        if index.exists():  # a daemon runs, or ran when the power went
            return f"{sqlite_uri(path.absolute())}?mode=ro&readonly_shm=1"
        scratch = stack.enter_context(TemporaryDirectory())
        shutil.copyfile(log, Path(scratch, log.name))
        return f"{sqlite_uri(shutil.copyfile(path, Path(scratch, path.name)))}?mode=ro"
    except OSError as error:
        raise RampitError("file.unreadable", file=path, cause=error.strerror) from None


@contextmanager
def _opened(path: Path, address: str) -> Iterator[Connection]:
    def connect() -> sqlite3.Connection:
        return sqlite3.connect(address, uri=True, isolation_level=None)

    def blame_the_source(failure: ExceptionContext) -> None:
        """At once, or the office's transaction would take the failure for its own."""
        if isinstance(error := failure.original_exception, sqlite3.Error | UnicodeDecodeError):
            raise RampitError("merge.unreadable", file=path, cause=ascii(str(error)[:100])[1:-1])

    engine = create_engine("sqlite://", creator=connect, poolclass=NullPool)
    event.listen(engine, "handle_error", blame_the_source)
    with engine.connect() as connection:
        connection.exec_driver_sql("BEGIN")
        yield connection


@dataclass(frozen=True)
class MergeSource:
    """`path` is a folder, or the journal's own file."""

    path: Path
    store: Store

    @property
    def folder(self) -> SiteFolder:
        return SiteFolder(self.store.path.parent)


def sources_at(path: Path) -> list[MergeSource]:
    """A site stands for its journal alone. Any other folder stands for all that lie inside it."""
    folder = SiteFolder(path)
    try:
        if path.is_file():
            return [MergeSource(path, Store(path))]
        if folder.journal_file.exists() or folder.office_file.exists():
            return [MergeSource(path, store_of(folder))]
        found = list(_inside(path, _DEEPEST))
        if not found and not folder.site_file.exists():
            raise RampitError("merge.no_journal", folder=path)
    except FileNotFoundError:
        raise RampitError("merge.no_source") from None
    except OSError as error:
        raise RampitError("file.unreadable", file=path, cause=error.strerror) from None
    return found or [MergeSource(path, Store(folder.journal_file))]


def _inside(folder: Path, depth: int) -> Iterator[MergeSource]:
    """Files only: a database that some folder on a stick names is not one that the user asked for."""
    for path in sorted(filter(_may_hold_one, folder.iterdir())):
        with suppress(PermissionError):  # a stick has the system's own folders
            if (file := SiteFolder(path).journal_file).exists():
                yield MergeSource(path, Store(file))
            elif depth > 1:
                yield from _inside(path, depth - 1)


def _may_hold_one(path: Path) -> bool:
    """Not what was thrown away, left unfinished, or set aside by a restore."""
    is_litter = path.name.startswith((".", "$")) or path.name == "set-aside"
    return not is_litter and not path.is_symlink() and path.is_dir()
