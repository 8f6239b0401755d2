"""What must grow, or shrink, with what."""

from functools import partial

from hypothesis import given, settings
from hypothesis import strategies as st

from rampit_calc.design import footing, piles, ramming, strata
from rampit_calc.design.footing import FootingBase
from rampit_schemas.config.soil import CollapsibleLayer, CompressibleLayer, PileLayer

seeded = settings(derandomize=True, max_examples=40, deadline=None, database=None)
more = st.floats(1.05, 1.5)
bases = st.builds(FootingBase, st.floats(0.6, 2), st.none() | st.floats(0.6, 3))
beddings = st.builds(
    footing.Bedding,
    st.floats(0.5, 3),
    st.floats(1.4, 2.1),
    st.floats(1, 90),
    st.floats(1, 30),
    st.floats(30, 300),
    st.just(1.5) | st.floats(0.8, 2.5),
)
loadings = st.builds(strata.FootingLoad, bases, st.floats(100, 1500), st.floats(0.5, 3), st.floats(0, 3))


def grown(values, name, by):
    return values._replace(**{name: by * getattr(values, name)})


@seeded
@given(bases, beddings, more)
def test_stronger_compacted_soil_or_a_deeper_or_wider_footing_bears_more(base, bedding, by):
    before_kn = footing.capacity_of(base, bedding).compacted_soil_kn
    for name in ("depth_m", "density_t_m3", "cohesion_kpa", "friction_deg"):
        assert footing.capacity_of(base, grown(bedding, name, by)).compacted_soil_kn > before_kn
    assert footing.capacity_of(grown(base, "width_m", by), bedding).compacted_soil_kn > before_kn


@seeded
@given(bases, beddings, more)
def test_the_soil_beneath_bears_more_with_its_collapse_pressure_and_less_with_its_weight(base, bedding, by):
    def beneath_kn(name, factor):
        return footing.capacity_of(base, grown(bedding, name, factor)).underlying_soil_kn

    assert (
        0 <= beneath_kn("density_t_m3", by) <= beneath_kn("collapse_kpa", 1) <= beneath_kn("collapse_kpa", by)
    )


@seeded
@given(beddings, st.floats(20, 900), more)
def test_a_heavier_load_never_takes_a_smaller_footing(bedding, load_kn, by):
    tried = footing.candidates(bedding)
    light, heavy = (footing.least_footing(each_kn, tried) for each_kn in (load_kn, by * load_kn))
    assert heavy is None or (light.base.width_m <= heavy.base.width_m and heavy.least_kn >= by * load_kn)


@seeded
@given(bases, st.floats(0.2, 20), more)
def test_stress_fades_with_depth_and_spreads_with_width(base, below_m, by):
    here = base.stress_factor(below_m)
    assert 0 < base.stress_factor(by * below_m) < here < grown(base, "width_m", by).stress_factor(below_m) < 1


@seeded
@given(loadings, st.floats(3, 15), more)
def test_settlement_grows_with_load_and_shrinks_with_stiffness_and_compaction(loading, modulus_mpa, by):
    def settles_m(loading, modulus_mpa):
        soil = [CompressibleLayer(thickness_m=20, density_t_m3=1.8, modulus_mpa=modulus_mpa)]
        return strata.total_m(strata.settlement(loading, soil, 30))

    before_m = settles_m(loading, modulus_mpa)
    assert settles_m(grown(loading, "load_kn", by), modulus_mpa) >= before_m >= 0
    assert settles_m(loading, by * modulus_mpa) <= before_m
    assert settles_m(loading._replace(compacted_m=loading.compacted_m + by), modulus_mpa) <= before_m + 2e-5


@seeded
@given(loadings, st.floats(40, 200), more)
def test_collapse_grows_with_load_and_shrinks_with_the_collapse_pressure(loading, collapse_kpa, by):
    def collapses_m(loading, collapse_kpa):
        soil = CollapsibleLayer(
            thickness_m=7, density_t_m3=1.8, collapse_strain=0.02, collapse_kpa=collapse_kpa
        )
        return strata.total_m(strata.collapse_under_footing(loading, [soil]))

    before_m = collapses_m(loading, collapse_kpa)
    assert collapses_m(grown(loading, "load_kn", by), collapse_kpa) >= before_m
    assert 0 <= collapses_m(loading, by * collapse_kpa) <= before_m


