"""A sheet written row by row, set up to print on A4, on which text is never taken for anything else."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache, lru_cache
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from rampit_reports.export.context import ExportContext
from rampit_reports.works_journal.facts import rounded
from rampit_reports.works_journal.tables import Cell
from rampit_schemas.texts import Phrase, text

# No spreadsheet fits the height of a merged or fixed row, so its line breaks are foreseen here.
# Widths are Arial's, by class of letter and rounded up: a spare line does no harm, a hidden one does.
FONT = "Arial"
FONT_PT = 9

_LINE_PT, _ROW_PADDING_PT, _CELL_PADDING_PX = 12.0, 4.0, 8
_EM_PX = FONT_PT * 96 / 72
_WIDTHS_EM = {
    **dict.fromkeys(" .,:;!|'ijlftI/[]", 0.29),
    **dict.fromkeys("()-rг", 0.38),
    **dict.fromkeys("mwжмфшщыю%", 0.86),
    **dict.fromkeys("MWЖМФШЩЫЮ@№—…", 1.05),
}
_A4 = 9
_HASHES_IN_FOOTER = 2  # a footer holds 255 characters
_fixed_text = cache(text)  # the same few words fill whole columns


def wrapped(words: str, width_px: int) -> list[str]:
    """The lines, which joined give the text again."""
    room_em = (width_px - _CELL_PADDING_PX) / _EM_PX
    lines, used_em = [""], 0.0
    for word in re.findall(r" +|[^ ]+ *", words):
        if lines[-1] and used_em + _width_em(word.rstrip()) > room_em:
            lines.append("")
            used_em = 0.0
        for letter in word:
            if letter != " " and used_em + _letter_em(letter) > room_em:
                lines.append("")
                used_em = 0.0
            lines[-1] += letter
            used_em += _letter_em(letter)
    return lines


@lru_cache(maxsize=1024)
def line_count(words: str, width_px: int) -> int:
    return len(wrapped(words, width_px))


def height_pt(lines: int) -> float:
    return lines * _LINE_PT + _ROW_PADDING_PT


def _width_em(word: str) -> float:
    return sum(map(_letter_em, word))


def _letter_em(letter: str) -> float:
    if ord(letter) > 0x2200:  # ideographs, pictures
        return 1.3
    return _WIDTHS_EM.get(letter, 0.78 if letter.isupper() else 0.59)


class CellStyle(NamedTuple):
    """`boxed` rules all four sides of the cell, and `underlined` its foot."""

    align: str = "left"
    bold: bool = False
    boxed: bool = False
    underlined: bool = False


class SheetCell(NamedTuple):
    """A cell, or `span` cells merged. `places` are a number's decimals."""

    value: Cell
    style: CellStyle = CellStyle()
    span: int = 1
    places: int | None = None


PLAIN = CellStyle()
BANNER = CellStyle("center", bold=True)
HEADING = CellStyle("center", bold=True, boxed=True)
WORDS = CellStyle(boxed=True)
FIGURE = CellStyle("center", boxed=True)


class PrintedSheet:
    def __init__(
        self, book: Workbook, context: ExportContext, title: str, widths_px: Sequence[int], time_format: str
    ) -> None:
        self._book, self._lang = book, context.lang
        self._widths_px, self._time_format = widths_px, time_format
        self._formats: dict[tuple[CellStyle, str], Any] = {}
        self.page: Any = book.add_worksheet(text(title, context.lang))
        self.row = 0
        for column, width_px in enumerate(widths_px):
            self.page.set_column_pixels(column, column, width_px)
        self._set_up_printing(context)

    def height_pt(self, boxes: Sequence[SheetCell]) -> float:
        lines, column = 1, 0
        for box in boxes:
            if isinstance(words := self._worded(box.value), str):
                lines = max(lines, line_count(words, sum(self._widths_px[column : column + box.span])))
            column += box.span
        return height_pt(lines)

    def write(self, boxes: Sequence[SheetCell]) -> None:
        boxes = [
            SheetCell(self._worded(b.value), *b[1:]) if isinstance(b.value, Phrase) else b for b in boxes
        ]
        self.page.set_row(self.row, self.height_pt(boxes))
        column = 0
        for box in boxes:
            self._put(column, box)
            column += box.span
        self.row += 1

    def _worded(self, value: Cell) -> Cell:
        if not isinstance(value, Phrase):
            return value
        return value.render(self._lang) if value.values else _fixed_text(value.key, self._lang)

    def _put(self, column: int, box: SheetCell) -> None:
        page, row, value, look = self.page, self.row, box.value, self._format(box)
        if box.span > 1:
            page.merge_range(row, column, row, column + box.span - 1, "", look)
        if isinstance(value, datetime):
            page.write_datetime(row, column, value.replace(tzinfo=None, microsecond=0), look)
        elif isinstance(value, int | float):
            page.write_number(row, column, value if box.places is None else rounded(value, box.places), look)
        elif not isinstance(value, str) or not value:
            page.write_blank(row, column, None, look)
        elif value.startswith("<r>"):  # XlsxWriter would pass it through as its own markup
            page.write_rich_string(row, column, value[0], value[1], value[2:], look)
        else:
            page.write_string(row, column, value, look)

    def _format(self, box: SheetCell) -> Any:
        style, shape = box.style, self._shape(box)
        if (style, shape) not in self._formats:
            look = {"font_name": FONT, "font_size": FONT_PT, "bold": style.bold, "num_format": shape}
            look |= {"align": style.align, "valign": "vcenter", "text_wrap": True}
            look |= {"border": 1} if style.boxed else {"bottom": int(style.underlined)}
            self._formats[style, shape] = self._book.add_format(look)
        return self._formats[style, shape]

    def _shape(self, box: SheetCell) -> str:
        if isinstance(box.value, datetime):
            return self._time_format
        if isinstance(box.value, str):  # stays text when edited; older Excels show a long one as ####
            return "@" if len(box.value) <= 255 else "General"
        return "General" if box.places is None else f"{0:.{box.places}f}"

    def _set_up_printing(self, context: ExportContext) -> None:
        page, lang, heads = self.page, context.lang, context.overview.heads
        page.set_paper(_A4)
        page.set_margins(left=0.79, right=0.39, top=0.7, bottom=0.8)
        page.fit_to_pages(1, 0)
        page.hide_gridlines(2)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if context.overview.simulated:
            page.set_header(f'&C&"{FONT},Bold"{text("words.simulated", lang)}')
        anchors = [text("export.anchor", lang, seq=head.seq, hash=head.hash) for head in heads]
        anchor = "\n".join(anchors) if len(heads) <= _HASHES_IN_FOOTER else text("export.anchors_below", lang)
        pages = text("export.page", lang, page="&P", pages="&N")
        page.set_footer(f'&C&"{FONT},Regular"&7{pages}\n{anchor}')
