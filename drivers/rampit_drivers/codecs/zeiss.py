"""M5 and the older REC 500, as Zeiss and Trimble DiNi levels write them.

Both hold an address, 27 columns of text that open with the point, and up to three values.
"""

import re

from rampit_drivers.codecs.frames import SurveyRecord, printable, quoted
from rampit_drivers.errors import BadLineError, DeviceError
from rampit_drivers.units import converted

_CANCELLED = "####"  # five are written; one may be lost
_STAFFS = ("R", "Rb", "Rf", "Rz", "L", "Lr", "Lv", "Lz")
_LENGTHS = (*_STAFFS, "HD", "E", "N", "X", "Y", "Z")
_UNITS = ("m", "mm", "ft", "in")

_M5 = re.compile(r"For[ _]+M5\s*\|")
_M5_TYPE = re.compile(r" *(?:T[A-Za-z]|[KP][A-Z])")
_M5_TEXT_WIDTH, _M5_VALUE_WIDTH = 31, 22
_M5_WIDTHS = [6, 9, _M5_TEXT_WIDTH, *[_M5_VALUE_WIDTH] * 3]
_M5_VALUE = re.compile(r"\s*[A-Za-z]+\s*([-+]?\d{1,12}\.\d{1,12})\s*([a-z]+)\s*", re.ASCII)

_REC500 = re.compile(r" {0,7}\d{1,5}(?: |$)", re.ASCII)
_REC500_VALUES_FROM, _REC500_VALUE_ENDS = 33, {50, 66, 78}
_REC500_VALUE = re.compile(r" ([A-Za-z][A-Za-z\d]?) *?(?<![\d.])([-+]?\d{1,12}\.\d{1,12})(?= |$)", re.ASCII)
_REC500_REMAINS = re.compile(r"\d\.|\.\d| [RL][bfzrv]?(?: |$)")
_REC500_UNIT = re.compile(r"(?:units?|einheit)\W+(m|ft|in)\b", re.IGNORECASE | re.ASCII)


def is_m5(line: str) -> bool:
    return bool(_M5.match(line.lstrip()))


def keeps_m5_columns(line: str) -> bool:
    return [len(field) for field in line.strip().split("|")[:6]] == _M5_WIDTHS


def decode_m5(line: str, *, exact: bool = False) -> SurveyRecord:
    """`exact` takes a value in the wrong columns for a lost or added byte."""
    fields = line.strip().rstrip("|").split("|")
    is_whole = (6 if exact else 4) <= len(fields) <= 7 and _M5_TYPE.match(fields[2])
    if not (is_m5(line) and is_whole):
        raise BadLineError("device.bad_line", line=quoted(line))
    text = fields[2].lstrip()
    if text.upper().startswith("T") or _CANCELLED in text:
        return SurveyRecord(cancelled=_CANCELLED in text)
    lengths = dict(filter(None, (_m5_length(field, exact) for field in fields[3:6])))
    return _record(_m5_point(text), lengths)


def is_rec500(line: str) -> bool:
    """Only a line with a value says so."""
    return bool(_REC500.match(line) and _rec500_values(line))


def keeps_rec500_columns(line: str) -> bool:
    return all(value.end() in _REC500_VALUE_ENDS for value in _rec500_values(line))


def rec500_unit(line: str) -> str | None:
    """The unit that a line of text announces for the lines after it."""
    found = _REC500_UNIT.search(line)
    return found[1].lower() if found else None


def decode_rec500(line: str, unit: str, *, exact: bool = False) -> SurveyRecord:
    """`exact` takes a value that ends in the wrong column for one that was cut short."""
    address = _REC500.match(line)
    if _CANCELLED in line:
        return SurveyRecord(cancelled=True)
    values = _rec500_values(line)
    damaged = _REC500_REMAINS.search(_REC500_VALUE.sub("", line[_REC500_VALUES_FROM:]))
    if not address or damaged or (exact and not keeps_rec500_columns(line)):
        raise BadLineError("device.bad_line", line=quoted(line.strip()))
    if not values:
        return SurveyRecord()
    lengths = {value[1]: round(converted(float(value[2]), unit), 9) for value in values}
    text = line[address.end() : values[0].start()]
    return _record(_point(text) if lengths.keys() & _STAFFS else " ".join(text.split()), lengths)


def _rec500_values(line: str) -> list[re.Match[str]]:
    return list(_REC500_VALUE.finditer(line, _REC500_VALUES_FROM))


def _m5_length(field: str, exact: bool) -> tuple[str, float] | None:
    name = re.match(r"\s*([A-Za-z]*)", field)
    if not name or name[1] not in _LENGTHS:
        return None
    found = _M5_VALUE.fullmatch(field)
    if not found or found[2] not in _UNITS or (exact and len(field) != _M5_VALUE_WIDTH):
        raise DeviceError("device.bad_value", word=quoted(" ".join(field.split())))
    return name[1], round(converted(float(found[1]), found[2]), 9)


def _m5_point(text: str) -> str:
    if not text.startswith("KD"):
        return " ".join(text[3:].split())  # a total station: its owner lays these columns out
    return _point(text[4:]) if len(text) == _M5_TEXT_WIDTH else next(iter(text[3:].split()), "")


def _point(text: str) -> str:
    return text[:8].strip()


def _record(point: str, lengths: dict[str, float]) -> SurveyRecord:
    staffs_m = tuple(value for name, value in lengths.items() if name in _STAFFS)
    # E is east beside N, and otherwise a German instrument's distance.
    east_m = lengths.pop("E", None) if "N" in lengths else lengths.get("Y")
    return SurveyRecord(
        point=printable(point) or None,
        staffs_m=staffs_m,
        distance_m=lengths.get("HD", lengths.get("E")),
        north_m=lengths.get("N", lengths.get("X")),
        east_m=east_m,
        height_m=lengths.get("Z"),
    )
