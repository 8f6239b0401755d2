"""Keeps the raw samples of each blow, and joins them into a trace that replays to the recorded values.

A chunk runs from a few seconds before the lift that led to its blow, up to the pick-up after it, and
carries what the detector then remembered. docs/reference/journal.md gives the format.
"""

import json
import math
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from rampit_calc.detector import Detector, DetectorConfig, Impact, Phase, PickUp
from rampit_calc.detector.events import DetectorMemory
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Channel, Sample
from rampit_schemas.traces import MEMORY_PREFIX, TIME_DIGITS, Row, TraceNote

__all__ = ["Recorder", "config_of", "quantise", "unpack"]

_VERSION = 1
_TICKS_PER_S = 10**TIME_DIGITS
_STEPS_PER_UNIT: dict[Channel, int] = {"load_kn": 100, "position_m": 10_000}

_LEAD_S = 7.0  # as far as the detector looks back
_IDLE_HEAD_S, _IDLE_TAIL_S, _IDLE_WAIT_S = 5.0, 10.0, 2.0
_MOST_ROWS = 60_000
_TIDY_EVERY = 1000


def quantise(sample: Sample) -> Sample:
    """To 0.1 ms, 0.01 kN and 0.1 mm, at which packing loses nothing."""
    if not math.isfinite(sample.value):
        return sample
    steps = _STEPS_PER_UNIT[sample.channel]
    return Sample(
        round(sample.t_s * _TICKS_PER_S) / _TICKS_PER_S, sample.channel, round(sample.value * steps) / steps
    )


class _Start(NamedTuple):
    """The moment a lying rammer was disturbed, and the first row needed to replay from there."""

    row: int
    t_s: float
    memory: DetectorMemory | None
    mass_t: float
    taken: bool = False


