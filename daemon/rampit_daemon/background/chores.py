"""Export, backup and sync, each in a process of its own where it cannot slow the polling."""

import asyncio
import json
import os
import random
import sys
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from rampit_daemon.daemon import Daemon
from rampit_journal.backups.catalogue import backups_folder, backups_in
from rampit_journal.read.chain import Chain
from rampit_journal.read.reader import snapshot
from rampit_schemas.api.answers import ExportOrder, State
from rampit_schemas.config.rig import OfficeNews, SyncReport
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, locale_language, phrase, text

_EXIT_BAD_INPUT = 2  # its last line on stderr is then the cause, in words
_NICENESS = 10
_LOOK_AGAIN_S = 60  # someone may have made the backup by hand
_LONGEST_S = 3600.0  # the next one resumes
_SLOWEST_S, _MOST_DOUBLINGS = 900.0, 10
_SHOWN_FOR_S = 1800.0


async def run_subcommand(
    arguments: Sequence[str | Path], lang: Lang, on_line: Callable[[Any], None]
) -> str | None:
    """Runs a rampit command that prints only JSON lines. Gives what went wrong, in words, or None."""
    pipe = asyncio.subprocess.PIPE
    command = (sys.executable, "-P", "-m", "rampit", *arguments, "--lang", lang)
    process = await asyncio.create_subprocess_exec(*command, stdout=pipe, stderr=pipe)
    try:
        _lower_priority(process.pid)
        stderr = await _follow(process, on_line)
    finally:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                process.terminate()
            await process.communicate()
    cause = stderr.strip().rpartition("\n")[2].removeprefix("rampit: ") or str(process.returncode)
    if process.returncode == 0:
        return None
    return cause if process.returncode == _EXIT_BAD_INPUT else text("run.export_failed", lang, cause=cause)


async def _follow(process: asyncio.subprocess.Process, on_line: Callable[[Any], None]) -> str:
    """Both pipes are read at once: a long list of findings would fill one and stop the command."""
    assert process.stdout
    assert process.stderr
    stderr = asyncio.create_task(process.stderr.read())
    try:
        async for line in process.stdout:
            on_line(json.loads(line))
        await process.wait()
        return (await stderr).decode(errors="replace")
    finally:
        stderr.cancel()
        await asyncio.wait([stderr])


def _lower_priority(pid: int) -> None:
    """When memory runs out, too: it would inherit the daemon's protection."""
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, pid, max(_NICENESS, os.getpriority(os.PRIO_PROCESS, 0)))
        Path(f"/proc/{pid}/oom_score_adj").write_text("1000", encoding="ascii")


async def export_in_subprocess(
    site: Path, out: Path, order: ExportOrder, report: Callable[..., None]
) -> str | None:
    if order.what == "documents":
        command: list[str | Path] = ["export", site, "--out", out, "--progress"]
        return await run_subcommand(
            command, order.lang, lambda line: report(done=line["done"], total=line["total"])
        )
    made: list[str | None] = []
    command = ["backup", site, "--out", out, "--json"]
    if problem := await run_subcommand(command, order.lang, lambda line: made.append(line["backup"])):
        return problem
    if not any(made):
        return text("run.nothing_to_copy", order.lang)
    report(path=made[-1])
    return None


async def back_up_shifts(daemon: Daemon) -> None:
    """Backs up after each shift's close. What is due is read from the disk, so a power cut only delays it.

    A backup that failed is tried again when a shift opens or closes, and at the next start.
    """
    tried = None
    while True:
        state = daemon.state
        try:
            due = await asyncio.to_thread(_due, daemon.folder.journal_file, daemon.chain_id)
            if due is None:
                daemon.backup_fault = None
            elif tried != (tried := (due, state.shift and state.shift.id)):
                daemon.backup_fault = await _back_up(daemon)
        except (RampitError, OSError) as error:
            daemon.backup_fault = phrase("backup.failed", cause=getattr(error, "phrase", error))
        await _until_shift_changes(daemon, state)


def _due(journal: Path, chain_id: str) -> int | None:
    """The record that calls for a backup, unless one holds it."""
    with snapshot(journal) as connection:
        if connection is None:
            return None
        chain = Chain(connection, chain_id, "")
        calls = filter(None, map(chain.latest, ("shift_closed", "journal_restored")))
        seq = max((record.seq for record in calls), default=None)
        backups = (backup for backup in backups_in(backups_folder(journal)) if backup.journal.exists())
        heads = (head for backup in backups for head in backup.heads if head.chain == chain_id)
        held = (head for head in heads if (own := chain.record(head.seq)) and own.hash == head.hash)
        return None if seq is None or any(head.seq >= seq for head in held) else seq


