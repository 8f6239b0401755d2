"""The way from a sensor's raw reading to the listener: its calibration and its health."""

from bisect import bisect
from collections.abc import Callable
from typing import Literal

from rampit_drivers.devices.plausibility import FrozenValueCheck, LeapCheck
from rampit_drivers.devices.sensors import Raw
from rampit_drivers.errors import DeviceError, PortError, SilenceError
from rampit_schemas.clock import Clock
from rampit_schemas.config.rig import LoadConfig, PositionConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Channel, DeviceHealth, Role, Sample
from rampit_schemas.texts import Phrase, phrase

# Raw readings to hook load and height.


class LoadScale:
    def __init__(self, config: LoadConfig) -> None:
        self._config = config

    def __call__(self, reading_kn: float) -> float:
        return (reading_kn - self._config.tare_kn) * self._config.gain


class PositionScale:
    """Follows a counter through its wrap, so it must see every reading in turn."""

    def __init__(self, config: PositionConfig, wrap_counts: int | None) -> None:
        self._scale, self._table, self._wrap_counts = config.scale, config.table, wrap_counts
        self._readings = [reading for reading, _ in config.table]
        # A table may straddle the wrap, so the first reading is taken on the side nearest to it.
        self._last = (self._readings[0] + self._readings[-1]) / 2 if config.table else None

    def __call__(self, reading: float) -> float:
        if self._wrap_counts and self._last is not None:
            reading += self._wrap_counts * round((self._last - reading) / self._wrap_counts)
        self._last = reading
        return self._from_table(reading) if self._table else reading * self._scale

    def _from_table(self, reading: float) -> float:
        """Beyond its ends the rope is taken to stay on the same layer."""
        above = bisect(self._readings, reading, 1, len(self._table) - 1)
        (low, low_m), (high, high_m) = self._table[above - 1 : above + 1]
        return low_m + (reading - low) * (high_m - low_m) / (high - low)


# One device's state, as the foreman should see it.

State = Literal["ok", "starting", "no_port", "silent", "faulty", "frozen"]

# A lost frame or two is the weather of a building site, not news.
PATIENCE = 3
_RATE_WINDOW_S = 2.0


class Monitor:
    def __init__(self, role: Role, profile: str, clock: Clock, tell: Callable[[DeviceHealth], None]) -> None:
        self._role, self._profile, self._clock, self._tell = role, profile, clock, tell
        self._state: State = "starting"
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
        """A failure that is news only if it keeps happening."""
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

    def _become(self, state: State, cause: Phrase | None) -> None:
        changed = state != self._state
        self._state, self._cause = state, cause
        if state != "ok":
            self._rate_hz = self._window_from_s = None
        if changed:
            self._tell(self.health())


# The way from a sensor's raw reading to the listener.

_FROZEN = {"load_kn": phrase("device.load_frozen"), "position_m": phrase("device.position_frozen")}


class SampleFeed:
    """A value in doubt is withheld, and the device's health says why."""

    def __init__(
        self,
        scale: LoadScale | PositionScale,
        monitor: Monitor,
        frozen: FrozenValueCheck,
        deliver: Callable[[Sample], None],
    ) -> None:
        self.monitor = monitor
        self._scale, self._frozen, self._deliver = scale, frozen, deliver
        self._channel: Channel = "load_kn" if isinstance(scale, LoadScale) else "position_m"
        self._leaps = LeapCheck()

    def take(self, raw: Raw) -> None:
        value = self._scale(raw.value)
        if self._channel == "position_m" and (leap_m := self._leaps.leap_m(raw.t_s, value)):
            self.monitor.stumbled(DeviceError("device.position_leapt", leap_m=leap_m))
        elif self._frozen.is_frozen(self._channel, raw.t_s, value):
            self.monitor.frozen(_FROZEN[self._channel])
        else:
            self.monitor.sampled()
            self._deliver(Sample(raw.t_s, self._channel, value))
