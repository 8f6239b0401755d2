"""From taped heights to the position sensor's scale: one straight line for each layer of the drum."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from statistics import linear_regression
from typing import NamedTuple

from rampit_schemas.errors import RampitError

FEWEST_MARKS = 4
TOLERANCE_M = 0.005
_SHORTEST_REACH_M = 2.0
_MOST_LAYERS = 3
# Two marks always lie on a line, so a slip of the tape would pass for a layer.
_MARKS_A_LAYER, _SHORTEST_LAYER_M = 3, 0.9
# A layer adds 1.7 rope diameters to a drum that is 12 to 60 of them across.
_LAYER_GAIN = (1.02, 1.16)
_CLIMB_M = 0.3  # the rope takes part of a turn to climb, so a mark there suits either layer


class TapedMark(NamedTuple):
    reading: float
    height_m: float


class Travel(NamedTuple):
    """`scales` are metres a unit of the reading, from the lowest layer up. One layer needs no `table`."""

    scales: tuple[float, ...]
    knees_m: tuple[float, ...]
    table: tuple[tuple[float, float], ...]
    worst_m: float


class _Layer(NamedTuple):
    scale: float
    zero_m: float

    def height_m(self, reading: float) -> float:
        return self.zero_m + self.scale * reading


def fit_travel(marks: Sequence[TapedMark], layered: bool) -> Travel:
    """With the fewest layers that bring every mark within the tolerance."""
    rising = sorted(marks, key=lambda mark: mark.height_m)
    if len(rising) < FEWEST_MARKS or _reach_m(rising) < _SHORTEST_REACH_M:
        raise RampitError("calibrate.few_marks", marks=FEWEST_MARKS, reach_m=_SHORTEST_REACH_M)
    if rising[0].reading == rising[-1].reading:
        raise RampitError("calibrate.position_still")
    for count in range(1, (_MOST_LAYERS if layered else 1) + 1):
        fits = [fit for runs in _splits(rising, count) if (fit := _fit(runs))]
        if fits:
            return min(fits, key=lambda fit: fit.worst_m)
    raise RampitError("calibrate.marks_disagree", tolerance_mm=1000 * TOLERANCE_M)


def odd_mark(marks: Sequence[TapedMark], layered: bool) -> int | None:
    """The place of the mark without which the rest agree best, if they then agree at all."""
    fits = []
    for place in range(len(marks)):
        try:
            fit = fit_travel([*marks[:place], *marks[place + 1 :]], layered)
        except RampitError:
            continue
        fits.append((len(fit.scales), fit.worst_m, place))
    return min(fits)[-1] if fits else None


def _reach_m(rising: Sequence[TapedMark]) -> float:
    return rising[-1].height_m - rising[0].height_m


def _splits(rising: Sequence[TapedMark], count: int) -> Iterator[list[Sequence[TapedMark]]]:
    for cuts in combinations(range(1, len(rising)), count - 1):
        runs = [rising[start:end] for start, end in pairwise((0, *cuts, len(rising)))]
        if all(map(_proves_a_line, runs)):
            yield runs


def _proves_a_line(run: Sequence[TapedMark]) -> bool:
    moved = run[0].reading != run[-1].reading
    return moved and len(run) >= _MARKS_A_LAYER and _reach_m(run) >= _SHORTEST_LAYER_M


def _fit(runs: list[Sequence[TapedMark]]) -> Travel | None:
    layers = [_line(run) for run in runs]
    worst_m = max(
        abs(layer.height_m(mark.reading) - mark.height_m)
        for layer, run in zip(layers, runs, strict=True)
        for mark in run
    )
    if worst_m > TOLERANCE_M:
        return None
    knees = []
    for (lower, below), (upper, above) in pairwise(zip(layers, runs, strict=True)):
        knee = _knee(lower, upper)
        if not (knee and below[-1].height_m - _CLIMB_M < knee.height_m < above[0].height_m + _CLIMB_M):
            return None
        knees.append(knee)
    ends = [(layers[0], runs[0][0].reading), (layers[-1], runs[-1][-1].reading)]
    rows = sorted([*knees, *(TapedMark(reading, layer.height_m(reading)) for layer, reading in ends)])
    scales, knees_m = tuple(layer.scale for layer in layers), tuple(knee.height_m for knee in knees)
    return Travel(scales, knees_m, tuple(rows) if knees else (), worst_m)


def _line(run: Sequence[TapedMark]) -> _Layer:
    return _Layer(*linear_regression([mark.reading for mark in run], [mark.height_m for mark in run]))


def _knee(lower: _Layer, upper: _Layer) -> TapedMark | None:
    """Hoisting winds rope on, so each layer must give more of it a turn than the one below."""
    if not _LAYER_GAIN[0] < upper.scale / lower.scale < _LAYER_GAIN[1]:
        return None
    reading = (lower.zero_m - upper.zero_m) / (upper.scale - lower.scale)
    return TapedMark(reading, lower.height_m(reading))
