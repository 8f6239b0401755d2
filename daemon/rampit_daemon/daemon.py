"""Joins the daemon's parts, in the order of a blow's way through them.

`acquisition` finds it in the samples, `recording` commits it, `state` folds it, and `api` shows it.
"""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import cache, partial
from weakref import WeakValueDictionary

from rampit_calc.works.kinds import advise
from rampit_daemon.acquisition.lamp import DARK, AdviceLamp
from rampit_daemon.acquisition.samples import SampleProcessor
from rampit_daemon.acquisition.sensing import STALE_S, Sensing
from rampit_daemon.acquisition.staff import StaffReadings, reads_backsight
from rampit_daemon.commands.dispatch import carry_out
from rampit_daemon.recording import own_records
from rampit_daemon.recording.disk_status import DiskLog
from rampit_daemon.recording.opening import open_buffered
from rampit_daemon.recording.transactions import CommandContext, TransactionRunner, WriteResult
from rampit_daemon.recording.write_queue import WriteQueue
from rampit_daemon.state.clock import ShiftClock, watch_clock
from rampit_drivers import Instruments
from rampit_schemas.api.answers import Live, State, Unsaved
from rampit_schemas.api.commands import Command, TakeShot
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import OfficeNews, RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import LevelBusyError
from rampit_schemas.records import Record
from rampit_schemas.sensors.samples import DeviceHealth, Output, Sample, StaffReading
from rampit_schemas.texts import Phrase
from rampit_schemas.works.advice import Advice

_REMEMBERED_IDS = 1000
_NO_DATA = Advice(signal="none", reason="no_data")
_CANNOT_RECORD = Advice(signal="none", reason="cannot_record")
_SAVING = Advice(signal="measuring", reason="saving")
_SAVING_BEFORE_SHOT = Advice(signal="measuring", reason="saving", shot=True)
_AT_THE_RAMMER = Advice(signal="hold", reason="shot_due")


