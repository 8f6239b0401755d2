"""The works journal as its printed form has it: the title, eight lines of header and six columns."""

from typing import NamedTuple

from rich.text import Text

from rampit_schemas.api.answers import JournalPage, JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import UNKNOWN
from rampit_tui.panels.bars import standing_of
from rampit_tui.panels.layout import centred, clickable, fitted, spread, wrapped
from rampit_tui.view import View

_NARROW = (9, 11, 10, 12, 14)
_WIDE = (14, 24, 18, 16, 28)
_WIDE_FROM = 140
_CENTRED_COLUMNS = (2, 3)
_MOST_LINES = 3  # of one row; the pit's own page has the rest


class JournalSheet(NamedTuple):
    page: JournalPage
    row: int
    header: bool
    filters: str


def paint_journal(view: View, sheet: JournalSheet, width: int, height: int) -> list[Text]:
    page = sheet.page
    fixed = _WIDE if width >= _WIDE_FROM else _NARROW
    widths = [*fixed, max(width - sum(fixed) - len(fixed), 1)]
    chosen = min(max(sheet.row - page.offset, 0), len(page.rows) - 1)
    lines = [centred(Text(view.say("journal.title"), "bold"), width)]
    if sheet.header and page.rows:
        lines += _header(view, page.rows[chosen], width)
        lines += [Text()] * (height > 30)
    lines += _headings(view, widths)
    rows = [_row(view, row, widths, page.offset + k, k == chosen) for k, row in enumerate(page.rows)]
    body = _window(rows, chosen, height - len(lines) - 1) if rows else _nothing(view, sheet, width)
    lines += body + [Text()] * (height - len(lines) - len(body) - 1)
    return [*lines[: height - 1], _foot(view, sheet, width)]


def _header(view: View, row: JournalRow, width: int) -> list[Text]:
    labels = [f" {place}. {label.render(view.lang)} " for place, (label, _) in enumerate(row.header, start=1)]
    column = max(map(len, labels)) if width >= _WIDE_FROM else 0
    return [
        Text.assemble((label.ljust(column), view.palette.faint), (value.render(view.lang) or UNKNOWN, "bold"))
        for label, (_, value) in zip(labels, row.header, strict=True)
    ]


def _headings(view: View, widths: list[int]) -> list[Text]:
    colours = view.palette
    cells = [wrapped(view.say(f"journal.column_{k}"), width) for k, width in enumerate(widths, start=1)]
    titled = _across(
        view, [[centred(line, w) for line in c] for c, w in zip(cells, widths, strict=True)], widths
    )
    for line in titled:
        line.style = f"{colours.accent} on {colours.panel}"
    numbers = "┼".join(f" {k} ".center(width, "─") for k, width in enumerate(widths, start=1))
    return [*titled, Text(numbers, colours.line)]


def _row(view: View, row: JournalRow, widths: list[int], place: int, chosen: bool) -> list[Text]:
    cells = [wrapped(cell, w, _MOST_LINES) for cell, w in zip(_cells(view, row, chosen), widths, strict=True)]
    for column in _CENTRED_COLUMNS:
        cells[column] = [centred(line, widths[column]) for line in cells[column]]
    lines = _across(view, cells, widths)
    for line in lines:
        line.style = view.palette.chosen if chosen else f"on {view.palette.panel}" if place % 2 else ""
        line.stylize(clickable(f"screen.touch({place})"))
    return lines


def _cells(view: View, row: JournalRow, chosen: bool) -> list[Text]:
    standing = standing_of(view, row.status, row.verdict)
    remarks = [remark.render(view.lang) for remark in row.remarks]
    if row.status == "done" and row.verdict == "conforms":
        remarks.insert(0, standing.words)
    if row.simulated and not (view.state and view.state.simulated):  # else the top line says so
        remarks.insert(0, view.say("words.simulated"))
    until = "" if row.ended is None else marked(row.ended, row.ended_doubtful, "%H:%M")
    if row.ended and row.ended.date() != row.begun.date():
        until = f" {marked(row.ended, row.ended_doubtful, '%d.%m %H:%M')}"
    return [
        Text(f"{'▶' if chosen else ' '}{row.pit}"),
        Text(f"{marked(row.begun, row.begun_doubtful)}–{until}"),
        Text(UNKNOWN if row.blows is None else str(row.blows)),
        Text(view.figure(row.depth_m, 3)),
        Text(row.finishing.render(view.lang) if row.finishing else ""),
        Text.assemble((f"{standing.mark} ", "" if chosen else standing.colour), "; ".join(remarks)),
    ]


def _across(view: View, cells: list[list[Text]], widths: list[int]) -> list[Text]:
    rule = Text.assemble(("│", view.palette.line))
    return [
        rule.join(fitted(cell[y] if y < len(cell) else "", w) for cell, w in zip(cells, widths, strict=True))
        for y in range(max(map(len, cells)))
    ]


def _window(rows: list[list[Text]], chosen: int, height: int) -> list[Text]:
    """Whole rows round the chosen one."""
    first, last, used = chosen, chosen, len(rows[chosen])
    while True:
        before = (first, last)
        if first > 0 and used + len(rows[first - 1]) <= height:
            first -= 1
            used += len(rows[first])
        if last < len(rows) - 1 and used + len(rows[last + 1]) <= height:
            last += 1
            used += len(rows[last])
        if before == (first, last):
            return [line for row in rows[first : last + 1] for line in row]


def _nothing(view: View, sheet: JournalSheet, width: int) -> list[Text]:
    words = view.say("tui_journal.none_found" if sheet.filters else "tui_journal.empty")
    return [Text(), centred(words, width, view.palette.faint)]


def _foot(view: View, sheet: JournalSheet, width: int) -> Text:
    colours, total = view.palette, sheet.page.total
    filters = Text(f" {view.say('tui_journal.filtered', filters=sheet.filters)}" if sheet.filters else "")
    filters.stylize(clickable("screen.all"))
    filters.stylize(colours.warn)
    count = view.say("tui_journal.row_of", row=sheet.row + 1, total=total) if total else ""
    return spread(filters, Text(f"{count} ", colours.faint), width)