async def _back_up(daemon: Daemon) -> Phrase | None:
    lang = daemon.state.language or locale_language()
    problem = await run_subcommand(["backup", daemon.folder.path.absolute(), "--json"], lang, lambda _: None)
    return phrase("backup.failed", cause=problem) if problem else None


async def _until_shift_changes(daemon: Daemon, seen: State) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_LOOK_AGAIN_S):
            while _shift_key(daemon.state) == _shift_key(seen):
                await daemon.change(daemon.state.seq, _LOOK_AGAIN_S)


def _shift_key(state: State) -> tuple[int, bool]:
    """The same all through a shift, so that blows cost nothing here."""
    return state.shift.id if state.shift else state.seq, state.saved_seq == state.seq


async def sync_with_office(daemon: Daemon) -> None:
    """Runs `rampit sync` now and then, if `rig.toml` names an office."""
    uplink = None
    with suppress(RampitError):  # edited since the daemon read it a moment ago
        uplink = daemon.folder.rig().office
    if uplink:
        site, lang = daemon.folder.path.absolute(), daemon.state.language or locale_language()
        await BackgroundSync(daemon, lambda: sync_in_subprocess(site, uplink.url, lang)).run(uplink.every_s)


class BackgroundSync:
    def __init__(self, daemon: Daemon, sync: Callable[[], Awaitable[SyncReport]]) -> None:
        self._daemon, self._sync = daemon, sync
        self._reached_file = daemon.folder.path / "office.reached"
        self._schedule_until_s = 0.0

    async def run(self, every_s: float) -> None:
        status = self._daemon.office = OfficeNews(reached=await asyncio.to_thread(self._read_reached))
        failures = 0
        while True:
            report = await self._sync()
            status = self._daemon.office = await self._after(status, report)
            failures = failures + 1 if report.problem and not report.sent else 0
            await asyncio.sleep(pause_s(every_s, failures) * random.uniform(0.9, 1))  # rigs drift apart

    async def _after(self, status: OfficeNews, report: SyncReport) -> OfficeNews:
        """Out of range, what was wrong before is still wrong."""
        reached, trouble, schedule = status.reached, status.trouble, status.schedule
        now_s = asyncio.get_running_loop().time()
        if report.problem is None:
            reached, trouble = self._daemon.live().time, None
            await asyncio.to_thread(self._write_reached, reached)
        elif not report.no_link:
            trouble = phrase("sync.tui_fork" if report.fork else "sync.tui_refused", words=report.problem)
        if report.revised_pits:
            schedule = phrase("sync.schedule_came", n=report.revised_pits)
            self._schedule_until_s = now_s + _SHOWN_FOR_S
        return OfficeNews(
            reached=reached, trouble=trouble, schedule=schedule if now_s < self._schedule_until_s else None
        )

    def _read_reached(self) -> datetime | None:
        with suppress(OSError, ValueError):
            return datetime.fromisoformat(self._reached_file.read_text(encoding="ascii"))
        return None

    def _write_reached(self, reached: datetime) -> None:
        """Not synced: a power cut may leave it old or empty, and the next sync mends that."""
        with suppress(OSError):
            self._reached_file.write_text(reached.isoformat(), encoding="ascii")


def pause_s(every_s: float, failures: int) -> float:
    """Longer with each failure in a row, but not so long as to miss a short time in range."""
    return min(every_s * 2.0 ** min(max(failures - 1, 0), _MOST_DOUBLINGS), max(every_s, _SLOWEST_S))


async def sync_in_subprocess(site: Path, url: str, lang: Lang) -> SyncReport:
    printed: list[object] = []
    try:
        async with asyncio.timeout(_LONGEST_S):
            problem = await run_subcommand(["sync", site, "--to", url, "--json"], lang, printed.append)
        return SyncReport.model_validate(printed[0]) if printed else SyncReport(problem=problem or "")
    except (OSError, ValueError) as error:  # the time is up, say, or there is no memory for a process
        return SyncReport(no_link=True, problem=repr(error))
