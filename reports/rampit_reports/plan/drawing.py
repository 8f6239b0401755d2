"""The pits as they are drawn: a sign, the two centres and a label each."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from rampit_reports.plan.layout import PlacedItem, PlanItem, PlanSheet, lay_out, on_paper
from rampit_reports.plan.shapes import (
    LEADING,
    PaperBox,
    PaperCircle,
    PaperLine,
    PaperText,
    Point,
    Shape,
    moved,
    width_of,
)
from rampit_reports.plan.spots import ACTUAL_CENTRE, DESIGN_CENTRE, REACH_MM, SIGNS, PlanPit, to_draw
from rampit_schemas.records.pits import CentreMeasured
from rampit_schemas.texts import Lang, text

_NUMBER_MM, _FIGURES_MM = 3.1, 2.7
_NUMBER_COLUMNS = 14


class PlanDrawing:
    def __init__(self, spots: Sequence[PlanPit], lang: Lang) -> None:
        self.spots = spots
        grounds = to_draw(spots)
        self._drawn = list(grounds)
        self._labels = [label_of(spots[place], lang) for place in grounds]
        layout = lay_out(
            [PlanItem(*pair) for pair in zip(grounds.values(), map(_size, self._labels), strict=True)]
        )
        self.scale, self.sheets = layout.scale, layout.sheets

    @property
    def unplaced(self) -> list[str]:
        return [spot.number for spot in self.spots if spot.ground is None]

    def sheet_numbers(self) -> dict[int, int]:
        """By the pit's place in `spots`."""
        return {self._drawn[p.item]: sheet.number for sheet in self.sheets.values() for p in sheet.placed}

    def unlabelled(self, sheet: PlanSheet) -> list[str]:
        return [self._spot(placed).number for placed in sheet.placed if placed.label is None]

    def bases_on(self, sheet: PlanSheet) -> Iterator[Shape]:
        """To scale, where that is clear of the sign."""
        for spot, at in ((self._spot(placed), placed.at) for placed in sheet.placed):
            if spot.base_m and (radius_mm := spot.base_m * 500 / self.scale) > REACH_MM + 1:
                centre = on_paper(spot.actual, self.scale) if spot.actual else at
                yield PaperCircle(centre, radius_mm, "faint", "RAMMER_BASE")

    def pits_on(self, sheet: PlanSheet) -> Iterator[Shape]:
        for placed in sheet.placed:
            yield from self._signs(self._spot(placed), placed.at)
            if placed.label:
                yield from _labelled(self._labels[placed.item], placed.label, placed.at, placed.led)

    def _spot(self, placed: PlacedItem) -> PlanPit:
        return self.spots[self._drawn[placed.item]]

    def _signs(self, spot: PlanPit, at: Point) -> Iterator[Shape]:
        yield from _put(SIGNS[spot.state], at, f"PITS_{spot.state.upper()}")
        if spot.design:
            yield from _put(DESIGN_CENTRE, at, "CENTRES_DESIGN")
        if spot.actual:
            actual = on_paper(spot.actual, self.scale)
            from_mark = spot.design and spot.offset and spot.offset.measured_from == "mark"
            yield from _put(ACTUAL_CENTRE, actual, "CENTRES_FROM_MARK" if from_mark else "CENTRES_ACTUAL")


def label_of(spot: PlanPit, lang: Lang) -> list[PaperText]:
    """It hangs from the origin."""
    lines = [(part, _NUMBER_MM, "NUMBERS") for part in textwrap.wrap(spot.number, _NUMBER_COLUMNS)]
    if spot.state != "not_rammed":
        lines += [
            (text("plan.label_depth", lang, depth_m=spot.depth_m), _FIGURES_MM, "DEPTHS"),
            (text("plan.label_level", lang, level_m=spot.bottom_level_m), _FIGURES_MM, "LEVELS"),
            (_offset(spot.offset, lang), _FIGURES_MM, "OFFSETS"),
        ]
    label, y = [], 0.6
    for words, size, layer in lines:
        y -= size * LEADING * 0.95
        label.append(PaperText((0, y), words, size, bold=layer == "NUMBERS", layer=layer))
    return label


def _offset(offset: CentreMeasured | None, lang: Lang) -> str:
    if offset is None:
        return text("plan.label_unmeasured", lang)
    north, east = _arrow(offset.north_m, "↑↓"), _arrow(offset.east_m, "→←")
    if offset.measured_from == "mark":
        return text("plan.label_from_mark", lang, north=north, east=east)
    return text("plan.label_from_design", lang, north=north, east=east)


def _arrow(offset_m: float, arrows: str) -> str:
    offset_mm = round(offset_m * 1000)
    return f"{arrows[offset_mm < 0]}{abs(offset_mm)}"


def _size(label: list[PaperText]) -> Point:
    return max(width_of(line.words, line.size) for line in label), 0.6 - label[-1].at[1]


def _put(sign: Iterable[Shape], at: Point, layer: str) -> Iterator[Shape]:
    return moved((shape._replace(layer=layer) for shape in sign), *at)


def _labelled(lines: list[PaperText], room: PaperBox, at: Point, led: bool) -> Iterator[Shape]:
    """A label is read as that of the sign on its left, unless a leader says otherwise."""
    leftward = room.left < at[0]
    edge = room.right if leftward else room.left
    yield from moved((line._replace(align="right") if leftward else line for line in lines), edge, room.top)
    if led or leftward:
        yield PaperLine((at, (edge + (0.3 if leftward else -0.3), room.top - 1.6)), layer="NUMBERS")
