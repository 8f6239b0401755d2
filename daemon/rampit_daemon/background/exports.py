"""Runs one export at a time for the terminal, onto a mounted stick."""

import asyncio
import ctypes
import os
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from rampit_schemas.api.answers import ExportOrder, ExportProgress
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError, RefusedError
from rampit_schemas.texts import text

MOUNT_ROOTS = (Path("/run/media"), Path("/media"), Path("/mnt"))
MOUNT_TABLE = Path("/proc/self/mountinfo")
_OUR_FOLDER = "rampit"  # on an ext4 stick, deploy/rig/stick lets us write only there
# Given the site, the folder to write in, the order and a way to report fields of ExportProgress, it returns
# what went wrong, in words, or None.
Exporter = Callable[[Path, Path, ExportOrder, Callable[..., None]], Awaitable[str | None]]


@dataclass(frozen=True)
class Stick:
    """One mount. The same stick, plugged in again, is another."""

    path: Path
    mount: str
    read_only: bool = field(default=False, compare=False)

    @property
    def place(self) -> Path:
        ours = self.path / _OUR_FOLDER
        return ours if not os.access(self.path, os.W_OK) and os.access(ours, os.W_OK) else self.path

    def flush(self) -> None:
        """Returns once the whole stick is synced, with its folders and allocation tables."""
        self.refuse_if_pulled()
        _sync_file_system(self.path)
        self.refuse_if_pulled()

    def refuse_if_pulled(self) -> None:
        if self not in mounted():
            raise RampitError("service.stick_pulled")


def mounted() -> list[Stick]:
    """From the kernel's table, since asking a dead mount about itself can hang."""
    try:
        rows = [line.split(b" ") for line in MOUNT_TABLE.read_bytes().splitlines()]
    except OSError:
        return []
    sticks = {_path(row[4]): _stick(row) for row in rows if _is_stick(row)}
    return [sticks[path] for path in sorted(sticks)]


def stick_of(folder: Path) -> Stick | None:
    """None on the computer's own disk. An empty mount point is refused: it only looks like a stick."""
    folder = Path(os.path.realpath(folder))
    holders = [stick for stick in mounted() if folder.is_relative_to(stick.path)]
    if not holders and any(folder.is_relative_to(root) for root in MOUNT_ROOTS):
        raise RampitError("service.no_stick", folder=folder)
    return holders[-1] if holders else None


def _sync_file_system(top: Path) -> None:
    descriptor = os.open(top, os.O_RDONLY)
    try:
        if ctypes.CDLL(None, use_errno=True).syncfs(descriptor):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        os.fsync(descriptor)  # on FAT only this also empties the stick's own cache
    finally:
        os.close(descriptor)


def _stick(row: list[bytes]) -> Stick:
    return Stick(_path(row[4]), f"{row[0]!r} {row[2]!r}", read_only=b"ro" in row[5].split(b","))


def _is_stick(row: list[bytes]) -> bool:
    """The unit's sandbox mounts each root on itself, but a person may also put a whole disk on /mnt."""
    path = _path(row[4])
    if path in MOUNT_ROOTS:
        return row[3] == b"/" and b"tmpfs" not in row
    return any(root in path.parents for root in MOUNT_ROOTS)


def _path(field: bytes) -> Path:
    return Path(os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), field)))


class ExportRunner:
    def __init__(self, folder: SiteFolder, exporter: Exporter | None) -> None:
        self._site, self._exporter = folder.path.absolute(), exporter
        self._own_folder = self._site / "exports"
        self._task: asyncio.Task[None] | None = None
        self.latest: ExportProgress | None = None

    def places(self) -> list[str]:
        writable_first = sorted(mounted(), key=lambda stick: stick.read_only)
        on_sticks = (str(stick.place) for stick in writable_first)
        return [*filter(str.isprintable, on_sticks), str(self._own_folder)]

    def start(self, order: ExportOrder, now: datetime) -> ExportProgress:
        if self._exporter is None:
            raise RefusedError("refused.no_exporter")
        if self._task and not self._task.done():
            raise RefusedError("refused.export_running")
        place = Path(order.folder)
        stick = None if place == self._own_folder else _stick_at(place)
        # A backup names its own folder, so that those of several rigs and days lie side by side.
        out = place / f"rampit-{now:%Y%m%d-%H%M%S}" if order.what == "documents" else place
        self.latest = ExportProgress(path=str(out))
        self._task = asyncio.create_task(self._run(self._exporter, order, out, stick))
        return self.latest

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.gather(self._task, return_exceptions=True)

    def _report(self, **fields: object) -> None:
        assert self.latest
        self.latest = self.latest.model_copy(update=fields)

    async def _run(self, exporter: Exporter, order: ExportOrder, out: Path, stick: Stick | None) -> None:
        try:
            problem = await exporter(self._site, out, order, self._report)
            if stick:
                await asyncio.to_thread(stick.refuse_if_pulled if problem else stick.flush)
        except OSError as error:
            problem = text("file.unwritable", order.lang, file=out, cause=error.strerror)
        except RampitError as error:
            problem = error.message(order.lang)
        self._report(finished=True, problem=problem, safe_to_pull=bool(stick and not problem))


def _stick_at(place: Path) -> Stick | None:
    stick = stick_of(place) if place.is_absolute() else None
    is_there = os.path.isdir(place)  # noqa: PTH112 - Path.is_dir raises where it may not look
    if not (place.is_absolute() and is_there):
        raise RampitError("refused.no_such_folder", folder=place)
    return stick
