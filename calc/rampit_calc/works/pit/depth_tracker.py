"""Turns the position sensor's heights into sets and depths, and knows when it no longer can.

Depth is `zero` less the bottom's height. The zero is tied wherever a height and a depth are both known:
at the floor before the first blow, and again at every level shot. A height that the ground cannot
account for drops the zero, so that depths stay unknown until the next shot.

A seat is where the rammer was set down before a blow. The sensors cannot see whether that was in the pit.
"""

import math
from typing import NamedTuple

from rampit_calc.works.pit.levelling import SAME_SURFACE_M, UNMOVED_M, MeasuredLength, measure
from rampit_schemas.records.blows import Blow, SetMeasured
from rampit_schemas.works.pit import PitBlow, Unknown

LARGEST_SET_M = 1.0
LARGEST_RISE_M = 0.02  # soil that falls from the walls
_RECENT = 3
# How far a set may exceed the recent ones, as a factor and a margin in metres.
_SOFT_GROUND = (3.0, 0.05)
_IN_DOUBT = (1.5, SAME_SURFACE_M)


class SinkingCheck:
    """Judges whether the blows struck can account for where the bottom now seems to be.

    Sets are compared for each kJ, so that light blows and full ones can follow each other.
    """

    def __init__(self) -> None:
        self.height_m: float | None = None  # the latest known on this surface
        self._energies_kj: list[float] = []  # of the blows since
        self._sets_m_kj: list[float] = []
        self._in_doubt = self._jumped = False

    @property
    def knows_sets(self) -> bool:
        return bool(self._sets_m_kj)

    def is_at(self, height_m: float, within_m: float = SAME_SURFACE_M) -> bool:
        return (
            self.height_m is not None and not self._energies_kj and abs(height_m - self.height_m) <= within_m
        )

    def is_below(self, height_m: float) -> bool:
        return self.height_m is not None and self.height_m + LARGEST_RISE_M < height_m

    def can_place(self, height_m: float) -> bool:
        """Whether a height is surely inside this pit: at or under a bottom that has been measured."""
        return self.height_m is not None and self.knows_sets and not self.is_below(height_m)

    def strike(self, energy_kj: float) -> None:
        self._energies_kj.append(energy_kj)

    def learn(self, set_m: float, energy_kj: float) -> None:
        self._sets_m_kj = [*self._sets_m_kj, max(set_m, 0.0) / energy_kj][-_RECENT:]
        self._in_doubt = False

    def doubt(self) -> None:
        """Something may have happened unseen, so heights get less leeway until a set is measured."""
        self._in_doubt = True

    def start_at(self, height_m: float | None) -> None:
        self.height_m, self._energies_kj = height_m, []

    def arrive_at(self, height_m: float) -> bool:
        plausible = self.height_m is None or -LARGEST_RISE_M <= self.height_m - height_m <= self._reach_m()
        if not plausible:
            # A wild height is followed by a jump back. Two jumps running mean that the ground has changed.
            self._sets_m_kj = [] if self._jumped else self._sets_m_kj
            self._in_doubt = True
        self._jumped = not plausible
        self.start_at(height_m)
        return plausible

    def _reach_m(self) -> float:
        if not self._energies_kj:
            return SAME_SURFACE_M
        largest_m = LARGEST_SET_M * len(self._energies_kj)
        if not self._sets_m_kj:
            return largest_m
        factor, margin_m = _IN_DOUBT if self._in_doubt else _SOFT_GROUND
        return min(factor * max(self._sets_m_kj) * sum(self._energies_kj) + margin_m, largest_m)


def can_follow(first_m: float, second_m: float) -> bool:
    """Whether a pit's first two sets, at one energy, fit together.

    Even ground with no strength at its surface makes the first only 2.4 times the second.
    """
    return second_m / 2 - 0.01 <= first_m <= 4 * second_m + 0.05


class _Guess(NamedTuple):
    """A seat taken for the pit's bottom, which lies at this depth, until the blow's set bears it out."""

    depth_m: float | None
    gave_zero: bool


