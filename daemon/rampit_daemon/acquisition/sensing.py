"""What the sensors in use can tell, and the advice as the lamp shows it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal.read.chain import Chain
from rampit_schemas.api.answers import Phase
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records.job import RigConfigured, Sensor
from rampit_schemas.records.rig import StoredRigConfig
from rampit_schemas.sensors.samples import Channel, Output
from rampit_schemas.works.advice import Advice, Signal

# What the sensors in use can tell.

STALE_S = 0.7
CHANNELS: dict[Sensor, Channel] = {"load": "load_kn", "position": "position_m"}


@dataclass(frozen=True)
class Sensing:
    channels: frozenset[Channel]
    counts_blows: bool
    measures_depth: bool

    @classmethod
    def of(cls, rig: RigConfig, set_aside: tuple[Sensor, ...]) -> Self:
        in_use = {sensor for sensor in CHANNELS if sensor in rig.devices and sensor not in set_aside}
        load, position, carriage = "load" in in_use, "position" in in_use, rig.sensor == "carriage"
        return cls(
            channels=frozenset(CHANNELS[sensor] for sensor in in_use),
            counts_blows=load or (position and (carriage or rig.release == "spool")),
            measures_depth=position and (load or carriage),
        )


# Whether the position sensor's heights can be compared across a break.


def rigs_since_last_run(chain: Chain) -> list[StoredRigConfig]:
    """The one that it ran with, then those that `calibrate` has recorded since."""
    run, records = chain.latest("run_begun"), chain.of_kinds("rig_configured")
    by_then = sum(record.seq <= run.seq + 1 for record in records) if run else 0
    return [r.body.rig for r in records[max(by_then - 1, 0) :] if isinstance(r.body, RigConfigured)]


def kept_since(rigs: list[StoredRigConfig], sitting: RigTransaction) -> bool | None:
    return kept_unwatched(sitting) if all(_frame(rig) == _frame(sitting.rig) for rig in rigs) else False


def kept_unwatched(sitting: RigTransaction) -> bool | None:
    """A laser has no zero to lose. An encoder may count anew after a power cut, and cannot say so."""
    position = sitting.rig.position
    return None if position and _counts(position.profile, sitting.folder.profiles_folder) else True


@cache
def _counts(profile: str, folder: Path) -> bool:
    from rampit_drivers import load_profile  # POSIX only, and the office commands import this module

    return load_profile(profile, folder).reading_unit == "count"


def _frame(rig: StoredRigConfig) -> object:
    position = rig.position
    return position and (rig.sensor, position.profile, position.scale, position.table)


# The advice as the operator sees and hears it. A dark lamp means do not drop.

HORN_S = 1.0
DARK: frozenset[Output] = frozenset()
_LIGHTS: dict[Signal, frozenset[Output]] = {
    "go": frozenset({"go"}),
    "last": frozenset({"last"}),
    "stop": frozenset({"stop"}),
    "hold": frozenset({"hold"}),
    "measuring": DARK,
    "none": DARK,
}


class AdviceLamp:
    def __init__(self) -> None:
        self._signal: Signal = "none"
        self._horn_until_s = float("-inf")

    def outputs(self, advice: Advice, phase: Phase, now_s: float) -> frozenset[Output]:
        if advice.signal != self._signal and advice.reason != "saving":
            self._signal = advice.signal
            self._horn_until_s = now_s + HORN_S if advice.signal in ("stop", "hold") else float("-inf")
        lit = _LIGHTS[advice.signal]
        # "Leave it lying" is for the blow to come; lit too early, it would keep the rammer down.
        if advice.shot and not (advice.drop_m and phase == "lying"):
            lit |= {"shot"}
        return lit | {"horn"} if now_s < self._horn_until_s else lit
