"""From an instrument's unit to ours."""

from typing import get_args

from rampit_schemas.base import G
from rampit_schemas.sensors.kinds import Unit

FOOT_M = 0.3048
CONVERSIONS: dict[str, tuple[float, Unit]] = {
    "kg": (G / 1e3, "kN"),
    "g": (G / 1e6, "kN"),
    "t": (G, "kN"),
    "lb": (0.45359237 * G / 1e3, "kN"),
    "N": (1e-3, "kN"),
    "mm": (1e-3, "m"),
    "ft": (FOOT_M, "m"),
    "in": (FOOT_M / 12, "m"),
    **{unit: (1.0, unit) for unit in get_args(Unit)},
}


def converted(value: float, unit: str) -> float:
    return value * CONVERSIONS[unit][0]
