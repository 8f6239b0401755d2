"""A weight on a spring, worked move by move, for the situations that a test must stage exactly."""

import random
from collections import deque

from rampit_calc.detector import Detector, DetectorConfig, Impact, PickUp
from rampit_schemas.base import G
from rampit_schemas.sensors.samples import Sample

STEP_S = 0.002
TARE_KN = 1.5


class Crane:
    """The ground starts at height 0. Each channel is polled at 50 Hz; the load lags by 20 ms."""

    def __init__(self, sensor="rope", release="spool", mass_t=5.0):
        self.config = DetectorConfig(mass_t, sensor)
        self.release, self.mass_t, self.stretch_m_kn = release, mass_t, 0.0012
        self.ground_m = self.rammer_m = self.rammer_m_s = self.winch_m_s = self.grip_kn = 0.0
        self.winch_m, self.steps = -0.3, 0
        self.samples, self.impacts_s, self.silent = [], [], set()
        self._filter, self._random = deque([0.0], maxlen=21), random.Random(1)
        self.wait(2)

    @property
    def t_s(self):
        return self.steps * STEP_S

    def wait(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self._wind(0.0)
        return self

    def idle(self, seconds):
        """Like `wait` once all is still, without the cost of the physics."""
        for _ in range(round(seconds / STEP_S / 5)):
            self.steps += 5 - self.steps % 5
            self._poll()
        return self

    def wind_to(self, winch_m, speed_m_s):
        sign = 1 if winch_m > self.winch_m else -1
        while sign * (winch_m - self.winch_m) > speed_m_s**2 / 4:
            self._wind(sign * speed_m_s)
        return self.wait(0.7)

    def lift(self, height_m=5.0, creep_m_s=0.3):
        while self.rammer_m < self.ground_m + 0.05:
            self._wind(creep_m_s)
        return self.wind_to(self.ground_m + height_m, 1.0)

    def tug(self, load_kn, hold_s=1.0):
        return self.wind_to(self.ground_m + load_kn * self.stretch_m_kn, 0.1).wait(hold_s)

    def set_down(self, ground_m=None, speed_m_s=0.3):
        self.ground_m = self.ground_m if ground_m is None else ground_m
        self.wind_to(self.ground_m + 0.4, 1.0).wind_to(self.ground_m - 0.06, speed_m_s)
        return self.wait(1.5)

    def drop(self, set_m=0.1, caught_at_m=None):
        spool = self.release == "spool"
        self.ground_m -= set_m if caught_at_m is None else 0.0
        while self.rammer_m > (caught_at_m or self.ground_m):
            self.rammer_m_s -= (0.87 if spool else 0.98) * G * STEP_S
            self.rammer_m += self.rammer_m_s * STEP_S
            self.winch_m += self.rammer_m_s * STEP_S * spool
            self._record(0.11 * self.mass_t * G * spool)
        if caught_at_m:
            self.winch_m_s = self.rammer_m_s
            while self.winch_m_s < 0:
                self._wind(0.0, 15.0)
            return self.wait(3)
        self.impacts_s.append(self.t_s)
        self.winch_m_s, self.rammer_m, self.rammer_m_s = self.rammer_m_s * spool, self.ground_m, 0.0
        self.grip_kn = self.mass_t * G
        for _ in range(500):
            self.winch_m_s *= 0.98
            self.winch_m += self.winch_m_s * STEP_S
            self._record(0.0)
        while self.winch_m > self.ground_m - 0.3:
            self.winch_m -= 1.2 * STEP_S
            self._record(0.0)
        return self.wait(1)

    def blow(self, set_m=0.1, height_m=5.0):
        return self.lift(height_m).drop(set_m)

    def _wind(self, wanted_m_s, most_m_s2=2.0):
        most_m_s = most_m_s2 * STEP_S
        self.winch_m_s += max(-most_m_s, min(most_m_s, wanted_m_s - self.winch_m_s))
        self.winch_m += self.winch_m_s * STEP_S
        stretch_m = self.winch_m - self.rammer_m
        damped_m = stretch_m + 0.006 * (self.winch_m_s - self.rammer_m_s)
        load_kn = max(0.0, damped_m / self.stretch_m_kn) if stretch_m > 0 else 0.0
        if self.rammer_m > self.ground_m or load_kn > self.mass_t * G + self.grip_kn:
            self.grip_kn = 0.0
            self.rammer_m_s += (load_kn / self.mass_t - G) * STEP_S
            self.rammer_m += self.rammer_m_s * STEP_S
        if self.rammer_m <= self.ground_m:
            self.rammer_m, self.rammer_m_s = self.ground_m, 0.0
        self._record(load_kn)

    def _record(self, load_kn):
        self.steps += 1
        self._filter.append(load_kn)
        if self.steps % 5 == 0:
            self._poll()

    def _poll(self):
        if self.steps % 10:
            load_kn = TARE_KN + sum(self._filter) / len(self._filter)
            sample = Sample(self.t_s, "load_kn", self._random.gauss(load_kn, 0.1))
        else:
            position_m = self.winch_m if self.config.sensor == "rope" else self.rammer_m
            sample = Sample(self.t_s, "position_m", self._random.gauss(position_m, 0.0005))
        if sample.channel not in self.silent:
            self.samples.append(sample)


def detect(samples, config):
    """The impacts and the pick-ups, having checked that they alternate."""
    detector = Detector(config)
    events = [event for sample in samples for event in detector.feed(sample)] + list(detector.flush())
    paired = [type(event) for event in events if isinstance(event, Impact) or event.after_blow]
    assert paired == [Impact, PickUp] * (len(paired) // 2)
    return [e for e in events if isinstance(e, Impact)], [e for e in events if isinstance(e, PickUp)]
