"""The set of a driven pile, and its way down through layers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from rampit_calc.design.strata import layers_too_short
from rampit_schemas.base import G
from rampit_schemas.config.soil import PileLayer

_SETTLED = 0.02
_PLAIN_ROUNDS = 8

SetFormula = Callable[[float], float]  # from the pile's capacity in kN to its set in m


class DrivingMasses(NamedTuple):
    """`pile_t` includes the cap."""

    hammer_t: float
    pile_t: float
    follower_t: float = 0.0


class DrivenPile(NamedTuple):
    """A square pile in its layers. Its capacity is the tip's resistance and the shaft's above it."""

    side_m: float
    layers: Sequence[PileLayer]

    def capacity_kn(self, depth_m: float) -> float:
        *_, (at_top_kn, per_m_kn, within_m) = self._passed(depth_m)
        return at_top_kn + per_m_kn * within_m

    def mean_capacity_kn(self, top_m: float, stroke_m: float) -> float:
        return (self._work_kj(top_m + stroke_m) - self._work_kj(top_m)) / stroke_m

    def _work_kj(self, depth_m: float) -> float:
        return sum((at_top + per_m * within / 2) * within for at_top, per_m, within in self._passed(depth_m))

    def _passed(self, depth_m: float) -> Iterator[tuple[float, float, float]]:
        """Of each layer entered: the capacity at its top, its gain per metre, and the metres driven."""
        top_m = shaft_kn = 0.0
        for place, layer in enumerate(self.layers, start=1):
            per_m_kn, left_m = 4 * self.side_m * layer.shaft_kpa, depth_m - top_m
            ends_here = left_m < layer.thickness_m or place == len(self.layers)
            at_top_kn = shaft_kn + layer.tip_kpa * self.side_m**2
            yield at_top_kn, per_m_kn, left_m if ends_here else layer.thickness_m
            if ends_here:
                return
            top_m, shaft_kn = top_m + layer.thickness_m, shaft_kn + per_m_kn * layer.thickness_m


class PileStroke(NamedTuple):
    """`depth_m` is the tip's after the blow, `capacity_kn` the mean that gave the set."""

    set_m: float
    depth_m: float
    capacity_kn: float


def gersevanov_set_m(
    capacity_kn: float,
    energy_kj: float,
    section_m2: float,
    masses: DrivingMasses,
    eta_kpa: float,
    restitution: float,
) -> float:
    """`restitution` is ε², the square of the coefficient."""
    pile_kn = eta_kpa * section_m2
    passed_on = (masses.hammer_t + restitution * (masses.pile_t + masses.follower_t)) / sum(masses)
    return pile_kn * energy_kj / (capacity_kn * (capacity_kn + pile_kn)) * passed_on


def brest_set_m(
    capacity_kn: float, ram_t: float, drop_m: float, rebound: float, masses: DrivingMasses
) -> float:
    return ram_t * G * drop_m * (1 - rebound) / capacity_kn * ram_t / sum(masses)


def drive(
    pile: DrivenPile, formula: SetFormula, depth_m: float, longest_m: float, refusal_m: float
) -> list[PileStroke]:
    """Blow by blow to the depth, or to the first set at or under the refusal."""
    if round(sum(layer.thickness_m for layer in pile.layers), 6) < depth_m:
        raise layers_too_short(layer.thickness_m for layer in pile.layers)
    strokes = [_stroke(pile, formula, 0.0, longest_m)]
    while round(strokes[-1].depth_m, 9) < depth_m and strokes[-1].set_m > refusal_m:
        strokes.append(_stroke(pile, formula, strokes[-1].depth_m, longest_m))
    return strokes


def _stroke(pile: DrivenPile, formula: SetFormula, top_m: float, longest_m: float) -> PileStroke:
    set_m = min(longest_m, formula(pile.capacity_kn(top_m)))
    short_m, long_m = 0.0, longest_m
    for rounds in count():
        capacity_kn = pile.mean_capacity_kn(top_m, set_m)
        next_m = min(longest_m, formula(capacity_kn))
        if abs(next_m - set_m) < _SETTLED * set_m:
            break
        short_m, long_m = (set_m, long_m) if next_m > set_m else (short_m, set_m)
        # Over the top of a hard layer plain repetition swings for ever, so then the gap is halved.
        converging = rounds < _PLAIN_ROUNDS and short_m < next_m <= long_m
        set_m = next_m if converging else (short_m + long_m) / 2
    return PileStroke(next_m, top_m + next_m, capacity_kn)
