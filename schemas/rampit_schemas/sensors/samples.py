"""What the instruments tell the daemon, and what it tells the lamp."""

from typing import Literal, NamedTuple

from rampit_schemas.base import Model
from rampit_schemas.texts import Phrase

Channel = Literal["load_kn", "position_m"]
PositionMount = Literal["rope", "carriage"]
LoadUnit = Literal["kg", "g", "t", "lb", "N", "kN"]
Role = Literal["load", "position", "level", "lamp"]
Output = Literal["go", "last", "stop", "hold", "shot", "horn"]
DeviceState = Literal["ok", "starting", "no_port", "silent", "faulty", "frozen"]


class Sample(NamedTuple):
    """A calibrated reading, stamped on the monotonic clock for the moment it was taken."""

    t_s: float
    channel: Channel
    value: float


class StaffReading(Model):
    point: str | None = None
    staff_m: float
    distance_m: float | None = None


class SurveyPoint(Model):
    point: str | None = None
    north_m: float | None = None
    east_m: float | None = None
    height_m: float | None = None


class DeviceHealth(Model):
    role: Role
    profile: str
    state: DeviceState
    cause: Phrase | None = None
    rate_hz: float | None = None
    errors: int = 0
