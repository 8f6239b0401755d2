"""Reads and writes sensor traces: rows of `t_s,channel,value` in a `.csv` or `.csv.gz` file."""

import csv
import gzip
import io
import math
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rampit_schemas.decoding import decode, read_bytes
from rampit_schemas.errors import RampitError, UnwritableFileError
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS
from rampit_schemas.sensors.samples import Channel, Sample

__all__ = ["Note", "Row", "TraceNote", "read_trace", "write_trace"]

TIME_DIGITS = 4
MEMORY_PREFIX = "memory."

_COLUMNS = ("t_s", "channel", "value")
_CHANNELS: dict[str, Channel] = {name: name for name in DETECTOR_CHANNELS.values()}
_NOTES = ("restart", "load_lag_s", "mass_t", "wait", "lying")
_LIMIT_MB = 256
_HEADER_WITHIN_LINES = 20
_LARGEST = 1e10
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


class TraceNote(NamedTuple):
    """A row that is no sample. It lets a trace cut from a shift replay as it ran."""

    t_s: float
    name: str
    value: float


Row = Sample | TraceNote


def read_trace(path: Path) -> Iterator[Row]:
    """Raises `RampitError`, naming the line, on reaching a malformed row."""
    last_s: dict[str, float] = {}
    for line, cells in _records(path):
        row = _row(cells, path, line)
        if isinstance(row, Sample):
            if row.t_s <= last_s.get(row.channel, -math.inf):
                raise RampitError(
                    "trace.time_order", file=path, line=line, written=_shown(cells[0]), channel=row.channel
                )
            last_s[row.channel] = row.t_s
        yield row
    if not last_s:
        raise RampitError("trace.empty", file=path)


def write_trace(path: Path, rows: Iterable[Row]) -> None:
    """Compressed if the name ends in `.gz`. The file appears whole or not at all."""
    lines = [",".join(_COLUMNS), *(f"{t_s!r},{name},{value!r}" for t_s, name, value in rows), ""]
    data = "\n".join(lines).encode()
    partial = path.parent / f"{path.name}.part"
    try:
        partial.write_bytes(gzip.compress(data, mtime=0) if path.suffix.lower() == ".gz" else data)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise UnwritableFileError("file.unwritable", file=path, cause=error.strerror) from None


def _text(path: Path) -> str:
    data = read_bytes(path, _LIMIT_MB)
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(io.BytesIO(data)) as packed:
                data = packed.read(_LIMIT_MB * 2**20 + 1)
        except (OSError, EOFError, zlib.error):
            raise RampitError("trace.damaged", file=path) from None
        if len(data) > _LIMIT_MB * 2**20:
            raise RampitError("file.too_large", file=path, limit_mb=_LIMIT_MB)
    return decode(data, path)


def _records(path: Path) -> Iterator[tuple[int, tuple[str, str, str]]]:
    """The line number and the three cells of each row that is not blank."""
    lines = _text(path).split("\n")
    header_line, delimiter, names = _header(lines, path)
    time, channel, value = (names.index(column) for column in _COLUMNS)
    needed = max(time, channel, value)
    for line, written in enumerate(lines[header_line:], header_line + 1):
        cells = _cells(written, delimiter)
        if len(cells) > needed and cells[channel] and not "".join(cells[len(names) :]).strip():
            yield line, (cells[time], cells[channel], cells[value])
        elif "".join(cells).strip() and not written.startswith("#"):
            raise RampitError("trace.columns", file=path, line=line, written=_shown(written))


def _cells(written: str, delimiter: str) -> list[str]:
    if '"' not in written:
        return written.split(delimiter)
    try:
        return next(csv.reader([written], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [written]


def _header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    for line, written in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        for delimiter in ",;\t|":
            names = [cell.strip().lower() for cell in _cells(written, delimiter)]
            if all(names.count(column) == 1 for column in _COLUMNS):
                while not names[-1]:
                    names.pop()
                return line, delimiter, names
    if not "".join(lines).strip():
        raise RampitError("trace.empty", file=path)
    raise RampitError("trace.header", file=path, line=1, written=_shown(lines[0]))


def _row(cells: tuple[str, str, str], path: Path, line: int) -> Row:
    t_s, value = _number(cells[0], path, line), _number(cells[2], path, line)
    name = cells[1].strip().lower()
    if name in _CHANNELS:
        return Sample(t_s, _CHANNELS[name], value)
    if name == "mass_t" and value <= 0:
        raise RampitError("trace.mass", file=path, line=line, written=_shown(cells[2]))
    if name in _NOTES or name.startswith(MEMORY_PREFIX):
        return TraceNote(t_s, name, value)
    raise RampitError("trace.channel", file=path, line=line, written=_shown(cells[1]))


def _shown(written: str) -> str:
    """Control characters would drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in written[:60])


def _number(cell: str, path: Path, line: int) -> float:
    try:
        value = math.nan if "_" in cell else float(cell)
    except ValueError:
        typed = cell.strip().replace(",", ".").replace("\N{MINUS SIGN}", "-")
        value = float(typed) if _NUMBER.fullmatch(typed) else math.nan
    if not abs(value) < _LARGEST:
        raise RampitError("trace.number", file=path, line=line, written=_shown(cell))
    return value


Note = TraceNote  # its released name
