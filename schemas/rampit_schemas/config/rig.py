"""`rig.toml`: the lines, the devices on them, their calibration, and the link to the office."""

import re
from datetime import datetime
from ipaddress import ip_address
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, create_model, model_validator

from rampit_schemas.base import Extension, Line, Model, Name, invalid
from rampit_schemas.records import rig as stored
from rampit_schemas.sensors.kinds import SENSORS, DeviceConfig
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import Phrase

LOOPBACK = stored.LOOPBACK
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


class Uplink(Extension, stored.StoredUplink):
    url: Annotated[Line, AfterValidator(_office_url)]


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


class LineConfig(Extension, stored.StoredLineConfig):
    pass


def _ip_address(host: str) -> str:
    """Not a name, since a rig starts with no network to look one up on."""
    try:
        return LOOPBACK if host.strip() == "localhost" else str(ip_address(host.strip()))
    except ValueError:
        raise invalid("access.not_an_address", given=host[:60]) from None


class ApiConfig(Extension, stored.StoredApiConfig):
    host: Annotated[str, AfterValidator(_ip_address)] = LOOPBACK

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        if self.needs_tokens and not self.port:
            raise invalid("access.port_needed")
        return self


_DEVICE_TABLES: dict[str, Any] = {spec.role: (spec.settings | None, None) for spec in SENSORS}
_DeviceTables = create_model("_DeviceTables", __base__=Model, **_DEVICE_TABLES)


class RigConfig(_DeviceTables, Extension, stored.StoredRigConfig):
    api: ApiConfig = Field(default_factory=ApiConfig)
    office: Uplink | None = None
    lines: dict[Name, LineConfig] = Field(default_factory=dict)  # type: ignore[assignment]

    @property
    def devices(self) -> dict[Role, DeviceConfig]:
        return {spec.role: device for spec in SENSORS if (device := getattr(self, spec.role))}

    @model_validator(mode="after")
    def _lines_exist(self) -> Self:
        for role, device in self.devices.items():
            if device.line not in self.lines:
                raise invalid("value.no_such_line", role=role, line=device.line)
        return self
