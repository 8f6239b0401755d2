"""Puts text in its place and paints it. Text is never parsed, so a user's brackets stay brackets."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from rich.console import Console
from rich.style import Style, StyleType
from rich.text import Text
from textual import events
from textual.strip import Strip
from textual.widget import Widget

from rampit_tui.view import View

Painter = Callable[[View, int, int], Sequence[Text]]
_MEASURE = Console(width=1000, color_system=None)


def clickable(action: str) -> Style:
    """A click or a touch on text in this style runs the Textual action."""
    return Style(meta={"action": action})


class PaintedWidget(Widget):
    """A widget that shows what a function paints, and touches the terminal only when that changes.

    With `live` it is painted at every heartbeat. With `grows` it is as tall as what is painted.
    """

    ALLOW_SELECT = False

    def __init__(
        self, view: View, painter: Painter, *, id: str, live: bool = False, grows: bool = False
    ) -> None:
        super().__init__(id=id)
        self._view, self._painter, self.live, self._grows = view, painter, live, grows
        self._lines: list[tuple[Text, StyleType]] = []
        self._strips: list[Strip] = []

    def repaint(self) -> None:
        width, height = self.size
        if not width:
            return
        lines = [(line, line.style) for line in self._painter(self._view, width, height)]
        if lines == self._lines:  # two texts are equal whatever their own styles
            return
        self._lines = lines
        self._strips = [self._strip(line, width) for line, _ in lines]
        if self._grows:
            self.styles.height = max(len(lines), 1)
        self.refresh()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self.refresh()

    def on_resize(self) -> None:
        self._lines = []
        self.repaint()

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width, Style())
        return strip.apply_style(self.rich_style)

    async def on_click(self, event: events.Click) -> None:
        if action := event.style.meta.get("action"):
            event.stop()
            await self.app.run_action(action, self.screen)

    def _strip(self, line: Text, width: int) -> Strip:
        fitted = Text.assemble(line.copy(), style=line.style)
        fitted.truncate(width, overflow="ellipsis", pad=True)
        fitted.stylize_before(line.style)
        return Strip(fitted.render(self.app.console), width)


def fitted(line: Text | str, width: int, style: StyleType = "") -> Text:
    result = Text.assemble(line, style=style)
    result.truncate(max(width, 0), overflow="ellipsis", pad=True)
    return result


def centred(line: Text | str, width: int, style: StyleType = "") -> Text:
    inner = Text.assemble(line)
    return fitted(Text.assemble(" " * ((width - inner.cell_len) // 2), inner), width, style)


def spread(left: Text | str, right: Text | str, width: int, style: StyleType = "") -> Text:
    """If both do not fit, the left gives way."""
    end = Text.assemble(right)
    return Text.assemble(fitted(left, width - end.cell_len), end, style=style)


def wrapped(words: Text | str, width: int, most: int | None = None) -> list[Text]:
    lines = list(Text.assemble(words).wrap(_MEASURE, max(width, 1)))
    for line in lines:
        line.rstrip()
    if most is not None and len(lines) > most:
        lines[most - 1].truncate(width - 1)
        lines[most - 1].append("…")
    return lines[:most]


def first_fitting(choices: Iterable[Text], width: int) -> Text:
    """The first that fits, or else the last."""
    listed = list(choices)
    return next((choice for choice in listed if choice.cell_len <= width), listed[-1])


def side_by_side(blocks: Sequence[Sequence[Text]], gap: str = " ") -> list[Text]:
    return [Text(gap).join(parts) for parts in zip(*blocks, strict=True)]


class Canvas:
    """A grid of cells. What falls outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._cells: list[list[tuple[str, StyleType]]] = [[(" ", "")] * width for _ in range(height)]

    def put(self, x: int, y: int, chars: str, style: StyleType = "") -> None:
        if 0 <= y < self.height:
            for column, char in enumerate(chars, start=x):
                if 0 <= column < self.width:
                    self._cells[y][column] = (char, style)

    def is_free(self, x: int, y: int, length: int) -> bool:
        if not (0 <= y < self.height and 0 <= x <= self.width - length):
            return False
        return all(cell == (" ", "") for cell in self._cells[y][x : x + length])

    def lines(self) -> list[Text]:
        return [_joined(row) for row in self._cells]


def _joined(cells: list[tuple[str, StyleType]]) -> Text:
    runs = groupby(cells, key=lambda cell: cell[1])
    return Text.assemble(*(("".join(char for char, _ in run), style) for style, run in runs))
