"""Sites with a history, a real office server, and a link between them that can be cut."""

import asyncio
import json
import shutil
import socket
import sqlite3
import threading
from contextlib import AsyncExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import select
from typer.testing import CliRunner

from rampit.main import build_app
from rampit_journal.read.reader import snapshot
from rampit_journal.store.location import store_of
from rampit_journal.store.rows import evidence, records
from rampit_journal.write.writer import sole_writer, write_journal
from rampit_office.app import serving
from rampit_office.founding import open_office
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.records import Draft
from rampit_schemas.records.job import Note
from rampit_services.admin import tokens
from rampit_simulators import SimulatedClock
from tests import big_journal
from tests.rigs import MORNING

_app = cache(build_app)


def rampit(*arguments, lang="en"):
    return CliRunner().invoke(_app(), [*map(str, arguments), "--lang", lang], catch_exceptions=False)


def as_json(*arguments, status=0):
    result = rampit(*arguments, "--json")
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def worked_site(path, rig="A", pits=2):
    """A copy: the same `rig` and `pits` give the same chain."""
    path.mkdir()
    for name, content in _built(rig, pits).items():
        (path / name).write_bytes(content)
    return path


@cache
def _built(rig, pits):
    with TemporaryDirectory() as scratch:
        big_journal.build(Path(scratch), 20 * pits, rig, full=True, strip=ord(rig) % 8)
        return {file.name: file.read_bytes() for file in Path(scratch).iterdir()}


def go_on(site, *texts, rig="A"):
    """The rig writes a note for each."""
    file = site / "journal.db"
    writing = write_journal(file, rig, True, SimulatedClock(MORNING))
    with sole_writer(file), writing as writer, writer.entry() as entry:
        for words in texts:
            entry.append(Draft(Note(text=words), "typed"))


def copied(site, name):
    return shutil.copytree(site, site.with_name(name))


def edit_journal(site, *statements):
    """As someone would who knows to put the guards back."""
    with closing(sqlite3.connect(site / "journal.db")) as db, db:
        guards = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for statement in (
            *(f"DROP TRIGGER {name}" for name, _ in guards),
            *statements,
            *dict(guards).values(),
        ):
            db.execute(statement)


def held(*folders):
    """Every row of the evidence that they hold between them."""
    rows = set()
    for folder in folders:
        with snapshot(store_of(SiteFolder(folder))) as connection:
            for table in (records, evidence) if connection else ():
                rows |= set(map(tuple, connection.execute(select(table))))
    return rows


def give_token(office, site, rig="A"):
    (site / "office.token").write_text(token := tokens.add(office.path, rig, "rig")[0])
    return token


@contextmanager
def served(office, host="127.0.0.1"):
    """Gives the URL of a server in a thread of its own."""
    open_office(office, None, "en")
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        loop, stack = runner.get_loop(), AsyncExitStack()
        (thread := threading.Thread(target=loop.run_forever)).start()
        try:
            entering = stack.enter_async_context(serving(office, host, 0, "en"))
            yield asyncio.run_coroutine_threadsafe(entering, loop).result().url
        finally:
            asyncio.run_coroutine_threadsafe(stack.aclose(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            ending = threading.Thread(target=runner.close)  # the test's own thread may have a loop running
            ending.start()
            ending.join()


class Relay:
    """Passes whole requests on to the office. `fate(path, size)` says what befalls each:

    None, "cut request" (half of it arrives), "cut answer" (after the office has answered), or an answer of
    the relay's own, in bytes.
    """

    def __init__(self, url, fate):
        self._office, self.fate, self.batches = ("127.0.0.1", int(url.rpartition(":")[2])), fate, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._accept)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                with self._listener.accept()[0] as rig, rig.makefile("rb") as heard:
                    while (request := _message(heard)) and (answer := self._pass_on(*request)):
                        rig.sendall(answer)

    def _pass_on(self, head, body):
        path = head.split()[1].decode()
        if isinstance(fate := self.fate(path, len(body)), bytes):
            return fate
        with socket.create_connection(self._office) as office, office.makefile("rb") as heard:
            office.sendall(head + (body[: len(body) // 2] if fate == "cut request" else body))
            if fate == "cut request":
                return None
            answer = b"".join(_message(heard))
        if path.endswith("/batches"):
            self.batches.append([row["seq"] for row in json.loads(body)["rows"]])
        return None if fate == "cut answer" else answer


def _message(heard):
    head, size = b"", 0
    while (line := heard.readline()).strip():
        head += line
        if line.lower().startswith(b"content-length:"):
            size = int(line.partition(b":")[2])
    return head and (head + line, heard.read(size))
