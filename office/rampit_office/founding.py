"""Makes a folder an office, or checks that it is one."""

import os
import tempfile
from pathlib import Path

import tomlkit
from pydantic import ValidationError

from rampit_journal.backups.catalogue import LABEL
from rampit_journal.migrations import as_of_today
from rampit_journal.read.reader import Journal, read_journal
from rampit_journal.store.location import Store, store_of
from rampit_journal.store.rows import trunk_of
from rampit_journal.write.office import turn
from rampit_office.sync.sources import untouched
from rampit_schemas.config.folder import SiteFolder, sync_folder, write_whole
from rampit_schemas.config.office import OfficeConfig
from rampit_schemas.errors import RampitError, UnwritableFileError, cause_of
from rampit_schemas.texts import Lang, text
from rampit_services.admin.tokens import OfficeTokens

_EXAMPLE = "postgresql://rampit@localhost/rampit"


def open_office(folder: SiteFolder, database: str | None, lang: Lang) -> Store:
    """Leaves it with `office.toml` and a journal of today's format. A URL that fails is not kept."""
    try:
        _refuse_a_rigs(folder)
        kept = store_of(folder)
        store = kept if database is None else _on_database(kept, database)
        folder.path.mkdir(parents=True, exist_ok=True)
        with turn(store):
            if store != kept or not folder.office_file.exists():
                _write_settings(folder.office_file, store.url, lang)
    except OSError as error:
        raise UnwritableFileError("file.unwritable", file=folder.path, cause=error.strerror) from None
    return store


def chains_of_copy(folder: SiteFolder) -> set[str]:
    """The rig's, if this is a copy of a rig's folder in which the rig has not run. Otherwise none."""
    if not folder.rig_file.exists() or (folder.path / LABEL).exists():
        return set()
    with untouched(store := store_of(folder)) as stored, as_of_today(stored, store) as connection:
        rigs = Journal(connection).rigs
        return set() if any(rig.home() == store.home for rig in rigs) else {trunk_of(rig.id) for rig in rigs}


def _refuse_a_rigs(folder: SiteFolder) -> None:
    """With the arguments the wrong way round, other rigs' records would enter this one's for good."""
    if folder.rig_file.exists() or (folder.path / LABEL).exists():
        raise RampitError("merge.not_an_office", folder=folder.path)


def _on_database(kept: Store, database: str) -> Store:
    try:
        asked = Store(kept.path, OfficeConfig(database=database).database)
    except ValidationError as error:
        raise RampitError("merge.bad_database", cause=cause_of(error.errors()[0])) from None
    if asked != kept and (kept.url or _is_in_use(kept)):
        raise RampitError("merge.other_database" if kept.url else "merge.would_hide", store=kept)
    return asked


def _is_in_use(store: Store) -> bool:
    with read_journal(store) as journal:
        return bool(journal.chains or OfficeTokens(store).grants())


def _write_settings(file: Path, url: str | None, lang: Lang) -> None:
    comments = "".join(f"# {line}\n" for line in text("merge.settings_comment", lang).splitlines())
    if url:
        _write_privately(file, comments + tomlkit.dumps({"database": url}))
    else:
        write_whole(file, f'{comments}# database = "{_EXAMPLE}"\n')


def _write_privately(file: Path, content: str) -> None:
    """The URL may hold a password, and only its owner can read a temporary file."""
    descriptor, partial = tempfile.mkstemp(".part", file.name, file.parent)
    with os.fdopen(descriptor, "w", encoding="utf-8") as opened:
        opened.write(content)
        opened.flush()
        os.fsync(descriptor)
    Path(partial).replace(file)
    sync_folder(file.parent)
