"""`journal.xlsx`: the Appendix II form, then a sheet for each of the pit's tables."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from rampit_reports.checks.journal import head_phrase
from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.times import time_cell
from rampit_reports.works_journal.form import BLANK_HEADER, DEPTH_PLACES, Header, foreman_of, form_row, listed
from rampit_reports.works_journal.tables import TABLES, Cell, ReportColumn, ReportTable
from rampit_reports.works_journal.worksheet import (
    BANNER,
    FIGURE,
    FONT,
    HEADING,
    PLAIN,
    WORDS,
    CellStyle,
    PrintedSheet,
    SheetCell,
    wrapped,
)
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.texts import UNKNOWN, Phrase, phrase, text
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.rammed_pit import RAMMED_PIT
from rampit_schemas.works.spec import JournalForm

_WHOSE = (ReportColumn("journal.column_1", 90), ReportColumn("export.rig", 90))
Rows = list[list[SheetCell]]
_WIDTHS_PX = {"pit": 80, "begun": 112, "blows": 86, "finishing": 110, "remarks": 190}
_USUAL_WIDTH_PX = 96
_PAGE_PT = 715  # A4 less its margins is 734
_MOST_LINES = 25  # a row cannot be higher than 409 pt
_FILLED_IN = CellStyle(underlined=True)
_SPACE = [SheetCell(None)]


class TableSheet:
    def __init__(self, book: Workbook, context: ExportContext, table: ReportTable) -> None:
        self._table, self._columns = table, (*_WHOSE, *table.columns)
        widths_px = [column.width_px for column in self._columns]
        self._sheet = sheet = PrintedSheet(book, context, table.title, widths_px, "dd\\.mm\\.yyyy hh:mm:ss")
        title = "export.simulated_title" if context.overview.simulated else "export.table_title"
        banner = phrase(title, title=phrase(table.title), mark=phrase("words.simulated"))
        sheet.write([SheetCell(banner, CellStyle(bold=True), len(widths_px))])
        sheet.write([SheetCell(phrase(column.heading), HEADING) for column in self._columns])
        sheet.page.set_landscape()
        sheet.page.repeat_rows(0, 1)
        sheet.page.freeze_panes(2, 1)

    def add(self, pit: Pit) -> None:
        for cells in self._table.rows(pit):
            self._sheet.write(list(map(_box, (pit.number, pit.rig, *cells), self._columns)))

    def finish(self) -> None:
        self._sheet.page.autofilter(1, 0, self._sheet.row - 1, len(self._columns) - 1)


def _box(cell: Cell, column: ReportColumn) -> SheetCell:
    return SheetCell(cell, WORDS if isinstance(cell, str | Phrase) else FIGURE, places=column.places)


class FormSheet:
    def __init__(self, book: Workbook, context: ExportContext, form: JournalForm) -> None:
        self._context, self._form, self._across = context, form, len(form.columns)
        widths_px = [_WIDTHS_PX.get(name, _USUAL_WIDTH_PX) for name in form.columns]
        self._sheet = PrintedSheet(book, context, form.sheet, widths_px, "dd\\.mm\\.yyyy hh:mm")
        self._numbers = [SheetCell(place, FIGURE) for place in range(1, self._across + 1)]
        self._heads = [[SheetCell(phrase(key), HEADING) for key in form.columns.values()], self._numbers]
        self._header: Header | None = None
        self._foremen: dict[str, None] = {}
        self._held: Rows = []  # the latest pit, so that the signatures never stand alone on a page
        self._breaks: list[int] = []
        self._used_pt = 0.0

    def add(self, pit: Pit) -> None:
        row = form_row(pit, self._context.overview)
        self._keep_together(self._held)
        first, *rest = self._lines(row)
        self._held = [*self._header_for(row.header), first]
        for line in rest:
            self._keep_together(self._held)
            self._held = [line]
        if foreman := foreman_of(pit):
            self._foremen[foreman] = None

    def finish(self) -> None:
        if self._header is None:
            self._header_for(BLANK_HEADER)
        self._keep_together([*self._held, *self._closing()])
        self._sheet.page.set_h_pagebreaks(self._breaks)

    def _header_for(self, header: Header) -> Rows:
        """The first is written at once. Later ones stand inside the table, whose headings top every page."""
        before, self._header = self._header, header
        if header == before:
            return []
        lines = [
            [SheetCell(label, PLAIN, self._across - 2), SheetCell(_figure_or_words(value), _FILLED_IN, 2)]
            for label, value in header
        ]
        if before is not None:
            return [_SPACE, *lines, _SPACE, self._numbers]
        marks = [phrase("words.simulated")] if self._context.overview.simulated else []
        titles = [[SheetCell(words, BANNER, self._across)] for words in (*marks, phrase(self._form.title))]
        titles += (
            [[SheetCell(words, CellStyle("center"), self._across)]]
            if (words := self._context.subtitle)
            else []
        )
        self._keep_together([*titles, _SPACE, *lines, _SPACE, *self._heads])
        self._sheet.page.repeat_rows(self._sheet.row - len(self._heads), self._sheet.row - 1)
        return []

    def _lines(self, row: JournalRow) -> Rows:
        """Remarks too long for one row run on in the rows below."""
        lines = wrapped(listed(row.remarks).render(self._context.lang), _WIDTHS_PX["remarks"])
        first, *rest = ("".join(lines[at : at + _MOST_LINES]) for at in range(0, len(lines), _MOST_LINES))
        cells = {
            "pit": SheetCell(row.pit, FIGURE),
            "begun": SheetCell(time_cell(row.begun, row.begun_doubtful), FIGURE),
            "blows": SheetCell(row.blows, FIGURE),
            "depth_m": SheetCell(
                UNKNOWN if row.depth_m is None else row.depth_m, FIGURE, places=DEPTH_PLACES
            ),
            "finishing": SheetCell(row.finishing, WORDS),
            "remarks": SheetCell(first, WORDS),
        } | {name: SheetCell(_figure_or_words(cell), FIGURE) for name, cell in row.cells.items()}
        blanks = [SheetCell(None, WORDS)] * (self._across - 1)
        return [[cells[name] for name in self._form.columns], *([*blanks, SheetCell(m, WORDS)] for m in rest)]

    def _closing(self) -> Rows:
        rows = [
            _SPACE,
            *([SheetCell(finding, CellStyle(bold=True), self._across)] for finding in self._context.findings),
        ]
        for foreman in self._foremen or [""]:
            signature = [
                SheetCell(phrase("journal.signature"), PLAIN, self._across - 2),
                SheetCell(None, _FILLED_IN),
                SheetCell(foreman),
            ]
            rows += [_SPACE, signature]
        heads = self._context.overview.heads
        return [*rows, _SPACE, *([SheetCell(head_phrase(head), PLAIN, self._across)] for head in heads)]

    def _keep_together(self, rows: Rows) -> None:
        needed_pt = sum(map(self._sheet.height_pt, rows))
        if self._used_pt and self._used_pt + needed_pt > _PAGE_PT:
            self._breaks.append(self._sheet.row)
            self._used_pt = sum(map(self._sheet.height_pt, self._heads))
        self._used_pt += needed_pt
        for boxes in rows:
            self._sheet.write(boxes)


def _figure_or_words(value: Phrase) -> Phrase | float:
    figure = value.values.get("value")
    return figure if isinstance(figure, float) else value


@contextmanager
def journal_xlsx(path: Path, edition: ExportContext) -> Iterator[AddPit]:
    packed = io.BytesIO()
    # Columns are measured in the default font's digits, and Calibri's stand-ins are far wider than it.
    font = {"font_name": FONT, "font_size": 10}
    book = Workbook(
        packed, {"constant_memory": True, "tmpdir": path.parent, "default_format_properties": font}
    )
    book.set_properties({"title": text("journal.title", edition.lang)})
    try:
        forms: dict[str, FormSheet] = {}
        tables: list[TableSheet] = []

        def form_of(work: str) -> FormSheet:
            """The first form is the book's first sheet, so the tables are begun after it."""
            if work not in forms:
                forms[work] = FormSheet(book, edition, WORK_NAMED[work].journal)
                tables[:] = tables or [TableSheet(book, edition, table) for table in TABLES]
            return forms[work]

        def add(pit: Pit) -> None:
            form_of(pit.work).add(pit)
            for table in tables:
                table.add(pit)

        yield add
        for work in list(forms) or [RAMMED_PIT.name]:
            form_of(work).finish()
        for table in tables:
            table.finish()
        _close(book)
    finally:
        _release(book)
    path.write_bytes(packed.getbuffer())


def _close(book: Workbook) -> None:
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the system's own error


def _release(book: Workbook) -> None:
    """XlsxWriter has no way to give a workbook up, and would leave its scratch files open."""
    for sheet in book.worksheets():
        if scratch := sheet.row_data_fh:
            with suppress(OSError):
                scratch.close()
