"""Times on paper, and durations that a wrong clock cannot upset."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from rampit_schemas.clock import marked
from rampit_schemas.records import Record

TO_THE_SECOND = "%d.%m.%Y %H:%M:%S"
RUN_STARTS = ("run_begun", "record_lost")  # a lost record may have been a start


def time_cell(time: datetime, doubtful: bool, form: str = "%d.%m.%Y %H:%M") -> datetime | str:
    """A doubtful time is text, so that a spreadsheet does not reckon with it."""
    return marked(time, doubtful, form) if doubtful else time


class RunMoment(NamedTuple):
    """They sort in the order of events. `run_began_s` is the true time of the run's uptime zero, if known."""

    run: int
    uptime_s: float
    run_began_s: float | None

    def seconds_to(self, later: "RunMoment") -> float | None:
        seconds = later.uptime_s - self.uptime_s
        if later.run != self.run:
            if self.run_began_s is None or later.run_began_s is None:
                return None
            seconds += later.run_began_s - self.run_began_s
        return seconds if seconds >= 0 else None


class DaemonRuns:
    """The daemon's runs over a stretch of one chain. Each is dated by its last record with a sure time."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._starts = [record.seq for record in records if record.body.kind in RUN_STARTS]
        self._began_s = {
            bisect_right(self._starts, record.seq): record.time.timestamp() - record.uptime_s
            for record in records
            if not record.time_doubtful
        }

    def moment(self, seq: int, uptime_s: float) -> RunMoment:
        run = bisect_right(self._starts, seq)
        return RunMoment(run, uptime_s, self._began_s.get(run))


def possible_days(records: Sequence[Record]) -> Iterator[tuple[Record, date, date]]:
    """The first and last day of each. A doubtful one may be of any day between its sure neighbours."""
    firsts, lasts = _sure_days(records, date.min), _sure_days(reversed(records), date.max)
    for record, *days in zip(records, firsts, reversed(list(lasts)), strict=True):
        yield record, min(days), max(days)


def _sure_days(records: Iterable[Record], day: date) -> Iterator[date]:
    for record in records:
        day = day if record.time_doubtful else record.time.date()
        yield day
