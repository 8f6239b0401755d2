"""A pit's design, from its line in the schedule, the site's defaults and the trial."""

import pytest

from rampit_calc.works.kinds import design_pit
from rampit_calc.works.pit.planning import reference_from, widened_base_radius_m
from rampit_schemas.errors import RefusedError
from rampit_schemas.works.design import PlannedPit
from tests.calc.story import RAMMER, TO_DEPTH, Story, site_with

SITE = site_with(
    rammers={"main": RAMMER, "light": RAMMER.model_copy(update={"mass_t": 3.0})},
    pits={"depth_m": 1.2, "expected_blows": 15},
)


def design(reference=None, site=SITE, **plan):
    return design_pit(PlannedPit(pit="7", **plan), site, None, reference)


def test_the_site_fills_in_what_the_schedule_leaves_out():
    plan = design().plan
    assert (plan.depth_m, plan.kind, plan.rammer, plan.stone_m3) == (1.2, "plain", "main", None)
    assert design(depth_m=1.5, rammer="light").rammer.mass_t == 3.0
    assert design(kind="compaction").plan.depth_m is None


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"kind": "oval"}, "«oval»"),
        ({"rammer": "big"}, "main, light"),
        ({"site": site_with()}, "no design depth"),
    ],
)
def test_what_cannot_be_rammed_is_refused_with_the_reason(plan, words):
    with pytest.raises(RefusedError, match=words):
        design(**plan)


@pytest.mark.parametrize(
    ("stone_m3", "portions_m3"), [(None, [0.5]), (0.3, [0.3]), (1.5, [0.5] * 3), (1.2, [0.5, 0.5, 0.2])]
)
def test_stone_is_cut_into_portions(stone_m3, portions_m3):
    stages = design(kind="widened", stone_m3=stone_m3).stages
    assert [stage.volume_m3 for stage in stages] == [None, *portions_m3, None]


def test_the_radius_of_a_widened_base():
    assert widened_base_radius_m(4.18879) == pytest.approx(1.0)


@pytest.mark.parametrize(
    ("plan", "designers", "trials"),
    [
        ({}, 15, 12),
        ({"depth_m": 1.0}, None, 9),
        ({"depth_m": 1.24}, None, 12),
        ({"depth_m": 1.5}, None, None),
        ({"rammer": "light"}, None, None),
        ({"kind": "cross"}, 15, 12),
        ({"kind": "compaction", "depth_m": 1.2}, None, None),
    ],
)
def test_a_blow_count_holds_only_for_the_rammer_and_depth_that_it_speaks_of(plan, designers, trials):
    assert design(**plan).expected_blows == designers
    assert design(reference_from(Story(trial=True).ram(*TO_DEPTH).pit), **plan).expected_blows == trials
