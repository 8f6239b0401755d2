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
from rampit_daemon.recording.disk_status import HUNG, DiskStatus, news_of
from rampit_daemon.recording.own_records import give_up_on_set, record_gap
from rampit_daemon.recording.transactions import Job, RigTransaction, TransactionRunner, WriteResult
from rampit_journal.errors import StoreError
from rampit_schemas.api.answers import DiskTrouble
from rampit_schemas.records import Record
from rampit_schemas.texts import Phrase

# Waiting for the desk's thread, which cannot be interrupted. The disk goes by real time, so these do too.

T = TypeVar("T")


class ThreadWaits:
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


async def to_its_end(work: Coroutine[Any, Any, T]) -> T:
    """A cancellation takes effect only once the work is done."""
    task = asyncio.create_task(work)
    try:
        return await asyncio.shield(task)
    except asyncio.CancelledError:
        await asyncio.gather(task, return_exceptions=True)
        raise


# Measurements on their way to the desk. If too many are held up, the rest become a recorded gap.

MOST_JOBS = 200


@dataclass
class _Missed:
    count: int = 0

    def __call__(self, sitting: RigTransaction) -> None:
        """Blows may be missing, so the next lift is not that of the last one known."""
        give_up_on_set("gap", sitting)
        record_gap("disk", None, sitting)


class Measurements:
    def __init__(self) -> None:
        self._jobs: deque[Job] = deque()

    def __bool__(self) -> bool:
        return bool(self._jobs)

    def __len__(self) -> int:
        """With those that were dropped."""
        return sum(job.count if isinstance(job, _Missed) else 1 for job in self._jobs)

    @property
    def first(self) -> Job:
        return self._jobs[0]

    def add(self, job: Job) -> None:
        if len(self._jobs) < MOST_JOBS:
            self._jobs.append(job)
        elif isinstance(last := self._jobs[-1], _Missed):
            last.count += 1
        else:
            self._jobs.append(_Missed(1))

    def done(self) -> None:
        self._jobs.popleft()


# Carries jobs from the event loop to the desk's thread, in order, and brings back what was written.

RETRY_S = 1.0
SLOW_S = 0.5
HUNG_S = 10.0
_LONGEST_REST_S = 30.0
_REST_TO_WORK = 20  # a try that writes much before it fails must not keep the desk, or wear the disk


class WriteQueue:
    """`announce` gets None if only `news` changed."""

    def __init__(
        self,
        desk: TransactionRunner,
        keeper: BufferedWriter,
        thread: ThreadPoolExecutor,
        announce: Callable[[WriteResult | None], None],
    ) -> None:
        self._desk, self._keeper, self._thread, self._announce = desk, keeper, thread, announce
        self._waiting, self._work, self._turn = Measurements(), asyncio.Event(), asyncio.Lock()
        self._commands, self._sittings = ThreadWaits(), ThreadWaits()
        self._blocked = False
        self.news = DiskStatus(keeper.saved_seq)

    @property
    def behind(self) -> bool:
        """Something was measured, or was ordered a while ago, that the advice does not know of."""
        return bool(self._waiting) or self._commands.any_over(SLOW_S)

    @property
    def stopped(self) -> bool:
        """A blow struck now could not be recorded."""
        return self._stopped_by() is not None

    def trouble(self) -> DiskTrouble | None:
        return self.news.trouble(self._stopped_by())

    def loss(self) -> Phrase | None:
        return self.news.loss(len(self._waiting))

    def submit(self, job: Job) -> None:
        self._waiting.add(job)
        self._work.set()

    async def run(self) -> NoReturn:
        while True:
            await self._work.wait()
            self._work.clear()
            with suppress(StoreError):  # they wait until `tend` has tried the disk again
                await to_its_end(self._write(None, None))

    async def tend(self) -> NoReturn:
        """Looks at the disk's room, and saves what waits for it."""
        took_s = 0.0
        while True:
            await asyncio.sleep(min(max(RETRY_S, _REST_TO_WORK * took_s), _LONGEST_REST_S))
            took_s = await self.catch_up()
            if self._waiting:
                self._work.set()

    async def catch_up(self) -> float:
        """Gives the time that a failed try took."""
        return await to_its_end(self._catch_up())

    async def write(self, job: Job, request: str | None = None) -> list[Record]:
        """Writes what was measured before, then this. Once begun it runs to its end, even if cancelled."""
        return await to_its_end(self._write(job, request))

    async def done_before(self, request: str) -> list[Record]:
        return await to_its_end(self._done_before(request))

    async def _done_before(self, request: str) -> list[Record]:
        with self._commands.one():
            async with self._turn:
                return await self._at_desk(partial(self._desk.done_before, request))

    async def _catch_up(self) -> float:
        async with self._turn:
            before, begun_s = self.news, time.monotonic()
            await self._at_desk(self._keeper.catch_up)
            if self.news != before:
                self._announce(None)
            return time.monotonic() - begun_s if self.news.unsaved else 0.0

    async def _write(self, job: Job | None, request: str | None) -> list[Record]:
        with self._commands.one() if job else nullcontext():
            async with self._turn:
                await self._drain()
                if job is None:
                    return []
                self._announce(written := await self._at_desk(partial(self._desk.do, job, request)))
                return written.records

    async def _drain(self) -> None:
        while self._waiting:
            try:
                written = await self._at_desk(partial(self._desk.do, self._waiting.first))
            except StoreError:
                self._blocked = True
                raise
            self._waiting.done()
            self._blocked = False
            self._announce(written)

    async def _at_desk(self, work: Callable[[], T]) -> T:
        news = [self.news]

        def sit() -> T:
            try:
                return self._keeper.run_with_memory_fallback(work)
            finally:
                news[0] = news_of(self._keeper, self._desk.clock)

        try:
            with self._sittings.one():
                return await asyncio.get_running_loop().run_in_executor(self._thread, sit)
        finally:
            self.news = news[0]  # taken here, so that it changes together with the state

    def _stopped_by(self) -> Phrase | None:
        if self._sittings.any_over(HUNG_S):
            return HUNG
        unsaved = self.news.unsaved
        return self.news.cause if self._blocked or (unsaved and not unsaved.room) else None
