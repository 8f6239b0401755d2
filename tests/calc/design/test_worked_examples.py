"""The published examples, and cases worked by hand or by another route."""

import math

import pytest
from pytest import approx  # noqa: PT013

from rampit_calc.design import footing, piles, ramming, strata
from rampit_calc.design.footing import (
    FootingBase,
    pit_volume_m3,
    rectangle_stress_factor,
    round_stress_factor,
)
from rampit_schemas.config.soil import CollapsibleLayer, CompressibleLayer, PileLayer
from rampit_schemas.errors import RampitError

TF = 9.81
APPENDIX = footing.Bedding(1.3, 1.92, cohesion_kpa=5 * TF, friction_deg=23, collapse_kpa=12 * TF)
MASSES = piles.DrivingMasses(hammer_t=3.5, pile_t=1.7, follower_t=0)


def test_the_appendix_takes_a_footing_of_1_4_m():
    chosen = footing.least_footing(50 * TF, footing.candidates(APPENDIX))
    assert (chosen.base.diameter_m, chosen.governs) == (1.4, "compacted_soil")


@pytest.mark.parametrize(("diameter_m", "printed"), [(1.4, (41.9, 51.6, 60.0)), (1.5, (42.0, 59.3, 65.5))])
def test_the_appendix_capacities(diameter_m, printed):
    found = footing.capacity_of(FootingBase(diameter_m), APPENDIX)
    in_tf = (found.pressure_kpa / TF, found.compacted_soil_kn / TF, found.underlying_soil_kn / TF)
    assert in_tf == approx(printed, abs=0.06)


def test_weak_concrete_is_a_third_bound():
    tried = footing.candidates(APPENDIX, concrete_kn=400)
    assert footing.least_footing(50 * TF, tried) is None
    assert footing.strongest(tried).governs == "concrete"


def test_a_precast_footing_bears_on_its_shoe():
    found = footing.capacity_of(FootingBase(1.4), APPENDIX, shoe_m2=1.0)
    assert found.compacted_soil_kn / TF == approx(0.8 * ((0.66 + 3.65 * 1.3) * 1.92 + 6.24 * 5), abs=0.05)
    assert found.underlying_soil_kn / TF == approx(60.0 / 1.539, abs=0.05)


@pytest.mark.parametrize(
    ("friction_deg", "factors"),
    [(0, (0, 1, math.pi)), (10, (0.18, 1.73, 4.17)), (20, (0.51, 3.06, 5.66)), (30, (1.15, 5.59, 7.95))],
)
def test_bearing_factors(friction_deg, factors):
    assert footing.bearing_factors(friction_deg) == approx(factors, abs=0.005)


@pytest.mark.parametrize(
    ("xi", "circle", "square"), [(0, 1, 1), (0.8, 0.756, 0.800), (2.0, 0.285, 0.336), (4.0, 0.087, 0.108)]
)
def test_stress_factors(xi, circle, square):
    assert round_stress_factor(xi) == approx(circle, abs=0.0006)
    assert rectangle_stress_factor(xi, 1) == approx(square, abs=0.0006)


def test_a_rectangle_agrees_with_point_loads_summed_over_it():
    cells = [((i + 0.5) / 50 - 0.5, (j + 0.5) / 50 - 1) for i in range(50) for j in range(100)]
    summed = sum(3 * 1.5**3 / (2 * math.pi * math.hypot(x, y, 1.5) ** 5) for x, y in cells) / 50**2
    assert FootingBase(1, 2).stress_factor(1.5) == approx(summed, rel=1e-3)
    assert FootingBase(2, 1).stress_factor(1.5) == approx(summed, rel=1e-3)


@pytest.mark.parametrize(
    ("particle", "dry", "moistures"),
    [(2.67, 1.55, (21.6, 27.0)), (2.70, 1.65, (18.8, 23.6)), (2.72, 1.85, (13.8, 17.3))],
)
def test_moisture_at_saturation(particle, dry, moistures):
    found = [ramming.moisture_at_saturation_pct(degree, particle, dry) for degree in (0.8, 1.0)]
    assert found == approx(moistures, abs=0.1)


def test_slope():
    assert ramming.least_slope_deg(0.15) == approx(8.5, abs=0.05)
    assert ramming.most_slope_deg(3, 1.6, 37, 40) == approx(12.6, abs=0.05)


def test_blows():
    assert ramming.blows_for(3250, 50, 5) == 13
    assert ramming.blows_for(3251, 50, 5) == 14


def test_pull():
    assert ramming.pull_kn(50, 2, 8, 0.5, (ramming.RammerSide(1.25, 14),) * 2) == approx(190, abs=0.5)
    assert ramming.pull_kn(50, 2, 8, 0.5, (ramming.RammerSide(1.25, 14), ramming.RammerSide(1.25, 3))) is None


def test_gersevanov():
    assert piles.gersevanov_set_m(200, 44.5, 0.09, MASSES, 1500, 0.2) == approx(0.066, abs=0.0005)


def test_brest():
    assert piles.brest_set_m(200, 1.8, 2.8, 0.3, MASSES) == approx(0.060, abs=0.0005)


