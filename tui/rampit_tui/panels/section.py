"""The pit in section and, to the same scale beside it, the depth after each blow against the trial's."""

import math
from dataclasses import dataclass
from itertools import pairwise

from rich.text import Text

from rampit_schemas.works.pit import Pit, PitBlow
from rampit_schemas.works.trial import Reference
from rampit_tui.panels.layout import Canvas
from rampit_tui.view import View

_FROM_BELOW = " ▁▂▃▄▅▆▇"
_AXIS_WIDTH = 6
_LEAST_BLOWS = 12


@dataclass(frozen=True)
class _Scale:
    """Row 0 holds the blow numbers. The mark, if there is one, lies along the top of `mark_row`."""

    metres_a_row: float
    mark_row: int | None

    def rows(self, depth_m: float) -> float:
        return depth_m / self.metres_a_row


def paint_section(view: View, width: int, height: int) -> list[Text]:
    pit, canvas = view.pit, Canvas(width, height)
    if pit is None or height < 4:
        return canvas.lines()
    reference = view.state.reference if view.state and not pit.trial else None
    scale = _scale(pit, height - 1)
    ground_width = min(max(width // 4, 13), 31) | 1
    _draw_ground(canvas, view, pit, scale, ground_width)
    _draw_axis(canvas, view, scale, ground_width)
    _Curve(canvas, view, scale, ground_width + _AXIS_WIDTH).draw(pit, reference)
    return canvas.lines()


def _scale(pit: Pit, rows: int) -> _Scale:
    deepest_m = max((blow.depth_after_m or 0.0 for blow in pit.blows), default=0.0)
    design_m = pit.design_depth_m
    if design_m is None:
        return _Scale(math.ceil(max(deepest_m, 0.1) * 5) / 5 / (rows - 1), None)
    above = max(min(rows - 1, int(rows * design_m / max(deepest_m, design_m))), 1)
    return _Scale(design_m / above, above + 1)


def _hang(canvas: Canvas, x: int, rows: float, colour: str, behind: str) -> None:
    """A column from the floor down, to an eighth of a row."""
    whole, eighths = divmod(max(round(8 * rows), 0), 8)
    for y in range(whole):
        canvas.put(x, 1 + y, "█", f"{colour} on {colour}")
    if eighths:
        canvas.put(x, 1 + whole, _FROM_BELOW[8 - eighths], f"{behind} on {colour}")


def _draw_ground(canvas: Canvas, view: View, pit: Pit, scale: _Scale, width: int) -> None:
    colours = view.palette
    known_m = [blow.depth_after_m for blow in pit.stage.blows if blow.depth_after_m is not None]
    depth_m = known_m[-1] if known_m else pit.stage.start_depth_m
    full_rows = scale.mark_row - 1 if scale.mark_row else canvas.height - 2
    current = pit.stage.depth_m is not None and not view.stale
    canvas.put(0, 0, view.say("tui.section").center(width), colours.faint)
    for x in range(width):
        wall_rows = _wall_rows(x, width, full_rows)
        designed_rows = min(wall_rows, full_rows) if scale.mark_row else 0
        for y in range(1, canvas.height):
            char, behind = ("░", colours.to_ram) if y <= designed_rows else (" ", colours.soil)
            canvas.put(x, y, char, f"{colours.soil} on {behind}")
        rows = min(scale.rows(depth_m or 0.0), wall_rows)
        behind = colours.to_ram if rows < designed_rows else colours.soil
        _hang(canvas, x, rows, colours.pit if current else colours.line, behind)


def _wall_rows(x: int, width: int, full_rows: int) -> float:
    """How deep the finished pit is in this column. Under the rammer's base there is no wall."""
    from_edge, margin = min(x, width - 1 - x), width // 8
    slope_columns = max(width // 6, 2)
    if from_edge >= margin + slope_columns:
        return math.inf
    return round(max(from_edge - margin + 1, 0) * full_rows / (slope_columns + 1))


def _draw_axis(canvas: Canvas, view: View, scale: _Scale, left: int) -> None:
    colours = view.palette
    for y in range(1, canvas.height):
        canvas.put(left + _AXIS_WIDTH - 1, y, "│", colours.line)
    canvas.put(left + _AXIS_WIDTH - 2, 0, "0┌", colours.faint)
    foot = scale.mark_row or canvas.height - 1
    for y in range(foot, 2, -4 if canvas.height > 10 else -foot):
        rows = y - 1 if y == scale.mark_row else y - 0.5  # the mark is a row's top, the rest are middles
        label = view.figure(rows * scale.metres_a_row, 2).rjust(_AXIS_WIDTH - 1)
        canvas.put(left, y, label, f"bold {colours.warn}" if y == scale.mark_row else colours.faint)


class _Curve:
    def __init__(self, canvas: Canvas, view: View, scale: _Scale, left: int) -> None:
        self._canvas, self._view, self._scale, self._left = canvas, view, scale, left
        self._width = canvas.width - left - 1
        self._step = 1
        self._first = 1

    def draw(self, pit: Pit, reference: Reference | None) -> None:
        blows = [blow for blow in pit.blows if blow.stage != "finish"]
        span = max(len(blows) + 1, pit.design.expected_blows or 0, reference.blows if reference else 0)
        self._step = min(max(self._width // max(span, _LEAST_BLOWS), 2 if reference else 1), 5)
        self._first = max(len(blows) - self._width // self._step + 1, 1)
        self._draw_mark()
        for place, blow in enumerate(blows[self._first - 1 :], start=self._first):
            self._draw_blow(place, blow)
        self._draw_numbers()
        if reference:
            self._draw_trial(reference)

    def _x(self, blow: float) -> int:
        return self._left + round((blow - self._first) * self._step)

    def _draw_numbers(self) -> None:
        colours = self._view.palette
        title = self._view.say("tui.blows_axis")
        end = self._left + self._width - len(title)
        self._canvas.put(self._left, 0, "─" * self._width, colours.line)
        for blow in range(5 * math.ceil(self._first / 5), self._first + self._width, 5):
            if self._x(blow) + len(str(blow)) < end:
                self._canvas.put(self._x(blow), 0, str(blow), colours.faint)
        self._canvas.put(end, 0, title, colours.faint)

    def _draw_mark(self) -> None:
        if row := self._scale.mark_row:
            label = self._view.say("tui.mark")
            self._canvas.put(self._left, row, f" {label} ".ljust(self._width, "▔"), self._view.palette.warn)

    def _draw_blow(self, place: int, blow: PitBlow) -> None:
        colours = self._view.palette
        if blow.depth_m is None:
            self._canvas.put(self._x(place), 1, "?", colours.warn)
            return
        colour = colours.line if self._view.stale else colours.pit
        for x in range(self._x(place), self._x(place) + max(self._step - 1, 1)):
            _hang(self._canvas, x, self._scale.rows(blow.depth_m), colour, colours.back)

    def _draw_trial(self, reference: Reference) -> None:
        colours, canvas = self._view.palette, self._canvas
        for (blow, depth_m), (next_blow, next_m) in pairwise(((0, 0.0), *reference.curve)):
            for place in range(max(blow + 1, self._first), next_blow + 1):
                at_m = depth_m + (next_m - depth_m) * (place - blow) / (next_blow - blow)
                y = max(math.ceil(self._scale.rows(at_m) - 1e-6), 1)
                if (x := self._x(place) + self._step - 1) < self._left + self._width:
                    canvas.put(x, y, "•", f"bold {colours.ink}")
        legend = "• " + self._view.say("tui.trial_curve")
        canvas.put(self._left + 1, (self._scale.mark_row or canvas.height) - 1, legend, colours.faint)
