"""The works journal as it is printed, in the form of the chosen row's kind of work."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.text import Text

from rampit_schemas.api.answers import JournalPage, JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import UNKNOWN
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_schemas.works.rammed_pit import RAMMED_PIT
from rampit_schemas.works.spec import JournalForm
from rampit_tui.panels.bars import standing_of
from rampit_tui.panels.layout import centred, clickable, fitted, spread, wrapped
from rampit_tui.view import View

_WIDTHS = {"pit": (9, 14), "begun": (11, 24), "blows": (10, 18), "finishing": (14, 28)}  # narrow and wide
_USUAL_WIDTHS = (12, 16)
_WIDE_FROM = 140
_FLUSH_LEFT = ("pit", "begun", "finishing", "remarks")
_MOST_LINES = 3  # of one row; the pit's own page has the rest


class JournalSheet(NamedTuple):
    page: JournalPage
    row: int
    header: bool
    filters: str


def paint_journal(view: View, sheet: JournalSheet, width: int, height: int) -> list[Text]:
    page = sheet.page
    chosen = min(max(sheet.row - page.offset, 0), len(page.rows) - 1)
    form = (WORK_NAMED[page.rows[chosen].work] if page.rows else RAMMED_PIT).journal
    widths = {name: _WIDTHS.get(name, _USUAL_WIDTHS)[width >= _WIDE_FROM] for name in list(form.columns)[:-1]}
    widths["remarks"] = max(width - sum(widths.values()) - len(widths), 1)
    lines = [centred(Text(view.say(form.title), "bold"), width)]
    if sheet.header and page.rows:
        lines += _header(view, page.rows[chosen], width)
        lines += [Text()] * (height > 30)
    lines += _headings(view, form, widths)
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


def _headings(view: View, form: JournalForm, widths: dict[str, int]) -> list[Text]:
    colours = view.palette
    titled = _across(view, {name: Text(view.say(key)) for name, key in form.columns.items()}, widths)
    for line in titled:
        line.style = f"{colours.accent} on {colours.panel}"
    numbers = "┼".join(f" {k} ".center(width, "─") for k, width in enumerate(widths.values(), start=1))
    return [*titled, Text(numbers, colours.line)]


def _row(view: View, row: JournalRow, widths: dict[str, int], place: int, chosen: bool) -> list[Text]:
    lines = _across(view, _cells(view, row, chosen), widths, _FLUSH_LEFT, _MOST_LINES)
    for line in lines:
        line.style = view.palette.chosen if chosen else f"on {view.palette.panel}" if place % 2 else ""
        line.stylize(clickable(f"screen.touch({place})"))
    return lines


def _cells(view: View, row: JournalRow, chosen: bool) -> dict[str, Text]:
    standing = standing_of(view, row.status, row.verdict)
    remarks = [remark.render(view.lang) for remark in row.remarks]
    if row.status == "done" and row.verdict == "conforms":
        remarks.insert(0, standing.words)
    if row.simulated and not (view.state and view.state.simulated):  # else the top line says so
        remarks.insert(0, view.say("words.simulated"))
    until = "" if row.ended is None else marked(row.ended, row.ended_doubtful, "%H:%M")
    if row.ended and row.ended.date() != row.begun.date():
        until = f" {marked(row.ended, row.ended_doubtful, '%d.%m %H:%M')}"
    return {
        "pit": Text(f"{'▶' if chosen else ' '}{row.pit}"),
        "begun": Text(f"{marked(row.begun, row.begun_doubtful)}–{until}"),
        "blows": Text(UNKNOWN if row.blows is None else str(row.blows)),
        "depth_m": Text(view.figure(row.depth_m, 3)),
        "finishing": Text(row.finishing.render(view.lang) if row.finishing else ""),
        "remarks": Text.assemble(
            (f"{standing.mark} ", "" if chosen else standing.colour), "; ".join(remarks)
        ),
    } | {name: Text(cell.render(view.lang)) for name, cell in row.cells.items()}


def _across(
    view: View,
    cells: dict[str, Text],
    widths: dict[str, int],
    left: Sequence[str] = (),
    most: int | None = None,
) -> list[Text]:
    """A row of another kind of work leaves blank the columns that it does not have."""
    columns = [
        [line if name in left else centred(line, width) for line in wrapped(cells.get(name, ""), width, most)]
        for name, width in widths.items()
    ]
    rule = Text.assemble(("│", view.palette.line))
    return [rule.join(map(fitted, line, widths.values())) for line in zip_longest(*columns, fillvalue=Text())]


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
