"""Valid frames whose values cannot be true.

A steady value is no fault in itself: an encoder at rest is exact, and a transmitter holds its zero.
So a sensor is called frozen only when the other one has seen something that it could not have missed.
"""

from rampit_schemas.sensors.samples import Channel

_LIFT_M, _FALL_M = 1.5, 0.5
_LOADED_KN, _SLACK_SHARE = 8.0, 0.25
_LOADED_S, _SLACK_S = 1.5, 0.5
_GAP_S = 1.0
_WITNESS_OF: dict[Channel, Channel] = {"load_kn": "position_m", "position_m": "load_kn"}

# Faster than anything falls from a crane, with room for a rough stamp.
_FASTEST_M_S, _LEAP_M = 30.0, 2.0
_DISTRUST_S = 1.0


class _UpAndDown:
    """Tells from the position that the hook rose and then fell. Down and then up is only slack rope."""

    def __init__(self) -> None:
        self._lowest_m, self._top_m = float("inf"), float("-inf")

    def proven(self, _t_s: float, position_m: float) -> bool:
        self._lowest_m = min(self._lowest_m, position_m)
        if position_m - self._lowest_m > _LIFT_M:
            self._top_m = max(self._top_m, position_m)
        return self._top_m - position_m > _FALL_M


class _LiftAndRelease:
    """Tells from the load that a slack rope took the weight, held it and let it go."""

    def __init__(self) -> None:
        self._least_kn = float("inf")
        self._peak_kn = 0.0
        self._loaded_from_s: float | None = None
        self._loaded_to_s = 0.0
        self._held = False

    def proven(self, t_s: float, load_kn: float) -> bool:
        self._least_kn = min(self._least_kn, load_kn)
        if load_kn > max(_LOADED_KN, self._least_kn / _SLACK_SHARE, self._peak_kn * _SLACK_SHARE):
            self._peak_kn, self._loaded_to_s = max(self._peak_kn, load_kn), t_s
            self._loaded_from_s = t_s if self._loaded_from_s is None else self._loaded_from_s
            self._held |= t_s - self._loaded_from_s >= _LOADED_S
        else:
            self._loaded_from_s = None
        return self._held and t_s - self._loaded_to_s >= _SLACK_S


class _Stillness:
    """A run of one value, and what the other sensor saw meanwhile."""

    def __init__(self, channel: Channel, t_s: float, value: float) -> None:
        self.value, self.last_s = value, t_s
        self.witness = _UpAndDown() if channel == "load_kn" else _LiftAndRelease()
        self.frozen = False


class FrozenValueCheck:
    def __init__(self) -> None:
        self._runs: dict[Channel, _Stillness] = {}

    def is_frozen(self, channel: Channel, t_s: float, value: float) -> bool:
        if channel not in _WITNESS_OF:
            return False
        run = self._runs.get(channel)
        if not run or run.value != value or (t_s - run.last_s > _GAP_S and not run.frozen):
            run = self._runs[channel] = _Stillness(channel, t_s, value)
        run.last_s = t_s
        other = self._runs.get(_WITNESS_OF[channel])
        if other and t_s - other.last_s <= _GAP_S and other.witness.proven(t_s, value):
            other.frozen = True
        return run.frozen


class LeapCheck:
    """A position that comes back after a leap lost one sample. One that stays is followed after a pause."""

    def __init__(self) -> None:
        self._trusted: tuple[float, float] | None = None
        self._leapt_s: float | None = None
        self._last: tuple[float, float] | None = None

    def leap_m(self, t_s: float, position_m: float) -> float | None:
        """How far off the position is, while it is not to be believed."""
        now = (t_s, position_m)
        if self._last and not _can_follow(self._last, now):
            self._leapt_s = t_s
        self._last = now
        settled = self._leapt_s is None or t_s - self._leapt_s >= _DISTRUST_S
        if self._trusted and not settled and not _can_follow(self._trusted, now, at_most_s=_DISTRUST_S / 10):
            return position_m - self._trusted[1]
        self._trusted, self._leapt_s = now, None
        return None


def _can_follow(
    before: tuple[float, float], after: tuple[float, float], at_most_s: float = float("inf")
) -> bool:
    return abs(after[1] - before[1]) <= _LEAP_M + _FASTEST_M_S * min(after[0] - before[0], at_most_s)
