"""An encoder or a laser that follows the rope or the carriage."""

from bisect import bisect

from rampit_drivers.devices.driver import DriverContext, Misfits
from rampit_drivers.devices.gauge import GaugeDriver
from rampit_drivers.devices.plausibility import LeapCheck
from rampit_drivers.errors import DeviceError
from rampit_drivers.lines.bus import Bus
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.kinds import POSITION, PositionConfig
from rampit_schemas.texts import phrase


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


class PositionDriver(GaugeDriver[PositionConfig]):
    spec = POSITION

    def __init__(self, settings: PositionConfig, profile: Profile, bus: Bus, context: DriverContext) -> None:
        super().__init__(settings, profile, bus, context)
        self._leaps = LeapCheck()

    @staticmethod
    def misfits(settings: PositionConfig, profile: Profile) -> Misfits:
        if settings.wrap_counts and profile.reading_unit != "count":
            yield "wrap_counts", phrase("device.not_a_counter")

    @staticmethod
    def scale(settings: PositionConfig, profile: Profile) -> PositionScale:
        return PositionScale(settings, profile.wrap_counts)

    def _doubt(self, t_s: float, value: float) -> DeviceError | None:
        leap_m = self._leaps.leap_m(t_s, value)
        return DeviceError("device.position_leapt", leap_m=leap_m) if leap_m else None
