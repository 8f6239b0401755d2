"""The plan as shares of a picture's width and height, so that it fits any screen."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from rampit_office.web.overview import STATES, OverviewPit, State
from rampit_reports.plan.shapes import Point

LEAST_SPAN_M, MOST_SPAN_M = 4.0, 1e9
NEIGHBOURHOOD_M = 40.0

_WIDE, _MARGIN, _MARGIN_M = 1.5, 1.08, 7.0
_STAR = [
    (r * math.sin(k * math.pi / 5), -r * math.cos(k * math.pi / 5)) for k, r in enumerate([1.45, 0.65] * 5)
]
_ARM = [(0.0, -0.42), (0.68, -1.1), (1.1, -0.68)]
_SQUARE = [(-0.88, -0.88), (0.88, -0.88), (0.88, 0.88), (-0.88, 0.88)]
_CORNERS: dict[State, list[tuple[float, float]]] = {
    "not_checked": [(0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0)],
    "deviates": [(0, -1.25), (1.25, 0.95), (-1.25, 0.95)],
    "approved": [(0, 1.2), (1.15, -0.85), (-1.15, -0.85)],
    "abandoned": [
        (c * x - s * y, s * x + c * y) for c, s in ((1, 0), (0, 1), (-1, 0), (0, -1)) for x, y in _ARM
    ],
    "conflict": _STAR,
    "open": _SQUARE,
    "left": _SQUARE,  # hollow, as the ring of a pit not yet rammed is
}
UNITS = 1000  # across a crowd's picture
_WIDTHS_PX = {"phone": 330, "desk": 680}
_TARGETS_PX = {"phone": 28, "desk": 20}
_LETTER_PX, _LINE_PX = 6.5, 34  # a line holds a sign and its label
_LONGEST_LABEL, _MOST_LINKS, _SAMPLE = 10, 1500, 100
_COMMON: tuple[State, ...] = ("not_rammed", "conforms", "not_checked")
_BOTTOM_UP: tuple[State, ...] = (*_COMMON, "approved", "left", "open", "abandoned", "deviates", "conflict")


@dataclass(frozen=True)
class PlanWindow:
    """The part of the site in view. North is up, and both axes have one scale.

    Its centre, its width, and its width over its height.
    """

    east_m: float
    north_m: float
    span_m: float
    aspect: float = 1.0

    @classmethod
    def around(cls, points: Sequence[Point], aspect: float | None = None) -> Self:
        easts, norths = zip(*points, strict=True)
        width_m, height_m = (_MARGIN * (max(axis) - min(axis)) + _MARGIN_M for axis in (easts, norths))
        aspect = aspect or (_WIDE if width_m > 1.25 * height_m else 1.0)
        east_m, north_m = ((max(axis) + min(axis)) / 2 for axis in (easts, norths))
        return cls(east_m, north_m, max(width_m, height_m * aspect), aspect)

    @property
    def query(self) -> dict[str, str]:
        return {"east": f"{self.east_m:.2f}", "north": f"{self.north_m:.2f}", "span": f"{self.span_m:.2f}"}

    @property
    def step_m(self) -> float:
        """A round length for the scale bar and the grid."""
        most_m = self.span_m / 4
        decade = 10.0 ** math.floor(math.log10(most_m))
        return next(decade * factor for factor in (5, 2, 1) if decade * factor <= most_m or factor == 1)

    def shares(self, point: Point) -> Point:
        """From the left and from the top."""
        across, up = (point[0] - self.east_m) / self.span_m, (point[1] - self.north_m) / self.span_m
        return 0.5 + across, 0.5 - up * self.aspect

    def grid(self) -> tuple[list[float], list[float]]:
        """Where the lines at round coordinates lie: those that run north, and those that run east."""
        step_m = self.step_m
        east, north = round(self.east_m / step_m), round(self.north_m / step_m)
        crossings = [self.shares(((east + k) * step_m, (north + k) * step_m)) for k in range(-6, 7)]
        return [x for x, _ in crossings if 0 < x < 1], [y for _, y in crossings if 0 < y < 1]

    def spanning(self, span_m: float) -> Self:
        return replace(self, span_m=min(max(span_m, LEAST_SPAN_M), MOST_SPAN_M))

    def moved(self, east: int, north: int) -> Self:
        """By half of itself."""
        half_m = self.span_m / 2
        return replace(
            self, east_m=self.east_m + east * half_m, north_m=self.north_m + north * half_m / self.aspect
        )


def sign(state: State, radius: float) -> str:
    """An SVG path of the as-built plan's shape, which differs from the others without its colour.

    In relative steps from its centre, so that many can share one path.
    """
    if state not in _CORNERS:
        r = round(radius * (0.8 if state == "not_rammed" else 1), 1)
        return f"m{-r:g} 0a{r:g} {r:g} 0 1 0 {2 * r:g} 0a{r:g} {r:g} 0 1 0 {-2 * r:g} 0z"
    corners = [(radius * x, radius * y) for x, y in _CORNERS[state]]
    steps = ((x - x0, y - y0) for (x0, y0), (x, y) in zip([(0.0, 0.0), *corners], corners, strict=False))
    return "m" + " ".join(f"{round(dx, 1):g} {round(dy, 1):g}" for dx, dy in steps) + "z"


SIGNS = {state: f"M0 0{sign(state, 7)}" for state in STATES}


class WebPlanPit(NamedTuple):
    x: float
    y: float
    position: Point
    entry: OverviewPit

    @property
    def label(self) -> str:
        number = self.entry.number
        return number if len(number) <= _LONGEST_LABEL else f"…{number[1 - _LONGEST_LABEL :]}"


class WebPlanCluster(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    pits: int
    window: PlanWindow


@dataclass(frozen=True)
class WebPlan:
    """What lies in a window. Pits far enough apart are links; a crowd is cut into parts that open larger."""

    window: PlanWindow
    marks: list[WebPlanPit]

    @classmethod
    def of(cls, window: PlanWindow, entries: Iterable[OverviewPit]) -> "WebPlan":
        marks = (WebPlanPit(*window.shares(at), at, entry) for entry in entries if (at := entry.position))
        return cls(window, [mark for mark in marks if 0 <= mark.x < 1 and 0 <= mark.y < 1])

    @cached_property
    def room(self) -> float:
        """The share of the width that most pits have to their nearest neighbours."""
        if len(points := np.array(list({complex(*mark.position) for mark in self.marks}))) < 2:
            return 1.0
        sample = points[:: max(len(points) // _SAMPLE, 1)]
        nearest_m = sorted(float(np.partition(np.abs(points - point), 1)[1]) for point in sample)
        return nearest_m[len(nearest_m) // 4] / self.window.span_m

    def tappable(self, screen: str) -> bool:
        roomy = self.room * _WIDTHS_PX[screen] >= _TARGETS_PX[screen] and len(self.marks) <= _MOST_LINKS
        return roomy or self.window.span_m <= LEAST_SPAN_M

    def labelled(self, screen: str) -> bool:
        """If nine labels in ten have room."""
        lengths = sorted(len(mark.label) for mark in self.marks[:_MOST_LINKS]) or [0]
        needed_px = max(lengths[len(lengths) * 9 // 10] * _LETTER_PX + 4, _LINE_PX)
        return self.room * _WIDTHS_PX[screen] >= needed_px

    def crowd(self) -> dict[State, str]:
        """One path a state. What needs attention lies on top, and stays large enough to be seen."""
        spots: dict[State, set[str]] = {state: set() for state in _BOTTOM_UP}
        for x, y, _, entry in self.marks:
            spots[entry.state].add(f"M{x * UNITS:.1f} {y * UNITS / self.window.aspect:.1f}")
        radius = min(max(0.36 * self.room * UNITS, 1.5), 10)
        signs = {state: sign(state, radius if state in _COMMON else max(radius, 6)) for state in spots}
        return {
            state: "".join(spot + signs[state] for spot in sorted(at)) for state, at in spots.items() if at
        }

    def parts(self) -> list[WebPlanCluster]:
        columns, rows = (6, 4) if self.window.aspect > 1 else (5, 5)
        cells = defaultdict(list)
        for mark in self.marks:
            cells[int(mark.y * rows), int(mark.x * columns)].append(mark.position)
        return [
            WebPlanCluster(
                column / columns, row / rows, 1 / columns, 1 / rows, len(points), self._closer(points)
            )
            for (row, column), points in sorted(cells.items())
        ]

    def _closer(self, points: list[Point]) -> PlanWindow:
        fitted, half_m = PlanWindow.around(points, self.window.aspect), self.window.span_m / 2
        return fitted.spanning(min(max(fitted.span_m, NEIGHBOURHOOD_M), half_m))
