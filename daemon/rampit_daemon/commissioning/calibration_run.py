"""What the steps of one calibration share: the rig with the values found so far, and the person."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple, Protocol

from rampit_daemon.commissioning.bench import Bench, BenchReadings
from rampit_daemon.commissioning.devices import sensible_readings
from rampit_schemas.base import G
from rampit_schemas.errors import RampitError
from rampit_schemas.records.rig import StoredLoadConfig
from rampit_schemas.sensors.kinds import sensor_name
from rampit_schemas.sensors.samples import Role
from rampit_schemas.texts import Phrase

_STEADY_S = 2.0
_FEWEST_READINGS = 6


class SettingChange(NamedTuple):
    key: str
    old: float | tuple[object, ...]
    new: float | tuple[object, ...]


class Dialogue(Protocol):
    """The person at the crane. A `key` is a text's, and `values` fill it."""

    def say(self, key: str, /, **values: object) -> None: ...

    def wait(self, key: str, /, **values: object) -> None:
        """Asks for something to be done, and returns once it is."""

    def agrees(self, key: str, /, **values: object) -> bool: ...

    def number(self, question: Phrase, least: float, most: float) -> float | None:
        """None if he has none to give."""

    def begin_step(self, step: str, place: int, of: int) -> None: ...

    def retries(self, error: RampitError) -> bool:
        """Whether to do again the step that failed."""

    def approves(self, changes: Sequence[SettingChange]) -> bool: ...


@dataclass
class CalibrationRun:
    """The lines are open only while it measures, so waiting for an answer blocks nothing."""

    bench: Bench
    dialogue: Dialogue
    runner: asyncio.Runner
    mass_t: float

    @property
    def weight_kn(self) -> float:
        return self.mass_t * G

    @property
    def load(self) -> StoredLoadConfig:
        assert self.bench.rig.load
        return self.bench.rig.load

    def tell(self, error: RampitError) -> None:
        self.dialogue.say(error.phrase.key, **error.phrase.values)

    def set(self, role: Role, **values: object) -> None:
        self.bench = _changed(self.bench, role, **values)

    def insist_on_sense(self, role: Role) -> None:
        """An old calibration that is far out must not bar the way to a new one."""
        bench = self.bench
        if role == "load":
            bench = _changed(bench, role, tare_kn=0.0, gain=min(self.load.gain, 1.0))
        try:
            self.runner.run(sensible_readings(bench, role))
        except RampitError as error:
            raise RampitError("doctor.finding", subject=sensor_name(role), what=error.phrase) from None

    def listen(
        self, roles: Collection[Role], for_s: float, enough: Callable[[BenchReadings], bool]
    ) -> BenchReadings:
        heard = self.runner.run(self.bench.listen(roles, for_s, enough))
        heard.insist_on_health()
        return heard

    def steady(self, role: Role, within: float, share: float = 0.0) -> float:
        """The raw reading, if it neither drifts nor swings by more than `within`, or that share of itself."""
        self.dialogue.say("calibrate.measuring")
        values = [sample.value for sample in self.listen([role], _STEADY_S, lambda _: False).of(role)]
        if len(values) < _FEWEST_READINGS:
            raise RampitError("calibrate.few_readings", subject=sensor_name(role))
        half, middle = len(values) // 2, median(values)
        drift = abs(median(values[:half]) - median(values[half:]))
        if max(drift, median(abs(value - middle) for value in values) / 2) > max(within, share * abs(middle)):
            raise RampitError("calibrate.unsteady")
        return middle


def _changed(bench: Bench, role: Role, **values: object) -> Bench:
    device = bench.rig.devices[role].model_copy(update=values)
    return replace(bench, rig=bench.rig.model_copy(update={role: device}))
