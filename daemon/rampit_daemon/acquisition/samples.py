"""Feeds samples to the detector, and submits what it finds for recording."""

from collections.abc import Callable
from functools import partial

from rampit_calc.detector import DetectorConfig, Impact, PickUp
from rampit_calc.evidence import Recorder, quantise
from rampit_calc.works.corrections import SHORTEST_CYCLE_S
from rampit_daemon.acquisition.sensing import DETECTOR_SENSORS, STALE_S, Sensing
from rampit_daemon.recording.own_records import record_gap, record_impact, record_pick_up
from rampit_daemon.recording.transactions import WriteJob
from rampit_schemas.api.answers import Phase
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.sensors.kinds import DETECTOR_CHANNELS
from rampit_schemas.sensors.samples import Channel, Sample
from rampit_schemas.works.advice import Advice

GAP_S = 1.0
_UNMOVED_M = 0.003
_SENSORS = {DETECTOR_CHANNELS[sensor]: sensor for sensor in DETECTOR_SENSORS}


class SampleProcessor:
    """Keeps the latest sample of every channel. Only those of `sensing` reach the detector."""

    def __init__(
        self,
        rig: RigConfig,
        mass_t: float,
        start_s: float,
        submit: Callable[[WriteJob], None],
        advice: Callable[[], Advice],
    ) -> None:
        self._recorder = Recorder(DetectorConfig(mass_t, rig.sensor, rig.load.lag_s if rig.load else 0.0))
        self._mass_t, self._submit, self._advice = mass_t, submit, advice
        self._start_s = start_s
        self._latest: dict[Channel, Sample] = {}
        self._moved_unseen = False  # since the surface was measured; the encoder may have lost count
        self.sensing = Sensing.of(rig, ())

    @property
    def phase(self) -> Phase:
        return self._recorder.phase

    def weigh(self, mass_t: float) -> None:
        if mass_t != self._mass_t:
            self._mass_t = mass_t
            self._recorder.reweigh(mass_t)

    def take(self, sample: Sample) -> None:
        before, self._latest[sample.channel] = self._latest.get(sample.channel), sample
        if sample.channel not in self.sensing.channels:
            return
        silence_s = sample.t_s - (before.t_s if before else self._start_s)
        if silence_s > (GAP_S if before else SHORTEST_CYCLE_S):  # a sensor may take a moment to start
            self._note_gap(before, sample, silence_s)
        for event in self._recorder.feed(quantise(sample)):
            self._submit_event(event)

    def fresh_until_s(self) -> float:
        """When the oldest of the readings in use goes stale."""
        until_s = float("inf")
        for channel in self.sensing.channels:
            sample = self._latest.get(channel)
            until_s = min(until_s, sample.t_s + STALE_S if sample else float("-inf"))
        return until_s

    def reading(self, channel: Channel, now_s: float) -> float | None:
        sample = self._latest.get(channel)
        return sample.value if sample and now_s - sample.t_s <= STALE_S else None

    def height_m(self, now_s: float) -> float | None:
        fresh = self.sensing.measures_depth and now_s <= self.fresh_until_s()
        return self._recorder.height_m if fresh and not self._moved_unseen else None

    def last_evidence(self) -> bytes:
        return self._recorder.take()

    def _note_gap(self, before: Sample | None, sample: Sample, silence_s: float) -> None:
        unmoved = before is not None and abs(sample.value - before.value) <= _UNMOVED_M
        self._moved_unseen |= sample.channel == "position_m" and not unmoved
        self._submit(partial(record_gap, _SENSORS[sample.channel], silence_s, unmoved=unmoved))

    def _submit_event(self, event: Impact | PickUp) -> None:
        if isinstance(event, Impact):
            self._submit(partial(record_impact, event, self._advice()))
        else:
            self._moved_unseen = False
            self._submit(partial(record_pick_up, event, self._recorder.take() if event.after_blow else None))
