"""What a sheet holds besides its values. Rows and columns count from 0."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import phrase
from rampit_services.importing.tables.cells import (
    MOST_LINES,
    MOST_ROWS,
    Cell,
    FormattedNumber,
    InvalidCell,
    letter,
)

Place = tuple[int, int]

NO_RESULT = InvalidCell(phrase("table.no_result"))

_MOST_CELLS = 5_000_000
_LITERAL = r'((?:"[^"]*"|\\.|[^\W\d_]|[-№ ])*)'
_FORMAT = re.compile(rf"{_LITERAL}[#,]*(0+)(?:\.(0+))?(%?){_LITERAL}")


def error_cell(text: str) -> InvalidCell:
    return InvalidCell(phrase("table.not_a_value", given=text))


@dataclass
class SheetMarks:
    """`merged` holds the first cell and the last row of each merged range."""

    path: Path
    spoilt: dict[Place, InvalidCell] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)
    shown: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    _height: int = 0
    _width: int = 0
    _filled_rows: int = 0

    def reach(self, row: int, column: int, rows: int = 1) -> None:
        """Told of each filled cell in turn, it refuses a sheet that is too large."""
        if row < self._height and column < self._width:
            return
        self._filled_rows += rows if row >= self._height else 0
        self._height, self._width = max(self._height, row + rows), max(self._width, column + 1)
        if self._filled_rows > MOST_LINES:
            raise RampitError("table.too_many_rows", file=self.path, most=MOST_ROWS)
        if self._height * self._width > _MOST_CELLS:
            raise RampitError("table.far_cell", file=self.path, cell=f"{letter(column)}{row + 1}")

    def apply(self, rows: list[list[Cell]]) -> None:
        rows += [[] for _ in range(self._height - len(rows))]
        for cells in rows:
            cells += [""] * (self._width - len(cells))
        for (row, column), code in self.formats.items():
            if isinstance(value := rows[row][column], float) and (text := _as_shown(value, code)):
                rows[row][column] = FormattedNumber(value, text)
        for (row, column), text in self.shown.items():
            if isinstance(value := rows[row][column], float):
                rows[row][column] = FormattedNumber(value, text)
        for (row, column), cell in self.spoilt.items():
            rows[row][column] = cell
        self._fill_merged(rows)

    def _fill_merged(self, rows: list[list[Cell]]) -> None:
        """A depth merged down over several pits belongs to each of them."""
        for (first, column), last in self.merged:
            for cells in rows[first + 1 : last + 1]:
                if column < len(cells) and cells.count("") < len(cells):
                    cells[column] = rows[first][column]


def _as_shown(value: float, code: str) -> str | None:
    """For the formats that change what a reader takes the cell for: 00, 0.00, "А-"0, 0%."""
    if "%" in code and "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return f"{value * 100:.12g}%"
    if (parts := _parts(code)) is None:
        return None
    before, whole, decimals, after = parts
    digits = f"{value:0{whole + decimals + bool(decimals)}.{decimals}f}"
    return f"{before}{digits}{after}".strip() if float(digits) == value else None


@lru_cache(maxsize=256)
def _parts(code: str) -> tuple[str, int, int, str] | None:
    if (found := _FORMAT.fullmatch(code.split(";")[0])) is None:
        return None
    before, after = (re.sub(r'["\\]', "", found[group]) for group in (1, 5))
    return before, len(found[2]), len(found[3] or ""), after
