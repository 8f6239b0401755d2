"""The level's readings, from when they are measured until a shot takes them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rampit_schemas.api.commands import Command, Hold, SetUpLevel, TakeShot
from rampit_schemas.errors import LevelBusyError, QueriedError, RefusedError
from rampit_schemas.records import Record
from rampit_schemas.records.blows import MOST_READINGS
from rampit_schemas.records.traits import Trait
from rampit_schemas.sensors.samples import StaffReading


class StaffReadings:
    """A reading that was refused or queried must never pass for one of another point."""

    def __init__(self) -> None:
        self.waiting: tuple[StaffReading, ...] = ()
        self._queried: TakeShot | None = None
        self._clearings = 0

    def add(self, reading: StaffReading) -> None:
        if self._queried:
            self.waiting, self._queried = (), None
        self.waiting = (*self.waiting, reading)[-MOST_READINGS:]

    def clear(self) -> None:
        self.waiting, self._queried = (), None
        self._clearings += 1

    def outdate(self, records: Iterable[Record]) -> None:
        if any(Trait.MOVES_STAFF in record.body.traits for record in records):
            self.clear()

    @contextmanager
    def measuring(self) -> Iterator[None]:
        """A reading takes seconds, in which the bottom may change."""
        if len(self.waiting) >= MOST_READINGS and not self._queried:
            raise RefusedError("refused.too_many_readings", most=MOST_READINGS)
        clearings = self._clearings
        yield
        if clearings != self._clearings:
            raise RefusedError("refused.no_readings")

    @contextmanager
    def serving(self, command: Command) -> Iterator[None]:
        """Queried readings wait only for their confirmation, or for a retry after a lost answer."""
        shot = command if isinstance(command, TakeShot) and command.readings_m is None else None
        if shot and self._queried and not _repeats(shot, self._queried):
            self.clear()
        try:
            yield
        except QueriedError:
            if shot:
                self._queried = shot
            raise
        except RefusedError as refusal:
            if (shot or reads_backsight(command)) and not isinstance(refusal, LevelBusyError):
                self.clear()
            raise
        if isinstance(command, Hold) and not command.on:
            self.clear()


def _repeats(shot: TakeShot, queried: TakeShot) -> bool:
    return shot.on == queried.on and (shot.confirmed or (shot.id is not None and shot.id == queried.id))


def reads_backsight(command: Command) -> bool:
    return (
        isinstance(command, SetUpLevel)
        and command.benchmark is not None
        and command.level_m is not None
        and command.backsight_m is None
    )
