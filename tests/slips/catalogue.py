"""The slips: every operator on every entry that it can befall, and the slips of the work itself."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import NamedTuple

from tests.slips.orders import TURNS, draw_order, weighted

FAULTLESS_SHARE, TWO_SLIPS_SHARE, RECORD_ONLY_SHARE, UNDONE_SHARE = 0.25, 0.2, 0.25, 0.15


def _digits(value):
    return list(f"{abs(value):.3f}".rstrip("0").rstrip("."))


def _number(digits, like):
    return float("".join(digits)) * (-1 if like < 0 else 1)


def wrong_digit(value, rng):
    digits = _digits(value)
    place = rng.choice([k for k, digit in enumerate(digits) if digit != "."][-4:])
    digits[place] = rng.choice([other for other in "0123456789" if other != digits[place]])
    return _number(digits, value)


def transposed(value, rng):
    digits = _digits(value)
    places = [k for k, digit in enumerate(digits) if digit != "."]
    pairs = [(a, b) for a, b in pairwise(places) if digits[a] != digits[b]]
    if not pairs:
        return wrong_digit(value, rng)
    a, b = rng.choice(pairs)
    digits[a], digits[b] = digits[b], digits[a]
    return _number(digits, value)


ON_VALUES = {
    "digit": wrong_digit,
    "transposed": transposed,
    "decimetre": lambda value, rng: round(value + rng.choice((-0.1, 0.1, -0.2, 0.2)), 4),
    "in mm": lambda value, _: round(value * 1000, 4),
    "in cm": lambda value, _: round(value * 100, 4),
    "sign": lambda value, _: -value,
}
_FIGURES = ("digit", "transposed", "sign")
_LENGTHS = tuple(ON_VALUES)
_TIMING = ("doubled", "skipped", "late", "reordered")
_RARER = {"in mm": 0.25, "in cm": 0.25, "sign": 0.5}  # most of these are out of any bounds


class Target(NamedTuple):
    """An entry's `field`, or with no operators on values, the entry as a whole."""

    entry: str
    field: str
    operators: tuple[str, ...]
    fits: Callable = lambda order: True
    needs: str = ""
    weight: float = 1.0


def _deep(order):
    return order.kind != "compaction"


def _levelled(order):
    return order.levelled


def _filled(order):
    return order.kind in ("widened", "pile")


def _sensed(order):
    return order.sensed


def _of_kind(*kinds):
    return lambda order: order.kind in kinds


_READING = (*_LENGTHS, *_TIMING, "again, wrong")
_DESIGN = "types_design"
ENTRIES = {
    "number": Target("pit", "pit", ("digit", "transposed", "other", "false start"), weight=1.5),
    "beginning": Target("pit", "", ("doubled", "late", "reordered", "in the pit before")),
    "design depth": Target("pit", "depth_m", _LENGTHS, _deep, _DESIGN),
    "floor level": Target("pit", "floor_level_m", _LENGTHS, needs=f"{_DESIGN} floor_scheduled", weight=0.6),
    "design stone": Target("pit", "stone_m3", (*_FIGURES, "in mm"), _filled, _DESIGN, 0.6),
    "design kind": Target("pit", "kind", ("other",), _of_kind("plain", "cross", "star", "widened"), _DESIGN),
    "design rammer": Target("pit", "rammer", ("other",), needs=_DESIGN),
    "set-up": Target("set-up", "", _TIMING, _levelled, weight=0.7),
    "back-sight": Target("set-up", "backsight_m", _LENGTHS, _levelled, "benchmark", 0.7),
    "benchmark": Target("set-up", "level_m", _LENGTHS, _levelled, "benchmark", 0.4),
    "zero": Target("zero", "readings_m", _READING, _levelled, "by_eye", 1.5),
    "shot": Target("shot", "readings_m", _READING, _levelled, "by_eye", 2),
    "tape": Target("tape", "depth_m", _READING, lambda order: order.way == "tape", weight=1.5),
    "typed blow": Target("blow", "", _TIMING, lambda order: not order.sensed),
    "typed drop": Target("blow", "drop_m", _FIGURES, lambda order: not order.sensed, "types_drops", 0.6),
    "stage key": Target("stage", "", (*_TIMING, "early", "again later"), weight=2),
    "stage kind": Target("stage", "kind", ("other",)),
    "volume": Target("stage", "volume_m3", (*_FIGURES, "in mm"), _filled),
    "rammer change": Target("rammer", "", (*_TIMING, "early"), needs="changes_rammer"),
    "closing": Target("closing", "", ("doubled", "late", "reordered", "early")),
    "outcome": Target("closing", "outcome", ("other",)),
    "shift": Target("shift", "", _TIMING, weight=0.4),
    "air": Target("shift", "air_c", _FIGURES, weight=0.4),
    "thawed": Target("shift", "thawed", ("other",), needs="frost", weight=0.4),
    "moisture": Target("shift", "moisture_pct", _FIGURES, weight=0.4),
    "centre": Target("centre", "north_m", (*_LENGTHS, "doubled", "skipped"), needs="centre", weight=0.4),
    "survey": Target(
        "survey", "points.0.level_m", (*_LENGTHS, "doubled", "skipped", "early"), needs="survey"
    ),
    "density": Target(
        "density", "samples.0.dry_density_t_m3", (*_FIGURES, "doubled", "skipped"), _deep, "control", 0.3
    ),
    "control set": Target(
        "control set", "points.0.first_set_m", _LENGTHS, _of_kind("compaction"), "control", 0.3
    ),
}  # fmt: skip


