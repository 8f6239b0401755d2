"""One driver for each kind of device."""

from typing import Any

from rampit_drivers.devices.driver import Driver
from rampit_drivers.devices.lamp import LampDriver
from rampit_drivers.devices.level import LevelDriver
from rampit_drivers.devices.load import LoadDriver
from rampit_drivers.devices.position import PositionDriver

DRIVERS: tuple[type[Driver[Any]], ...] = (LoadDriver, PositionDriver, LevelDriver, LampDriver)

DRIVER_OF = {driver.spec.role: driver for driver in DRIVERS}
