"""Each kind of device that a rig may carry. The tuple `SENSORS` is the only list of them.

`Role`, `Channel` and the other `Literal` types repeat it for the type checker; a test holds them to it.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from rampit_schemas.base import Extension, G, invalid
from rampit_schemas.records import rig as stored
from rampit_schemas.sensors.samples import Channel, Role
from rampit_schemas.texts import Phrase, phrase

Unit = Literal["kN", "m", "count", "coil"]
WireProtocol = Literal["modbus", "tenso-m", "and-ascii", "dimetix", "gsi", "m5"]


class DeviceConfig(Extension, stored.StoredDeviceConfig):
    """Where a device is, and its make."""


@dataclass(frozen=True)
class SensorSpec:
    """A kind of device. Its driver is in `rampit_drivers.devices`, and its texts are in `sensor.toml`."""

    role: Role  # also the name of its table in `rig.toml`
    settings: type[DeviceConfig]
    protocols: tuple[WireProtocol, ...]
    units: tuple[Unit, ...]  # what its readings may be in, before calibration
    channels: tuple[Channel, ...] = ()  # of its calibrated samples, if it measures all the time
    feeds_detector: bool = False  # then it is polled at `poll_hz` and traced, and the lamp waits for it
    exchanges_hz: float = 2.0  # on a shared line, unless it feeds the detector
    can_be_set_aside: bool = False


class LoadConfig(DeviceConfig, stored.StoredLoadConfig):
    """The table `[load]`."""


LOAD = SensorSpec(
    role="load",
    settings=LoadConfig,
    protocols=("modbus", "tenso-m", "and-ascii"),
    units=("kN",),
    channels=("load_kn",),
    feeds_detector=True,
    can_be_set_aside=True,
)


class PositionConfig(DeviceConfig, stored.StoredPositionConfig):
    @model_validator(mode="after")
    def _rises_or_falls(self) -> Self:
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(self.table)]
        if self.scale == 0:
            raise invalid("value.zero_scale")
        if len(self.table) == 1 or any(run <= 0 or rise * steps[0][1] <= 0 for run, rise in steps):
            raise invalid("value.table_not_monotonic")
        return self


POSITION = SensorSpec(
    role="position",
    settings=PositionConfig,
    protocols=("modbus", "dimetix"),
    units=("m", "count"),
    channels=("position_m",),
    feeds_detector=True,
    can_be_set_aside=True,
)

LEVEL = SensorSpec(role="level", settings=DeviceConfig, protocols=("gsi", "m5"), units=("m",))


class LampConfig(DeviceConfig, stored.StoredLampConfig):
    @model_validator(mode="after")
    def _one_output_a_coil(self) -> Self:
        if len(set(self.coils.values())) < len(self.coils):
            raise invalid("value.coil_twice")
        return self


LAMP = SensorSpec(role="lamp", settings=LampConfig, protocols=("modbus",), units=("coil",), exchanges_hz=4.0)

SENSORS = (LOAD, POSITION, LEVEL, LAMP)

SENSOR_OF = {spec.role: spec for spec in SENSORS}
DETECTOR_CHANNELS = {spec.role: spec.channels[0] for spec in SENSORS if spec.feeds_detector}


def sensor_name(role: Role) -> Phrase:
    return phrase(f"sensor.{role}")


def reading_words(value: float, unit: Unit) -> Phrase:
    """A raw reading with its unit. A load is also told in kilograms, as its transmitter shows it."""
    return phrase(f"sensor.in_{unit}", value=value, kg=1000 * value / G)
