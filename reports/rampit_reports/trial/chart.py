"""A graph as soil engineers draw it: the scale along the top, and depth or settlement growing downward."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rampit_reports.plan.margins import multiples, round_step
from rampit_reports.plan.shapes import (
    PaperBox,
    PaperCircle,
    PaperLine,
    PaperText,
    Pen,
    Point,
    Shape,
    for_typst,
    outline,
)
from rampit_reports.typesetting import Data
from rampit_schemas.texts import Lang, number


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    step: float

    def ticks(self) -> list[float]:
        return multiples(self.step, self.low, self.high)

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def written(self, value: float, lang: Lang) -> str:
        return number(value, lang, f".{max(0, -math.floor(math.log10(self.step) + 1e-9))}f")


def axis(title: str, values: Sequence[float], least_step: float) -> Axis:
    """From one round figure to another, spanning all the values."""
    step = round_step(max((max(values) - min(values)) / 9, least_step))
    first = math.floor(min(values) / step + 1e-9)
    return Axis(title, first * step, max(math.ceil(max(values) / step - 1e-9), first + 1) * step, step)


class Chart:
    def __init__(self, across: Axis, down: Axis, height_mm: float, lang: Lang) -> None:
        self._across, self._down = across, down
        self._size = 178.0, height_mm
        self._plot = PaperBox(15, 2, 172, height_mm - 11)
        self._shapes: list[Shape] = []
        self._rule(lang)

    def line(self, points: Iterable[Point], pen: Pen = "thick") -> None:
        if len(placed := tuple(map(self._at, points))) > 1:
            self._shapes.append(PaperLine(placed, pen))

    def mark(self, point: Point, *, ring: bool) -> None:
        self._shapes.append(
            PaperCircle(self._at(point), 1.2) if ring else PaperCircle(self._at(point), 0.6, "solid")
        )

    def dash_across(self, down: float) -> None:
        self.line([(self._across.low, down), (self._across.high, down)], "dashed")

    def dash_down(self, across: float) -> None:
        self.line([(across, self._down.low), (across, self._down.high)], "dashed")

    def figure(self) -> Data:
        return {"size": self._size, "shapes": for_typst(self._shapes)}

    def _at(self, point: Point) -> Point:
        left, bottom, right, top = self._plot
        return left + self._across.share(point[0]) * (right - left), top - self._down.share(point[1]) * (
            top - bottom
        )

    def _rule(self, lang: Lang) -> None:
        across, down, (left, bottom, right, top) = self._across, self._down, self._plot
        for value in across.ticks():
            x = self._at((value, down.low))[0]
            self._shapes += [
                PaperLine(((x, bottom), (x, top)), "faint"),
                PaperText((x, top + 2), across.written(value, lang), 3, "center"),
            ]
        for value in down.ticks():
            y = self._at((across.low, value))[1]
            self._shapes += [
                PaperLine(((left, y), (right, y)), "faint"),
                PaperText((left - 2, y - 1), down.written(value, lang), 3, "right"),
            ]
        self._shapes += [
            outline(self._plot),
            PaperText(((left + right) / 2, top + 7), across.title, 3.3, "center"),
            PaperText((3, (bottom + top) / 2), down.title, 3.3, "center", upright=True),
        ]
