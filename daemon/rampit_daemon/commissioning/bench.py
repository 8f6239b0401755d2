"""The rig as commissioning sees it: polled as the daemon would, but uncalibrated and with no lamp."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from rampit_drivers import Instruments, Profile, rig_profiles
from rampit_drivers.devices.feed import LoadScale, PositionScale
from rampit_schemas.base import G
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Channel, DeviceHealth, Role, Sample, StaffReading
from rampit_schemas.texts import Phrase, phrase

CHANNELS: dict[Role, Channel] = {"load": "load_kn", "position": "position_m"}
# So small that no count is withheld as a leap; a power of two, so that it divides out exactly.
_RAW_SCALE = 2.0**-32
_GLANCE_S, _REAL_GLANCE_S = 0.25, 0.05


@dataclass
class BenchReadings:
    """Loads are in kN and positions in the sensor's own unit, both before calibration."""

    samples: list[Sample] = field(default_factory=list)
    health: dict[Role, DeviceHealth] = field(default_factory=dict)

    def of(self, role: Role) -> list[Sample]:
        return [sample for sample in self.samples if sample.channel == CHANNELS[role]]

    def insist_on_health(self) -> None:
        for role, health in self.health.items():
            if health.cause and health.state != "ok":
                raise RampitError("doctor.finding", subject=role_name(role), what=health.cause)


@dataclass(frozen=True)
class Bench:
    """`site` is None where `site.toml` cannot be read."""

    folder: SiteFolder
    site: SiteConfig | None
    rig: RigConfig
    profiles: dict[Role, Profile]
    clock: Clock

    @property
    def sensors(self) -> list[Role]:
        return [role for role in CHANNELS if role in self.rig.devices]

    @property
    def weights_kn(self) -> list[float]:
        return [rammer.lifted_t * G for rammer in self.site.rammers.values()] if self.site else []

    def roles_on(self, line: str) -> list[Role]:
        return [role for role, device in self.rig.devices.items() if device.line == line]

    def scale(self, role: Role) -> Callable[[float], float]:
        """By `rig.toml`. It follows a counter through its wrap, so give it readings in their order."""
        if role == "load" and self.rig.load:
            return LoadScale(self.rig.load)
        assert self.rig.position
        return PositionScale(self.rig.position, self.profiles["position"].wrap_counts)

    def calibrated(self, samples: Sequence[Sample]) -> list[Sample]:
        scales = {CHANNELS[role]: self.scale(role) for role in self.sensors}
        return [sample._replace(value=scales[sample.channel](sample.value)) for sample in samples]

    async def listen(
        self, roles: Collection[Role], for_s: float, enough: Callable[[BenchReadings], bool] = lambda _: False
    ) -> BenchReadings:
        ear = _BenchListener(self.clock.monotonic() + for_s, enough)
        async with Instruments(self._raw(roles), self.folder, self.clock, ear) as instruments:
            watching = asyncio.create_task(instruments.watch())
            try:
                while not (watching.done() or ear.glance(self.clock.monotonic())):
                    await self._wait(ear, roles)
                if watching.done():
                    watching.result()
            finally:
                watching.cancel()
                await asyncio.wait([watching])
            ear.heard.health = {health.role: health for health in instruments.health()}
        return ear.heard

    async def _wait(self, ear: "_BenchListener", roles: Collection[Role]) -> None:
        if CHANNELS.keys() & roles:
            await asyncio.wait([ear.finished], timeout=_REAL_GLANCE_S)
        else:  # with no sensor to poll, nothing else paces the clock
            await asyncio.sleep(_REAL_GLANCE_S / 2)
            await self.clock.pace(self.clock.monotonic() + _REAL_GLANCE_S / 2)

    def _raw(self, roles: Collection[Role]) -> RigConfig:
        rig = self.rig
        raw = {
            "load": rig.load and rig.load.model_copy(update={"tare_kn": 0.0, "gain": 1.0}),
            "position": rig.position and rig.position.model_copy(update={"scale": _RAW_SCALE, "table": ()}),
            "level": rig.level,
            "lamp": None,
        }
        return rig.model_copy(update={role: each if role in roles else None for role, each in raw.items()})


def open_bench(folder: SiteFolder, clock: Clock, site: SiteConfig | None) -> Bench:
    rig = folder.rig()
    return Bench(folder, site, rig, rig_profiles(rig, folder), clock)


def role_name(role: Role) -> Phrase:
    return phrase(f"doctor.subject_{role}")


class _BenchListener:
    def __init__(self, until_s: float, enough: Callable[[BenchReadings], bool]) -> None:
        self.heard = BenchReadings()
        self.finished: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._until_s, self._enough = until_s, enough
        self._next_glance_s = 0.0

    def glance(self, now_s: float) -> bool:
        """Whether it has heard enough."""
        if not self.finished.done() and now_s >= min(self._next_glance_s, self._until_s):
            self._next_glance_s = now_s + _GLANCE_S
            if now_s >= self._until_s or self._enough(self.heard):
                self.finished.set_result(None)
        return self.finished.done()

    def on_sample(self, sample: Sample) -> None:
        unscaled = sample.value / _RAW_SCALE if sample.channel == "position_m" else sample.value
        if not self.glance(sample.t_s):
            self.heard.samples.append(sample._replace(value=unscaled))

    def on_staff(self, reading: StaffReading) -> None:
        """Nobody asked for it."""

    def on_health(self, health: DeviceHealth) -> None:
        self.heard.health[health.role] = health
