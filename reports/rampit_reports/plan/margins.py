"""What stands round the pits: the grid, the scale bar, the legend and the key to the sheets."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from rampit_reports.plan.layout import Cell, PlanSheet
from rampit_reports.plan.shapes import (
    LEADING,
    PaperBox,
    PaperCircle,
    PaperLine,
    PaperText,
    Shape,
    moved,
    outline,
    paragraph,
)
from rampit_reports.plan.spots import ACTUAL_CENTRE, DESIGN_CENTRE, SIGNS
from rampit_schemas.texts import Lang, text

PANEL_MM = 84.0

_SMALL_MM = 2.9


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20… that is no less."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= least * (1 - 1e-9))


def multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def grid(box: PaperBox, scale: int, lang: Lang, *, west: bool = True, south: bool = True) -> Iterator[Shape]:
    """The coordinates stand outside the west and south edges."""
    mm_a_metre = 1000 / scale
    step_mm = round_step(35 / mm_a_metre) * mm_a_metre
    for x in multiples(step_mm, box.left + 1, box.right - 1):
        yield PaperLine(((x, box.bottom), (x, box.top)), "faint", layer="GRID")
        if south:
            words = text("plan.grid_east", lang, metres=x / mm_a_metre)
            yield PaperText((x, box.bottom - 3.3), words, 2.7, "center", layer="GRID")
    for y in multiples(step_mm, box.bottom + 1, box.top - 1):
        yield PaperLine(((box.left, y), (box.right, y)), "faint", layer="GRID")
        if west:
            words = text("plan.grid_north", lang, metres=y / mm_a_metre)
            yield PaperText((box.left - 1.3, y), words, 2.7, "center", upright=True, layer="GRID")


def scale_bar(scale: int, lang: Lang) -> Iterator[Shape]:
    """It stands on the origin, and is at most 63 mm long."""
    step_m = round_step(scale / 100)
    step_mm = step_m * 1000 / scale
    yield PaperText((0, 9), text("plan.scale", lang, scale=scale), 3.6, bold=True, layer="SCALE")
    for part in range(5):
        yield outline(
            PaperBox(part * step_mm, 4, (part + 1) * step_mm, 5.6), "thin" if part % 2 else "solid", "SCALE"
        )
    yield PaperText((0, 0.5), "0", 2.7, "center", layer="SCALE")
    yield PaperText(
        (5 * step_mm, 0.5), text("plan.metres", lang, metres=5 * step_m), 2.7, "center", layer="SCALE"
    )


def legend(lang: Lang) -> list[Shape]:
    """It hangs from the origin."""
    shapes: list[Shape] = [PaperText((0, -3), text("plan.legend", lang), 3.6, bold=True)]
    top = -5.0
    for sign, words in _entries(lang):
        lines = paragraph(words, (18, top), 44, _SMALL_MM)
        shapes += [*moved(sign, 7.5, top - 2.5), *lines]
        top -= max(6.0, len(lines) * _SMALL_MM * LEADING + 1.8)
    return shapes


def _entries(lang: Lang) -> Iterator[tuple[Sequence[Shape], str]]:
    for state, sign in SIGNS.items():
        yield sign, text(f"plan.state_{state}", lang)
    yield DESIGN_CENTRE, text("plan.design_centre", lang)
    yield ACTUAL_CENTRE, text("plan.actual_centre", lang)
    yield [PaperCircle((0, 0), 2.6, "faint")], text("plan.base", lang)
    for name in ("depth", "level", "from_design", "from_mark", "unmeasured", "unknown"):
        sample = PaperText((0, -0.8), text(f"plan.sample_{name}", lang), 2.7, "center")
        yield [sample], text(f"plan.legend_{name}", lang)


def neighbours(sheets: Mapping[Cell, PlanSheet], cell: Cell) -> Iterator[Shape]:
    """This sheet among the eight round it, 33 by 24 mm about the origin."""
    for right, up in product((-1, 0, 1), repeat=2):
        box = PaperBox(right * 11 - 5.5, up * 8 - 4, right * 11 + 5.5, up * 8 + 4)
        if sheet := sheets.get((cell[0] + right, cell[1] + up)):
            yield from _tile(box, sheet.number, here=right == up == 0)
        else:
            yield outline(box, "faint")


def key(sheets: Mapping[Cell, PlanSheet], within: PaperBox) -> Iterator[Shape]:
    """Not to scale: a run of empty rows or columns is drawn as one."""
    columns, rows = (_closed_up({cell[axis] for cell in sheets}) for axis in (0, 1))
    across, up = max(columns.values()) + 1, max(rows.values()) + 1
    width = min((within.right - within.left) / across, 60)
    height = min((within.top - within.bottom) / up, 0.77 * max(width, 12))
    width = min(width, max(height / 0.77, 12))
    left = (within.left + within.right - across * width) / 2
    bottom = (within.bottom + within.top - up * height) / 2
    for (column, row), sheet in sheets.items():
        x, y = left + columns[column] * width, bottom + rows[row] * height
        yield from _tile(PaperBox(x, y, x + width, y + height), sheet.number, here=False)


def _closed_up(used: set[int]) -> dict[int, int]:
    places, place = {}, -2
    for index in sorted(used):
        places[index] = place = place + (1 if index - 1 in used else 2)
    return places


def _tile(box: PaperBox, number: int, here: bool) -> Iterator[Shape]:
    size = min(6.0, 0.45 * (box.top - box.bottom), 1.6 * (box.right - box.left) / len(str(number)))
    middle = (box.left + box.right) / 2, (box.bottom + box.top) / 2 - 0.3 * size
    yield outline(box, "thick" if here else "thin")
    yield PaperText(middle, str(number), size, "center", bold=here)
