"""Reads the file that a level or a total station wrote."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from rampit_drivers.codecs import gsi, zeiss
from rampit_drivers.codecs.frames import SurveyRecord
from rampit_drivers.errors import DeviceError
from rampit_schemas.decoding import decode, read_bytes
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import StaffReading, SurveyPoint
from rampit_schemas.texts import Phrase, phrase

Format = Literal["GSI", "M5", "REC 500"]

_LIMIT_MB = 20
_LONGEST_LINE = 2000
_RECOGNISERS: dict[Format, Callable[[str], bool]] = {
    "GSI": gsi.is_gsi,
    "M5": zeiss.is_m5,
    "REC 500": zeiss.is_rec500,
}
# What terminal programs, flow control and joined files leave among the text.
_DEBRIS = dict.fromkeys(map(ord, "\x00\x02\x03\x04\x0c\x11\x13\x1a\ufeff")) | {0xA0: " "}
_NO_RECORD = re.compile(r"\s*(?:!.*|END\s*)?")


@dataclass(frozen=True)
class Survey:
    """`skipped` names each line that could not be read: none of its values is used."""

    format: Format
    readings: tuple[StaffReading, ...]
    points: tuple[SurveyPoint, ...]
    cancelled: int
    skipped: tuple[Phrase, ...]
    unit_assumed: bool


def read_survey(path: Path) -> Survey:
    lines = _text(path).split("\n")
    found = _format(lines, path)
    reader = _LineReader(found, lines)
    records, skipped = [], []
    for number, line in enumerate(lines, start=1):
        try:
            if not _NO_RECORD.fullmatch(line):
                records.append(reader.record(line[:_LONGEST_LINE]))
        except DeviceError as error:
            skipped.append(phrase("levels.at_line", line=number, cause=error.phrase))
    if skipped and not records:
        raise RampitError("levels.unreadable", file=path, first=skipped[0])
    return Survey(
        format=found,
        readings=tuple(reading for record in records for reading in record.readings),
        points=tuple(point for record in records for point in record.points),
        cancelled=sum(record.cancelled for record in records),
        skipped=tuple(skipped),
        unit_assumed=found == "REC 500" and reader.unit is None,
    )


def _text(path: Path) -> str:
    data = read_bytes(path, _LIMIT_MB)
    if 4 * data.rstrip(b"\0").count(0) < len(data.rstrip(b"\0")):
        data = data.replace(b"\0", b"")  # too few to be UTF-16
    try:
        text = decode(data, path)
    except RampitError:
        # An odd byte in a name must not cost the numbers.
        text = re.sub(r"\r\n?", "\n", data.decode("ascii", "replace"))
    return text.translate(_DEBRIS)


def _format(lines: list[str], path: Path) -> Format:
    counts = {
        name: sum(recognises(line[:_LONGEST_LINE]) for line in lines)
        for name, recognises in _RECOGNISERS.items()
    }
    found = max(counts, key=counts.__getitem__)
    if not counts[found]:
        raise RampitError("levels.not_a_survey", file=path)
    return found


class _LineReader:
    """Where most of a file keeps to its columns, a value out of them is damaged. Retyped files keep none."""

    def __init__(self, found: Format, lines: list[str]) -> None:
        self._format = found
        self.unit: str | None = None
        keeps_columns = zeiss.keeps_m5_columns if found == "M5" else zeiss.keeps_rec500_columns
        own = [] if found == "GSI" else list(filter(_RECOGNISERS[found], lines))
        self._exact = 2 * sum(map(keeps_columns, own)) >= len(own)

    def record(self, line: str) -> SurveyRecord:
        if self._format == "GSI":
            return gsi.decode(line)
        if self._format == "M5":
            return zeiss.decode_m5(line, exact=self._exact)
        self.unit = zeiss.rec500_unit(line) or self.unit
        return zeiss.decode_rec500(line, self.unit or "m", exact=self._exact)