class DepthTracker:
    def __init__(self) -> None:
        self.zero: MeasuredLength | None = None
        self._sinking = SinkingCheck()
        self._bottom: MeasuredLength | None = None  # of the pit as it is now
        self._struck: MeasuredLength | None = None  # what the latest blow fell on
        self._guess: _Guess | None = None
        self._unwatched = False  # the rammer may have been moved unseen since that blow
        self._parked = False  # the rammer had been set down somewhere else before that blow
        self._new_surface_m: tuple[float, float] | None = None  # the heights between which it lies
        self._unproven: PitBlow | None = None  # a first blow, if only its seat says where the floor is
        self._frame_in_doubt = False  # until the next height, which must be the bottom's as it was left
        self._stale = False  # the detector may still give heights from before the frame was lost

    @property
    def knows_bottom(self) -> bool:
        return self._sinking.height_m is not None and self._sinking.is_at(self._sinking.height_m)

    def strike(
        self, blow: PitBlow, body: Blow, before: MeasuredLength | None, *, levelled: bool
    ) -> float | None:
        """`before` is the depth struck, and `levelled` that a shot gave it. Returns the sensors' own."""
        if self._frame_in_doubt:
            self.lose_frame()
        if self._stale and not levelled:
            body = Blow(drop_m=body.drop_m if body.release_m is None else None)
        zero, self._guess, self._unwatched, self._stale = self.zero, None, False, False
        self._struck = surface = self._surface(blow, body, before, levelled)
        self._bottom = self._new_surface_m = None
        if body.release_m is None:
            blow.drop_m = body.drop_m
        elif surface:
            blow.drop_m = body.release_m - surface.m
        self._sinking.strike(_energy_kj(blow))
        return zero.m - surface.m if zero and surface else None

    def pick_up(self, blow: PitBlow, body: SetMeasured, *, levelled: bool) -> None:
        """A shot since the frame was lost shows that the rammer was still lying then."""
        if self._stale and not levelled:
            body = SetMeasured(reason=body.reason or "gap")
        self._test_guess(blow, None if body.reason == "gap" else body.bottom_m)
        self._bottom = bottom = self._bottom_found(body)
        if bottom is None:
            blow.unknown = blow.unknown or body.reason or "poor_fit"
            return
        on_new_surface = self._sinking.height_m is None
        if not self._arrive_at(bottom, blow):
            blow.drop_m = None
        elif self._struck and (body.reason is None or (self._parked and body.reason == "poor_fit")):
            blow.set_m, blow.set_source = self._struck.m - bottom.m, "sensor"
            self._sinking.learn(blow.set_m, _energy_kj(blow))
        self._prove_floor(blow, self._struck, bottom)
        if self.zero:
            depth = self.zero.less(bottom)
            blow.sensor_depth_m = depth.m
            if blow.depth_source is None:
                blow.depth_m, blow.sigma_m, blow.depth_source = depth.m, depth.sigma_m, "sensor"
        blow.unknown = blow.unknown or self._why_unknown(blow, body, on_new_surface)

    def anchor(self, depth: MeasuredLength) -> None:
        """The bottom as it is now lies at this depth, whatever the sensors made of it."""
        if self._bottom:
            self.zero, self._unproven = self._bottom.plus(depth), None

    def new_surface(self, rise_m: float = math.inf) -> None:
        """Stone was added or the rammer turned, which raised the surface by no more than `rise_m`."""
        if (buried_m := self._sinking.height_m) is not None:
            self._new_surface_m = (buried_m + SAME_SURFACE_M, buried_m + rise_m)
        elif self._new_surface_m:
            self._new_surface_m = (self._new_surface_m[0], self._new_surface_m[1] + rise_m)
        self._sinking, self._bottom, self._unproven = SinkingCheck(), None, None

    def gap(self, *, may_hide_blows: bool) -> None:
        self._sinking.doubt()
        if may_hide_blows:
            self._bottom = self._struck = None
            self._unwatched = True

    def doubt_frame(self) -> None:
        self._frame_in_doubt = True

    def recognise(self, height_m: float | None) -> bool:
        """Whether the rammer lay on the bottom as it was last measured."""
        as_left = height_m is not None and self._sinking.is_at(height_m, UNMOVED_M)
        if self._frame_in_doubt and not as_left:
            self.lose_frame()
        self._frame_in_doubt = False
        return as_left

    def lose_frame(self, *, mid_run: bool = False) -> None:
        """Heights from now on have nothing to do with earlier ones."""
        self._frame_in_doubt, self._stale = False, self._stale or mid_run
        self.zero = self._bottom = self._struck = self._new_surface_m = self._unproven = None
        self._sinking.start_at(None)
        self._sinking.doubt()

    def _surface(
        self, blow: PitBlow, body: Blow, before: MeasuredLength | None, levelled: bool
    ) -> MeasuredLength | None:
        """The detector knows where the rammer last lay, but not whether that was in this pit."""
        lay, bottom = measure(body.surface_m, body.surface_sigma_m), self._bottom
        self._parked = bool(bottom and lay and lay.m > bottom.m + SAME_SURFACE_M)
        if bottom and (lay is None or lay.m >= bottom.m - (SAME_SURFACE_M if body.seated else 0.0)):
            return bottom
        if lay and body.seated:
            return self._seat(blow, lay, before, levelled)
        if lay and bottom:  # it followed a blow that is not among this pit's
            self._sinking.strike(blow.rammer.energy_kj(blow.rammer.drop_m))
            self._arrive_at(lay, blow)
            return lay
        return None

    def _seat(
        self, blow: PitBlow, seat: MeasuredLength, before: MeasuredLength | None, levelled: bool
    ) -> MeasuredLength | None:
        """Where the rammer was set down, if that can be the surface that it then struck."""
        depth_m = self.zero.m - seat.m if self.zero else None
        if window_m := self._new_surface_m:
            if not window_m[0] <= seat.m <= window_m[1]:
                return None
        elif levelled and before and depth_m is not None and depth_m < before.m / 2 - SAME_SURFACE_M:
            return None
        elif not levelled and self._sinking.is_below(seat.m):
            self.zero, blow.unknown = None, "jump"  # it lay beside the pit, or the heights have moved
            return None
        known = bool(window_m) or self._sinking.is_at(seat.m) or (before is not None and before.m <= 0)
        if levelled:
            self._sinking.start_at(seat.m)
        ties = self._arrive_at(seat, blow) and (levelled or self.zero is None)
        if ties and before:
            self.zero, depth_m = seat.plus(before), before.m
            self._unproven = blow if not levelled and blow.number == 1 else None
        if not known:
            self._guess = _Guess(depth_m, ties)
            self._sinking.doubt()
        return seat

    def _test_guess(self, blow: PitBlow, bottom_m: float | None) -> None:
        """Had the rammer been set down on the floor instead, its set would be the pit's whole depth."""
        guess, struck = self._guess, self._struck
        if guess is None:
            return
        if (largest_m := guess.depth_m) is None:
            largest_m = math.inf if self._sinking.knows_sets else 0.0
        if bottom_m is None or struck is None or struck.m - bottom_m >= largest_m:
            self._struck = blow.drop_m = None
            if guess.gave_zero:
                self.zero = None
                self._sinking.start_at(None)

    def _bottom_found(self, body: SetMeasured) -> MeasuredLength | None:
        """The first lift after a restart may be from anywhere. Only the pit's own sets can place it."""
        bottom = measure(body.bottom_m, body.sigma_m)
        if bottom and body.reason == "gap":
            self._sinking.doubt()
            if (self._unwatched or self._struck) and not self._sinking.can_place(bottom.m):
                return None
        return bottom

    def _arrive_at(self, height: MeasuredLength, blow: PitBlow) -> bool:
        plausible = self._sinking.arrive_at(height.m)
        if not plausible:
            self.zero, blow.unknown = None, "jump"
        return plausible

    def _prove_floor(self, blow: PitBlow, struck: MeasuredLength | None, bottom: MeasuredLength) -> None:
        """A rammer set down beside the mark gives a first set that is out of line with the second."""
        first = self._unproven
        if first is None or first is blow:
            return
        self._unproven = None
        if first.set_m is None or struck is None or blow.number != 2:
            return
        if not can_follow(first.set_m * _energy_kj(blow) / _energy_kj(first), struck.m - bottom.m):
            self.zero, first.unknown = None, "not_seated"
            first.drop_m = first.set_m = first.depth_m = first.sigma_m = None
            first.set_source = first.depth_source = first.sensor_depth_m = None

    def _why_unknown(self, blow: PitBlow, body: SetMeasured, on_new_surface: bool) -> Unknown | None:
        if self._struck is None and on_new_surface:
            return "not_seated"
        if self.zero is None:
            return "no_zero"
        return (body.reason or "gap") if blow.set_m is None else None


def _energy_kj(blow: PitBlow) -> float:
    drop_m = blow.drop_m if blow.drop_m and blow.drop_m > 0 else blow.rammer.drop_m
    return blow.rammer.energy_kj(drop_m)
