"""Mishaps in random order: whatever the pit shows must be true, however little that is."""

from random import Random

import pytest

from rampit_calc.works.kinds import forecast
from rampit_schemas.records.pits import PitResumed, RammerChanged
from tests.calc.story import RAMMER, Story


class Pit:
    """Sets shrink from 200 to 70 mm. `truth` has the depth and the set of each recorded blow."""

    def __init__(self, seed):
        self.rng, self.story = Random(seed), Story(depth_m=5.0)
        self.depth_m, self.truth, self.zero_m = 0.0, [], 1.0
        self.story.shot(self.zero_m)

    def sink(self):
        set_m = 0.07 + 0.13 / (1 + 4 * self.depth_m)
        self.depth_m += set_m
        return self.depth_m, set_m

    def strike(self):
        self.story.strike(6.0, onto_m=self.depth_m)
        self.truth.append(self.sink())

    def blow(self):
        self.strike()
        self.story.lift(self.depth_m)

    def failed_pick_up(self):
        self.strike()
        self.story.lift(None)

    def shot_before_pick_up(self):
        self.strike()
        self.story.shot(self.zero_m + self.depth_m)
        self.rng.choice((self.story.lift, self.restart))(self.depth_m)

    def shot(self):
        if self.depth_m and not self.truth:  # else it would be taken for the zero
            self.story.shot(self.zero_m + RAMMER.height_m, on="floor")
        self.story.set_down(self.depth_m)
        self.story.shot(self.zero_m + self.depth_m)
        if self.truth and (pit := self.story.pit).shots[-1].depth_m:
            assert pit.depth_m == pytest.approx(self.depth_m)

    def typed_blow(self):
        self.story.by_hand()
        self.truth.append(self.sink())
        self.story.carry_in(self.depth_m - self.truth[-1][1])

    def park(self):
        self.story.set_down(0.0)

    def restart(self, _=None):
        for _ in range(self.rng.choice((0, 0, 1, 3))):
            self.sink()
        self.story.restart(self.rng.choice((self.depth_m, self.depth_m, 0.0, None)))

    def count_lost_in_a_restart(self):
        self.story.floor_m += self.rng.choice((-1, 1)) * self.rng.choice((0.01, 0.05, 3.0))
        self.story.restart(self.rng.choice((self.depth_m, 0.0, None)), frame_kept=None)
        self.heed()

    def count_lost_in_a_silence(self):
        self.story.floor_m += self.rng.choice((-1, 1)) * self.rng.choice((0.01, 0.05, 3.0))
        self.story.gap(1.5, "position", frame_kept=None)
        self.heed()

    def heed(self):
        if self.rng.random() < 0.8:
            self.shot()

    def power_cut_at_impact(self):
        self.strike()
        self.restart()

    def short_gap(self):
        self.story.gap(1.5)

    def move_level(self):
        self.zero_m = self.rng.uniform(0.5, 1.5)
        self.story.set_up()
        if self.rng.random() < 0.7:
            self.story.shot(self.zero_m + RAMMER.height_m, on="floor")

    def come_back(self):
        self.story.close("left")
        self.story.write(PitResumed())
        self.shift_frame()

    def change_rammer(self):
        self.story.write(RammerChanged(name="twin", rammer=RAMMER))
        self.shift_frame()

    def shift_frame(self):
        self.story.floor_m += self.rng.uniform(-0.5, 0.5)
        self.story.set_down(self.rng.choice((self.depth_m, 0.0)))

    def play(self):
        mishaps = (
            self.failed_pick_up, self.shot_before_pick_up, self.shot, self.typed_blow, self.park,
            self.restart, self.power_cut_at_impact, self.short_gap, self.move_level, self.come_back,
            self.change_rammer, self.count_lost_in_a_restart, self.count_lost_in_a_silence,
        )  # fmt: skip
        for _ in range(12):
            (self.blow if self.rng.random() < 0.45 else self.rng.choice(mishaps))()
        return self.story.pit


def assert_true(seeds):
    blows = shown = 0
    for seed in seeds:
        played = Pit(seed)
        pit = played.play()
        forecast(pit, [])
        for blow, (depth_m, set_m) in zip(pit.blows, played.truth, strict=True):
            for found, true in ((blow.depth_m, depth_m), (blow.set_m, set_m), (blow.drop_m, 6.0)):
                assert found is None or found == pytest.approx(true), (seed, blow)
            assert (blow.unknown is None) == (None not in (blow.depth_m, blow.set_m))
            blows, shown = blows + 1, shown + (blow.depth_m is not None)
    assert shown > blows / 2


def test_no_mishap_gives_a_wrong_depth_set_or_drop():
    assert_true(range(150))


@pytest.mark.campaign
def test_no_mishap_gives_a_wrong_depth_set_or_drop_in_five_thousand_pits():
    assert_true(range(5000))
