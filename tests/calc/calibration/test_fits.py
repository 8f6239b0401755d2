from random import Random

import pytest

from rampit_calc.calibration import TapedMark, find_pick_ups, fit_lag, fit_travel, odd_mark
from rampit_schemas.errors import RampitError
from rampit_simulators import RigSpec, random_spec
from tests.calc.calibration.handling import pick_up_samples, true_lag_s

STEP_M = 0.0003


def marks(heights_m, knees_m=(), gain=0.06):
    """Each layer takes `gain` more rope a count than the one below."""

    def counts(height_m):
        below_m, total, step_m = 0.0, 0.0, STEP_M
        for knee_m in (knee_m for knee_m in knees_m if knee_m < height_m):
            total, below_m, step_m = total + (knee_m - below_m) / step_m, knee_m, step_m * (1 + gain)
        return 8e6 + total + (height_m - below_m) / step_m

    return [TapedMark(counts(height_m), height_m) for height_m in heights_m]


def refusal(fit, *arguments):
    with pytest.raises(RampitError) as raised:
        fit(*arguments)
    return raised.value.phrase.key.removeprefix("calibrate.")


def test_three_layers_in_any_order():
    taken = marks([0.5 * n for n in range(1, 15)], knees_m=(2.2, 4.9))
    Random(1).shuffle(taken)
    travel = fit_travel(taken, layered=True)
    assert travel.knees_m == pytest.approx((2.2, 4.9))
    assert travel.scales == pytest.approx((STEP_M, STEP_M * 1.06, STEP_M * 1.06**2))


def test_the_tape_s_scatter_makes_no_layer():
    tape = Random(2)
    for _ in range(50):
        rough = [TapedMark(count, tape.gauss(height_m, 0.001)) for count, height_m in marks(range(1, 9))]
        assert fit_travel(rough, layered=True).scales == pytest.approx((STEP_M,), rel=0.001)


@pytest.mark.parametrize("slip_m", [-0.1, -0.03, 0.03, 0.1])
@pytest.mark.parametrize("place", range(7))
def test_a_slip_of_the_tape_makes_no_layer_and_is_named(place, slip_m):
    taken = marks([0.7 * n for n in range(7)])
    taken[place] = taken[place]._replace(height_m=taken[place].height_m + slip_m)
    assert refusal(fit_travel, taken, True) == "marks_disagree"
    assert odd_mark(taken, layered=True) == place


@pytest.mark.parametrize(
    ("taken", "layered", "cause"),
    [
        (marks((0, 2, 4)), True, "few_marks"),
        (marks((0, 0.5, 1, 1.5)), True, "few_marks"),
        ([TapedMark(7, height_m) for height_m in range(5)], True, "position_still"),
        (marks(range(7), knees_m=(3.3,)), False, "marks_disagree"),
        (marks(range(7), knees_m=(3.3,), gain=-0.06), True, "marks_disagree"),
        (marks(range(7), knees_m=(0.5,)), True, "marks_disagree"),
    ],
)
def test_marks_that_prove_no_scale(taken, layered, cause):
    assert refusal(fit_travel, taken, layered) == cause


@pytest.mark.parametrize("seed", range(5))
def test_the_true_lag_is_within_the_margin(seed):
    spec = random_spec(seed, ("sag", "sheave_friction"), sensor="rope", poll_hz=40)
    lag = fit_lag(find_pick_ups(pick_up_samples(spec, seed, 8), spec.weight_kn), spec.weight_kn)
    assert lag.lag_s == pytest.approx(true_lag_s(spec), abs=lag.margin_s)


def test_pick_ups_that_prove_no_lag():
    spec = RigSpec()
    pick_ups = find_pick_ups(pick_up_samples(spec, 0, 8), spec.weight_kn)
    ground = Random(1)
    yielding = [each._replace(position_m=each.position_m + ground.gauss(0, 0.003)) for each in pick_ups]
    in_counts = [each._replace(position_m=each.position_m * 100) for each in pick_ups]
    assert len(pick_ups) == 8
    assert refusal(fit_lag, pick_ups[:5], spec.weight_kn) == "few_pick_ups"
    assert refusal(fit_lag, [*pick_ups[::2] * 2, pick_ups[1]], spec.weight_kn) == "speeds_alike"
    assert refusal(fit_lag, yielding, spec.weight_kn) == "lag_loose"
    assert refusal(fit_lag, in_counts, spec.weight_kn) == "no_rope_line"
    assert find_pick_ups([], spec.weight_kn) == []