def _work(fits=lambda order: True, needs="", weight=2.0):
    return Target("", "", ("",), fits, needs, weight)


def _for_a_footing(order):
    return order.kind not in ("pile", "compaction")


WORK = {
    "stopped early": _work(weight=4),
    "stopped early, taped as designed": _work(_for_a_footing, "survey"),
    "rammed on": _work(_deep, weight=4),
    "huge last set": _work(_for_a_footing),
    "half the depth in one blow": _work(_of_kind("plain")),
    "finishing deepens": _work(_for_a_footing, weight=3),
    "no finishing": _work(weight=1),
    "portions of one blow": _work(_filled),
    "pile never filled": _work(_of_kind("pile")),
    "pile's fill driven down": _work(_of_kind("pile"), weight=1),
    "stage left out": _work(_of_kind("widened", *TURNS)),
    "light blows for refusal": _work(_of_kind("compaction", "pile", "widened")),
    "blows after closing": _work(_for_a_footing),
    "rope creeps": _work(_sensed),
    "rope jumps": _work(_sensed),
    "bottom falls in": _work(_for_a_footing, "survey"),
    "left for days": _work(weight=1),
    "off centre": _work(weight=1),
    "frozen ground": _work(needs="frost", weight=1),
    "wet ground": _work(weight=1),
    "loose ground": _work(_deep, "control", 1),
    "worse after approval": _work(_of_kind("plain"), "centre"),
}
TARGETS = ENTRIES | WORK
_WEIGHTS = {
    (name, operator): target.weight * _RARER.get(operator, 1)
    for name, target in TARGETS.items()
    for operator in target.operators
}


@dataclass
class Slip:
    """It befalls the first fitting entry from the moment `at`: a stage's place plus the share of it done.

    A crew that `knows_better` works on by its own correct figures, so that only the record is wrong.
    """

    what: str
    operator: str
    at: float
    knows_better: bool
    undone: bool
    rng: Random
    happened: bool = False

    @property
    def target(self):
        return TARGETS[self.what]

    @property
    def name(self):
        return f"{self.what}: {self.operator}" if self.operator else self.what


def draw(seed, forced=None):
    """The order and the slips of a seed. `forced` are pairs of what slips and how."""
    rng = Random(f"{seed} order")
    count = 0 if rng.random() < FAULTLESS_SHARE else 1 + (rng.random() < TWO_SLIPS_SHARE)
    while True:
        chosen = [weighted(rng, _WEIGHTS) for _ in range(count)] if forced is None else forced
        targets = [TARGETS[what] for what, _ in chosen]
        needs = frozenset(need for target in targets for need in target.needs.split())
        for _ in range(60):
            order = draw_order(seed, rng, needs)
            if all(target.fits(order) for target in targets):
                return order, [_slip(what, operator, order, rng) for what, operator in chosen]


def _slip(what, operator, order, rng):
    portions = round(order.row.get("stone_m3", 0) / order.portion_m3)
    passes = 1 + TURNS.get(order.kind, 0)
    stages = passes if what in WORK else passes + portions
    at = rng.randrange(stages) + rng.choice((rng.uniform(0.1, 0.9), 0.97))  # the last entries matter most
    entry = TARGETS[what].entry
    if entry == "stage":
        at = rng.randrange(portions if what == "volume" else stages) + 1.0
    elif entry not in ("", "shot", "tape", "blow"):
        at = 0.01 if entry == "set-up" and "moves_level" in order.habits and rng.random() < 0.7 else 0.0
    better, undone = rng.random() < RECORD_ONLY_SHARE, rng.random() < UNDONE_SHARE
    return Slip(what, operator, at, better and what in ENTRIES, undone, Random(rng.random()))
