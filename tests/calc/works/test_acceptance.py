import pytest

from rampit_calc.works.control_tests import density_limits, judge_densities, judge_refusals, refusal_limits
from rampit_schemas.records.job import DensityTested, RefusalTested
from rampit_schemas.works.control_tests import ControlPoint, ControlSample


def densities(*values, design=1.70, depths_m=None):
    samples = [
        ControlSample(place="7", below_bottom_m=depth_m, dry_density_t_m3=value)
        for value, depth_m in zip(values, depths_m or [0.3] * len(values), strict=True)
    ]
    return judge_densities(DensityTested(report="1", limits=density_limits(design, None), samples=samples))


def refusals(*points, area_m2=100):
    points = [ControlPoint(place=p, drop_m=drop, first_set_m=a, second_set_m=b) for p, drop, a, b in points]
    return judge_refusals(
        RefusalTested(report="1", area_m2=area_m2, limits=refusal_limits(0.015), points=points)
    )


@pytest.mark.parametrize(
    ("saturation", "least"), [(None, 1.75), (0.3, 1.75), (0.6, 1.75), (0.64, 1.73), (0.7, 1.70)]
)
def test_the_methods_density_falls_with_saturation(saturation, least):
    assert density_limits(None, saturation).least_t_m3 == least


def test_wetter_soil_needs_the_designers_density():
    assert density_limits(None, 0.71) is None
    assert density_limits(1.65, 0.9).least_t_m3 == 1.65


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ([1.70], "conforms"),
        ([1.72] * 9 + [1.67], "conforms"),  # a tenth short, by all that is allowed
        ([1.72] * 9 + [1.669], "deviates"),
        ([1.72] * 8 + [1.69], "deviates"),  # a ninth
        ([1.70] * 9 + [1.68], "deviates"),  # the mean is 1.698
    ],
)
def test_a_set_of_densities(values, verdict):
    assert densities(*values).verdict == verdict


def test_a_short_sample_stands_or_falls_with_its_set():
    assert set(densities(*[1.72] * 9, 1.68).samples) == {"conforms"}
    failed = densities(1.76, 1.68)
    assert (failed.samples, failed.short, failed.worst_shortfall_t_m3) == (("conforms", "deviates"), 1, 0.02)
    assert failed.mean_t_m3 == pytest.approx(1.72)


def test_the_methods_density_holds_only_in_its_layer():
    judged = densities(1.9, 1.76, 1.78, 1.5, design=None, depths_m=[0.1, 0.25, 0.35, 1.0])
    assert (judged.verdict, judged.counted, judged.mean_t_m3) == ("conforms", 2, pytest.approx(1.77))
    assert judged.samples == ("not_checked", "conforms", "conforms", "not_checked")
    assert densities(1.9, design=None, depths_m=[0.1]).verdict == "not_checked"
    assert densities(1.5, depths_m=[1.0]).verdict == "deviates"


@pytest.mark.parametrize(
    ("point", "verdict"),
    [
        ((6, 0.018, 0.012), "conforms"),
        ((6, 0.018, 0.013), "deviates"),
        ((5.9, 0.001, 0.001), "not_checked"),
        ((3, 0.02, 0.02), "deviates"),
    ],
)
def test_a_control_point(point, verdict):
    judged = refusals(("1", *point))
    assert (judged.verdict, judged.points) == (verdict, (verdict,))


def test_each_hundred_square_metres_needs_a_place_of_its_own():
    one, other = ("1", 6, 0.01, 0.01), ("2", 6, 0.01, 0.01)
    assert refusals(one, other, area_m2=200).verdict == "conforms"
    assert refusals(one, other, area_m2=201).verdict == "not_checked"
    assert refusals(one, one, area_m2=200).verdict == "not_checked"
