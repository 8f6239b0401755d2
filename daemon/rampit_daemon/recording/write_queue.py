"""Runs journal writes in order on one thread and reports each result."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn, TypeVar

from rampit_daemon.recording.buffered_writer import BufferedWriter
from rampit_daemon.recording.disk_status import HUNG, DiskLog, DiskStatus, disk_status_of
from rampit_daemon.recording.own_records import give_up_on_set, record_gap
from rampit_daemon.recording.transactions import RigTransaction, TransactionRunner, WriteJob, WriteResult
from rampit_journal.errors import StoreError
from rampit_schemas.api.answers import DiskTrouble
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record
from rampit_schemas.texts import Phrase

T = TypeVar("T")
MOST_JOBS = 200
RETRY_S = 1.0
SLOW_S = 0.5
HUNG_S = 10.0
_LONGEST_REST_S = 30.0
_REST_TO_WORK = 20  # a try that writes much before it fails must not hold up writes, or wear the disk


class ThreadWaits:
    """Waits for the write thread, which cannot be interrupted. They go by real time, as the disk does."""

    def __init__(self) -> None:
        self._since_s: list[float] = []

    @contextmanager
    def one(self) -> Iterator[None]:
        self._since_s.append(since_s := time.monotonic())
        try:
            yield
        finally:
            self._since_s.remove(since_s)

    def any_over(self, seconds: float) -> bool:
        return bool(self._since_s) and time.monotonic() - self._since_s[0] > seconds


async def _uncancelled(work: Coroutine[Any, Any, T]) -> T:
    """A cancellation takes effect only once the work is done."""
    task = asyncio.create_task(work)
    try:
        return await asyncio.shield(task)
    except asyncio.CancelledError:
        await asyncio.gather(task, return_exceptions=True)
        raise


@dataclass
class _DroppedMeasurements:
    count: int = 0

    def __call__(self, tx: RigTransaction) -> None:
        """Blows may be missing, so the next lift is not that of the last one known."""
        give_up_on_set("gap", tx)
        record_gap("disk", None, tx)


class WriteQueue:
    """Gives each result to `publish`, or None if only the status of the `disk` changed."""

    def __init__(
        self,
        runner: TransactionRunner,
        writer: BufferedWriter,
        thread: ThreadPoolExecutor,
        publish: Callable[[WriteResult | None], None],
    ) -> None:
        self._runner, self._writer, self._thread, self._publish = runner, writer, thread, publish
        self._waiting, self._work, self._turn = deque[WriteJob](), asyncio.Event(), asyncio.Lock()
        self._command_waits, self._thread_waits = ThreadWaits(), ThreadWaits()
        self._blocked = False
        self.disk = DiskStatus(writer.saved_seq)

    @property
    def behind(self) -> bool:
        """Something was measured, or was commanded a while ago, that the advice does not know of."""
        return bool(self._waiting) or self._command_waits.any_over(SLOW_S)

    @property
    def stopped(self) -> bool:
        """A blow struck now could not be recorded."""
        return self._stopped_by() is not None

    def trouble(self) -> DiskTrouble | None:
        return self.disk.trouble(self._stopped_by())

    def submit(self, job: WriteJob) -> None:
        """Queues a measurement. If too many are held up, the rest become a recorded gap."""
        if len(self._waiting) < MOST_JOBS:
            self._waiting.append(job)
        elif isinstance(last := self._waiting[-1], _DroppedMeasurements):
            last.count += 1
        else:
            self._waiting.append(_DroppedMeasurements(1))
        self._work.set()

    async def run(self) -> NoReturn:
        while True:
            await self._work.wait()
            self._work.clear()
            with suppress(StoreError):  # they wait until `retry_disk` has tried the disk again
                await _uncancelled(self._write(None, None))

    async def retry_disk(self) -> NoReturn:
        """Looks at the disk's room, and saves what waits for it."""
        took_s = 0.0
        while True:
            await asyncio.sleep(min(max(RETRY_S, _REST_TO_WORK * took_s), _LONGEST_REST_S))
            took_s = await _uncancelled(self._catch_up())
            if self._waiting:
                self._work.set()

    async def write(self, job: WriteJob, request: str | None = None) -> list[Record]:
        """Writes what was measured before, then this. Once begun it runs to its end, even if cancelled."""
        return await _uncancelled(self._write(job, request))

    async def done_before(self, request: str) -> list[Record]:
        """The records of a command with this id. If there are none, what was measured is written first."""
        return await _uncancelled(self._done_before(request))

    async def stop(self, last_job: WriteJob, log: DiskLog, failure: BaseException | None) -> None:
        """The last try to save. A loss is raised, unless that would hide the `failure` behind the stop."""
        # A disk that hangs may keep the daemon until it is killed, so what is at stake is said meanwhile.
        overdue = asyncio.get_running_loop().call_later(HUNG_S, lambda: log.say(self._loss()))
        try:
            await self._save_all(last_job)
        except BaseException:
            log.say(self._loss())
            raise
        finally:
            overdue.cancel()
        if (loss := self._loss()) and not isinstance(failure, Exception | BaseExceptionGroup):
            raise RampitError(loss.key, **loss.values)
        log.say(loss)

    async def _save_all(self, last_job: WriteJob) -> None:
        await _uncancelled(self._catch_up())
        try:
            with suppress(StoreError):
                await self.write(last_job)
        finally:
            await _uncancelled(self._catch_up())

    async def _done_before(self, request: str) -> list[Record]:
        with self._command_waits.one():
            async with self._turn:
                if not (earlier := await self._on_write_thread(partial(self._runner.done_before, request))):
                    await self._drain()
                return earlier

    async def _catch_up(self) -> float:
        """Gives the time that a failed try took."""
        async with self._turn:
            before, begun_s = self.disk, time.monotonic()
            await self._on_write_thread(self._writer.catch_up)
            if self.disk != before:
                self._publish(None)
            return time.monotonic() - begun_s if self.disk.unsaved else 0.0

    async def _write(self, job: WriteJob | None, request: str | None) -> list[Record]:
        with self._command_waits.one() if job else nullcontext():
            async with self._turn:
                await self._drain()
                if job is None:
                    return []
                self._publish(written := await self._on_write_thread(partial(self._runner.do, job, request)))
                return written.records

    async def _drain(self) -> None:
        while self._waiting:
            try:
                written = await self._on_write_thread(partial(self._runner.do, self._waiting[0]))
            except StoreError:
                self._blocked = True
                raise
            self._waiting.popleft()
            self._blocked = False
            self._publish(written)

    async def _on_write_thread(self, work: Callable[[], T]) -> T:
        status = [self.disk]

        def run() -> T:
            try:
                return self._writer.run_with_memory_fallback(work)
            finally:
                status[0] = disk_status_of(self._writer, self._runner.clock)

        try:
            with self._thread_waits.one():
                return await asyncio.get_running_loop().run_in_executor(self._thread, run)
        finally:
            self.disk = status[0]  # taken here, so that it changes together with the state

    def _loss(self) -> Phrase | None:
        counts = (job.count if isinstance(job, _DroppedMeasurements) else 1 for job in self._waiting)
        return self.disk.loss(sum(counts))

    def _stopped_by(self) -> Phrase | None:
        if self._thread_waits.any_over(HUNG_S):
            return HUNG
        unsaved = self.disk.unsaved
        return self.disk.cause if self._blocked or (unsaved and not unsaved.room) else None
