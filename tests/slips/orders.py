"""What a seed asks for: the pit, its ground, the rig, the way of measuring and the crew's habits."""

from dataclasses import dataclass, replace
from random import Random

from rampit_simulators import RigSpec, random_spec
from rampit_simulators.ground import SITE_LEVEL_M
from rampit_simulators.spec import Layer

PITS_A_JOB = 25  # seeds that share a journal
OPTIMUM_PCT, DENSITY_T_M3, USUAL_DEPTH_M = 17.0, 1.7, 1.2
KINDS = {"plain": 34, "trial": 8, "cross": 12, "star": 6, "widened": 15, "pile": 10, "compaction": 15}
WAYS = {"sensors": 30, "shots": 30, "level": 25, "tape": 15}
TURNS = {"cross": 1, "star": 2}
HABITS = {
    "benchmark": 0.5, "floor_scheduled": 0.5, "digital": 0.5, "floor_shot": 0.15, "types_design": 0.25,
    "types_drops": 0.5, "repeats_zero": 0.15, "handover": 0.06, "leaves_for_handover": 0.06,
    "moves_level": 0.15, "changes_rammer": 0.08, "digs_out": 0.2, "measures_finish": 0.3,
    "survey": 0.4, "centre": 0.4, "control": 0.25, "frost": 0.15,
}  # fmt: skip
_NEED_A_LEVEL = {"benchmark", "digital", "floor_shot", "repeats_zero", "moves_level"}


@dataclass(frozen=True)
class Order:
    """`rows` are the schedule's: this pit's, then two neighbours'. On a job with none they are on paper."""

    seed: int
    kind: str
    trial: bool
    way: str
    scheduled: bool
    rammers: dict[str, RigSpec]
    floor_m: float
    rows: tuple[dict, ...]
    portion_m3: float
    shots: dict
    points: int
    habits: frozenset[str]

    @property
    def row(self):
        return self.rows[0]

    @property
    def number(self):
        return self.row["pit"]

    @property
    def depth_m(self):
        return self.row.get("depth_m")

    @property
    def sensed(self):
        return self.way in ("sensors", "shots")

    @property
    def levelled(self):
        return self.way in ("shots", "level")

    @property
    def site(self):
        """`site.toml`. Only the size of a portion differs from the built-in kinds."""
        ram, finish = {"kind": "ram", "to_depth": True}, {"kind": "finish", "drop_m": 1.0}
        portion = {"kind": "portion", "refusal_m": 0.01, "volume_m3": self.portion_m3}
        return {
            "job": {"organisation": "Simulator", "name": "Slips", "location": "Loess"},
            "pits": {"depth_m": USUAL_DEPTH_M},
            "ground": {"optimum_moisture_pct": OPTIMUM_PCT},
            "rammers": {
                name: spec.rammer.model_dump(exclude_defaults=True) for name, spec in self.rammers.items()
            },
            "kinds": {
                "widened": [ram, portion | {"to_depth": True}, finish],
                "pile": [ram, portion | {"blows": 25}, finish],
            },
            "shots": self.shots,
        }

    def __str__(self):
        trial = "trial " if self.trial else ""
        where = "scheduled" if self.scheduled else "no schedule"
        return f"{trial}{self.row} ({where}), by {self.way} {self.shots}, habits {sorted(self.habits)}"


def weighted(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def draw_order(seed, rng: Random, needs=frozenset()):
    """`needs` are habits that it has, if its way of measuring allows them."""
    kind, way = weighted(rng, KINDS), weighted(rng, WAYS)
    if trial := kind == "trial":
        kind, way = "plain", rng.choice(("shots", "level"))
    habits = {habit for habit, share in HABITS.items() if rng.random() < share} | needs
    if way in ("sensors", "tape"):
        habits -= _NEED_A_LEVEL
    if way != "shots" or "by_eye" in habits:
        habits.discard("digital")
    if "handover" in habits:
        habits.discard("leaves_for_handover")
    spec, floor_m = _rig(kind, rng), SITE_LEVEL_M + rng.uniform(-0.12, 0.12)
    portion_m3 = round(spec.base_area_m2 * (0.5 if kind == "pile" else rng.uniform(0.15, 0.3)), 2)
    row = {"kind": kind, "north_m": 5000.0, "east_m": 2000.0 + seed % 10_000 * 20}
    if kind != "compaction":
        deep = kind == "plain" and rng.random() < 0.05
        row["depth_m"] = round(rng.uniform(1.8, 2.5) if deep else rng.uniform(0.7, 1.4), 2)
    if kind == "widened":
        row["stone_m3"] = round(portion_m3 * rng.choice((1, 2, 2, 2.5, 3)), 2)
    if kind == "pile":  # the least fill, which leaves it to be topped up
        row["stone_m3"] = round(0.8 * spec.base_area_m2 * row["depth_m"], 2)
    if "floor_scheduled" in habits:
        row["floor_level_m"] = round(rng.gauss(floor_m, 0.005), 2)
    every = rng.choice(({}, {"every_blows": 4}, {"every_blows": 6}))
    return Order(
        seed=seed, kind=kind, trial=trial, way=way, scheduled=seed // PITS_A_JOB % 10 != 9,
        rammers={"main": spec, "spare": _spare(spec, rng)}, floor_m=floor_m, rows=_rows(seed, row, rng),
        portion_m3=portion_m3, shots={"after_last_blow": True} | every if way == "shots" else {},
        points=rng.choice((2, 4) if trial else (1, 1, 2)), habits=frozenset(habits),
    )  # fmt: skip


def _rig(kind, rng):
    """A quarter of the cranes settle a little at each blow, and some ground has a softer or harder bed."""
    spec = random_spec(rng.randrange(2**32))
    soil = spec.soil
    if kind == "compaction":
        soil = replace(soil, surface_kn=soil.surface_kn * 1.7, compacts_by_m=rng.uniform(0.25, 0.55))
    elif rng.random() < 0.15:
        soil = replace(soil, layer=Layer(rng.uniform(0.3, 1.2), rng.uniform(0.1, 0.4), rng.uniform(0.6, 1.6)))
    return replace(spec, soil=soil, settling_m=rng.uniform(0, 0.0004) * (rng.random() < 0.25))


def _spare(spec, rng):
    taller_m = rng.choice((-0.2, 0.15, 0.3))
    mass_t = round(spec.mass_t * rng.uniform(0.9, 1.2), 1)
    return replace(spec, height_m=round(spec.height_m + taller_m, 2), mass_t=mass_t)


def _rows(seed, row, rng):
    """One neighbour is like this pit, and the other is a plain one of another depth."""
    first = rng.choice((12, 23, 34, 45, 56, 67))
    other_m = round(row.get("depth_m", 1.0) + rng.choice((-0.2, 0.15, 0.3)), 2)
    alike = row | {"north_m": 5006.0}
    other = {k: v for k, v in row.items() if k != "stone_m3"}
    other |= {"kind": "plain", "depth_m": other_m, "north_m": 5012.0}
    return tuple(each | {"pit": f"{seed}-{first + k}"} for k, each in enumerate((row, alike, other)))
