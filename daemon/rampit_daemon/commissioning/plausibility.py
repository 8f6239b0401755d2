"""Readings that came in valid frames and still cannot be true, and what would make sense of them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

from rampit_daemon.commissioning.bench import CommissioningRig
from rampit_drivers import DeviceError, Probe, Profile, SilenceError
from rampit_schemas.base import G
from rampit_schemas.sensors.kinds import reading_words
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import Phrase, phrase

_READINGS, _MOST_SILENCES = 10, 3
_HEAVIEST_KN = 100 * G  # the most that site.toml takes for a rammer
# A stuck rammer pulls three times its weight, and a transmitter's zero is never further off than one.
_MOST_WEIGHTS, _LEAST_WEIGHTS = 5.0, -1.0
_SPECK = 1e-7  # no instrument resolves so little; half of a float read as the whole does
_LEAP_M, _LEAP_COUNTS, _HIGH_WORD = 2.0, 2**15, 2**16
_AS_DISPLAYED = {"kN": "doctor.in_kg", "count": "doctor.in_counts", "m": "doctor.in_metres"}


async def take_readings(probe: Probe) -> list[float]:
    """Raises the last error if most attempts fail."""
    values: list[float] = []
    errors: list[DeviceError] = []
    for _ in range(_READINGS):
        try:
            values.append((await probe.read()).value)
        except DeviceError as error:
            errors.append(error)
            if sum(isinstance(each, SilenceError) for each in errors) >= _MOST_SILENCES:
                break
    if len(errors) > len(values):
        raise errors[-1]
    return values


def nonsense_in(bench: CommissioningRig, role: Role, readings: Sequence[float]) -> Phrase | None:
    if sum(0 < abs(reading) < _SPECK for reading in readings) > 1:
        return phrase("doctor.speck")
    check = {"load": _load_nonsense, "position": _position_nonsense}.get(role)
    return check(bench, readings) if check else None


def moves_by_high_word(readings: Sequence[float]) -> bool:
    """With its words swapped a counter moves in steps of 65536, give or take a carry."""
    steps = [abs(after - before) for before, after in pairwise(readings) if after != before]
    return bool(steps) and all(step > 1 and (step + 1) % _HIGH_WORD <= 2 for step in steps)


def shown(bench: CommissioningRig, role: Role, readings: Sequence[float]) -> Phrase:
    """As the device's own display would have it."""
    reading, unit = median(readings), bench.profiles[role].reading_unit
    key = _AS_DISPLAYED.get(unit)
    return phrase(key, value=reading, kg=1000 * reading / G) if key else reading_words(reading, unit)


async def other_readings(bench: CommissioningRig, role: Role) -> tuple[Phrase, ...]:
    """Each usual slip in a profile that, put right, gives readings that make sense."""
    found = []
    for mend, profile in _mended(bench.profiles[role]):
        try:
            async with bench.probe(role, profile) as probe:
                readings = await take_readings(probe)
        except DeviceError:
            continue
        if not nonsense_in(bench, role, readings):
            found.append(phrase("doctor.would_read", mend=mend, reading=shown(bench, role, readings)))
    return tuple(found)


def _load_nonsense(bench: CommissioningRig, readings: Sequence[float]) -> Phrase | None:
    weight_kn = max(bench.weights_kn, default=_HEAVIEST_KN)
    loads_kn = map(bench.scale("load"), readings)
    wild_kn = [kn for kn in loads_kn if not _LEAST_WEIGHTS < kn / weight_kn < _MOST_WEIGHTS]
    if len(wild_kn) > 1:
        return phrase("doctor.impossible_load", load_t=max(wild_kn, key=abs) / G)
    return None


def _position_nonsense(bench: CommissioningRig, readings: Sequence[float]) -> Phrase | None:
    profile = bench.profiles["position"]
    if profile.wrap_counts and median(readings) >= profile.wrap_counts:
        return phrase("doctor.beyond_range", value=median(readings), most=profile.wrap_counts)
    if moves_by_high_word(readings):
        return phrase("doctor.coarse_steps")
    wrap, leap = profile.wrap_counts or math.inf, _LEAP_COUNTS if profile.reading_unit == "count" else _LEAP_M
    steps = [abs(math.remainder(after - before, wrap)) for before, after in pairwise(readings)]
    # One wild reading makes two leaps.
    return phrase("doctor.leaps", leap=max(steps)) if sum(step > leap for step in steps) > 2 else None


def _mended(profile: Profile) -> Iterator[tuple[Phrase, Profile]]:
    if not profile.registers:
        return
    block = profile.registers.model_dump()
    blocks = [
        (phrase("doctor.addresses_lower"), _shifted(block, -1)),
        (phrase("doctor.addresses_higher"), _shifted(block, 1)),
    ]
    for key in ("byte_order", "word_order"):
        other = "low_first" if block["value"][key] == "high_first" else "high_first"
        mend = phrase("doctor.with_order", key=key, order=other)
        blocks.insert(0, (mend, block | {"value": block["value"] | {key: other}}))
    for mend, changed in blocks:
        if 0 <= changed["first"] <= 2**16 - changed["count"]:
            yield mend, Profile.model_validate(profile.model_dump() | {"registers": changed})


def _shifted(part: Any, by: int) -> Any:
    if isinstance(part, dict):
        return {
            key: each + by if key in ("at", "first") else _shifted(each, by) for key, each in part.items()
        }
    return tuple(_shifted(each, by) for each in part) if isinstance(part, tuple) else part
