"""Chooses the scale, cuts the site into sheets and finds each label a free place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from rampit_reports.plan.shapes import PaperBox, Point, around
from rampit_reports.plan.spots import REACH_MM

SCALES = (2000, 1000, 500, 400, 200, 100, 50)
FRAME_MM = (294.0, 236.0)
MARGIN_MM = 21.0  # round a sheet's own ground, for the labels of the pits at its edge

_CORE_MM = (FRAME_MM[0] - 2 * MARGIN_MM, FRAME_MM[1] - 2 * MARGIN_MM)
_CROWDED_SHARE = 0.03  # a scale is legible if all but this share of the labels fit
_BESIDE_MM = REACH_MM + 0.4
_LEADERS_MM = (8.0, 15.0, 24.0, 34.0)
_CELL_MM = 25.0

Cell = tuple[int, int]  # column from the west, row from the south


@dataclass(frozen=True, slots=True)
class PlanItem:
    """A sign at (east, north) in metres, with a label of this width and height on paper."""

    ground: Point
    label_mm: Point


@dataclass(frozen=True, slots=True)
class PlacedItem:
    """`label` is None where there is no room for one, and `led` if it needs a leader."""

    item: int
    at: Point
    label: PaperBox | None
    led: bool


@dataclass(slots=True)
class PlanSheet:
    number: int
    core: PaperBox
    placed: list[PlacedItem] = field(default_factory=list)

    @property
    def frame(self) -> PaperBox:
        return self.core.grown(MARGIN_MM)


@dataclass(frozen=True)
class PlanLayout:
    """Paper millimetres run from the ground's origin, as if all sheets were one. Empty ones are left out."""

    scale: int
    sheets: dict[Cell, PlanSheet]


def on_paper(ground: Point, scale: int) -> Point:
    return ground[0] * 1000 / scale, ground[1] * 1000 / scale


def lay_out(items: Sequence[PlanItem]) -> PlanLayout:
    """On the fewest sheets that can be read, and on those at the largest scale."""
    if not items:
        return PlanLayout(SCALES[-1], {})
    legible = next(filter(None, (_attempt(items, s, _CROWDED_SHARE) for s in SCALES[:-1])), None)
    as_few = [
        s for s in SCALES if legible and s < legible.scale and len(_cut(items, s)[0]) <= len(legible.sheets)
    ]
    if legible and not as_few:
        return legible
    chosen = _attempt(items, min(as_few, default=SCALES[-1]), crowded_share=1.0)
    assert chosen
    return chosen


def _cut(items: Sequence[PlanItem], scale: int) -> tuple[dict[Cell, PlanSheet], list[Cell]]:
    """The sheets, numbered in rows from the north-west, and each item's cell."""
    points = [on_paper(item.ground, scale) for item in items]
    site, (width, height) = around(points), _CORE_MM
    left, bottom = _start(site.left, site.right, width), _start(site.bottom, site.top, height)
    cells = [(int((x - left) // width), int((y - bottom) // height)) for x, y in points]
    sheets = {}
    for number, (column, row) in enumerate(sorted(set(cells), key=lambda c: (-c[1], c[0])), start=1):
        x, y = left + column * width, bottom + row * height
        sheets[column, row] = PlanSheet(number, PaperBox(x, y, x + width, y + height))
    return sheets, cells


def _start(low: float, high: float, step: float) -> float:
    """Of a run of sheets that has the site in its middle."""
    return (low + high - ((high - low + 0.01) // step + 1) * step) / 2


def _attempt(items: Sequence[PlanItem], scale: int, crowded_share: float) -> PlanLayout | None:
    """None as soon as more than this share of the labels cannot stand beside their signs."""
    points = [on_paper(item.ground, scale) for item in items]
    paper, may_crowd = _Paper(), crowded_share * len(items)
    # Signs that coincide are one obstacle, or a heap of them would take quadratic time.
    signs = [
        PaperBox(x, y, x, y).grown(REACH_MM)
        for x, y in {(round(x), round(y)): (x, y) for x, y in points}.values()
    ]
    for sign in signs:
        paper.take(sign)
    sheets, cells = _cut(items, scale)
    for place, (item, at, cell) in enumerate(zip(items, points, cells, strict=True)):
        label, led = paper.find_room(at, item.label_mm, sheets[cell].frame)
        may_crowd -= led
        if may_crowd < 0:
            return None
        sheets[cell].placed.append(PlacedItem(place, at, label, led))
    return PlanLayout(scale, sheets)


class _Paper:
    """What is already drawn, filed by squares so that a search looks only nearby."""

    def __init__(self) -> None:
        self._taken: dict[Cell, list[PaperBox]] = defaultdict(list)

    def take(self, box: PaperBox) -> None:
        for square in _squares(box):
            self._taken[square].append(box)

    def find_room(self, at: Point, size: Point, frame: PaperBox) -> tuple[PaperBox | None, bool]:
        for away_mm in (_BESIDE_MM, *_LEADERS_MM):
            for box in _places(at, size, away_mm):
                if frame.holds(box) and self._is_free(box):
                    self.take(box.grown(0.6))
                    return box, away_mm != _BESIDE_MM
        return None, True

    def _is_free(self, box: PaperBox) -> bool:
        return not any(box.meets(other) for square in _squares(box) for other in self._taken.get(square, ()))


def _squares(box: PaperBox) -> Iterator[Cell]:
    left, bottom, right, top = (int(edge // _CELL_MM) for edge in box)
    return product(range(left, right + 1), range(bottom, top + 1))


def _places(at: Point, size: Point, away_mm: float) -> Iterator[PaperBox]:
    """To the right before the left, and with the number level with its sign before above it."""
    (x, y), (width, height) = at, size
    rise_mm = away_mm - _BESIDE_MM
    for left, top in product((x + away_mm, x - away_mm - width), (y + 2 - rise_mm, y - 2 + height + rise_mm)):
        yield PaperBox(left, top - height, left + width, top)
