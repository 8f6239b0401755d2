"""Seeded rigs from the whole range in use, with any choice of flaws."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from random import Random
from typing import Any, Literal

from rampit_simulators.spec import RigSpec, Soil

Flaw = Literal[
    "tugs", "set_downs", "slews", "pauses", "low_drops",
    "wild_samples", "gaps", "zero_drift",
    "sag", "sheave_friction", "drum_layers", "sticky_soil",
    "uncalibrated_layers", "slip", "settling", "mud", "dead_load", "dead_position",
]  # fmt: skip

UNTIDY: frozenset[Flaw] = frozenset({"tugs", "set_downs", "slews", "pauses", "low_drops"})
NOISY: frozenset[Flaw] = frozenset({"wild_samples", "gaps", "zero_drift"})
WORN: frozenset[Flaw] = frozenset({"sag", "sheave_friction", "drum_layers"})


def _layers(rng: Random) -> dict[str, Any]:
    """A layer adds 1.73 rope diameters to a drum that is 20 to 35 of them across."""
    return {"layer_gain": 1.73 / rng.uniform(20, 35), "layer_at_m": rng.uniform(1.5, 4.5)}


_FLAWS: dict[Flaw, Callable[[RigSpec, Random], dict[str, Any]]] = {
    "tugs": lambda _, rng: {"tugs": rng.uniform(0.1, 0.25)},
    "set_downs": lambda _, rng: {"set_downs": rng.uniform(0.1, 0.2)},
    "slews": lambda _, rng: {"slews": rng.uniform(0.05, 0.15)},
    "pauses": lambda _, rng: {"pauses": rng.uniform(0.04, 0.1)},
    "low_drops": lambda _, rng: {"low_drops": rng.uniform(0.08, 0.15)},
    "wild_samples": lambda _, rng: {"wild_share": rng.uniform(0.0005, 0.003)},
    "gaps": lambda _, rng: {"gaps_per_min": rng.uniform(0.5, 3)},
    "zero_drift": lambda spec, rng: {"zero_drift_kn": rng.uniform(0.01, 0.03) * spec.weight_kn},
    "sag": lambda _, rng: {"sag_m": rng.uniform(0.003, 0.02)},
    "sheave_friction": lambda _, rng: {"sheave_friction_share": rng.uniform(0.01, 0.03)},
    "drum_layers": lambda _, rng: _layers(rng),
    "sticky_soil": lambda spec, rng: {"soil": replace(spec.soil, adhesion_kpa=rng.uniform(15, 25))},
    "uncalibrated_layers": lambda _, rng: _layers(rng) | {"layers_calibrated": False},
    "slip": lambda spec, rng: {"slip_m": rng.uniform(0.0003, 0.002) * (spec.sensor == "rope")},
    "settling": lambda _, rng: {"settling_m": rng.uniform(0.0003, 0.002)},
    "mud": lambda spec, rng: {"blinded_s": rng.uniform(0.8, 2.5) * (spec.sensor == "carriage")},
    "dead_load": lambda _, rng: {"load_dies_s": rng.uniform(40, 120)},
    "dead_position": lambda _, rng: {"position_dies_s": rng.uniform(40, 120)},
}


def random_spec(seed: int, flaws: Iterable[Flaw] = (), **fixed: Any) -> RigSpec:
    """`fixed` gives fields of `RigSpec` their values. Switching one flaw changes nothing else."""
    spec = replace(_sound_rig(Random(f"{seed} rig"), fixed), **fixed)
    for flaw in sorted(flaws):
        spec = replace(spec, **_FLAWS[flaw](spec, Random(f"{seed} {flaw}")) | fixed)
    return spec


def _sound_rig(rng: Random, fixed: dict[str, Any]) -> RigSpec:
    usual = RigSpec()
    mass_t = fixed.get("mass_t", round(rng.uniform(2.5, 10), 1))
    drop_m = fixed.get("drop_m", round(rng.uniform(4, 8), 1))
    size = (mass_t / usual.mass_t) ** (1 / 3)
    return RigSpec(
        sensor=rng.choice(("rope", "rope", "carriage")),
        release=rng.choice(("spool", "hook")),
        poll_hz=round(math.exp(rng.uniform(math.log(15), math.log(100)))),
        soil=_soil_for(mass_t * drop_m / (usual.mass_t * usual.drop_m), rng),
        mass_t=mass_t,
        drop_m=drop_m,
        base_m=round(usual.base_m * size, 2),
        top_m=round(usual.top_m * size, 2),
        height_m=round(max(usual.height_m, usual.height_m * size), 2),
        stretch_m_kn=rng.uniform(0.0005, 0.002),
        damping_ratio=rng.uniform(0.03, 0.07),
        hoist_m_s=rng.uniform(0.7, 1.3),
        creep_m_s=rng.uniform(0.15, 0.35),
        ramp_m_s2=rng.uniform(1.0, 2.0),
        drum_mass_share=rng.uniform(0.04, 0.1),
        drum_drag_share=rng.uniform(0.03, 0.08),
        guide_friction_share=rng.uniform(0.005, 0.03),
        tare_kn=rng.uniform(0.1, 0.5) * mass_t,
        gain_error=rng.uniform(-0.015, 0.015),
        load_lag_s=round(rng.uniform(0.01, 0.06), 3),
        load_noise_kn=rng.uniform(0.01, 0.04) * mass_t,
        load_step_kn=usual.load_step_kn * rng.choice((1, 2, 5, 10)),
        position_noise_m=rng.uniform(0.0001, 0.0006),
        position_step_m=rng.uniform(0.0001, 0.0005),
        reaction_s=rng.uniform(0.4, 0.9),
    )


def _soil_for(energy_ratio: float, rng: Random) -> Soil:
    """A rammer is chosen to suit its ground, so a pit takes a usual count of blows on any rig."""
    usual = Soil()
    hardness = energy_ratio * rng.uniform(0.85, 1.3)
    return Soil(
        surface_kn=usual.surface_kn * hardness * rng.uniform(0.8, 1.3),
        stiffening_kn_m=usual.stiffening_kn_m * hardness,
        adhesion_kpa=rng.uniform(4, 12),
        set_scatter=rng.uniform(0.02, 0.06),
        lean_deg_m=rng.uniform(0.1, 0.8),
    )
