"""A rig on the bench: simulated devices on real ports, and the daemon's interface to them."""

import asyncio
import math
from contextlib import asynccontextmanager
from datetime import UTC, datetime

from rampit_drivers import Instruments
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_simulators import devices
from rampit_simulators.clock import SimulatedClock

COILS = {"go": 0, "last": 1, "stop": 2, "hold": 3, "shot": 4, "horn": 5}


def fast_clock():
    return SimulatedClock(datetime(2026, 5, 4, 8, tzinfo=UTC))


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.001)


class Heard:
    """A listener that keeps everything."""

    def __init__(self):
        self.samples, self.staffs, self.healths = [], [], []

    def on_sample(self, sample):
        self.samples.append(sample)

    def on_staff(self, reading):
        self.staffs.append(reading)

    def on_health(self, health):
        self.healths.append(health)

    def of(self, channel, since_s=-math.inf, to_s=math.inf):
        return [each for each in self.samples if each.channel == channel and since_s <= each.t_s < to_s]

    def states(self, role):
        return [health.state for health in self.healths if health.role == role]

    def last(self, role):
        return [health for health in self.healths if health.role == role][-1]

    async def state(self, role, state):
        await until(lambda: self.states(role)[-1:] == [state])
        return self.last(role)


class Bench:
    """A transmitter, an encoder and a relay on one line. Both values rise with time, so a stale one shows."""

    def __init__(self, folder, clock=None):
        self.site = SiteFolder(folder)
        self.clock = clock or fast_clock()
        self.heard = Heard()
        self.load_kn = lambda t_s: 10.0 + 5.0 * t_s
        self.position_m = lambda t_s: 100.0 + 2.0 * t_s
        self.load = devices.LaumasTransmitter(lambda: self.load_kn(self.clock.monotonic()), 1)
        self.encoder = devices.LikaEncoder(lambda: self.position_m(self.clock.monotonic()) * 10_000, 2)
        self.relay = devices.RelayModule(self.clock, 3)

    def make_line(self, scheme="serial", baud=115200):
        wired = [self.load, self.encoder, self.relay]
        if scheme == "serial":
            return devices.SerialLine(self.site.path / "bus", wired, self.clock, baud=baud)
        return devices.NetworkLine(scheme, wired, self.clock, baud=baud)

    def rig(self, port, baud=115200, timeout_s=0.1, **changes):
        return RigConfig.model_validate(
            {
                "name": "A",
                "lines": {"bus": {"port": port, "baud": baud, "timeout_s": timeout_s}},
                "load": {"line": "bus", "profile": "laumas-tlb"},
                "position": {"line": "bus", "profile": "lika-em58", "address": 2, "scale": 1e-4},
                "lamp": {"line": "bus", "profile": "modbus-relay", "address": 3, "coils": COILS},
            }
            | changes
        )

    @asynccontextmanager
    async def running(self, scheme="serial", baud=115200, **changes):
        async with self.make_line(scheme, baud) as self.line:
            rig = self.rig(self.line.port, baud, **changes)
            async with Instruments(rig, self.site, self.clock, self.heard) as self.instruments:
                yield self

    async def run(self, seconds):
        """Let so much of the clock's time pass. A dead polling task fails the test."""
        passing = asyncio.create_task(self.clock.until(self.clock.monotonic() + seconds))
        watching = asyncio.create_task(self.instruments.watch())
        done, pending = await asyncio.wait([passing, watching], return_when=asyncio.FIRST_COMPLETED)
        for task in pending:
            task.cancel()
        await asyncio.gather(*pending, return_exceptions=True)
        done.pop().result()

    def wrong_samples(self, within_s=0.002):
        """Those whose value is not the truth at their own stamp."""
        return [
            sample
            for sample in self.heard.samples
            for truth, step in [
                (self.load_kn, 0.005) if sample.channel == "load_kn" else (self.position_m, 1e-4)
            ]
            if not truth(sample.t_s - within_s) - step <= sample.value <= truth(sample.t_s + within_s) + step
        ]
