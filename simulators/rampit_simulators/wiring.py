"""The installer's work: instruments on the crane, their lines, and the `rig.toml` that describes them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from rampit_schemas.clock import Clock
from rampit_schemas.config.rig import (
    DeviceConfig,
    LampConfig,
    LineConfig,
    LoadConfig,
    PositionConfig,
    RigConfig,
)
from rampit_schemas.sensors.samples import Output, Role
from rampit_simulators import devices
from rampit_simulators.devices import Device, RelayModule, SerialLine
from rampit_simulators.ground import SITE_LEVEL_M
from rampit_simulators.offline import Physics
from rampit_simulators.spec import RigSpec

_COILS: dict[Output, int] = {output: coil for coil, output in enumerate(get_args(Output))}
_BUS_ADDRESSES: dict[Role, int] = {"load": 1, "position": 2, "lamp": 3}
# A round of both sensors is 48 bytes, two turnarounds and two silences: 10 ms of a period of 25.
_BUS_BAUD = 115200
_OWN_LINE_BAUD = {
    "tenso-m": 19200,
    "and-ascii": 9600,
    "dimetix-dls": 19200,
    "leica-gsi": 9600,
    "dini-m5": 9600,
}
_TIMEOUT_S = 0.25
_PRESET_COUNTS = 2**23  # far from where an encoder wraps
_LASER_LEVEL_M = SITE_LEVEL_M + 14.0  # it looks down from the head of the mast
_CAPACITY_OVER_MASS = 3.2

_Source = Callable[[], float]
_TRANSMITTERS: dict[str, Callable[[_Source, int], Device]] = {
    "laumas-tlb": devices.LaumasTransmitter,
    "flintec-dad141": devices.FlintecTransmitter,
    "owen-mv110-1td": devices.OwenTransmitter,
    "tenso-m": devices.TensoTransmitter,
    "and-ascii": lambda load_kn, _: devices.AndIndicator(load_kn),
}
_ENCODERS: dict[str, Callable[[_Source, int], Device]] = {
    "lika-em58": devices.LikaEncoder,
    "briter-brt": devices.BriterEncoder,
}
_LEVELS = {"leica-gsi": devices.LeicaLevel, "dini-m5": devices.DiniLevel}


@dataclass(frozen=True)
class Profiles:
    """The instruments that a rig carries. None leaves one out."""

    load: Literal["laumas-tlb", "flintec-dad141", "owen-mv110-1td", "tenso-m", "and-ascii"] | None = (
        "laumas-tlb"
    )
    position: Literal["lika-em58", "briter-brt", "dimetix-dls"] | None = "lika-em58"
    level: Literal["leica-gsi", "dini-m5"] | None = "leica-gsi"
    lamp: Literal["modbus-relay"] | None = "modbus-relay"


class Wiring:
    """Modbus devices share the line `bus`; any other has a line named after its role.

    `catch_up` brings the physics to the present and gives the time.
    """

    def __init__(
        self, spec: RigSpec, profiles: Profiles, physics: Physics, clock: Clock, catch_up: Callable[[], float]
    ) -> None:
        self.devices: dict[Role, Device] = {}
        self._spec = spec
        self._physics = physics
        self._clock = clock
        self._catch_up = catch_up
        self._on_line: dict[str, list[Device]] = {}
        self._bauds: dict[str, int] = {}
        self._load = self._fit_load(profiles.load) if profiles.load else None
        self._position = self._fit_position(profiles.position) if profiles.position else None
        self._level = self._fit_level(profiles.level) if profiles.level else None
        self._lamp = self._fit_lamp(profiles.lamp) if profiles.lamp else None

    @property
    def lit(self) -> frozenset[Output]:
        relay = self.devices.get("lamp")
        closed = relay.closed if isinstance(relay, RelayModule) else ()
        return frozenset(output for output, coil in _COILS.items() if coil in closed)

    def counted_m(self) -> float:
        """The rope that the encoder's count stands for."""
        return self._counts(self._position_m()) * self._spec.position_step_m

    def lines(self, ports: Path) -> dict[str, SerialLine]:
        return {
            name: SerialLine(ports / name, on_line, self._clock, baud=self._bauds[name])
            for name, on_line in self._on_line.items()
        }

    def config(self, name: str, ports: Path) -> RigConfig:
        spec = self._spec
        return RigConfig(
            name=name,
            simulated=True,
            sensor=spec.sensor,
            release=spec.release,
            crane_capacity_t=round(_CAPACITY_OVER_MASS * spec.mass_t),
            poll_hz=spec.poll_hz,
            lines={
                line: LineConfig(port=str(ports / line), baud=baud, timeout_s=_TIMEOUT_S)
                for line, baud in self._bauds.items()
            },
            load=self._load,
            position=self._position,
            level=self._level,
            lamp=self._lamp,
        )

    def _fit_load(self, profile: str) -> LoadConfig:
        """The tare is read with the hook empty. The gain error is what calibration fails to find."""
        spec = self._spec
        device = _TRANSMITTERS[profile](self._load_kn, _BUS_ADDRESSES["load"])
        tare_kn = round(spec.tare_kn * (1 + spec.gain_error), 2)
        return LoadConfig(
            **dict(self._connect("load", profile, device)), tare_kn=tare_kn, lag_s=spec.load_lag_s
        )

    def _fit_position(self, profile: str) -> PositionConfig:
        if profile not in _ENCODERS:
            return self._fit_laser(profile)
        device = _ENCODERS[profile](lambda: self._counts(self._position_m()), _BUS_ADDRESSES["position"])
        place = dict(self._connect("position", profile, device))
        if table := self._physics.sensors.layer_table():
            rows = tuple((round(self._counts(reading_m)), round(true_m, 4)) for reading_m, true_m in table)
            return PositionConfig(**place, table=rows)
        return PositionConfig(**place, scale=self._spec.position_step_m)

    def _fit_laser(self, profile: str) -> PositionConfig:
        if self._spec.sensor != "carriage":
            raise ValueError(f"{profile} sees the carriage, so the spec needs sensor='carriage'")
        head_m = _LASER_LEVEL_M + self._physics.truth.first_zero_m
        device = devices.DimetixLaser(lambda: head_m - self._position_m())
        return PositionConfig(**dict(self._connect("position", profile, device)), scale=-1.0)

    def _fit_level(self, profile: str) -> DeviceConfig:
        survey = self._physics.crew.survey
        return self._connect("level", profile, _LEVELS[profile](survey.read, lambda: survey.distance_m))

    def _fit_lamp(self, profile: str) -> LampConfig:
        relay = RelayModule(self._clock, _BUS_ADDRESSES["lamp"])
        return LampConfig(**dict(self._connect("lamp", profile, relay)), coils=_COILS)

    def _connect(self, role: Role, profile: str, device: Device) -> DeviceConfig:
        line = role if profile in _OWN_LINE_BAUD else "bus"
        self.devices[role] = device
        self._on_line.setdefault(line, []).append(device)
        self._bauds[line] = _OWN_LINE_BAUD.get(profile, _BUS_BAUD)
        return DeviceConfig(line=line, profile=profile, address=getattr(device, "address", None))

    def _load_kn(self) -> float:
        return self._physics.sensors.load_kn(self._catch_up())

    def _position_m(self) -> float:
        return self._physics.sensors.position_m(self._catch_up())

    def _counts(self, reading_m: float) -> float:
        return _PRESET_COUNTS + reading_m / self._spec.position_step_m
