"""A scripted foreman. He reads the screen, speaks to the crew, and uses only the API that a person uses.

He decides each step from the state alone, so he carries on after a restart, or after a person's key press.
"""

from collections.abc import Callable
from contextlib import suppress

from rampit.demo import job
from rampit.demo.job import Scenario, more_pits
from rampit_schemas.api import commands
from rampit_schemas.api.answers import Live, State
from rampit_schemas.errors import RefusedError
from rampit_schemas.works.pit import Pit
from rampit_services.http.client import DaemonClient
from rampit_simulators import BENCHMARK_LEVEL_M, SimulatedClock, SimulatedRig

POST = "Прораб / Foreman"
_STEP_S = 1.0
_PATIENCE_S = 10.0
_MOST_REFUSALS = 20
_TRIAL_POINTS = 4


class Foreman:
    def __init__(
        self,
        client: DaemonClient,
        rig: SimulatedRig,
        clock: SimulatedClock,
        scenario: Scenario,
        on_state: Callable[[State], None],
    ) -> None:
        self._client, self._rig, self._crew, self._clock = client, rig, rig.crew, clock
        self._scenario, self._on_state = scenario, on_state
        self._ramming = rig.crew.ramming
        self._closed: set[int] = set()
        self._worked: set[int] = set()
        self._mishaps_had: set[tuple[int, int]] = set()
        self._data_at_s = clock.monotonic()

    async def work(self, pits: int | None) -> None:
        self._state = await self._client.state()
        self._on_state(self._state)
        refusals = 0
        while pits is None or len(self._closed) < pits:
            try:
                await self._step(await self._refresh(), pits)
                refusals = 0
            except RefusedError:  # a person at the terminal got there first
                refusals += 1
                if refusals > _MOST_REFUSALS:
                    raise
            await self._clock.until(self._clock.monotonic() + _STEP_S)
        with suppress(RefusedError):
            await self._client.send(commands.CloseShift())

    async def _refresh(self) -> Live:
        live = await self._client.live()
        while (live.seq, live.saved_seq) != (self._state.seq, self._state.saved_seq):
            self._state = await self._client.state()
            self._on_state(self._state)
            live = await self._client.live()
        if pit := self._state.pit:
            if pit.status == "open":
                self._worked.add(pit.id)
            elif pit.id in self._worked:
                self._closed.add(pit.id)
        return live

    async def _step(self, live: Live, pits: int | None) -> None:
        pit = self._state.pit
        if pit is None or pit.status != "open":
            await self._stop_ramming()
            if pits is None or len(self._closed) < pits:
                await self._prepare(live)
        elif self._rig.truth.at != pit.number:
            self._ramming = False
            await self._crew.move_to(pit.number)
        elif not pit.blows and not pit.shots and not self._ramming and self._crew.rammer_lying:
            await self._shoot(pit)
        else:
            await self._cause_mishap(pit)
            await self._follow(live, pit)

    async def _prepare(self, live: Live) -> None:
        state, send = self._state, self._client.send
        if state.shift is None:
            await send(
                commands.OpenShift(
                    foreman=POST, time=live.time, air_c=12, floor_prepared=True, moisture_pct=17
                )
            )
        elif state.set_aside:
            self._rig.sensors.load_dead = False
            await send(commands.SetAside(sensors=()))
        elif state.next_pit is None:
            await send(commands.ReviseSchedule(pits=more_pits(state.rig, len(await self._client.plan()))))
        elif state.set_up is None:
            await self._crew.staff_on_benchmark()
            await send(commands.SetUpLevel(benchmark="Rp1", level_m=BENCHMARK_LEVEL_M))
        else:
            scenario, plan = self._scenario, state.next_pit
            if scenario.design:
                await send(commands.ReviseSchedule(pits=(plan.model_copy(update=scenario.design),)))
            await self._crew.move_to(plan.pit)
            await send(commands.BeginPit(trial=scenario.trial and not self._closed))

    async def _follow(self, live: Live, pit: Pit) -> None:
        advice = live.advice
        if advice.reason != "no_data":
            self._data_at_s = self._clock.monotonic()
        if advice.drop_m:
            self._crew.call_drop(None if advice.drop_m == pit.rammer.drop_m else advice.drop_m)
        if advice.reason == "no_data":
            await self._set_dead_load_cell_aside(live)
        elif advice.reason == "shot_needed":
            await self._stop_ramming()
            await self._shoot(pit)
        elif advice.reason == "shot_due" and self._crew.rammer_lying:
            await self._shoot(pit)
        elif advice.reason == "shot_due":
            await self._client.send(commands.Hold(on=False))
        elif advice.signal == "stop" and pit.next_stage:
            await self._next_stage(pit)
        elif advice.signal == "stop" and not pit.blows[-1].awaited:
            await self._close(pit)
        else:
            await self._ram()

    async def _ram(self) -> None:
        if not self._ramming:
            self._ramming = True
            await self._crew.start()

    async def _stop_ramming(self) -> None:
        if self._ramming:
            self._ramming = False
            await self._crew.set_down()

    async def _shoot(self, pit: Pit) -> None:
        points = _TRIAL_POINTS if pit.trial else 1
        await self._client.forget_staff()
        for point in range(points):
            await self._crew.staff_on_rammer(point, points)
            await self._client.measure_staff()
        await self._client.send(commands.TakeShot(confirmed=True))

    async def _next_stage(self, pit: Pit) -> None:
        rule = pit.next_stage
        assert rule
        stone = self._rig.truth.pits[pit.number].stone
        # He may have been cut off between the tipping and the key.
        tipped = stone and stone.portions > sum(stage.kind == "portion" for stage in pit.stages)
        if rule.kind in ("portion", "turn") and not tipped:
            self._ramming = False
            await (self._crew.add_portion(rule.volume_m3) if rule.volume_m3 else self._crew.turn_rammer())
        self._crew.call_drop(rule.drop_m)
        await self._client.send(commands.BeginStage())

    async def _close(self, pit: Pit) -> None:
        await self._stop_ramming()
        if alarms := tuple(alarm.seq for alarm in self._state.alarms):
            await self._client.send(commands.Acknowledge(alarms=alarms, author=POST))
        await self._client.send(commands.ClosePit(reason="" if pit.verdict == "conforms" else "demo"))
        self._closed.add(pit.id)
        if pit.trial:
            await self._client.send(commands.RecordShaft(shaft=job.shaft(pit.rammer.diameter_m)))
            await self._client.send(commands.AdoptReference(author=POST))

    async def _set_dead_load_cell_aside(self, live: Live) -> None:
        dead = {device.role for device in live.devices if device.state != "ok"}
        if self._clock.monotonic() - self._data_at_s > _PATIENCE_S and dead == {"load"}:
            await self._client.send(commands.SetAside(sensors=("load",)))

    async def _cause_mishap(self, pit: Pit) -> None:
        blows = pit.blows
        mishap = self._scenario.mishaps.get(len(blows))
        if mishap and not blows[-1].awaited and (pit.id, len(blows)) not in self._mishaps_had:
            self._mishaps_had.add((pit.id, len(blows)))
            await mishap(self._rig, self._clock)
