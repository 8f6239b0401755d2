"""Where a journal is kept."""

import hashlib
import platform
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from rampit_schemas.config.folder import SiteFolder, read_toml
from rampit_schemas.config.office import OfficeConfig
from rampit_schemas.errors import RampitError


@dataclass(frozen=True)
class Store:
    """The SQLite file `path`, or the PostgreSQL database at `url`, with `path` only naming the folder."""

    path: Path
    url: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        """Without the user, the password and the options, which may hold one."""
        return re.sub(r"(?<=://).*@|\?.*", "", self.url) if self.url else str(self.path)

    @property
    def home(self) -> str:
        """Stands for this computer and this folder, so that a copy can tell that it is one."""
        computer = platform.node()
        with suppress(OSError, UnicodeError):
            computer = Path("/etc/machine-id").read_text(encoding="ascii").strip() or computer
        return hashlib.sha256(ascii((computer, str(self.path.parent.resolve()))).encode()).hexdigest()[:16]


def store_of(folder: SiteFolder) -> Store:
    if not folder.office_file.is_file():
        return Store(folder.journal_file)
    url = read_toml(folder.office_file, OfficeConfig).database
    if not (url or folder.journal_file.exists()):  # it would pass for an office where nothing was rammed
        raise RampitError("office.no_store", file=folder.office_file)
    return Store(folder.journal_file, url)


def as_store(where: Path | Store) -> Store:
    return where if isinstance(where, Store) else Store(where)


def sqlite_uri(absolute: PurePath) -> str:
    """SQLite takes a Windows share's server as part of the path, and refuses it as a host."""
    return re.sub(r"^file://(?!/)", "file:////", absolute.as_uri())
