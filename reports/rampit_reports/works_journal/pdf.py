"""`journal.pdf`: the works journal of each kind of work, one after another."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.typesetting import Data, PdfParts, frame_of, typesetting
from rampit_reports.works_journal.form import BLANK_HEADER, Header, foreman_of, form_row, printed_cells
from rampit_schemas.texts import phrase
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.rammed_pit import RAMMED_PIT
from rampit_schemas.works.spec import JournalForm

_ROWS_A_PART = 600
_ROWS_A_HEADER = 4
_WIDTHS_MM = {"pit": 19, "begun": 27, "blows": 19, "finishing": 27}
_USUAL_WIDTH_MM = 22


@contextmanager
def journal_pdf(path: Path, context: ExportContext) -> Iterator[AddPit]:
    with typesetting(path, frame_of(context, phrase("passport.journal"))) as parts:
        forms: dict[str, _Form] = {}

        def form_of(work: str) -> _Form:
            if work not in forms:
                forms[work] = _Form(parts, context, WORK_NAMED[work].journal, is_first=not forms)
            return forms[work]

        yield lambda pit: form_of(pit.work).add(pit)
        for work in list(forms) or [RAMMED_PIT.name]:
            form_of(work).finish()


@dataclass
class _Section:
    """`header` is empty where a table runs on from the part before."""

    header: list[Data]
    rows: list[list[str]] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)  # the places of the rows of cancelled pits


class _Form:
    """The first is typeset as it fills. The others wait for their turn."""

    def __init__(self, parts: PdfParts, context: ExportContext, form: JournalForm, *, is_first: bool) -> None:
        self._parts, self._context, self._form, self._is_first = parts, context, form, is_first
        self._header: Header | None = None
        self._sections: list[_Section] = []
        self._waiting: list[Data] = []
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
        section = self._sections[-1]
        if pit.status == "cancelled":
            section.struck.append(len(section.rows))
        section.rows.append(printed_cells(row, self._context.lang))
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
            {"label": label, "value": value, "changed": (label, value) not in before}
            for label, value in header
        ]
        self._sections.append(_Section(lines))
        self._rows += _ROWS_A_HEADER

    def _set_part(self, closing: Data | None) -> None:
        title = {"words": phrase(self._form.title), "below": self._context.subtitle}
        data = {
            "title": title if self._opening else None,
            "headings": [phrase(heading) for heading in self._form.columns.values()],
            "widths_mm": [_WIDTHS_MM.get(name, _USUAL_WIDTH_MM) for name in self._form.columns][:-1],
            "worded": [name in ("finishing", "remarks") for name in self._form.columns],
            "sections": [vars(section) for section in self._sections],
            "closing": closing,
        }
        self._waiting.append(data)
        while self._waiting and (self._is_first or closing):
            self._parts.add("works_journal/journal.typ", self._waiting.pop(0))
        self._sections, self._rows, self._opening = [], 0, False
