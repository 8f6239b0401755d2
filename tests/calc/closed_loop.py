"""A simulated crew rams a pit by the lamp, with the real detector, fold and advice in the loop."""

from dataclasses import asdict
from random import Random

from rampit_calc.detector import Detector, DetectorConfig, Impact
from rampit_daemon.acquisition.lamp import AdviceLamp
from rampit_schemas.records.blows import Blow, Gap, SetMeasured
from rampit_simulators import NOISY, UNTIDY, WORN, OfflineRig, random_spec
from tests.calc.story import Story, site_with

ROUGH = UNTIDY | NOISY | WORN
_LONGEST_PIT_S = 7200.0


def varied(seed, flaws=ROUGH, **fields):
    """A random rig, and a design depth from 0.8 to 1.5 m."""
    return random_spec(seed, flaws, **fields), round(Random(seed).uniform(0.8, 1.5), 2)


class Loop:
    """Without `sensing` the foreman keys in each blow and reads an optical level by eye."""

    def __init__(self, spec, seed, depth_m, *, sensing=True, site=None, **story):
        self.rig = OfflineRig(spec, seed)
        self.story = Story(site_with(spec.rammer, **site or {}), depth_m=depth_m, sensing=sensing, **story)
        self._detector = Detector(DetectorConfig(spec.mass_t, spec.sensor, spec.load_lag_s))
        self._lamp, self._advice, self._blow = AdviceLamp(), self.story.advice, None
        self._seen_s = {}
        self.on_change = lambda: None
        self._feed(self.rig.run(2.0))
        self.shoot()  # the zero

    @property
    def truth(self):
        return self.rig.truth.blows

    @property
    def miss_m(self):
        return self.truth[-1].depth_m - self.story.pit.design_depth_m

    @property
    def shots(self):
        return sum(shot.on == "rammer" for shot in self.story.pit.shots)

    def ram(self):
        """To the end of the stage in hand."""
        while True:
            self.rig.crew.start()
            self._feed(self.rig.run_until(self._is_halted, _LONGEST_PIT_S))
            if self._advice.reason not in ("shot_due", "shot_needed"):
                self._feed(self.rig.run_until(lambda: not self.story.pit.stage.blows[-1].awaited))
                return self
            if self._advice.reason == "shot_needed":
                self.order(self.rig.crew.set_down())
            self.shoot()

    def shoot(self):
        self.order(self.rig.crew.staff_on_rammer())
        survey = self.rig.crew.survey
        self._feed(self.rig.run_until(lambda: self.rig.crew.rammer_lying, 60))
        if self.story.sensing:
            self.story.shot(survey.read())
        else:
            self.story.shot(survey.read_by_eye(), origin="typed")
        self._advise()

    def next_stage(self, order):
        self.story.stage()
        self._advise()
        self.order(order)

    def order(self, order):
        self._feed(self.rig.run_until(order))

    def _is_halted(self):
        return self._advice.signal in ("stop", "hold")

    def _feed(self, samples):
        for sample in samples:
            self.story.now_s = sample.t_s
            if self.story.sensing:
                self._sense(sample)
            elif len(self.truth) > len(self.story.pit.blows):
                self.story.write(Blow(advice=self._advice))
                self._advise()
            phase = self._detector.phase if self.story.sensing else self._phase_by_eye()
            self.rig.lamp.show(self._lamp.outputs(self._advice, phase, sample.t_s))

    def _phase_by_eye(self):
        return "lying" if self.rig.crew.rammer_lying else "hanging"

    def _sense(self, sample):
        silent_s = sample.t_s - self._seen_s.get(sample.channel, sample.t_s)
        self._seen_s[sample.channel] = sample.t_s
        if silent_s > 1:
            self.story.write(Gap(of=sample.channel.partition("_")[0], duration_s=silent_s), origin="daemon")
            self._advise()
        for event in self._detector.feed(sample):
            fields = {name: v for name, v in asdict(event).items() if name not in ("t_s", "after_blow")}
            if isinstance(event, Impact):
                self._blow = self.story.write(Blow(**fields, advice=self._advice), origin="sensor")
            elif event.after_blow:
                self.story.write(SetMeasured(**fields), ref=self._blow, origin="sensor")
            self._advise()

    def _advise(self):
        self._advice = advice = self.story.advice
        if advice.drop_m:
            self.rig.crew.call_drop(None if advice.drop_m == self.rig.spec.drop_m else advice.drop_m)
        self.on_change()
