"""What the driver of any kind of device is given and must do, and how it keeps the device's health."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, Generic, NamedTuple, Protocol, TypeVar

from rampit_drivers.devices.plausibility import FrozenValueCheck
from rampit_drivers.errors import PortError, SilenceError
from rampit_drivers.lines.bus import Bus
from rampit_drivers.lines.sensors import Reader
from rampit_drivers.profiles import Profile
from rampit_schemas.clock import Clock
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import DeviceConfig, SensorSpec
from rampit_schemas.sensors.samples import DeviceHealth, DeviceState, Role, Sample, StaffReading
from rampit_schemas.texts import Phrase

# A lost frame or two is usual on a building site, and is not reported.
PATIENCE = 3
_RATE_WINDOW_S = 2.0

SettingsT = TypeVar("SettingsT", bound=DeviceConfig)
Misfits = Iterator[tuple[str, Phrase]]  # each with the setting at fault


class Listener(Protocol):
    """Called in the event loop, so it must be quick."""

    def on_sample(self, sample: Sample) -> None: ...

    def on_staff(self, reading: StaffReading) -> None:
        """A reading pushed by a key press on the level."""

    def on_health(self, health: DeviceHealth) -> None:
        """A device's state has changed."""


class HealthMonitor:
    """One device's state, as the foreman should see it."""

    def __init__(self, role: Role, profile: str, clock: Clock, tell: Callable[[DeviceHealth], None]) -> None:
        self._role, self._profile, self._clock, self._tell = role, profile, clock, tell
        self._state: DeviceState = "starting"
        self._cause: Phrase | None = None
        self._errors = self._errors_in_a_row = 0
        self._rate_hz: float | None = None
        self._window_from_s: float | None = None
        self._in_window = 0

    def health(self) -> DeviceHealth:
        return DeviceHealth(
            role=self._role,
            profile=self._profile,
            state=self._state,
            cause=self._cause,
            rate_hz=self._rate_hz,
            errors=self._errors,
        )

    def sampled(self) -> None:
        now_s = self._clock.monotonic()
        self._in_window += 1
        if self._window_from_s is None or now_s - self._window_from_s >= _RATE_WINDOW_S:
            if self._window_from_s is not None:
                self._rate_hz = round(self._in_window / (now_s - self._window_from_s), 1)
            self._window_from_s, self._in_window = now_s, 0
        self.well()

    def well(self, remark: Phrase | None = None) -> None:
        self._errors_in_a_row = 0
        self._become("ok", remark)

    def frozen(self, cause: Phrase) -> None:
        self._errors_in_a_row = 0
        self._become("frozen", cause)

    def stumbled(self, error: RampitError) -> None:
        """A failure that is reported only if it keeps happening."""
        self._errors_in_a_row += 1
        if self._errors_in_a_row >= PATIENCE:
            self.failed(error)
        else:
            self._errors += 1

    def failed(self, error: RampitError) -> None:
        if isinstance(error, PortError):
            self._become("no_port", error.phrase)
        else:
            self._errors += 1
            self._become("silent" if isinstance(error, SilenceError) else "faulty", error.phrase)

    def _become(self, state: DeviceState, cause: Phrase | None) -> None:
        changed = state != self._state
        self._state, self._cause = state, cause
        if state != "ok":
            self._rate_hz = self._window_from_s = None
        if changed:
            self._tell(self.health())


class DriverContext(NamedTuple):
    """What all drivers of a rig share. `step_s` is its polling period."""

    listener: Listener
    step_s: float
    frozen: FrozenValueCheck


class Driver(ABC, Generic[SettingsT]):
    """One device of a running rig. On a shared line `poll` is called in turn; on its own, `attend` runs."""

    spec: ClassVar[SensorSpec]

    def __init__(self, settings: SettingsT, profile: Profile, bus: Bus, context: DriverContext) -> None:
        self.monitor = HealthMonitor(self.spec.role, settings.profile, bus.clock, context.listener.on_health)
        self.period_s = context.step_s if self.spec.feeds_detector else 1 / self.spec.exchanges_hz
        self.next_s, self.failures = 0.0, 0

    @property
    def due_s(self) -> float:
        return self.next_s

    @staticmethod
    def misfits(settings: SettingsT, profile: Profile) -> Misfits:
        """What is wrong with these settings, for a device of this profile."""
        yield from ()

    @staticmethod
    @abstractmethod
    def reader(bus: Bus, profile: Profile) -> Reader:
        """Reads a device on its own, uncalibrated. Each call is one attempt, and may raise DeviceError."""

    async def poll(self) -> None:
        """Raises DeviceError if it fails."""
        raise NotImplementedError(f"{self.spec.role} cannot share a line")

    async def attend(self) -> None:
        """Listens until the port is lost. It must keep raising `port.turns`, which the watchdog reads."""
        raise NotImplementedError(f"{self.spec.role} is only polled")
