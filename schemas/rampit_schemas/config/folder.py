"""A site is a folder. This names the files in it and reads those that people edit."""

import json
import os
import re
import socket
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from errno import EINVAL, ENOTSUP
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.decoding import read_text
from rampit_schemas.errors import RampitError, UnwritableFileError, describe
from rampit_schemas.texts import Lang
from rampit_schemas.works.design import Job

# Tells a site's port with no disk, as the name of one of Linux's abstract sockets.
#
# The name goes when its process does, so it is never stale. Nothing connects to it.


@contextmanager
def beacon(site: Path, port: int) -> Iterator[None]:
    with socket.socket(socket.AF_UNIX) as named:
        named.bind(f"\0{_name(site)}{port}")
        yield


def beacon_url(site: Path) -> str | None:
    try:
        name, sockets = _name(site), Path("/proc/net/unix").read_text(encoding="latin-1")
    except OSError:
        return None
    found = re.search(rf" @{name}(\d{{1,5}})$", sockets, re.MULTILINE)
    return f"http://127.0.0.1:{found[1]}" if found else None


def _name(site: Path) -> str:
    """The same by whichever path the folder is reached."""
    status = site.stat()
    return f"rampit/{status.st_dev}/{status.st_ino}/"


ModelT = TypeVar("ModelT", bound=BaseModel)

_MOST_PROBLEMS = 5
_ODD_SPACES = str.maketrans("\u00a0\u2009\u202f", "   ", "\u200b\ufeff")
_DECIMAL_COMMA = re.compile(r"=\s*[-+]?\d+,\d+\s*(#.*)?$")


def read_toml(path: Path, model: type[ModelT]) -> ModelT:
    source = read_text(path, limit_mb=1)
    try:
        # Strict, so that `true` is not 1 m; by way of JSON, where strict still lets a list be a tuple.
        return model.model_validate_json(json.dumps(_parse(source), default=str), strict=True)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(path, source, str(error)) from None
    except ValidationError as error:
        problems = tuple(describe(detail) for detail in error.errors()[:_MOST_PROBLEMS])
        raise RampitError("file.wrong_values", file=path, problems=problems) from None


def _parse(source: str) -> dict[str, object]:
    try:
        return tomllib.loads(source)
    except tomllib.TOMLDecodeError:
        # Text pasted from a page or a messenger has spaces that look ordinary and that TOML forbids.
        return tomllib.loads(source.translate(_ODD_SPACES))


def _syntax_error(path: Path, source: str, cause: str) -> RampitError:
    lines = source.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", cause)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    written = lines[number - 1].strip()[:80]
    key = "file.decimal_comma" if _DECIMAL_COMMA.search(written) else "file.not_toml"
    return RampitError(key, file=path, line=number, written=written, cause=cause.split(" (at ")[0])


@dataclass(frozen=True)
class SiteFolder:
    path: Path

    @property
    def site_file(self) -> Path:
        return self.path / "site.toml"

    @property
    def rig_file(self) -> Path:
        return self.path / "rig.toml"

    @property
    def office_file(self) -> Path:
        return self.path / "office.toml"

    @property
    def journal_file(self) -> Path:
        return self.path / "journal.db"

    @property
    def profiles_folder(self) -> Path:
        return self.path / "profiles"

    @property
    def address_file(self) -> Path:
        """Holds the URL of the daemon while one runs."""
        return self.path / "daemon.url"

    def site(self) -> SiteConfig:
        return read_toml(self.site_file, SiteConfig)

    def rig(self) -> RigConfig:
        return read_toml(self.rig_file, RigConfig)

    def address(self) -> str | None:
        """Read it anew at each connection: the port can change when the daemon restarts."""
        if url := beacon_url(self.path):  # of a daemon that could not write the file
            return url
        try:
            url = self.address_file.read_text(encoding="utf-8").strip()
        except (OSError, UnicodeError):
            return None
        return url if re.fullmatch(r"http://127\.0\.0\.1:\d{1,5}", url) else None

    def language(self) -> Lang | None:
        """Found without parsing the file, since a fault elsewhere in it must be told in this language."""
        try:
            source = read_text(self.site_file, limit_mb=1)
        except RampitError:
            return None
        found = re.search(r"""^\s*language\s*=\s*["'](ru|en)["']""", source, re.MULTILINE)
        return None if not found else "ru" if found[1] == "ru" else "en"


def write_whole(path: Path, content: str) -> None:
    """After a power cut the file is the old one or the new one, never a part."""
    partial = path.with_name(f"{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("w", encoding="utf-8") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
        sync_folder(path.parent)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise UnwritableFileError("file.unwritable", file=path, cause=error.strerror) from None


def sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is synced."""
    with suppress(PermissionError):  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (EINVAL, ENOTSUP):  # some network disks cannot sync one
                raise
        finally:
            os.close(descriptor)


# Whether two folders are of one job, as far as their `site.toml` tell.


def jobs_differ(one: Job, other: Job) -> bool:
    """What either leaves blank, and case, blanks and punctuation, make no difference."""
    pairs = ((one.name, other.name), (one.location, other.location))
    return any(ours and theirs and _letters(ours) != _letters(theirs) for ours, theirs in pairs)


def job_title(job: Job) -> str:
    return ", ".join(filter(None, (job.name, job.location)))


def _letters(words: str) -> str:
    return "".join(filter(str.isalnum, words.casefold().replace("ё", "е")))
