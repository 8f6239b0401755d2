"""The pits by their coordinates, north up. Pits that have none stand in rows below the rest."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from rich.style import Style
from rich.text import Text

from rampit_schemas.api.answers import PlanEntry
from rampit_tui.panels.bars import StateMark, standing_of
from rampit_tui.panels.layout import Canvas, clickable
from rampit_tui.view import View

_LOOSE_IN_A_ROW = 8
_LONGEST_LABEL = 10
_SAMPLED = 15
_CELL_ASPECT = 2  # a cell is about twice as tall as it is wide
_BY_URGENCY = "▼!×…?·=■"  # where pits share a cell, the earlier mark is shown


class PlanCell(NamedTuple):
    east_m: float
    north_m: float


class PlanGrid:
    """Where each entry of the plan is drawn. `spacing_m` is the usual distance between neighbours."""

    def __init__(self, entries: Sequence[PlanEntry]) -> None:
        self.entries = entries
        given = [_point(entry) for entry in entries]
        placed = [point for point in given if point]
        self.spacing_m = _spacing_m(placed)
        west = min((point.east_m for point in placed), default=0.0)
        south = min((point.north_m for point in placed), default=0.0) - 2 * self.spacing_m
        loose = (divmod(count, _LOOSE_IN_A_ROW) for count in range(len(given)))
        spare = (PlanCell(west + x * self.spacing_m, south - y * self.spacing_m) for y, x in loose)
        self.points = [point or next(spare) for point in given]
        self.label_width = min(max((len(entry.plan.pit) for entry in entries), default=1), _LONGEST_LABEL) + 3

    def towards(self, start: int, east: int, north: int) -> int:
        """The nearest pit in that direction, a step aside counting for more than a step ahead."""
        here, costs = self.points[start], {}
        for place, point in enumerate(self.points):
            dx, dy = point.east_m - here.east_m, point.north_m - here.north_m
            if (ahead := dx * east + dy * north) > self.spacing_m / 20:
                costs[place] = ahead + 3 * abs(dx * north - dy * east)
        return min(costs, key=costs.__getitem__, default=start)


def _point(entry: PlanEntry) -> PlanCell | None:
    east_m, north_m = entry.plan.east_m, entry.plan.north_m
    return None if east_m is None or north_m is None else PlanCell(east_m, north_m)


def _spacing_m(points: list[PlanCell]) -> float:
    sample = points[:: max(len(points) // _SAMPLED, 1)]
    nearest = [min((math.dist(a, b) for b in points if b != a), default=1.0) for a in sample]
    return median(nearest) if nearest else 1.0


def paint_map(view: View, ground: PlanGrid, chosen: int, zoom: int, width: int, height: int) -> list[Text]:
    """At zoom 0 neighbours stand at least a label apart. Each step out halves that, without labels."""
    canvas, cells = Canvas(width, height), _cells(ground, chosen, zoom, width, height)
    standings = _standings(view, ground.entries)
    crowd: dict[tuple[int, int], int] = {}
    for place in sorted(cells, key=lambda place: _BY_URGENCY.index(standings[place].mark), reverse=True):
        crowd[cells[place]] = place
    crowd[cells[chosen]] = chosen
    for (x, y), place in crowd.items():
        canvas.put(x, y, standings[place].mark, Style.parse(standings[place].colour) + _touch(place))
    for (x, y), place in crowd.items() if zoom == 0 else ():
        label = _label(ground.entries[place])
        if canvas.is_free(x + 1, y, len(label) + 1):
            canvas.put(x + 1, y, label, Style.parse(standings[place].colour) + _touch(place))
    x, y = cells[chosen]
    face = f"[{standings[chosen].mark}{_label(ground.entries[chosen])}]"
    canvas.put(min(x - 1, width - len(face)), y, face, Style.parse(view.palette.chosen) + _touch(chosen))
    return canvas.lines()


def legend(view: View, entries: Sequence[PlanEntry]) -> Text:
    counts = Counter(_standings(view, entries))
    ordered = sorted(counts, key=lambda standing: _BY_URGENCY.index(standing.mark))
    return Text("  ").join(
        Text(f"{s.mark} {s.words} {counts[s]}".replace(" ", "\xa0"), s.colour) for s in ordered
    )


def _standings(view: View, entries: Sequence[PlanEntry]) -> list[StateMark]:
    known = {pair: standing_of(view, *pair) for pair in {(entry.status, entry.verdict) for entry in entries}}
    return [known[entry.status, entry.verdict] for entry in entries]


def _label(entry: PlanEntry) -> str:
    name = entry.plan.pit
    return f" {name}" if len(name) <= _LONGEST_LABEL else f" …{name[1 - _LONGEST_LABEL :]}"


def _touch(place: int) -> Style:
    return clickable(f"screen.touch({place})")


def _cells(ground: PlanGrid, chosen: int, zoom: int, width: int, height: int) -> dict[int, tuple[int, int]]:
    """The cells of the pits in sight."""
    easts, norths = [p.east_m for p in ground.points], [-p.north_m for p in ground.points]
    room_x, room_y = max(width - ground.label_width - 2, 1), max(height - 1, 1)
    spans_m = (max(easts) - min(easts), max(norths) - min(norths))
    fitting = min(room_x / (spans_m[0] or 1e-9), _CELL_ASPECT * room_y / (spans_m[1] or 1e-9))
    columns = min(max(int(fitting * ground.spacing_m), ground.label_width), 2 * ground.label_width)
    rows = max(min(columns // _CELL_ASPECT, int(room_y * ground.spacing_m / (spans_m[1] or 1e-9))), 2)
    xs = _along(easts, chosen, columns / ground.spacing_m / 2**zoom, room_x)
    ys = _along(norths, chosen, rows / ground.spacing_m / 2**zoom, room_y)
    cells = enumerate(zip(xs, ys, strict=True))
    return {
        place: (x + 2, y)
        for place, (x, y) in cells
        if place == chosen or (-2 <= x < width - 2 and 0 <= y < height)
    }


def _along(metres: list[float], chosen: int, cells_a_metre: float, room: int) -> list[int]:
    """Centred if all of it fits, and otherwise on the chosen pit as far as the edges allow."""
    least = min(metres)
    cells = [round((value - least) * cells_a_metre) for value in metres]
    over = max(cells) - room
    shift = over // 2 if over <= 0 else min(max(cells[chosen] - room // 2, 0), over)
    return [cell - shift for cell in cells]
