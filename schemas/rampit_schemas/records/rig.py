"""What `rig_configured` stores of `rig.toml`. `config.rig` extends these models, and checks the settings.

A key that is added here is stored, and so needs a new format. A key that is added only there is not.
"""

from collections.abc import Mapping
from typing import Annotated, Literal, get_args

from pydantic import Field

from rampit_schemas.base import FilledLine, Line, Model, Name, Positive
from rampit_schemas.sensors.samples import LoadUnit, Output, PositionMount, Role

LOOPBACK = "127.0.0.1"


class StoredUplink(Model):
    url: Line
    every_s: Annotated[float, Field(ge=1, le=86_400)] = 300.0


class StoredLineConfig(Model):
    """`port` is a serial device, `tcp://HOST:PORT` (Modbus TCP) or `socket://HOST:PORT` (a gateway)."""

    port: FilledLine
    baud: Annotated[int, Field(ge=300, le=3_000_000)] = 9600
    parity: Literal["N", "E", "O"] = "N"
    bits: Literal[7, 8] = 8
    stop_bits: Literal[1, 2] = 1
    timeout_s: Annotated[float, Field(gt=0, le=10)] = 0.1


class StoredDeviceConfig(Model):
    line: Name
    profile: Name
    address: Annotated[int, Field(ge=0, le=255)] | None = None


class StoredLoadConfig(StoredDeviceConfig):
    """Hook load = (reading - tare_kn) * gain. The gain takes in the reeving."""

    unit: LoadUnit | None = None  # what the device is set to weigh in, if it does not tell
    tare_kn: float = 0.0
    gain: Positive = 1.0
    lag_s: Annotated[float, Field(ge=0, le=1)] = 0.02


class StoredPositionConfig(StoredDeviceConfig):
    """Height = reading * scale, or from `table` of (reading, metres) where a drum has several layers."""

    scale: float = 1.0
    table: tuple[tuple[float, float], ...] = ()
    wrap_counts: Annotated[int, Field(ge=2)] | None = None  # an encoder's range, if not its profile's


class StoredLampConfig(StoredDeviceConfig):
    coils: dict[Output, Annotated[int, Field(ge=0, le=65535)]]


class StoredApiConfig(Model):
    """Any other `host` is served only to holders of a token. Port 0 takes any free one."""

    host: str = LOOPBACK
    port: Annotated[int, Field(ge=0, le=65535)] = 0

    @property
    def needs_tokens(self) -> bool:
        return self.host != LOOPBACK


class StoredRigConfig(Model):
    name: Name
    simulated: bool = False
    sensor: PositionMount = "rope"
    release: Literal["spool", "hook"] = "spool"
    crane_capacity_t: Positive | None = None
    poll_hz: Annotated[float, Field(ge=5, le=200)] = 50.0
    api: StoredApiConfig = Field(default_factory=StoredApiConfig)
    office: StoredUplink | None = None
    lines: dict[Name, StoredLineConfig] = Field(default_factory=dict)
    load: StoredLoadConfig | None = None
    position: StoredPositionConfig | None = None
    level: StoredDeviceConfig | None = None
    lamp: StoredLampConfig | None = None

    @property
    def devices(self) -> Mapping[Role, StoredDeviceConfig]:
        return {role: device for role in get_args(Role) if (device := getattr(self, role, None))}
