"""`journal.pdf`: the works journal as Appendix II draws it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.typesetting import Data, Parts, frame_of, typesetting
from rampit_reports.works_journal.form import (
    BLANK_HEADER,
    DEPTH_PLACES,
    HEADINGS,
    Header,
    foreman_of,
    form_row,
    listed,
)
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import UNKNOWN, number, phrase
from rampit_schemas.works.pit import Pit

_ROWS_A_PART = 600
_ROWS_A_HEADER = 4


@contextmanager
def journal_pdf(path: Path, context: ExportContext) -> Iterator[AddPit]:
    with typesetting(path, frame_of(context, phrase("passport.journal"))) as parts:
        form = _Form(parts, context)
        yield form.add
        form.finish()


@dataclass
class _Section:
    """`header` is empty where a table runs on from the part before."""

    header: list[Data]
    rows: list[Data] = field(default_factory=list)


class _Form:
    def __init__(self, parts: Parts, context: ExportContext) -> None:
        self._parts, self._context = parts, context
        self._header: Header | None = None
        self._sections: list[_Section] = []
        self._foremen: dict[str, None] = {}
        self._rows, self._opening = 0, True

    def add(self, pit: Pit) -> None:
        if self._rows >= _ROWS_A_PART:
            self._set_part(closing=None)
        row = form_row(pit, self._context.overview)
        if row.header != self._header:
            self._begin_section(row.header)
        elif not self._sections:
            self._sections.append(_Section([]))
        self._sections[-1].rows.append(self._cells(row))
        self._rows += 1
        if foreman := foreman_of(pit):
            self._foremen[foreman] = None

    def finish(self) -> None:
        if self._header is None:
            self._begin_section(BLANK_HEADER)
        foremen = list(self._foremen) or [""]
        self._set_part(
            {"findings": self._context.findings, "post": phrase("journal.signature"), "foremen": foremen}
        )

    def _begin_section(self, header: Header) -> None:
        before, self._header = self._header or header, header
        lines: list[Data] = [
            {"label": label, "value": value, "changed": value != was}
            for (label, value), (_, was) in zip(header, before, strict=True)
        ]
        self._sections.append(_Section(lines))
        self._rows += _ROWS_A_HEADER

    def _cells(self, row: JournalRow) -> Data:
        return {
            "pit": row.pit,
            "time": marked(row.begun, row.begun_doubtful),
            "blows": UNKNOWN if row.blows is None else str(row.blows),
            "depth": number(row.depth_m, self._context.lang, f".{DEPTH_PLACES}f"),
            "finishing": row.finishing or "",
            "remarks": listed(row.remarks),
        }

    def _set_part(self, closing: Data | None) -> None:
        title = {"words": phrase("journal.title"), "below": self._context.subtitle}
        data = {
            "title": title if self._opening else None,
            "headings": HEADINGS,
            "sections": [vars(section) for section in self._sections],
            "closing": closing,
        }
        self._parts.add("works_journal/journal.typ", data)
        self._sections, self._rows, self._opening = [], 0, False
