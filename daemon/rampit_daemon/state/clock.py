"""The computer's clock, put right by the foreman's watch, and when it is in doubt."""

import asyncio
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from rampit_journal.read.chain import Chain
from rampit_schemas.clock import WATCH_SLACK_S, YEARS, Clock
from rampit_schemas.records import Record, kinds_with
from rampit_schemas.records.job import Boot, Cause, ClockChanged, RunBegun, ShiftOpened
from rampit_schemas.records.traits import Trait

if TYPE_CHECKING:
    from rampit_daemon.recording.transactions import RigTransaction, WriteJob


_JUMP_S = 2.0  # more than a leap second
_AT_ONCE_S = 0.5
_BEHIND_S = 5.0
_YEAR_S = 365.2425 * 86400
_OF_A_RUN = kinds_with(Trait.OF_A_RUN)
_LOOK_EVERY_S = 1.0
_MINUTE_S = 60


class ClockSetting(NamedTuple):
    """`start_s` is the computer's time at uptime zero, which moves only when its clock is set."""

    start_s: float
    error_s: float = 0.0
    doubtful: bool = False


class ShiftClock:
    """Only the write thread changes `setting`. A jump shows in every reading before it is recorded."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.setting = ClockSetting(self._start_s())

    def monotonic(self) -> float:
        return self._clock.monotonic()

    def now(self) -> datetime:
        return self._clock.now() + timedelta(seconds=self.current().error_s)

    def time_at(self, uptime_s: float) -> datetime:
        """By the clock as it is set now."""
        start_s, error_s, _ = self.current()
        return datetime.fromtimestamp(start_s + error_s + uptime_s, self._clock.now().tzinfo)

    async def pace(self, until_s: float) -> None:
        await self._clock.pace(until_s)

    def boot(self) -> Boot | None:
        return self._clock.boot()

    def is_doubtful(self) -> bool:
        return self.current().doubtful or self.now().year not in YEARS

    def current(self) -> ClockSetting:
        """Whoever sets the computer's clock ends the correction. If he disagrees with it, who is right?"""
        setting, start_s = self.setting, self._start_s()
        if abs(start_s - setting.start_s) <= _JUMP_S:
            return setting
        agrees = abs(start_s - setting.start_s - setting.error_s) <= WATCH_SLACK_S
        return ClockSetting(start_s, 0.0, setting.doubtful or not agrees)

    def _start_s(self) -> float:
        while True:  # a thread that was put aside between the two readings must not see a jump
            before_s, now = self._clock.monotonic(), self._clock.now()
            if self._clock.monotonic() - before_s <= _AT_ONCE_S:
                return now.timestamp() - before_s


class StartupClock(NamedTuple):
    """The clock as found at a start. `off_s` counts from the last record, as a power cut writes none."""

    setting: ClockSetting
    change: ClockChanged | None
    off_s: float | None


class _ClockFinding(NamedTuple):
    error_s: float = 0.0
    cause: Cause | None = None
    step_s: float | None = None
    off_s: float | None = None

    @property
    def doubtful(self) -> bool:
        put_right = self.step_s is not None and abs(self.step_s) <= WATCH_SLACK_S
        return self.cause is not None and not put_right


def clock_at_start(clock: ShiftClock, chain: Chain) -> StartupClock:
    start_s, boot, (error_s, doubtful) = clock.current().start_s, clock.boot(), _as_left(chain)
    now_s, run = start_s + clock.monotonic(), chain.latest("run_begun")
    finding = _judge(now_s, error_s, boot, run, _last_of(run, chain)) if run else _first(boot)
    if 1970 + (now_s + finding.error_s) // _YEAR_S not in YEARS:
        finding = finding._replace(cause="unset", step_s=None)
    change = finding.cause and ClockChanged(
        cause=finding.cause, step_s=finding.step_s, error_s=finding.error_s
    )
    return StartupClock(
        ClockSetting(start_s, finding.error_s, doubtful or finding.doubtful), change, finding.off_s
    )


