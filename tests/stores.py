"""Empty journals on SQLite and on a real PostgreSQL."""

import os
import re
import uuid
from contextlib import contextmanager

import psycopg
import pytest

from rampit_journal.store.location import store_of
from rampit_schemas.config.folder import SiteFolder

SERVER = os.environ.get("RAMPIT_TEST_POSTGRESQL")


def lacking(what):
    """CI installs everything, so there a skip would hide a test that never runs."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@contextmanager
def new_database():
    """Gives its URL."""
    if not SERVER:
        lacking("a PostgreSQL server: run `.ci/postgresql make test`")
    name = f"rampit_{uuid.uuid4().hex}"
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield re.sub(r"/\w+(\?|$)", rf"/{name}\1", SERVER, count=1)
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def empty_office(path):
    (folder := SiteFolder(path)).path.mkdir(exist_ok=True)
    folder.office_file.touch()
    folder.journal_file.touch()
    return folder


@pytest.fixture(params=["sqlite", "postgresql"])
def office(request, tmp_path):
    """An office folder with nothing recorded yet."""
    folder = SiteFolder(tmp_path / "офис #1")
    folder.path.mkdir()
    if request.param == "sqlite":
        yield empty_office(folder.path)
        return
    with new_database() as url:
        folder.office_file.write_text(f'database = "{url}"\n', encoding="utf-8")
        yield folder


@pytest.fixture
def store(office):
    return store_of(office)
