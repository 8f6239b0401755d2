"""The kinds of thing that a form asks for, and how what was typed is read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import Any

from rampit_schemas.errors import RampitError

# On a Russian layout the keys marked , and . give б and ю.
_DECIMAL = str.maketrans(",бюБЮ−", ".....-")
_NUMBER = re.compile(r"[+-]?([0-9]{1,12}(\.[0-9]*)?|\.[0-9]+)")
_TIME = re.compile(r"(\d{1,2})\D(\d{1,2})\D(\d{4}|\d{2})\s+(\d{1,2})\D(\d{2})")


@dataclass(frozen=True)
class Field:
    """`name` is the value's name in the command. `label` and `hint` are text keys."""

    name: str
    label: str
    _: KW_ONLY
    hint: str | None = None


@dataclass(frozen=True)
class TypedField(Field):
    """Left empty, it gives no value at all."""

    read: Callable[[str], Any] = str
    start: str = ""


@dataclass(frozen=True)
class TableField(Field):
    """A line of text to each row."""

    read_row: Callable[[list[str]], Any]


@dataclass(frozen=True)
class ChoiceField(Field):
    options: Mapping[Any, str]
    start: Any = None


@dataclass(frozen=True)
class TicksField(Field):
    """Several out of a list or, with `one`, the line that the cursor is on."""

    options: Mapping[Any, str]
    start: Sequence[Any] = ()
    one: bool = False


def number(typed: str) -> float:
    plain = typed.translate(_DECIMAL)
    if not _NUMBER.fullmatch(plain):
        raise RampitError("form.not_a_number", given=typed)
    return float(plain)


def millimetres(least: int, most: int) -> Callable[[str], float]:
    """Gives metres. The range is checked here so that the complaint is in the unit that was typed."""

    def read(typed: str) -> float:
        if not least <= (value := number(typed)) <= most:
            raise RampitError("form.out_of_range", least=least, most=most, given=typed)
        return value / 1000

    return read


def staff_reading(typed: str) -> float:
    """In metres, or as a field book has it: four figures of millimetres."""
    return int(typed) / 1000 if re.fullmatch(r"-?[0-9]{4}", typed) else number(typed)


def staff_readings(typed: str) -> tuple[float, ...]:
    return tuple(map(staff_reading, cells(typed)))


def cells(typed: str) -> list[str]:
    """A comma parts two numbers only with a space after it, since otherwise it is a decimal sign."""
    return [cell for cell in re.split(r",?[;\s]+", typed.strip()) if cell]


def date_and_time(typed: str, like: datetime) -> datetime:
    try:
        day, month, year, hour, minute = map(int, match.groups() if (match := _TIME.fullmatch(typed)) else ())
        return datetime(year + 2000 * (year < 100), month, day, hour, minute, tzinfo=like.tzinfo)
    except ValueError:
        raise RampitError("form.not_a_time", given=typed) from None
