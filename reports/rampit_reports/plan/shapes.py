"""What a drawing is made of, in millimetres of paper with y upward. The PDF and the DXF draw the same."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

Point = tuple[float, float]
Pen = Literal["faint", "thin", "thick", "dashed", "solid", "blank"]  # the last two fill: black, white

LEADING = 1.15


class PaperBox(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def corners(self) -> tuple[Point, ...]:
        left, bottom, right, top = self
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def grown(self, by: float) -> "PaperBox":
        return PaperBox(self.left - by, self.bottom - by, self.right + by, self.top + by)

    def meets(self, other: "PaperBox") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top

    def holds(self, other: "PaperBox") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.bottom <= other.bottom and other.top <= self.top


class PaperLine(NamedTuple):
    points: tuple[Point, ...]
    pen: Pen = "thin"
    closed: bool = False
    layer: str = "LEGEND"


class PaperCircle(NamedTuple):
    at: Point
    radius: float
    pen: Pen = "thin"
    layer: str = "LEGEND"


class PaperText(NamedTuple):
    """`at` is on the baseline, `size` is the em, and `upright` text reads from the bottom up."""

    at: Point
    words: str
    size: float = 3.0
    align: Literal["left", "center", "right"] = "left"
    bold: bool = False
    upright: bool = False
    layer: str = "LEGEND"


Shape = PaperLine | PaperCircle | PaperText


def around(points: Iterable[Point]) -> PaperBox:
    xs, ys = zip(*points, strict=True)
    return PaperBox(min(xs), min(ys), max(xs), max(ys))


def outline(box: PaperBox, pen: Pen = "thin", layer: str = "LEGEND") -> PaperLine:
    return PaperLine(box.corners, pen, True, layer)


def moved(shapes: Iterable[Shape], right: float, up: float) -> Iterator[Shape]:
    for shape in shapes:
        if isinstance(shape, PaperLine):
            yield shape._replace(points=tuple((x + right, y + up) for x, y in shape.points))
        else:
            yield shape._replace(at=(shape.at[0] + right, shape.at[1] + up))


def width_of(words: str, size: float) -> float:
    """A generous guess, as the DXF's reader chooses the font."""
    return size * sum(map(_ems, words))


def _ems(char: str) -> float:
    if char in " .,:-":
        return 0.3
    if char.isdigit() or (char.islower() and char not in "mwжмфшщыю"):
        return 0.52
    return 0.75 if char.isalpha() and char not in "MWЖМФШЩЫЮ" else 1.0


def paragraph(
    words: str, top_left: Point, columns: int, size: float, layer: str = "LEGEND"
) -> list[PaperText]:
    left, top = top_left
    lines = enumerate(textwrap.wrap(words, columns, break_on_hyphens=False), start=1)
    return [PaperText((left, top - place * size * LEADING), line, size, layer=layer) for place, line in lines]


def for_typst(shapes: Iterable[Shape]) -> list[list[object]]:
    """As `drawing.typ` takes them."""
    return [_plain(shape) for shape in shapes]


def _plain(shape: Shape) -> list[object]:
    if isinstance(shape, PaperLine):
        return ["line", [_rounded(point) for point in shape.points], shape.pen, shape.closed]
    if isinstance(shape, PaperCircle):
        return ["circle", _rounded(shape.at), shape.radius, shape.pen]
    return ["text", _rounded(shape.at), shape.words, shape.size, shape.align, shape.bold, shape.upright]


def _rounded(point: Point) -> Point:
    return round(point[0], 3), round(point[1], 3)