@seeded
@given(st.floats(3, 25), st.floats(10, 22), st.floats(1, 3), more)
def test_drier_soil_and_a_larger_zone_take_more_water(moisture_pct, optimum_pct, reach_m, by):
    water_m3 = partial(ramming.water_m3, optimum_pct=optimum_pct, reach_width_m=2)
    before_m3 = water_m3(moisture_pct, reach_m=reach_m)
    assert 0 <= water_m3(by * moisture_pct, reach_m=reach_m) <= before_m3
    assert water_m3(moisture_pct, reach_m=by * reach_m) >= before_m3


@seeded
@given(st.floats(0.4, 1.2), st.floats(1.2, 1.6), more)
def test_looser_soil_needs_a_deeper_pit_sinks_further_and_holds_more_water(void_ratio, dry_t_m3, by):
    assert ramming.least_depth_m(2, by * void_ratio, 0.6) >= ramming.least_depth_m(2, void_ratio, 0.6) >= 0
    assert ramming.surface_sinking_m(2, dry_t_m3 / by, 1.7) > ramming.surface_sinking_m(2, dry_t_m3, 1.7)
    holds_pct = partial(ramming.moisture_at_saturation_pct, 1, 2.7)
    assert holds_pct(dry_t_m3 / by) > holds_pct(dry_t_m3)


@seeded
@given(st.floats(1, 3), st.floats(2, 40), st.floats(5, 10), more)
def test_pull_grows_with_adhesion_and_height_and_eases_with_taper(height_m, adhesion_kpa, slope_deg, by):
    def pull_kn(height_m, adhesion_kpa, slope_deg):
        return ramming.pull_kn(50, height_m, adhesion_kpa, 0.5, (ramming.RammerSide(1.2, slope_deg),) * 2)

    before_kn = pull_kn(height_m, adhesion_kpa, slope_deg)
    assert 50 < pull_kn(height_m, adhesion_kpa, by * slope_deg) < before_kn
    assert pull_kn(by * height_m, adhesion_kpa, slope_deg) > before_kn
    assert pull_kn(height_m, by * adhesion_kpa, slope_deg) > before_kn


@seeded
@given(st.floats(200, 3000), st.floats(0.5, 3), st.floats(3, 8), more)
def test_a_deeper_pit_takes_more_energy_and_a_higher_drop_fewer_blows(resistance_kpa, depth_m, drop_m, by):
    energy_kj = partial(
        ramming.pit_energy_kj, friction_deg=20, sides=[ramming.RammerSide(1.2, 8)] * 2, base_m2=0.5
    )
    before_kj = energy_kj(resistance_kpa, depth_m)
    assert energy_kj(resistance_kpa, by * depth_m) > before_kj < energy_kj(by * resistance_kpa, depth_m)
    assert 1 <= ramming.blows_for(before_kj, 50, by * drop_m) <= ramming.blows_for(before_kj, 50, drop_m)


@seeded
@given(st.floats(50, 2000), st.floats(0.5, 5), more)
def test_a_stronger_or_heavier_pile_sets_less(capacity_kn, pile_t, by):
    masses = piles.DrivingMasses(3.5, pile_t)
    for set_m in (
        partial(piles.gersevanov_set_m, energy_kj=44, section_m2=0.09, eta_kpa=1500, restitution=0.2),
        partial(piles.brest_set_m, ram_t=1.8, drop_m=2.8, rebound=0.3),
    ):
        before_m = set_m(capacity_kn, masses=masses)
        assert 0 < set_m(by * capacity_kn, masses=masses) < before_m
        assert set_m(capacity_kn, masses=grown(masses, "pile_t", by)) < before_m


@seeded
@given(st.lists(st.tuples(st.floats(50, 5000), st.floats(0, 40)), min_size=1, max_size=4), st.floats(1.2, 2))
def test_a_stronger_hammer_drives_in_fewer_blows(resistances, by):
    layers = [PileLayer(thickness_m=1, tip_kpa=tip, shaft_kpa=shaft) for tip, shaft in resistances]
    weak, strong = (
        piles.drive(piles.DrivenPile(0.3, layers), lambda kn, kj=kj: kj / kn, len(layers), 0.5, 0.002)
        for kj in (12, by * 12)
    )
    assert len(strong) <= len(weak)
    assert all(0 < stroke.set_m <= 0.5 for stroke in weak)
