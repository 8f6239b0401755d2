"""What the driver of any kind of device is given, and what it must do."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Iterator
from typing import ClassVar, Generic, NamedTuple, Protocol, TypeVar

from rampit_drivers.devices.plausibility import FrozenValueCheck
from rampit_drivers.health import HealthMonitor
from rampit_drivers.lines.bus import Bus
from rampit_drivers.polling import PollTask
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.kinds import DeviceConfig, SensorSpec, Unit
from rampit_schemas.sensors.samples import DeviceHealth, Sample, StaffReading
from rampit_schemas.texts import Phrase

SettingsT = TypeVar("SettingsT", bound=DeviceConfig)
Misfits = Iterator[tuple[str, Phrase]]  # each with the setting at fault


class Listener(Protocol):
    """Called in the event loop, so it must be quick."""

    def on_sample(self, sample: Sample) -> None: ...

    def on_staff(self, reading: StaffReading) -> None:
        """A reading pushed by a key press on the level."""

    def on_health(self, health: DeviceHealth) -> None:
        """A device's state has changed."""


class RawReading(NamedTuple):
    t_s: float
    value: float
    unit: Unit
    staff: StaffReading | None = None

    @property
    def details(self) -> dict[str, object]:
        """What came with the value."""
        return self.staff.model_dump(exclude={"staff_m"}) if self.staff else {}


Reader = Callable[[], Awaitable[RawReading]]


class DriverContext(NamedTuple):
    """What all drivers of a rig share. `step_s` is its polling period."""

    listener: Listener
    step_s: float
    frozen: FrozenValueCheck


class Driver(PollTask, ABC, Generic[SettingsT]):
    """One device of a running rig. On a shared line its `do` is polled; on its own, its `attend` runs."""

    spec: ClassVar[SensorSpec]

    def __init__(self, settings: SettingsT, profile: Profile, bus: Bus, context: DriverContext) -> None:
        monitor = HealthMonitor(self.spec.role, settings.profile, bus.clock, context.listener.on_health)
        super().__init__(monitor, context.step_s if self.spec.feeds_detector else 1 / self.spec.exchanges_hz)

    @staticmethod
    def misfits(settings: SettingsT, profile: Profile) -> Misfits:
        """What is wrong with these settings, for a device of this profile."""
        yield from ()

    @staticmethod
    @abstractmethod
    def reader(bus: Bus, profile: Profile) -> Reader:
        """Reads a device on its own, uncalibrated. Each call is one attempt, and may raise DeviceError."""

    async def attend(self) -> None:
        """Listens until the port is lost."""
        raise NotImplementedError(f"{self.spec.role} is only polled")