def _as_left(chain: Chain) -> tuple[float, bool]:
    """The correction, and whether the time was in doubt."""
    said = filter(None, (chain.latest("shift_opened"), chain.latest("clock_changed")))
    match max(said, key=lambda record: record.seq, default=None):
        case Record(body=ShiftOpened(clock_error_s=error_s) | ClockChanged(error_s=error_s)) as last:
            return error_s, last.time_doubtful
    return 0.0, False


def _last_of(run: Record, chain: Chain) -> Record:
    ended = chain.latest("run_ended", after=run.seq)
    found = (chain.latest(kind, after=run.seq) for kind in _OF_A_RUN)
    return ended or max(filter(None, found), key=lambda record: record.seq, default=run)


def _first(boot: Boot | None) -> _ClockFinding:
    return _ClockFinding(cause="was_off" if boot and not boot.time_kept else None)


def _judge(now_s: float, error_s: float, boot: Boot | None, run: Record, last: Record) -> _ClockFinding:
    since_s = now_s - last.time.timestamp()  # by the computer's clock, from a corrected time
    before = run.body.boot if isinstance(run.body, RunBegun) else None
    if boot and before and boot.id == before.id:
        return _stayed_on(since_s, error_s, boot.since_s - before.since_s - (last.uptime_s - run.uptime_s))
    finding = _after_boot(since_s, error_s, boot)
    return finding if finding.cause or last.time_doubtful else _ClockFinding(off_s=_length_s(since_s))


def _stayed_on(since_s: float, error_s: float, off_s: float) -> _ClockFinding:
    """The computer's own uptime bridges the two runs."""
    if abs(since_s + error_s - off_s) <= WATCH_SLACK_S:
        return _ClockFinding(error_s, off_s=_length_s(off_s))
    return _ClockFinding(0.0, "jumped", round(since_s - off_s, 3), _length_s(off_s))


def _after_boot(since_s: float, error_s: float, boot: Boot | None) -> _ClockFinding:
    """Nothing shows whether a clock that needed correcting has been set since, so that is a guess."""
    forward = [error for error in (error_s, 0.0) if since_s + error >= -_BEHIND_S]
    if not forward:
        return _ClockFinding(error_s, "behind")
    return _ClockFinding(min(forward), "was_off") if error_s else _first(boot)


def _length_s(seconds: float) -> float:
    return round(max(seconds, 0.0), 3)


def restore_setting(clock: ShiftClock, chain: Chain) -> None:
    """Sets a rig's clock as its journal left it. The start of a run records any new doubt."""
    if chain.latest("run_begun"):
        clock.setting = clock_at_start(clock, chain).setting


async def watch_clock(clock: ShiftClock, submit: Callable[["WriteJob"], None]) -> NoReturn:
    """By asyncio's own time, since a rig with no sensors has no polls to go by."""
    told = clock.setting
    while True:
        await asyncio.sleep(_LOOK_EVERY_S)
        # While writes are behind, one job is enough.
        if (current := clock.current()) != clock.setting and round(current.start_s - told.start_s):
            told = current
            submit(record_jump)


def record_jump(tx: "RigTransaction") -> None:
    before, current = tx.clock.setting, tx.clock.current()
    if current != before:
        tx.clock.setting = current
        step_s = current.start_s - before.start_s - before.error_s
        tx.write(ClockChanged(cause="jumped", step_s=round(step_s, 3)), origin="daemon")


def confirm(clock: ShiftClock, step_s: float) -> float:
    """The foreman's watch is so far ahead. Gives the step made: none for what a watch can be out by."""
    start_s, error_s, doubtful = clock.current()
    step_s = step_s if abs(step_s) > (_MINUTE_S if doubtful else WATCH_SLACK_S) else 0.0
    clock.setting = ClockSetting(start_s, error_s + step_s)
    return step_s
