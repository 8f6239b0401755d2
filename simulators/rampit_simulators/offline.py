"""Ground, crane, crew and sensors together, and the same with no lines and no event loop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from rampit_schemas.sensors.samples import Sample
from rampit_simulators.crane import STEP_S, Crane
from rampit_simulators.crane_operator import GLANCE_S, SeenLamp
from rampit_simulators.crew import Crew, Order
from rampit_simulators.ground import SimulatedGround, TrueBlow, Truth
from rampit_simulators.sensors import Sensors
from rampit_simulators.spec import RigSpec

_STEPS_A_GLANCE = round(GLANCE_S / STEP_S)

_JITTER = 0.05  # of the polling period
_MOST_BLOWS = 60  # where the ground refuses


class Physics:
    """Ground, crane, crew and sensors, worked out only as far as someone has asked.

    It moves in fixed steps, so what happens does not depend on when or how often it is read.
    """

    def __init__(
        self, spec: RigSpec, seed: int, first_pit: str, ground_file: Path | None = None, start_s: float = 0.0
    ) -> None:
        self.ground = ground = SimulatedGround(spec, seed, first_pit, ground_file)
        self.truth = ground.truth
        self.lamp = SeenLamp()
        self._crane = Crane(spec, ground)
        self.sensors = Sensors(spec, seed, self._crane, self.truth)
        self.crew = Crew(spec, Random(f"{seed} crew {len(self.truth.blows)}"), self._crane, ground, self.lamp)
        self._work = self.crew.work()
        self._steps = int(start_s / STEP_S)

    def advance_to(self, t_s: float) -> None:
        while self._steps * STEP_S < t_s:
            if self._steps % _STEPS_A_GLANCE == 0:
                self.lamp.glance(self._steps * STEP_S)
                next(self._work)
            self._steps += 1
            reached_s = self._steps * STEP_S
            self._crane.step(reached_s)
            self.sensors.step(reached_s)


class OfflineRig:
    """The simulated rig with no lines and no event loop: samples come straight from its sensors.

    Poll it, and answer through `lamp.show` and `crew`. The rammer lies on `first_pit` until `crew.start`.
    Positions are calibrated as the installer would; loads keep the hook's tare.
    """

    def __init__(self, spec: RigSpec, seed: int = 0, first_pit: str = "1") -> None:
        self.spec = spec
        self.t_s = 0.0
        self._physics = physics = Physics(spec, seed, first_pit)
        self.crew, self.lamp = physics.crew, physics.lamp
        self.sensors, self.truth = physics.sensors, physics.truth
        self._table = physics.sensors.layer_table()
        self._rng = Random(f"{seed} polls")

    def poll(self) -> list[Sample]:
        """Move on by one polling period. Gives a load and then a position, or less if either is missing."""
        samples = []
        t_s = self._next_turn_s()
        if self.sensors.load_state(t_s) == "ok":
            samples.append(Sample(t_s, "load_kn", self.sensors.load_kn(t_s)))
        t_s = self._next_turn_s()
        if self.sensors.position_state(t_s) == "ok":
            samples.append(Sample(t_s, "position_m", self._calibrated_m(self.sensors.position_m(t_s))))
        return samples

    def run(self, seconds: float) -> Iterator[Sample]:
        end_s = self.t_s + seconds
        while self.t_s < end_s:
            yield from self.poll()

    def run_until(self, goal: Order | Callable[[], object], within_s: float = 3600.0) -> Iterator[Sample]:
        """Like `run`, it moves on only as its samples are taken."""
        end_s = self.t_s + within_s
        while not (goal.done if isinstance(goal, Order) else goal()):
            if self.t_s > end_s:
                raise TimeoutError(f"not reached in {within_s} simulated seconds")
            yield from self.poll()

    def _next_turn_s(self) -> float:
        self.t_s += (0.5 + _JITTER * (2 * self._rng.random() - 1)) / self.spec.poll_hz
        self._physics.advance_to(self.t_s)
        return self.t_s

    def _calibrated_m(self, reading_m: float) -> float:
        if not self._table or reading_m <= self._table[1][0]:
            return reading_m
        _, (knee, knee_m), (end, end_m) = self._table
        return knee_m + (reading_m - knee) * (end_m - knee_m) / (end - knee)


@dataclass(frozen=True)
class Recording:
    """`begun_s` is when the rammer was ready over each pit, before its first lift there."""

    samples: list[Sample]
    truth: Truth
    begun_s: dict[str, float]

    @property
    def blows(self) -> list[TrueBlow]:
        return self.truth.blows


def record(
    spec: RigSpec,
    seed: int = 0,
    *,
    pits: int = 1,
    depth_m: float = 1.2,
    most_blows: int = _MOST_BLOWS,
    set_down: bool = True,
) -> Recording:
    """Ram pits "1", "2"... each until it is `depth_m` deep or has had `most_blows`.

    It starts with the rammer lying on the first pit's floor and ends with it hanging over the last.
    """
    rig = OfflineRig(spec, seed)
    samples = list(rig.run(2.0))
    begun_s = {}
    for pit in map(str, range(1, pits + 1)):
        samples += rig.run_until(rig.crew.move_to(pit, set_down=set_down))
        begun_s[pit] = rig.t_s
        samples += _ram(rig, pit, depth_m, most_blows)
    return Recording(samples, rig.truth, begun_s)


def _ram(rig: OfflineRig, name: str, depth_m: float, most_blows: int) -> Iterator[Sample]:
    pit = rig.truth.pits[name]
    rig.crew.start()
    rig.lamp.show({"go"})
    yield from rig.run_until(lambda: pit.depth_m >= depth_m or pit.blows >= most_blows, 600.0 * most_blows)
    rig.lamp.show({"stop"})
    yield from rig.run_until(lambda: rig.crew.waiting_aloft)
    yield from rig.run(1.0)
