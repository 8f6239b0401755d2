"""Cells as a file holds them, and numbers as people write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from rampit_schemas.texts import Phrase

MOST_ROWS = 100_000
MOST_LINES = MOST_ROWS + 5000  # with titles, repeated headings and totals
LIMIT_MB = 50

BLANKS = {"", "-", "–", "—", "--"}
_MONTH = (
    "(?:янв|февр?|мар|апр|ма[йя]|ию[нл]|авг|сент?|окт|нояб?|дек"
    "|jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)"
)
DATE = re.compile(
    rf"\d\d?[-./ ]{_MONTH}\.?(?:[-./ ]\d+)?|{_MONTH}[-./ ]\d\d(?:\d\d)?"
    r"|(?:\d\d?([-./])\d\d?\1(?:19|20)\d\d|(?:19|20)\d\d-\d\d-\d\d)(?:[ T][\d:]+)?",
    re.IGNORECASE,
)
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_AS_FORMULA = re.compile(r'="(.*)"')  # how programs stop Excel from dropping a leading zero
_SIGNS = str.maketrans("−–—‒‑\u00a0\u202f\u2009\u2007’", "-----    '")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:([.,])[0-9]*)?|([.,])[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_WITH_UNIT = re.compile(r"(.*?[0-9]) ?((?:[^\W\d]|[%°]).*)")
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class InvalidCell:
    """A cell whose value is lost: an error, a formula never worked out, a date."""

    cause: Phrase
    is_date: bool = False


@dataclass(frozen=True)
class FormattedNumber:
    """A number whose format matters: 7 shown as 07, or 0.15 shown as 15%."""

    value: float
    text: str


Cell = str | float | InvalidCell | FormattedNumber
Line = tuple[int, list[Cell]]


@dataclass(frozen=True)
class CellGrid:
    """The lines that are not empty, with their numbers. A text file has a separator, a workbook a sheet."""

    lines: list[Line]
    origin: Phrase
    separator: str | None = None
    sheet: str | None = None
    hidden: frozenset[int] = frozenset()


def tidy(cell: str) -> str:
    cell = (cell if cell.isprintable() else _INVISIBLE.sub("", cell)).strip()
    if cell[:1] == "=" and (quoted := _AS_FORMULA.fullmatch(cell)):
        return quoted[1].strip()
    return cell


def written(cell: Cell) -> str:
    """As a spreadsheet would show it: pit 1 is not 1.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, FormattedNumber):
        return cell.text
    return "#" if isinstance(cell, InvalidCell) else f"{cell:.15g}"


def letter(index: int) -> str:
    """A spreadsheet's name for the column."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Numeral(NamedTuple):
    """`thousands` is the other reading of a number such as 1,234, whose `decimal` sign is in doubt."""

    value: float
    decimal: str | None = None
    grouping: str | None = None
    thousands: float | None = None
    unit: str = ""


def parse(cell: Cell) -> Numeral | None:
    if isinstance(cell, float):
        return Numeral(cell)
    if isinstance(cell, FormattedNumber):
        return Numeral(cell.value * 100, unit="%") if cell.text.endswith("%") else Numeral(cell.value)
    return _written(cell) if isinstance(cell, str) and 0 < len(cell) < 40 else None


@lru_cache(maxsize=2**15)  # each is asked about twice, and pits in rows share their coordinates
def _written(cell: str) -> Numeral | None:
    text = (cell if cell.isascii() else cell.translate(_SIGNS)).removeprefix("'").removeprefix("±")
    if numeral := _bare(text):
        return numeral
    found = _WITH_UNIT.fullmatch(text)
    return numeral._replace(unit=found[2]) if found and (numeral := _bare(found[1])) else None


def _bare(text: str) -> Numeral | None:
    if found := _EITHER_WAY.fullmatch(text):
        return Numeral(float(text.replace(",", ".")), found[1], None, float(text.replace(found[1], "")))
    if found := _PLAIN.fullmatch(text):
        return Numeral(float(text.replace(",", ".")), found[1] or found[2])
    if found := _GROUPED.fullmatch(text):
        value = float(text.replace(found[1], "").replace(",", "."))
        return Numeral(value, found[2] or _OTHER.get(found[1]), found[1])
    return None


@dataclass(frozen=True)
class NumberStyle:
    """What the numbers that can be read only one way show of how a file is written."""

    decimals: frozenset[str]
    groupings: frozenset[str]

    @classmethod
    def of(cls, numerals: Iterable[Numeral], separator: str | None) -> "NumberStyle":
        signs = {(each.decimal, each.grouping) for each in numerals if each.thousands is None}
        decimals = {decimal for decimal, _ in signs if decimal}
        groupings = {grouping for _, grouping in signs if grouping}
        if separator == "," and "," not in decimals:  # a file of the English-speaking world
            groupings |= {","} if decimals else set()
            decimals = {"."}
        return cls(frozenset(decimals), frozenset(groupings))

    def settle(self, numeral: Numeral) -> float | None:
        """None if the file does not show which reading is meant."""
        if numeral.thousands is None:
            return numeral.value
        is_decimal, is_grouping = numeral.decimal in self.decimals, numeral.decimal in self.groupings
        if is_decimal == is_grouping:
            return None
        return numeral.value if is_decimal else numeral.thousands
