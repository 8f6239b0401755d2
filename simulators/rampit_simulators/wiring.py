"""The simulated instruments on the crane, their lines, and the `rig.toml` that describes them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from rampit_schemas.clock import Clock
from rampit_schemas.config.rig import LineConfig, RigConfig
from rampit_schemas.sensors.kinds import SENSOR_OF
from rampit_schemas.sensors.samples import Output, Role
from rampit_simulators import devices
from rampit_simulators.devices import Device, RelayModule, SerialLine
from rampit_simulators.ground import SITE_LEVEL_M
from rampit_simulators.offline import Physics
from rampit_simulators.spec import RigSpec

_COILS: dict[Output, int] = {output: coil for coil, output in enumerate(get_args(Output))}
# A round of both sensors is 48 bytes, two turnarounds and two silences: 10 ms of a period of 25.
_BUS_BAUD = 115200
_TIMEOUT_S = 0.25
_PRESET_COUNTS = 2**23  # far from where an encoder wraps
_LASER_LEVEL_M = SITE_LEVEL_M + 14.0  # it looks down from the head of the mast
_CAPACITY_OVER_MASS = 3.2

Source = Callable[[], float]
Fitted = tuple[Device, dict[str, object]]  # a device, and the settings of its kind for `rig.toml`


@dataclass(frozen=True)
class Profiles:
    """The instruments that a rig carries, by role. None leaves one out."""

    load: Literal["laumas-tlb", "flintec-dad141", "owen-mv110-1td", "tenso-m", "and-ascii"] | None = (
        "laumas-tlb"
    )
    position: Literal["lika-em58", "briter-brt", "dimetix-dls"] | None = "lika-em58"
    level: Literal["leica-gsi", "dini-m5"] | None = "leica-gsi"
    lamp: Literal["modbus-relay"] | None = "modbus-relay"


class SimulatedModel(NamedTuple):
    """A make of device, as its profile names it. With `baud` it has a line of its own."""

    role: Role
    profile: str
    fit: Callable[["Wiring"], Fitted]
    baud: int | None = None


class Wiring:
    """Modbus devices share the line `bus`; any other has a line named after its role.

    `catch_up` brings the physics to the present and gives the time.
    """

    def __init__(
        self, spec: RigSpec, profiles: Profiles, physics: Physics, clock: Clock, catch_up: Callable[[], float]
    ) -> None:
        self.spec, self.physics, self.clock, self.catch_up = spec, physics, clock, catch_up
        self.devices: dict[Role, Device] = {}
        self._on_line: dict[str, list[Device]] = {}
        self._bauds: dict[str, int] = {}
        self._tables: dict[str, Any] = {}
        models: dict[tuple[str, str], SimulatedModel] = {
            (model.role, model.profile): model for model in MODELS
        }
        for role, profile in vars(profiles).items():
            if profile:
                self._connect(models[role, profile])

    @property
    def lit(self) -> frozenset[Output]:
        relay = self.devices.get("lamp")
        closed = relay.closed if isinstance(relay, RelayModule) else ()
        return frozenset(output for output, coil in _COILS.items() if coil in closed)

    def load_kn(self) -> float:
        return self.physics.sensors.load_kn(self.catch_up())

    def position_m(self) -> float:
        return self.physics.sensors.position_m(self.catch_up())

    def counts(self, reading_m: float) -> float:
        return _PRESET_COUNTS + reading_m / self.spec.position_step_m

    def counted_m(self) -> float:
        """The rope that the encoder's count stands for."""
        return self.counts(self.position_m()) * self.spec.position_step_m

    def lines(self, ports: Path) -> dict[str, SerialLine]:
        return {
            name: SerialLine(ports / name, on_line, self.clock, baud=self._bauds[name])
            for name, on_line in self._on_line.items()
        }

    def config(self, name: str, ports: Path) -> RigConfig:
        spec = self.spec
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
            **self._tables,
        )

    def _connect(self, model: SimulatedModel) -> None:
        device, settings = model.fit(self)
        line = model.role if model.baud else "bus"
        self.devices[model.role] = device
        self._on_line.setdefault(line, []).append(device)
        self._bauds[line] = model.baud or _BUS_BAUD
        place = {"line": line, "profile": model.profile, "address": getattr(device, "address", None)}
        self._tables[model.role] = SENSOR_OF[model.role].settings.model_validate(place | settings)


def _transmitter(make: Callable[[Source], Device], rig: Wiring) -> Fitted:
    """The tare is read with the hook empty. The gain error is what calibration fails to find."""
    tare_kn = round(rig.spec.tare_kn * (1 + rig.spec.gain_error), 2)
    return make(rig.load_kn), {"tare_kn": tare_kn, "lag_s": rig.spec.load_lag_s}


def _encoder(make: Callable[[Source, int], Device], rig: Wiring) -> Fitted:
    device = make(lambda: rig.counts(rig.position_m()), 2)
    if table := rig.physics.sensors.layer_table():
        return device, {"table": [(round(rig.counts(read_m)), round(true_m, 4)) for read_m, true_m in table]}
    return device, {"scale": rig.spec.position_step_m}


def _laser(rig: Wiring) -> Fitted:
    if rig.spec.sensor != "carriage":
        raise ValueError("dimetix-dls sees the carriage, so the spec needs sensor='carriage'")
    head_m = _LASER_LEVEL_M + rig.physics.truth.first_zero_m
    return devices.DimetixLaser(lambda: head_m - rig.position_m()), {"scale": -1.0}


def _level(make: Callable[..., Device], rig: Wiring) -> Fitted:
    survey = rig.physics.crew.survey
    return make(survey.read, lambda: survey.distance_m), {}


def _relay(rig: Wiring) -> Fitted:
    return RelayModule(rig.clock, address=3), {"coils": _COILS}


MODELS = (
    SimulatedModel("load", "laumas-tlb", partial(_transmitter, devices.LaumasTransmitter)),
    SimulatedModel("load", "flintec-dad141", partial(_transmitter, devices.FlintecTransmitter)),
    SimulatedModel(
        "load", "owen-mv110-1td", partial(_transmitter, partial(devices.OwenTransmitter, address=1))
    ),
    SimulatedModel("load", "tenso-m", partial(_transmitter, devices.TensoTransmitter), baud=19200),
    SimulatedModel("load", "and-ascii", partial(_transmitter, devices.AndIndicator), baud=9600),
    SimulatedModel("position", "lika-em58", partial(_encoder, devices.LikaEncoder)),
    SimulatedModel("position", "briter-brt", partial(_encoder, devices.BriterEncoder)),
    SimulatedModel("position", "dimetix-dls", _laser, baud=19200),
    SimulatedModel("level", "leica-gsi", partial(_level, devices.LeicaLevel), baud=9600),
    SimulatedModel("level", "dini-m5", partial(_level, devices.DiniLevel), baud=9600),
    SimulatedModel("lamp", "modbus-relay", _relay),
)
