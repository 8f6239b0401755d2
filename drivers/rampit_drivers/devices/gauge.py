"""The driver of any sensor that measures one value all the time, whether it is polled or streams."""

from collections.abc import Callable
from typing import NoReturn

from rampit_drivers.devices.driver import Driver, DriverContext, SettingsT
from rampit_drivers.errors import DeviceError, SilenceError
from rampit_drivers.lines.bus import Bus
from rampit_drivers.lines.sensors import RawReading, Reader, StreamingSensor, asker
from rampit_drivers.profiles import Profile
from rampit_schemas.sensors.samples import Sample
from rampit_schemas.texts import phrase

SILENCE_S = 1.0


class GaugeDriver(Driver[SettingsT]):
    """Calibrates readings into samples. A value in doubt is withheld, and the device's health says why."""

    def __init__(self, settings: SettingsT, profile: Profile, bus: Bus, context: DriverContext) -> None:
        super().__init__(settings, profile, bus, context)
        self._profile, self._bus, self._step_s = profile, bus, context.step_s
        self._frozen, self._deliver = context.frozen, context.listener.on_sample
        self._channel, self._scale = self.spec.channels[0], self.scale(settings, profile)
        self._read = self.reader(bus, profile)

    @staticmethod
    def scale(settings: SettingsT, profile: Profile) -> Callable[[float], float]:
        """From a raw reading to the value of its channel. It is given the readings in their order."""
        return float

    @staticmethod
    def reader(bus: Bus, profile: Profile) -> Reader:
        return asker(bus, profile) or StreamingSensor(bus, profile).read

    async def poll(self) -> None:
        self.take(await self._read())

    async def attend(self) -> NoReturn:
        """Waiting is done on the port, so that each line is stamped as it comes."""
        port, clock = self._bus.port, self._bus.clock
        sensor = StreamingSensor(self._bus, self._profile)
        heard_s = valued_s = clock.monotonic()
        sensor.start()
        try:
            while True:
                port.turns += 1
                began_s = clock.monotonic()
                heard = await sensor.listen(self._step_s)
                if heard is None:
                    await clock.pace(began_s + self._step_s)
                if heard:
                    heard_s = clock.monotonic()
                    valued_s = heard_s if self._take_last(heard) else valued_s
                elif clock.monotonic() - heard_s > SILENCE_S:
                    heard_s = clock.monotonic()
                    self.monitor.failed(SilenceError("device.no_stream"))
                if clock.monotonic() - valued_s > SILENCE_S:
                    valued_s = clock.monotonic()
                    sensor.start()  # after a dip in its supply a laser no longer tracks
        finally:
            sensor.stop()

    def take(self, raw: RawReading) -> None:
        value = self._scale(raw.value)
        if doubt := self._doubt(raw.t_s, value):
            self.monitor.stumbled(doubt)
        elif self._frozen.is_frozen(self._channel, raw.t_s, value):
            self.monitor.frozen(phrase(f"device.{self.spec.role}_frozen"))
        else:
            self.monitor.sampled()
            self._deliver(Sample(raw.t_s, self._channel, value))

    def _doubt(self, t_s: float, value: float) -> DeviceError | None:
        """Why this calibrated value cannot be true."""
        return None

    def _take_last(self, heard: list[RawReading | DeviceError]) -> bool:
        """Of lines that came in a heap, only the last one's time is known."""
        for each in heard:
            if isinstance(each, DeviceError):
                self.monitor.stumbled(each)
        if isinstance(heard[-1], RawReading):
            self.take(heard[-1])
        return isinstance(heard[-1], RawReading)
