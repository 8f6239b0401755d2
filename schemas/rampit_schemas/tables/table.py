"""A table as it was read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.tables.grid import letter
from rampit_schemas.tables.header import Found
from rampit_schemas.texts import Phrase, phrase


@dataclass(frozen=True, slots=True)
class Row:
    """`numbers` and `texts` hold the cells that are filled, by their columns' names."""

    line: int
    numbers: dict[str, float]
    texts: dict[str, str]


@dataclass(frozen=True)
class Table:
    """`columns` are those that the file has. `unused` gives the index and heading of the rest.

    `notes` tell people how it was read, a line each.
    """

    path: Path
    columns: Mapping[str, Found]
    unused: tuple[tuple[int, str], ...] = ()
    rows: tuple[Row, ...] = ()
    notes: tuple[Phrase, ...] = ()

    def fault(self, line: int, column: str, cause: Phrase) -> RampitError:
        """The error to raise for a cell that is wrong."""
        return RampitError("table.fault", file=self.path, line=line, column=self.label(column), cause=cause)

    def place(self, line: int) -> Phrase:
        return phrase("table.line", line=line)

    def label(self, column: str) -> Phrase:
        return label(self.columns[column].index, self.columns[column].heading)


def label(index: int, heading: str) -> Phrase:
    key = "table.column" if heading else "table.bare_column"
    return phrase(key, letter=letter(index), heading=quoted(heading))
