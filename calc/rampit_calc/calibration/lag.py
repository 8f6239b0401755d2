"""The load's lag, from pick-ups off one spot at different winch speeds.

While the rammer still lies, the rope is a spring, and a late load makes the spot seem higher by the
lag times the speed. The lag is the one that puts all pick-ups on the same spot. Its margin comes from
leaving out each pick-up in turn, so it takes in whatever differs between them, such as yielding ground.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rampit_calc.detector.lift import damping_lead_s
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import Channel, Sample

Array = NDArray[np.float64]

FEWEST_PICK_UPS = 6
WIDEST_MARGIN_S = 0.005
_UNSEEN_S = 0.0025  # what the rope's sag does to all pick-ups alike
_LEAST_SPEED_RATIO = 1.5
_LONGEST_LAG_S = 0.3
_PLAUSIBLE_M_KN = (0.0001, 0.008)
# Shares of the weight. Below the ramp the rope's sag bends the line; above it the rammer may move.
_SLACK, _RAMP_FROM, _RAMP_TO, _BORNE = 0.1, 0.2, 0.85, 0.9
_SLACK_S, _SPEED_OVER_S, _LONGEST_GAP_S = 0.3, 0.05, 0.15
_SLOWEST_M_S = 0.02


class Lag(NamedTuple):
    """`margin_s` is half of a 95 % interval."""

    lag_s: float
    margin_s: float
    slowest_m_s: float
    fastest_m_s: float


class RampSamples(NamedTuple):
    """The samples of one ramp."""

    load_kn: Array
    position_m: Array
    speed_m_s: Array

    @property
    def mean_speed_m_s(self) -> float:
        return float(self.speed_m_s.mean())


def find_pick_ups(samples: Sequence[Sample], weight_kn: float) -> list[RampSamples]:
    """Each rise of the load from slack to the whole weight, with the winch hoisting throughout."""
    load_s, load_kn = _channel(samples, "load_kn")
    position_s, position_m = _channel(samples, "position_m")
    found = []
    for ramp in _ramps(load_s, load_kn / weight_kn):
        t_s = load_s[ramp]
        if _covers(position_s, t_s[0] - _SPEED_OVER_S, t_s[-1] + _SPEED_OVER_S):
            before, at, after = (
                np.interp(t_s + side * _SPEED_OVER_S, position_s, position_m) for side in (-1, 0, 1)
            )
            found.append(RampSamples(load_kn[ramp], at, (after - before) / (2 * _SPEED_OVER_S)))
    return [pick_up for pick_up in found if pick_up.speed_m_s.min() > _SLOWEST_M_S]


def fit_lag(pick_ups: Sequence[RampSamples], weight_kn: float) -> Lag:
    """Refuses a lag that the pick-ups do not pin down."""
    count = len(pick_ups)
    if count < FEWEST_PICK_UPS:
        raise RampitError("calibrate.few_pick_ups", seen=count, needed=FEWEST_PICK_UPS)
    speeds = sorted(pick_up.mean_speed_m_s for pick_up in pick_ups)
    if speeds[-2] < _LEAST_SPEED_RATIO * speeds[1]:
        raise RampitError("calibrate.speeds_alike", slowest=speeds[0], fastest=speeds[-1])
    _, stretch_m_kn, lag_s = _solve(pick_ups, weight_kn)
    without = [_solve([*pick_ups[:out], *pick_ups[out + 1 :]], weight_kn)[2] for out in range(count)]
    scatter_s = _student(count - 2) * math.sqrt((count - 1) * float(np.var(without)))
    margin_s = math.hypot(scatter_s, _UNSEEN_S)
    if not (_PLAUSIBLE_M_KN[0] < stretch_m_kn < _PLAUSIBLE_M_KN[1] and -margin_s < lag_s < _LONGEST_LAG_S):
        raise RampitError("calibrate.no_rope_line")
    if not margin_s <= WIDEST_MARGIN_S:
        raise RampitError("calibrate.lag_loose", margin_ms=1000 * margin_s, most_ms=1000 * WIDEST_MARGIN_S)
    return Lag(max(0.0, float(lag_s)), margin_s, speeds[0], speeds[-1])


def _channel(samples: Sequence[Sample], channel: Channel) -> tuple[Array, Array]:
    own = np.array([(sample.t_s, sample.value) for sample in samples if sample.channel == channel])
    return own.reshape(-1, 2)[:, 0], own.reshape(-1, 2)[:, 1]


def _ramps(times_s: Array, shares: Array) -> list[list[int]]:
    ramps, slack_from_s, foot = [], math.inf, None
    for place, (t_s, share) in enumerate(zip(times_s, shares, strict=True)):
        if share < _SLACK:
            slack_from_s = min(slack_from_s, t_s)
            foot = place if t_s - slack_from_s >= _SLACK_S else None
            continue
        slack_from_s = math.inf
        if foot is not None and share > _BORNE:
            ramp = [each for each in range(foot, place) if _RAMP_FROM < shares[each] < _RAMP_TO]
            if ramp and np.all(np.diff(shares[ramp]) > -_SLACK / 4):
                ramps.append(ramp)
            foot = None
    return ramps


def _covers(times_s: Array, from_s: float, to_s: float) -> bool:
    first, last = np.searchsorted(times_s, (from_s, to_s))
    inside = first > 0 and last < len(times_s)
    return bool(inside and np.diff(times_s[first - 1 : last + 1]).max() <= _LONGEST_GAP_S)


def _solve(pick_ups: Sequence[RampSamples], weight_kn: float) -> Array:
    """The spot, the stretch and the lag. A straight fit starts it, and Gauss-Newton steps finish it."""
    ramp = RampSamples(*(np.concatenate(column) for column in zip(*pick_ups, strict=True)))
    plain = np.column_stack((np.ones_like(ramp.load_kn), ramp.load_kn, ramp.speed_m_s))
    guess: Array = np.linalg.lstsq(plain, ramp.position_m)[0].astype(np.float64)
    for _ in range(12):
        miss = _miss_m(guess, ramp, weight_kn)
        slopes = np.column_stack([_miss_m(guess + step, ramp, weight_kn) - miss for step in np.eye(3) * 1e-7])
        # A slow filter still shows a part of the weight when the rammer has already left the ground.
        lifted = (ramp.position_m - guess[0]) / (max(guess[1], 1e-6) * weight_kn)
        trust = np.clip((1.3 - lifted) / 0.3, 0.01, 1.0)
        guess = guess - np.linalg.lstsq(slopes * trust[:, None] / 1e-7, miss * trust)[0]
    return guess


def _miss_m(guess: Array, ramp: RampSamples, weight_kn: float) -> Array:
    """The filter falls behind gradually after the foot of the ramp, as one of the first order does."""
    spot_m, stretch_m_kn, lag_s = guess
    wound_m = ramp.position_m - spot_m
    lead_s = damping_lead_s(stretch_m_kn, weight_kn)
    behind = 1 - np.exp(-np.maximum(wound_m, 0) / (ramp.speed_m_s * max(lag_s, 1e-4)))
    miss_m: Array = wound_m - stretch_m_kn * ramp.load_kn - ramp.speed_m_s * (lag_s - lead_s) * behind
    return miss_m


def _student(freedom: int) -> float:
    """Student's t for 95 %, to 1 % from four degrees of freedom up."""
    return 1.96 + 2.37 / freedom + 3.5 / freedom**2
