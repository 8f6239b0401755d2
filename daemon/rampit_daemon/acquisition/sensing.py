"""What the sensors in use can tell, and whether their heights can be compared across a break."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, Self, cast

from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal.read.chain import Chain
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records.job import RigConfigured, Sensor
from rampit_schemas.records.rig import StoredRigConfig
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS
from rampit_schemas.sensors.samples import Channel

STALE_S = 0.7
# Typed as a `Gap` record names them.
DETECTOR_SENSORS = cast(tuple[Literal["load", "position"], ...], tuple(DETECTOR_CHANNELS))


@dataclass(frozen=True)
class Sensing:
    """What the detector is fed, and what it can make of that."""

    channels: frozenset[Channel]
    counts_blows: bool
    measures_depth: bool

    @classmethod
    def of(cls, rig: RigConfig, set_aside: tuple[Sensor, ...]) -> Self:
        in_use = {sensor for sensor in DETECTOR_CHANNELS if sensor in rig.devices and sensor not in set_aside}
        load, position, carriage = "load" in in_use, "position" in in_use, rig.sensor == "carriage"
        return cls(
            channels=frozenset(DETECTOR_CHANNELS[sensor] for sensor in in_use),
            counts_blows=load or (position and (carriage or rig.release == "spool")),
            measures_depth=position and (load or carriage),
        )


def rigs_since_last_run(chain: Chain) -> list[StoredRigConfig]:
    """The one that it ran with, then those that `calibrate` has recorded since."""
    run, records = chain.latest("run_begun"), chain.of_kinds("rig_configured")
    by_then = sum(record.seq <= run.seq + 1 for record in records) if run else 0
    return [r.body.rig for r in records[max(by_then - 1, 0) :] if isinstance(r.body, RigConfigured)]


def kept_since(rigs: list[StoredRigConfig], transaction: RigTransaction) -> bool | None:
    return (
        kept_unwatched(transaction) if all(_frame(rig) == _frame(transaction.rig) for rig in rigs) else False
    )


def kept_unwatched(transaction: RigTransaction) -> bool | None:
    """A laser has no zero to lose. An encoder may count anew after a power cut, and cannot say so."""
    position = transaction.rig.position
    return None if position and _counts(position.profile, transaction.folder.profiles_folder) else True


@cache
def _counts(profile: str, folder: Path) -> bool:
    from rampit_drivers import load_profile  # POSIX only, and the office commands import this module

    return load_profile(profile, folder).reading_unit == "count"


def _frame(rig: StoredRigConfig) -> object:
    position = rig.position
    return position and (rig.sensor, position.profile, position.scale, position.table)
