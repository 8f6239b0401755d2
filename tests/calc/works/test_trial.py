"""What a trial pit gives the job."""

import pytest

from rampit_calc.works.pit.planning import reference_from, zone_factors
from rampit_schemas.records.pits import RammerChanged, ShaftSampled
from rampit_schemas.works.design import Rammer
from rampit_schemas.works.trial import DensitySample, Shaft, ZoneFactors
from tests.calc.story import RAMMER, TO_DEPTH, Story, site_with

DOWN = {(0.25, 0): 1.80, (0.75, 0): 1.65, (1.25, 0): 1.45, (1.75, 0): 1.40}
ACROSS = {(0.25, 0.5): 1.70, (0.25, 1.0): 1.40, (0.75, 0.5): 1.60, (0.75, 1.0): 1.40}


def shaft(densities):
    samples = [
        DensitySample(below_bottom_m=down_m, from_axis_m=across_m, dry_density_t_m3=density)
        for (down_m, across_m), density in densities.items()
    ]
    return Shaft(natural_dry_density_t_m3=1.40, samples=samples)


def test_the_reference_is_the_first_pass_as_far_as_it_was_levelled():
    story = Story(trial=True, sensing=False)
    story.shot(1.0)
    for reading_m in (1.35, 1.59, 1.78):
        story.by_hand(2)
        story.shot(reading_m)
    story.stage()
    story.by_hand(2)
    reference = reference_from(story.close())
    assert (reference.blows, reference.depth_m, reference.zone) == (6, pytest.approx(0.78), ZoneFactors())
    assert dict(reference.curve) == pytest.approx({0: 0.0, 2: 0.35, 4: 0.59, 6: 0.78})


def test_an_unmeasured_pit_or_one_made_by_two_rammers_is_no_reference():
    assert reference_from(Story().pit) is None
    assert reference_from(Story().ram(0.20, None).pit) is None
    story = Story().ram(0.20)
    story.write(RammerChanged(name="heavy", rammer=RAMMER.model_copy(update={"mass_t": 7.0})))
    story.set_down(0.20)
    assert (story.ram(0.37).pit.depth_m, reference_from(story.pit)) == (pytest.approx(0.37), None)


def test_the_zone_ends_where_the_density_falls_through_1_55_and_through_1_42():
    assert zone_factors(shaft(DOWN | ACROSS), 1.0).model_dump() == pytest.approx(
        {
            "sufficient_thickness": 1.0,  # half-way from 0.75 to 1.25
            "sufficient_width": 1.5,  # half-way from 0.5 to 1.0, on both sides
            "reach_thickness": 1.55,  # three fifths from 1.25 to 1.75
            "reach_width": 2 * (0.5 + 0.5 * 28 / 30),
        }
    )


def test_an_edge_beyond_the_samples_is_unknown():
    shallow = shaft({(0.25, 0): 1.80, (0.75, 0): 1.65, (0.25, 0.5): 1.70, (0.75, 0.5): 1.40})
    assert zone_factors(shallow, 1.0) == ZoneFactors()


def test_samples_beside_the_axis_give_no_thickness():
    beside = shaft({(0.25, 0.75): 1.60, (0.75, 0.75): 1.40})
    assert zone_factors(beside, 1.0).sufficient_thickness is None


@pytest.mark.parametrize(
    ("shape", "diameter_m"),
    [
        ({"shape": "square"}, 1.12838),
        ({"shape": "rectangle", "base_length_m": 2.0}, 1.59577),
        ({"shape": "polygon", "sides": 6}, 0.90939),  # 0.6495 m2
    ],
)
def test_other_shapes_count_by_the_circle_of_equal_area(shape, diameter_m):
    story = Story(site_with(Rammer(base_m=1.0, mass_t=5, drop_m=6, **shape)), trial=True).ram(*TO_DEPTH[:2])
    story.write(ShaftSampled(shaft=shaft(DOWN)))
    assert reference_from(story.pit).zone.sufficient_thickness == pytest.approx(1 / diameter_m, abs=1e-4)
