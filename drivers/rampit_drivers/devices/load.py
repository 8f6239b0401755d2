"""A load cell's transmitter."""

from collections.abc import Callable

from rampit_drivers.devices.driver import Misfits
from rampit_drivers.devices.gauge import GaugeDriver
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.kinds import LOAD, LoadConfig
from rampit_schemas.texts import phrase


class LoadDriver(GaugeDriver[LoadConfig]):
    spec = LOAD

    @staticmethod
    def misfits(settings: LoadConfig, profile: Profile) -> Misfits:
        if settings.unit and profile.tells_its_unit:
            yield "unit", phrase("device.tells_its_unit")

    @staticmethod
    def scale(settings: LoadConfig, profile: Profile) -> Callable[[float], float]:
        return lambda reading_kn: (reading_kn - settings.tare_kn) * settings.gain