class Recorder:
    """A detector that keeps its evidence. Feed it quantised samples."""

    def __init__(self, config: DetectorConfig) -> None:
        self._config, self._mass_t = config, config.mass_t
        self._detector = Detector(config)
        self._rows: list[Row] = []
        self._start = self._latest = _Start(0, -math.inf, None, config.mass_t)
        self._last_s = dict.fromkeys(_STEPS_PER_UNIT, -math.inf)
        self._holds_event = False
        self._follows: int | None = None
        self._repeats = self._fed = 0

    @property
    def phase(self) -> Phase:
        return self._detector.phase

    @property
    def height_m(self) -> float | None:
        return self._detector.height_m

    def reweigh(self, mass_t: float) -> None:
        self._detector.reweigh(mass_t)
        self._mass_t = mass_t
        self._rows.append(TraceNote(self._rows[-1].t_s if self._rows else 0.0, "mass_t", mass_t))

    def feed(self, sample: Sample) -> Sequence[Impact | PickUp]:
        if sample.t_s <= self._last_s[sample.channel] or not math.isfinite(sample.value):
            return ()
        self._last_s[sample.channel] = sample.t_s
        detector = self._detector
        lay, memory = detector.phase == "lying", detector.memory
        self._rows.append(sample)
        events = detector.feed(sample)
        if lay and detector.phase != "lying":
            self._mark_start(memory)
        self._holds_event = self._holds_event or bool(events)
        self._fed += 1
        if self._fed % _TIDY_EVERY == 0:
            self._tidy()
        return events

    def take(self) -> bytes:
        """The chunk of the blow just picked up, or at shutdown of the blow that still waits."""
        chunk = _pack(self._header(), self._rows)
        self._follows, self._repeats = zlib.crc32(chunk), len(self._rows)
        self._holds_event = self._detector.memory.waiting
        self._latest = self._latest._replace(taken=True)
        self._begin_at_latest()
        return chunk

    def _header(self) -> dict[str, Any]:
        start = self._start
        known = start.memory and {k: float(v) for k, v in start.memory._asdict().items() if v is not None}
        return {
            "mass_t": start.mass_t,
            "sensor": self._config.sensor,
            "load_lag_s": self._config.load_lag_s,
            "lying": known and {"until_s": start.t_s, "memory": known},
            "follows": self._follows,
            "repeats": self._repeats,
            "continues": start.taken,
        }

    def _mark_start(self, memory: DetectorMemory) -> None:
        now_s = self._detector.changed_s
        self._latest = _Start(self._row_at(now_s - _LEAD_S), now_s, memory, self._mass_t)
        if not self._holds_event or (len(self._rows) > _MOST_ROWS // 2 and not memory.waiting):
            self._begin_at_latest()

    def _begin_at_latest(self) -> None:
        dropped = self._latest.row
        del self._rows[:dropped]
        self._repeats = max(0, self._repeats - dropped)
        self._start = self._latest = self._latest._replace(row=0)

    def _row_at(self, t_s: float) -> int:
        """The first of the rows at the end that are no older than this."""
        index = len(self._rows)
        while index and self._rows[index - 1].t_s >= t_s:
            index -= 1
        return index

    def _tidy(self) -> None:
        """Leaves out the middle of an idle time; failing that, the middle of an overlong chunk."""
        rows = self._rows
        first = max(self._row_at(self._detector.changed_s + _IDLE_HEAD_S), self._repeats, 1)
        last = self._row_at(rows[-1].t_s - _IDLE_TAIL_S)
        if last - first > _TIDY_EVERY:
            self._cut(first, last, TraceNote(rows[last].t_s, "wait", rows[last].t_s + _IDLE_WAIT_S))
        elif len(rows) > _MOST_ROWS:
            self._cut(_MOST_ROWS // 4, len(rows) - _MOST_ROWS // 4)

    def _cut(self, first: int, last: int, *notes: TraceNote) -> None:
        masses = [row for row in self._rows[first:last] if row[1] == "mass_t"]
        kept = [*masses[-1:], *notes]
        self._rows[first:last] = kept
        self._repeats = min(self._repeats, first)
        if self._latest.row > first:
            row = max(first, self._latest.row - (last - first) + len(kept))
            self._latest = self._latest._replace(row=row)


def unpack(chunks: Iterable[bytes]) -> Iterator[Row]:
    """The trace of these chunks, given in the order in which they were taken."""
    previous, shift_s, end_s = None, 0.0, -math.inf
    for chunk in chunks:
        header, rows = _unpack(chunk)
        joins = previous is not None and header["follows"] == previous
        rows = rows[header["repeats"] :] if joins else rows
        if not rows:
            continue
        first_s = min(row.t_s for row in rows)
        notes = [] if joins and header["continues"] else _opening(header)
        if not joins and previous is not None:
            shift_s = float(max(0, math.ceil(end_s - first_s) + 10))
            notes = [("load_lag_s", header["load_lag_s"]), ("restart", shift_s), *notes]
        for row in [*(TraceNote(first_s, *note) for note in notes), *rows]:
            yield row._replace(t_s=round(row.t_s + shift_s, TIME_DIGITS))
        previous, end_s = zlib.crc32(chunk), max(end_s, max(row.t_s for row in rows) + shift_s)


def config_of(chunk: bytes) -> DetectorConfig:
    """The settings with which to replay a trace that begins with this chunk."""
    header, _ = _unpack(chunk)
    return DetectorConfig(header["mass_t"], header["sensor"], header["load_lag_s"])


def _opening(header: dict[str, Any]) -> list[tuple[str, float]]:
    notes = [("mass_t", header["mass_t"])]
    if lying := header["lying"]:
        notes += [(MEMORY_PREFIX + name, value) for name, value in lying["memory"].items()]
        notes += [("lying", 1.0), ("wait", lying["until_s"])]
    return notes


def _pack(header: dict[str, Any], rows: list[Row]) -> bytes:
    samples = [row for row in rows if isinstance(row, Sample)]
    body = header | {
        "notes": [(index, *row) for index, row in enumerate(rows) if isinstance(row, TraceNote)],
        "order": "".join(sample.channel[0] for sample in samples),
        "ticks": _differences(sample.t_s * _TICKS_PER_S for sample in samples),
    }
    for channel, steps in _STEPS_PER_UNIT.items():
        body[channel] = _differences(sample.value * steps for sample in samples if sample.channel == channel)
    return bytes([_VERSION]) + zlib.compress(json.dumps(body, separators=(",", ":")).encode())


def _differences(values: Iterable[float]) -> list[int]:
    whole = [round(value) for value in values]
    return [b - a for a, b in zip([0, *whole], whole, strict=False)]


def _unpack(chunk: bytes) -> tuple[dict[str, Any], list[Row]]:
    if chunk and chunk[0] > _VERSION:
        raise RampitError("trace.evidence_newer", version=chunk[0])
    try:
        body = json.loads(zlib.decompress(chunk[1:]))
    except (zlib.error, ValueError):
        raise RampitError("trace.evidence_damaged") from None
    columns = {name[0]: (name, steps, accumulate(body[name])) for name, steps in _STEPS_PER_UNIT.items()}
    rows: list[Row] = []
    for letter, ticks in zip(body["order"], accumulate(body["ticks"]), strict=True):
        channel, steps, values = columns[letter]
        rows.append(Sample(ticks / _TICKS_PER_S, channel, next(values) / steps))
    for index, *note in body["notes"]:
        rows.insert(index, TraceNote(*note))
    return body, rows
