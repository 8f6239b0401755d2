"""What the detector is told and what it tells, and the pairing of each impact with its pick-up.

Heights are in the position channel's frame, rising upward, with the rope's stretch taken out.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from rampit_schemas.sensors.samples import PositionMount

Phase = Literal["unknown", "lying", "lifting", "hanging", "falling"]
Reason = Literal["gap", "no_load", "no_position", "poor_fit", "not_lifted"]
LEAST_DROP_M = 0.3
LARGEST_SET_M = 1.0
_LARGEST_HEAVE_M = 0.02
_SAME_BOTTOM_M = 0.008


@dataclass(frozen=True)
class DetectorConfig:
    """`mass_t` is the lifted mass; `load_lag_s` the mean delay of the load transmitter's filter."""

    mass_t: float
    sensor: PositionMount
    load_lag_s: float = 0.02


@dataclass(frozen=True)
class Impact:
    """A blow. `surface_m` is where the rammer lay before this lift.

    `seated` says that it was set down since the last blow, or that no earlier blow was seen, so that
    the surface may be a new one. `lifted_kn` is the hanging load less the tare.
    """

    t_s: float
    release_m: float | None
    surface_m: float | None
    surface_sigma_m: float | None
    seated: bool
    drop_m: float | None
    lifted_kn: float | None


@dataclass(frozen=True)
class PickUp:
    """Where the rammer lay. `reason` says why the bottom or the set is unknown.

    Exactly one with `after_blow` follows each impact. A new detector's first lift gives one without it.
    """

    t_s: float
    bottom_m: float | None
    sigma_m: float | None
    set_m: float | None
    pull_kn: float | None
    reason: Reason | None
    after_blow: bool


Event = Impact | PickUp


class MeasuredHeight(NamedTuple):
    m: float
    sigma_m: float


class Release(NamedTuple):
    t_s: float
    height_m: float | None
    lifted_kn: float | None


class DetectorMemory(NamedTuple):
    """All that outlasts the channels' few seconds while the rammer lies. Evidence stores these names."""

    fresh: bool = True
    waiting: bool = False
    seated: bool = True
    drags: bool = False
    tare_kn: float | None = None
    surface_m: float | None = None
    surface_sigma_m: float = 0.0
    rest_m: float | None = None
    rest_sigma_m: float = 0.0
    stretch_m_kn: float | None = None
    stretch_sigma_m_kn: float = 0.0
    frame_m_kn: float | None = None


class BlowMatcher:
    """Pairs each impact with its pick-up, and remembers what it needs from lift to lift."""

    def __init__(self) -> None:
        self.memory = DetectorMemory()
        self.events: list[Event] = []

    @property
    def tare_kn(self) -> float:
        return self.memory.tare_kn or 0.0

    @property
    def rest(self) -> MeasuredHeight | None:
        """Where a carriage came to rest."""
        return (
            None
            if self.memory.rest_m is None
            else MeasuredHeight(self.memory.rest_m, self.memory.rest_sigma_m)
        )

    def note(self, **changes: float | None) -> None:
        self.memory = self.memory._replace(**changes)  # type: ignore[arg-type]

    def is_old_surface(self, found: MeasuredHeight) -> bool:
        """After a set-down the surface is measured anew. If it is the old bottom, the old value stays."""
        old_m, old_sigma_m = self.memory.surface_m, self.memory.surface_sigma_m
        limit_m = min(_SAME_BOTTOM_M, 2.5 * (found.sigma_m + old_sigma_m))
        return not self.memory.waiting and old_m is not None and abs(found.m - old_m) < limit_m

    def would_be_heave(self, found: MeasuredHeight) -> bool:
        surface_m = self.memory.surface_m
        return self.memory.waiting and surface_m is not None and found.m > surface_m + _LARGEST_HEAVE_M

    def picked_up(self, t_s: float, bottom: MeasuredHeight | Reason, pull_kn: float | None = None) -> None:
        if self.memory.waiting or self.memory.fresh:
            self.events.append(self._pick_up(t_s, bottom, pull_kn))
        if isinstance(bottom, str):
            self.note(surface_m=None)
        elif not self.is_old_surface(bottom):
            self.note(surface_m=bottom.m, surface_sigma_m=bottom.sigma_m)
        self.note(waiting=False, fresh=False)

    def lose_track(self, t_s: float, reason: Reason) -> None:
        """The rammer may have been moved unseen."""
        if self.memory.waiting:
            self.picked_up(t_s, self.rest or reason)
        self.note(surface_m=None, rest_m=None)

    def struck(self, t_s: float, release: Release) -> None:
        surface_m, drop_m = self.memory.surface_m, self.drop_m(release)
        if drop_m is not None and drop_m < LEAST_DROP_M / 2:
            surface_m = drop_m = None  # it fell elsewhere than it was lifted from
        sigma_m = None if surface_m is None else self.memory.surface_sigma_m
        seated = self.memory.seated
        self.events.append(
            Impact(t_s, release.height_m, surface_m, sigma_m, seated, drop_m, release.lifted_kn)
        )
        self.note(waiting=True, fresh=False, seated=False, surface_m=surface_m, rest_m=None)

    def drop_m(self, release: Release) -> float | None:
        surface_m = self.memory.surface_m
        return None if surface_m is None or release.height_m is None else release.height_m - surface_m

    def _pick_up(self, t_s: float, bottom: MeasuredHeight | Reason, pull_kn: float | None) -> PickUp:
        after_blow, surface_m = self.memory.waiting, self.memory.surface_m
        if isinstance(bottom, str):
            return PickUp(t_s, None, None, None, pull_kn, bottom, after_blow)
        set_m, reason = set_between(surface_m, bottom.m) if after_blow else (None, None)
        return PickUp(t_s, bottom.m, bottom.sigma_m, set_m, pull_kn, reason, after_blow)


def set_between(surface_m: float | None, bottom_m: float) -> tuple[float | None, Reason | None]:
    """No blow raises the bottom or sinks it by a metre: then the surface struck was not the one measured."""
    if surface_m is None:
        return None, "gap"
    set_m = surface_m - bottom_m
    return (set_m, None) if -_LARGEST_HEAVE_M < set_m < LARGEST_SET_M else (None, "poor_fit")
