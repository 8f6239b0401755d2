"""The rig as commissioning sees it, uncalibrated and with no lamp, and what the doctor finds on it."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rampit_drivers import Instruments, Probe, Profile, rig_profiles
from rampit_drivers.devices import DRIVER_OF
from rampit_drivers.devices.gauge import GaugeDriver
from rampit_schemas.base import G
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS
from rampit_schemas.sensors.samples import DeviceHealth, Role, Sample, StaffReading
from rampit_schemas.texts import Phrase, phrase

# So small that no count is withheld as a leap; a power of two, so that it divides out exactly.
_RAW_SCALE = 2.0**-32
_UNCALIBRATED: dict[Role, dict[str, object]] = {
    "load": {"tare_kn": 0.0, "gain": 1.0},
    "position": {"scale": _RAW_SCALE, "table": ()},
}
_CHECK_S, _REAL_CHECK_S = 0.25, 0.05


class DoctorFinding(NamedTuple):
    """`subject` is a table of `rig.toml`, a file, or `disk`, `clock`, `daemon` or `calibration`."""

    subject: str
    verdict: Literal["ok", "warning", "fault"]
    phrase: Phrase


def ok(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "ok", phrase(key, **values))


def warning(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "warning", phrase(key, **values))


def fault(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "fault", phrase(key, **values))


def failure(subject: str, error: RampitError) -> DoctorFinding:
    return DoctorFinding(subject, "fault", error.phrase)


class BenchReadings:
    """Gathers samples, before calibration, until it has enough. A position is in the sensor's own unit."""

    def __init__(self, until_s: float, enough: Callable[["BenchReadings"], bool]) -> None:
        self.samples: list[Sample] = []
        self.health: dict[Role, DeviceHealth] = {}
        self.finished: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._until_s, self._enough = until_s, enough
        self._next_check_s = 0.0

    def of(self, role: Role) -> list[Sample]:
        return [sample for sample in self.samples if sample.channel == DETECTOR_CHANNELS[role]]

    def has_enough(self, now_s: float) -> bool:
        if not self.finished.done() and now_s >= min(self._next_check_s, self._until_s):
            self._next_check_s = now_s + _CHECK_S
            if now_s >= self._until_s or self._enough(self):
                self.finished.set_result(None)
        return self.finished.done()

    def on_sample(self, sample: Sample) -> None:
        unscaled = sample.value / _RAW_SCALE if sample.channel == "position_m" else sample.value
        if not self.has_enough(sample.t_s):
            self.samples.append(sample._replace(value=unscaled))

    def on_staff(self, reading: StaffReading) -> None:
        """Nobody asked for it."""

    def on_health(self, health: DeviceHealth) -> None:
        self.health[health.role] = health


@dataclass(frozen=True)
class CommissioningRig:
    """`site` is None where `site.toml` cannot be read."""

    folder: SiteFolder
    site: SiteConfig | None
    rig: RigConfig
    profiles: dict[Role, Profile]
    clock: Clock

    @property
    def sensors(self) -> list[Role]:
        """Those that feed the detector."""
        return [role for role in DETECTOR_CHANNELS if role in self.rig.devices]

    @property
    def weights_kn(self) -> list[float]:
        return [rammer.lifted_t * G for rammer in self.site.rammers.values()] if self.site else []

    def roles_on(self, line: str) -> list[Role]:
        return [role for role, device in self.rig.devices.items() if device.line == line]

    def probe(self, role: Role, profile: Profile | None = None) -> Probe:
        return Probe(profile or self.profiles[role], self.rig.lines[self.rig.devices[role].line], self.clock)

    def scale(self, role: Role) -> Callable[[float], float]:
        """By `rig.toml`. It follows a counter through its wrap, so give it readings in their order."""
        driver = DRIVER_OF[role]
        assert issubclass(driver, GaugeDriver)
        return driver.scale(self.rig.devices[role], self.profiles[role])

    def calibrated(self, samples: Sequence[Sample]) -> list[Sample]:
        scales = {DETECTOR_CHANNELS[role]: self.scale(role) for role in self.sensors}
        return [sample._replace(value=scales[sample.channel](sample.value)) for sample in samples]

    async def listen(
        self, roles: Collection[Role], for_s: float, enough: Callable[[BenchReadings], bool] = lambda _: False
    ) -> BenchReadings:
        heard = BenchReadings(self.clock.monotonic() + for_s, enough)
        async with Instruments(self._raw(roles), self.folder, self.clock, heard) as instruments:
            watching = asyncio.create_task(instruments.watch())
            try:
                while not (watching.done() or heard.has_enough(self.clock.monotonic())):
                    await self._wait(heard, roles)
                if watching.done():
                    watching.result()
            finally:
                watching.cancel()
                await asyncio.wait([watching])
            heard.health = {health.role: health for health in instruments.health()}
        return heard

    async def _wait(self, heard: BenchReadings, roles: Collection[Role]) -> None:
        if DETECTOR_CHANNELS.keys() & roles:
            await asyncio.wait([heard.finished], timeout=_REAL_CHECK_S)
        else:  # with no sensor to poll, nothing else paces the clock
            await asyncio.sleep(_REAL_CHECK_S / 2)
            await self.clock.pace(self.clock.monotonic() + _REAL_CHECK_S / 2)

    def _raw(self, roles: Collection[Role]) -> RigConfig:
        raw: dict[str, object] = {
            role: device.model_copy(update=_UNCALIBRATED.get(role)) if role in roles else None
            for role, device in self.rig.devices.items()
        }
        return self.rig.model_copy(update={**raw, "lamp": None})


def open_bench(folder: SiteFolder, clock: Clock, site: SiteConfig | None) -> CommissioningRig:
    rig = folder.rig()
    return CommissioningRig(folder, site, rig, rig_profiles(rig, folder), clock)
