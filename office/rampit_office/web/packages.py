"""Acceptance packages as ZIP files: ordered, made one at a time in a process of their own, and kept."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from filelock import FileLock, Timeout

from rampit_reports import Selection
from rampit_reports.export.delivery import writing_to
from rampit_reports.export.selection import typed_day
from rampit_reports.source import JournalOverview, seal_of
from rampit_schemas.base import Model
from rampit_schemas.config.folder import SiteFolder, write_whole
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import LANGUAGES, Lang, Phrase, phrase

JOB_FILE, SCRATCH = "job.json", "making"
MOST_KEPT = 5
_WORKER = "rampit_office.web.package_worker"
_GLANCE_S = 0.3  # longer than `job` holds the lock


class PackageOrder(Model):
    lang: Lang
    since: date | None = None
    until: date | None = None
    pits: tuple[str, ...] = ()

    @property
    def selection(self) -> Selection:
        return Selection(since=self.since, until=self.until, pits=self.pits)


def order_of(form: Mapping[str, str], lang: Lang, known: Callable[[str], bool]) -> PackageOrder:
    """Commas and semicolons part the numbers, unless a whole line is a `known` pit's."""
    lines = (line.strip() for line in form.get("pits", "").splitlines())
    names = (name.strip() for line in lines for name in ([line] if known(line) else re.split("[,;]", line)))
    since, until = (typed_day(form.get(name, "").strip() or None) for name in ("since", "until"))
    return PackageOrder(lang=lang, since=since, until=until, pits=tuple(dict.fromkeys(filter(None, names))))


def source_of(folder: SiteFolder, overview: JournalOverview) -> str:
    """It changes with anything that the documents are made from, the signatories in `site.toml` too."""
    settings = b""
    with suppress(OSError):
        settings = folder.site_file.read_bytes()
    heads = [head.hash for head in (*overview.heads, *overview.held_back)]
    return seal_of([*heads, hashlib.sha256(settings).hexdigest()])


class PackageJob(Model):
    """The package in the making, as a file that every process of the server can read."""

    order: PackageOrder
    source: str
    done: int = 0
    total: int = 0
    failure: dict[Lang, str] | None = None

    def failed(self, cause: Phrase) -> "PackageJob":
        return self.model_copy(update={"failure": in_each_language(cause)})


def in_each_language(words: Phrase) -> dict[Lang, str]:
    return {lang: words.render(lang) for lang in LANGUAGES}


def read_job(directory: Path) -> PackageJob | None:
    try:
        return PackageJob.model_validate_json((directory / JOB_FILE).read_bytes())
    except (OSError, ValueError):
        return None


def write_job(directory: Path, job: PackageJob) -> None:
    write_whole(directory / JOB_FILE, job.model_dump_json())


class PackageLabel(Model):
    """Kept in the ZIP file's comment, so that the two cannot part.

    `source` is as `source_of` gave it when the package was ordered.
    """

    order: PackageOrder
    source: str
    made: datetime
    covers: dict[Lang, str]
    pits: int
    objections: int


@dataclass(frozen=True)
class PackageFile:
    path: Path
    size: int
    label: PackageLabel


def packages_in(directory: Path) -> list[PackageFile]:
    """Newest first."""
    return sorted(_readable(directory), key=lambda package: package.label.made, reverse=True)


def pack(documents: Path, target: Path, label: PackageLabel) -> None:
    with target.open("wb") as written:
        with ZipFile(written, "w", ZIP_DEFLATED) as archive:
            archive.comment = label.model_dump_json().encode()
            for file in sorted(documents.iterdir()):
                archive.write(file, file.name)
        written.flush()
        os.fsync(written.fileno())


def remove_old_packages(directory: Path, newest: Path) -> None:
    """Of the packages with one order, only the last is kept."""
    latest: dict[PackageOrder, Path] = {}
    packages = sorted(
        packages_in(directory), key=lambda package: package.path != newest
    )  # the clock may be off
    for package in packages:
        latest.setdefault(package.label.order, package.path)
    for path in set(directory.glob("rampit-*.zip")) - set(list(latest.values())[:MOST_KEPT]):
        with suppress(OSError):  # Windows will not let go of one that is being downloaded
            path.unlink()


def _readable(directory: Path) -> Iterator[PackageFile]:
    for path in directory.glob("rampit-*.zip"):
        with suppress(OSError, BadZipFile, ValueError), ZipFile(path) as archive:
            yield PackageFile(path, path.stat().st_size, PackageLabel.model_validate_json(archive.comment))


class PackageMaker:
    """Starts and watches the worker. A lock lets all the server's processes have one between them."""

    def __init__(self, folder: SiteFolder) -> None:
        self._folder, self.directory = folder, folder.path.absolute() / "packages"
        self._running: tuple[subprocess.Popen[bytes], threading.Thread] | None = None

    def job(self) -> PackageJob | None:
        """The one in hand, or the last one if it failed."""
        if (job := read_job(self.directory)) is None or job.failure:
            return job
        with writing_to(self.directory), suppress(Timeout), self._lock().acquire(timeout=0):
            left = read_job(self.directory)
            return left if left is None or left.failure else left.failed(phrase("page.interrupted"))
        return job

    def start(self, job: PackageJob) -> bool:
        """False if another is in hand."""
        with writing_to(self.directory), suppress(Timeout), ExitStack() as undo:
            self.directory.mkdir(exist_ok=True)
            undo.enter_context(self._lock().acquire(timeout=_GLANCE_S))
            shutil.rmtree(self.directory / SCRATCH, ignore_errors=True)
            (self.directory / SCRATCH).mkdir(exist_ok=True)
            undo.callback(shutil.rmtree, self.directory / SCRATCH, ignore_errors=True)
            write_job(self.directory, job)
            worker = undo.enter_context(self._worker())
            self._running = (
                worker,
                threading.Thread(target=self._watch, args=[worker, job, undo.pop_all()], daemon=True),
            )
            self._running[1].start()
            return True
        return False

    def forget_failure(self) -> None:
        with writing_to(self.directory), suppress(Timeout), self._lock().acquire(timeout=0):
            (self.directory / JOB_FILE).unlink(missing_ok=True)

    def close(self) -> None:
        if self._running:
            worker, watcher = self._running
            worker.terminate()
            watcher.join()

    def _lock(self) -> FileLock:
        return FileLock(self.directory / "job.lock", thread_local=False)

    def _worker(self) -> subprocess.Popen[bytes]:
        """Its scratch files go where the next start clears them, however it ends."""
        command = [sys.executable, "-P", "-m", _WORKER, str(self._folder.path), str(self.directory)]
        scratch = {"TMPDIR": str(self.directory / SCRATCH)}
        return subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | scratch)

    def _watch(self, worker: subprocess.Popen[bytes], job: PackageJob, tidying: ExitStack) -> None:
        with tidying, suppress(RampitError, OSError):  # a job left behind reads as interrupted
            if worker.wait() == 0:
                (self.directory / JOB_FILE).unlink()
            elif not (read_job(self.directory) or job).failure:
                write_job(self.directory, job.failed(phrase("page.interrupted")))