def test_volumes_of_a_cone_a_pyramid_and_a_wedge():
    assert pit_volume_m3(FootingBase(1), FootingBase(2), 3) == approx(math.pi / 3 * (1 * 6 - 0.25 * 3))
    assert pit_volume_m3(FootingBase(1, 1), FootingBase(2, 2), 3) == approx((4 * 6 - 1 * 3) / 3)
    assert pit_volume_m3(FootingBase(1, 2), FootingBase(2, 2), 3) == approx(1.5 * 3 * 2)


@pytest.mark.parametrize(("saturation", "density"), [(0.3, 1.75), (0.6, 1.75), (0.7, 1.70), (0.71, None)])
def test_density_to_reach(saturation, density):
    assert ramming.density_to_reach_t_m3(saturation) == approx(density)


def test_settlement_agrees_with_the_integral_under_a_circle():
    def integral_m(z):  # of α over depth, for a radius of 0.7 m
        return z - (z**2 + 2 * 0.49) / math.hypot(z, 0.7) + 2 * 0.7

    soil = [CompressibleLayer(thickness_m=20, density_t_m3=1.8, modulus_mpa=8)]
    zone, natural = strata.settlement(strata.FootingLoad(FootingBase(1.4), 490, 1.3, 2.1), soil, 25)
    added_kpa, end_m = 490 / (math.pi * 0.49) - 1.8 * TF * 1.3, natural.bottom_m - 1.3
    assert added_kpa * (1 - (1 + (0.7 / end_m) ** 2) ** -1.5) == approx(
        0.2 * 1.8 * TF * (1.3 + end_m), rel=0.01
    )
    assert zone.sinks_m == approx(0.8 * added_kpa * integral_m(2.1) / 25_000, rel=1e-4)
    assert natural.sinks_m == approx(0.8 * added_kpa * (integral_m(end_m) - integral_m(2.1)) / 8000, rel=1e-4)


def test_layers_that_end_too_soon_give_no_settlement():
    soil = [CompressibleLayer(thickness_m=3, density_t_m3=1.8, modulus_mpa=8)]
    with pytest.raises(RampitError, match=r"end at 3\.00 m"):
        strata.settlement(strata.FootingLoad(FootingBase(1.4), 490, 1.3, 2.1), soil, 25)


def loess(thickness_m, strain, collapse_kpa):
    return CollapsibleLayer(
        thickness_m=thickness_m, density_t_m3=2, collapse_strain=strain, collapse_kpa=collapse_kpa
    )


def test_own_weight_collapses_only_collapsible_soil_below_its_collapse_pressure():
    layers = [loess(8, 0.02, 5 * 2 * TF), loess(2, 0.009, 50), loess(1, 0.01, 50)]
    shares = strata.collapse_under_own_weight(layers)
    assert [(share.top_m, share.bottom_m) for share in shares] == [approx((5, 8)), approx((10, 11))]
    assert strata.total_m(shares) == approx(3 * 0.02 + 0.01)


@pytest.mark.parametrize(("width_m", "factor"), [(1, 2.0), (3, 2.0), (7.5, 1.5), (12, 1.0), (30, 1.0)])
def test_collapse_factor(width_m, factor):
    assert strata.collapse_factor(200, 100, width_m) == approx(factor)


def test_collapse_under_a_footing_spares_the_compacted_zone():
    layers = [loess(2, 0.03, 100), loess(5, 0, 100)]
    plain, rammed = (strata.FootingLoad(FootingBase(2, 2), 800, 1, compacted_m) for compacted_m in (0, 0.6))
    assert strata.total_m(strata.collapse_under_footing(plain, layers)) == approx(0.03 * 1.0 * 2)
    assert strata.total_m(strata.collapse_under_footing(rammed, layers)) == approx(0.03 * 0.4 * 2)


def test_the_footing_that_the_soil_beneath_just_carries_does_not_collapse():
    bedding = footing.Bedding(1.3, 2, 49, 23, 118)
    carried_kn = footing.capacity_of(FootingBase(1.4), bedding).underlying_soil_kn

    def collapse_m(load_kn):
        loading = strata.FootingLoad(FootingBase(1.4), load_kn, 1.3, 2.1)
        return strata.total_m(strata.collapse_under_footing(loading, [loess(5, 0.03, 118)]))

    assert collapse_m(carried_kn) == 0 < collapse_m(1.1 * carried_kn)


def test_driving_spends_the_work_that_the_layers_resist():
    layers = [
        PileLayer(thickness_m=3, tip_kpa=800, shaft_kpa=10),
        PileLayer(thickness_m=7, tip_kpa=4000, shaft_kpa=30),
    ]
    work_kj = 0.09 * (800 * 3 + 4000 * 7) + 1.2 * (10 * 3**2 / 2 + 10 * 3 * 7 + 30 * 7**2 / 2)
    strokes = piles.drive(piles.DrivenPile(0.3, layers), lambda capacity_kn: 12 / capacity_kn, 10, 0.5, 0.002)
    assert len(strokes) == approx(work_kj / 12, abs=1.5)


def test_a_set_settles_over_the_top_of_a_very_hard_layer():
    layers = [
        PileLayer(thickness_m=0.3, tip_kpa=10, shaft_kpa=0),
        PileLayer(thickness_m=5, tip_kpa=50_000, shaft_kpa=0),
    ]
    strokes = piles.drive(piles.DrivenPile(0.3, layers), lambda capacity_kn: 8 / capacity_kn, 5, 0.5, 0.002)
    assert [stroke.set_m for stroke in strokes] == approx([0.3, 8 / 4500], rel=0.03)