class Daemon:
    """The running rig. `state` and `site_state` show what is on disk, and any records that wait for it."""

    state: State

    def __init__(
        self, folder: SiteFolder, site: SiteConfig, rig: RigConfig, clock: Clock, wait_for_ports: bool
    ) -> None:
        self.folder, self._site, self._rig, self._clock = folder, site, rig, ShiftClock(clock)
        self._instruments = Instruments(rig, folder, clock, self, wait_for_ports=wait_for_ports)
        self._lamp, self._lit = AdviceLamp(), DARK
        self._staff = StaffReadings()
        self._level_busy = asyncio.Lock()
        self._id_locks = WeakValueDictionary[str, asyncio.Lock]()
        self._wrote_nothing = deque[str](maxlen=_REMEMBERED_IDS)  # the journal knows the other ids
        self._changed = asyncio.Event()
        self._log = DiskLog(site.language)
        self.backup_fault: Phrase | None = None
        self.office: OfficeNews | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with AsyncExitStack() as stack:
            await self._open_journal(stack)
            end_run = partial(own_records.end_run, cache(self._samples.last_evidence))  # it may be run twice
            stack.push_async_exit(lambda _, error, __: self._queue.stop(end_run, self._log, error))
            await stack.enter_async_context(self._instruments)
            yield

    async def work(self) -> None:
        """Runs until cancelled, or raises what keeps it from recording."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._queue.run())
            tasks.create_task(self._queue.retry_disk())
            tasks.create_task(watch_clock(self._clock, self._queue.submit))
            tasks.create_task(self._instruments.watch())

    async def command(self, command: Command) -> list[Record]:
        """The records that it wrote. One that comes again with the same `id` gets those of the first time."""
        if command.id is None:
            return await self._carry_out(command)
        # A retry waits for the first try, which may still be queued or be reading the level.
        async with self._id_locks.setdefault(command.id, asyncio.Lock()):
            if command.id in self._wrote_nothing:
                return []
            records = await self._queue.done_before(command.id) or await self._carry_out(command)
            if not records:
                self._wrote_nothing.append(command.id)
            return records

    async def measure_staff(self) -> StaffReading:
        if self._level_busy.locked():
            raise LevelBusyError("refused.level_busy")
        with self._staff.measuring():
            async with self._level_busy:
                self._update_lamp()
                reading = await self._instruments.measure_staff()
        self.on_staff(reading)
        return reading

    def forget_staff(self) -> None:
        self._staff.clear()

    def advice(self) -> Advice:
        """The records' advice, unless something newer than the records forbids it."""
        if self._queue.stopped:
            return _CANNOT_RECORD
        if self._queue.behind:
            return _SAVING_BEFORE_SHOT if self._advice.shot or self._advice.signal == "hold" else _SAVING
        if self._advice.signal not in ("hold", "none") and not self._is_fresh():
            return _NO_DATA
        # Between the points of a shot, too, a man stands on the rammer.
        if self.site_state.open_pit and (self._level_busy.locked() or self._staff.waiting):
            return self._advice if self._advice.signal == "hold" else _AT_THE_RAMMER
        return self._advice

    def live(self) -> Live:
        now_s = self._clock.monotonic()
        lit: frozenset[Output] = self._lit if self._is_fresh() else DARK
        return Live(
            seq=self.state.seq,
            saved_seq=self.state.saved_seq,
            time=self._clock.now(),
            time_doubtful=self._clock.is_doubtful(),
            advice=self.advice(),
            lamp=tuple(sorted(lit)),
            phase=self._samples.phase if self._is_fresh() else "unknown",
            load_kn=self._samples.reading("load_kn", now_s),
            height_m=self._samples.height_m(now_s) if self._lifted_from_the_bottom() else None,
            devices=self._instruments.health(),
            staff_readings=self._staff.waiting,
            disk=self._queue.trouble(),
            backup_fault=self.backup_fault,
            office=self.office,
        )

    def unsaved_among(self, records: list[Record]) -> Unsaved | None:
        disk = self._queue.disk
        return disk.unsaved if any(record.seq > disk.saved_seq for record in records) else None

    def turns(self) -> dict[str, int]:
        """How often each line's polling loop has turned."""
        return self._instruments.turns()

    async def change(self, after_seq: int, within_s: float) -> None:
        """Returns once there are later records, or the time is up."""
        if self.state.seq <= after_seq:
            with suppress(TimeoutError):
                async with asyncio.timeout(within_s):
                    await self._changed.wait()

    def on_sample(self, sample: Sample) -> None:
        self._samples.take(sample)
        self._update_lamp()

    def on_staff(self, reading: StaffReading) -> None:
        self._staff.add(reading)

    def on_health(self, health: DeviceHealth) -> None:
        self._update_lamp()

    async def _carry_out(self, command: Command) -> list[Record]:
        try:
            with self._staff.serving(command):
                if self._needs_reading(command):
                    await self.measure_staff()
                return await self._queue.write(
                    lambda tx: carry_out(command, self._command_context(), tx), command.id
                )
        finally:
            self._update_lamp()

    async def _open_journal(self, stack: AsyncExitStack) -> None:
        rig = self._rig
        writer = stack.enter_context(open_buffered(self.folder, rig, self._clock))
        thread = stack.enter_context(ThreadPoolExecutor(1, thread_name_prefix="write"))
        self.chain_id, self.journal = writer.chain_id, writer.journal
        runner = writer.run_with_memory_fallback(
            lambda: TransactionRunner(writer, self._site, rig, self.folder, self._clock)
        )
        self._queue = WriteQueue(runner, writer, thread, self._publish)
        mass_t = self._site.rammers[self._site.default_rammer].lifted_t
        self._samples = SampleProcessor(
            rig, mass_t, self._clock.monotonic(), self._queue.submit, self._advice_in_force
        )
        await self._queue.write(own_records.begin_run)

    def _advice_in_force(self) -> Advice:
        return _CANNOT_RECORD if self._queue.stopped else self._advice

    def _publish(self, written: WriteResult | None) -> None:
        if written:
            self._adopt(written)
        if self.state.saved_seq != (saved_seq := self._queue.disk.saved_seq):
            seq = max(self.state.seq, saved_seq)  # catching up may add a record of the traces that gave way
            self.state = self.state.model_copy(update={"seq": seq, "saved_seq": saved_seq})
        self._log.follow(self._queue.trouble())
        self._update_lamp()
        changed, self._changed = self._changed, asyncio.Event()
        changed.set()

    def _adopt(self, written: WriteResult) -> None:
        self.site_state = site_state = written.site_state
        self.state = written.state
        self._samples.sensing = sensing = Sensing.of(self._rig, site_state.set_aside)
        self._advice = advise(site_state.pit, sensing_depth=sensing.measures_depth)
        if site_state.pit:
            self._samples.weigh(site_state.pit.rammer.lifted_t)
        self._staff.outdate(written.records)

    def _needs_reading(self, command: Command) -> bool:
        if isinstance(command, TakeShot):
            return not (command.readings_m or self._staff.waiting) and self.site_state.open_pit is not None
        return reads_backsight(command)

    def _command_context(self) -> CommandContext:
        """Read in the command's own transaction, since what is written before it changes them."""
        readings_m = tuple(reading.staff_m for reading in self._staff.waiting)
        return CommandContext(
            self._advice, self._samples.phase, self._samples.sensing, self._is_fresh(), readings_m
        )

    def _lifted_from_the_bottom(self) -> bool:
        """Before a new surface's first blow, the rammer may have been lifted from anywhere."""
        pit = self.site_state.open_pit
        return pit is not None and (bool(pit.stage.blows) or pit.stage.kind == "finish")

    def _is_fresh(self) -> bool:
        return self._clock.monotonic() <= self._samples.fresh_until_s()

    def _update_lamp(self) -> None:
        now_s = self._clock.monotonic()
        # A lamp that cannot see the impact would keep an old "go on" lit.
        sees = self._samples.sensing.counts_blows
        self._lit = self._lamp.outputs(self.advice(), self._samples.phase, now_s) if sees else DARK
        self._instruments.show(self._lit, min(self._samples.fresh_until_s(), now_s + STALE_S))
