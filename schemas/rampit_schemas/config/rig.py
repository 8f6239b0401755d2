"""`rig.toml`: the lines, the devices on them, their calibration, and the link to the office."""

import re
from datetime import datetime
from ipaddress import ip_address
from itertools import pairwise
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from rampit_schemas.base import FilledLine, Line, Model, Name, Positive, invalid
from rampit_schemas.sensors.samples import LoadUnit, Output, PositionMount, Role
from rampit_schemas.texts import Phrase

# A rig's link to its office: how `rig.toml` sets it up, and how it is doing.

TOKEN_FILE, CA_FILE = "office.token", "office-ca.pem"


def _office_url(given: str) -> str:
    """With no password or query, since `rig.toml` is copied into the journal."""
    try:
        parts = urlsplit(given)
        (parts.hostname or "").encode("idna")
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or re.search(r"[@?#\s]", given):
        raise invalid("sync.not_a_url")
    return given.rstrip("/")


class Uplink(Model):
    url: Annotated[Line, AfterValidator(_office_url)]
    every_s: Annotated[float, Field(ge=1, le=86_400)] = 300.0


class OfficeNews(Model):
    """`reached` is the last sync that ran to its end. `trouble` needs a person; being out of range does not.

    `schedule` tells for a while that a revised one has come.
    """

    reached: datetime | None = None
    trouble: Phrase | None = None
    schedule: Phrase | None = None


class SyncReport(Model):
    """What `rampit sync --json` prints. With `no_link`, the `problem` may pass by itself."""

    sent: int = 0
    revised_pits: int = 0
    fork: int | None = None
    remarks: tuple[str, ...] = ()
    problem: str | None = None
    no_link: bool = False


# `rig.toml`: the lines, the devices on them and their calibration.

LOOPBACK = "127.0.0.1"


class LineConfig(Model):
    """`port` is a serial device, `tcp://HOST:PORT` (Modbus TCP) or `socket://HOST:PORT` (a gateway)."""

    port: FilledLine
    baud: Annotated[int, Field(ge=300, le=3_000_000)] = 9600
    parity: Literal["N", "E", "O"] = "N"
    bits: Literal[7, 8] = 8
    stop_bits: Literal[1, 2] = 1
    timeout_s: Annotated[float, Field(gt=0, le=10)] = 0.1


class DeviceConfig(Model):
    line: Name
    profile: Name
    address: Annotated[int, Field(ge=0, le=255)] | None = None


class LoadConfig(DeviceConfig):
    """Hook load = (reading - tare_kn) * gain. The gain takes in the reeving."""

    unit: LoadUnit | None = None  # what the device is set to weigh in, if it does not tell
    tare_kn: float = 0.0
    gain: Positive = 1.0
    lag_s: Annotated[float, Field(ge=0, le=1)] = 0.02


class PositionConfig(DeviceConfig):
    """Height = reading * scale, or from `table` of (reading, metres) where a drum has several layers."""

    scale: float = 1.0
    table: tuple[tuple[float, float], ...] = ()
    wrap_counts: Annotated[int, Field(ge=2)] | None = None  # an encoder's range, if not its profile's

    @model_validator(mode="after")
    def _rises_or_falls(self) -> Self:
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(self.table)]
        if self.scale == 0:
            raise invalid("value.zero_scale")
        if len(self.table) == 1 or any(run <= 0 or rise * steps[0][1] <= 0 for run, rise in steps):
            raise invalid("value.table_not_monotonic")
        return self


class LampConfig(DeviceConfig):
    coils: dict[Output, Annotated[int, Field(ge=0, le=65535)]]

    @model_validator(mode="after")
    def _one_output_a_coil(self) -> Self:
        if len(set(self.coils.values())) < len(self.coils):
            raise invalid("value.coil_twice")
        return self


def _ip_address(host: str) -> str:
    """Not a name, since a rig starts with no network to look one up on."""
    try:
        return LOOPBACK if host.strip() == "localhost" else str(ip_address(host.strip()))
    except ValueError:
        raise invalid("access.not_an_address", given=host[:60]) from None


class ApiConfig(Model):
    """Any other `host` is served only to holders of a token. Port 0 takes any free one."""

    host: Annotated[str, AfterValidator(_ip_address)] = LOOPBACK
    port: Annotated[int, Field(ge=0, le=65535)] = 0

    @property
    def needs_tokens(self) -> bool:
        return self.host != LOOPBACK

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        if self.needs_tokens and not self.port:
            raise invalid("access.port_needed")
        return self


class RigConfig(Model):
    name: Name
    simulated: bool = False
    sensor: PositionMount = "rope"
    release: Literal["spool", "hook"] = "spool"
    crane_capacity_t: Positive | None = None
    poll_hz: Annotated[float, Field(ge=5, le=200)] = 50.0
    api: ApiConfig = Field(default_factory=ApiConfig)
    office: Uplink | None = None
    lines: dict[Name, LineConfig] = Field(default_factory=dict)
    load: LoadConfig | None = None
    position: PositionConfig | None = None
    level: DeviceConfig | None = None
    lamp: LampConfig | None = None

    @property
    def devices(self) -> dict[Role, DeviceConfig]:
        by_role: dict[Role, DeviceConfig | None] = {
            "load": self.load,
            "position": self.position,
            "level": self.level,
            "lamp": self.lamp,
        }
        return {role: device for role, device in by_role.items() if device}

    @model_validator(mode="after")
    def _lines_exist(self) -> Self:
        for role, device in self.devices.items():
            if device.line not in self.lines:
                raise invalid("value.no_such_line", role=role, line=device.line)
        return self
