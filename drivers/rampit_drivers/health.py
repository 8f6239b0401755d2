"""One device's state, as the foreman should see it."""

from collections.abc import Callable

from rampit_drivers.errors import PortError, SilenceError
from rampit_schemas.clock import Clock
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import DeviceHealth, DeviceState, Role
from rampit_schemas.texts import Phrase

# A lost frame or two is usual on a building site, and is not reported.
PATIENCE = 3
_RATE_WINDOW_S = 2.0


class HealthMonitor:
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
