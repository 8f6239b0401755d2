"""Leica GSI-8 and GSI-16.

A word is an index, flags ending in the unit, a sign and 8 or 16 characters. Instruments overrun
these widths and put blanks in text, so a word is taken to run up to the head of the next.
"""

import re
from typing import NamedTuple

from rampit_drivers.codecs.frames import SurveyRecord, printable, quoted
from rampit_drivers.errors import BadLineError, DeviceError
from rampit_drivers.units import FOOT_M

_HEAD = re.compile(r"(?:^|(?<=\s))\*?(\d\d[\d.]{4}|[14]1\d{5})([-+])", re.ASCII)
# A value whose head was damaged, and which so fell into the word before it.
_HEADLESS = re.compile(r"\.\S{0,4}[-+]\d{8}", re.ASCII)
_LAST_DIGIT_M = {"0": 1e-3, "6": 1e-4, "8": 1e-5, "1": FOOT_M * 1e-3, "7": FOOT_M * 1e-4}
_POINT, _CODE, _DISTANCE, _EAST, _NORTH, _HEIGHT = "11", "41", "32", "81", "82", "83"
_STAFFS = ("330", "331", "332", "333", "334", "335", "336")
_LENGTHS = (*_STAFFS, _DISTANCE, _EAST, _NORTH, _HEIGHT)
_MOST_EXTRA_DIGITS = 3


class _Word(NamedTuple):
    wi: str  # its word index
    head: str
    sign: str
    data: str


def is_gsi(line: str) -> bool:
    return bool(_HEAD.match(line.lstrip()))


def decode(line: str, *, exact: bool = False) -> SurveyRecord:
    """`exact` is for a cable, where a word of the wrong width means a lost or added byte."""
    line = line.strip()
    words = _words(line)
    is_long = line.startswith("*") and (exact or any(len(word.data) != 8 for word in words[:1]))
    widths = (16,) if is_long else (8, 16)
    misfit = exact and any(len(word.data) not in widths for word in words)
    if not is_gsi(line) or misfit or _repeats(words) or any(_HEADLESS.search(word.data) for word in words):
        raise BadLineError("device.bad_line", line=quoted(line))
    lengths = {word.wi: _length_m(word, widths) for word in words if word.wi in _LENGTHS}
    return SurveyRecord(
        point=next((_name(word.data) for word in words if word.wi == _POINT), None),
        staffs_m=tuple(m for index, m in lengths.items() if index in _STAFFS and m is not None),
        distance_m=lengths.get(_DISTANCE),
        north_m=lengths.get(_NORTH),
        east_m=lengths.get(_EAST),
        height_m=lengths.get(_HEIGHT),
    )


def _words(line: str) -> list[_Word]:
    parts = _HEAD.split(line)[1:]
    return [
        _Word(_index(head, leading=place == 0), head, sign, data.rstrip())
        for place, (head, sign, data) in enumerate(zip(parts[::3], parts[1::3], parts[2::3], strict=True))
    ]


def _index(head: str, *, leading: bool) -> str:
    numbered_block = head[:2] in (_POINT, _CODE) and (leading or head.isdigit())
    return head[:2] if numbered_block or head[2] == "." else head[:3]


def _repeats(words: list[_Word]) -> bool:
    """Two records run together, so that a value could go to the wrong point."""
    indexes = [word.wi for word in words if word.wi in (_POINT, *_LENGTHS)]
    return len(set(indexes)) < len(indexes)


def _name(data: str) -> str | None:
    return printable(data.strip().lstrip("0").strip() or data.strip()[:1]) or None


def _length_m(word: _Word, widths: tuple[int, ...]) -> float | None:
    if re.fullmatch(r"[0 ]*-+", word.data):
        return None
    fits = any(0 <= len(word.data) - width <= _MOST_EXTRA_DIGITS for width in widths)
    if not (fits and word.data.isascii() and word.data.isdigit() and word.head[5] in _LAST_DIGIT_M):
        raise DeviceError("device.bad_value", word=quoted(word.head + word.sign + word.data))
    return round(int(word.sign + word.data) * _LAST_DIGIT_M[word.head[5]], 9)
