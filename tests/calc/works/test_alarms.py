"""Each warning on both sides of its limit. The story records them as they fall due."""

from typing import get_args

import pytest

from rampit_calc.works.pit.alarms import shift_alarms
from rampit_schemas.records.job import AlarmAcknowledged, AlarmCode, ShiftOpened
from rampit_schemas.records.pits import CentreMeasured, MoistureNoted
from rampit_schemas.texts import LANGUAGES
from rampit_schemas.works.pit_phrases import alarm_phrase
from tests.calc.story import RAMMER, TO_DEPTH, Story, site_with

LOESS = {"optimum_moisture_pct": 17.0}


def struck(rammer=RAMMER, pull_kn=None, **how):
    story = Story(site_with(rammer), crane_t=16)
    for depth_m in TO_DEPTH[:3]:
        story.strike(**how)
        story.lift(depth_m, pull_kn=pull_kn)
    return story


def after_sets(*sets_m, blows=6):
    story = Story().ram(*TO_DEPTH[:blows])
    for set_m in sets_m:
        story.ram(story.pit.depth_m + set_m)
    return story


def expecting(blows):
    return Story(site_with(pits={"depth_m": 1.2, "expected_blows": blows})).ram(*TO_DEPTH)


def shot_twice(*readings_m):
    story = Story()
    story.shot(1.0)
    story.ram(0.20).shot(*readings_m)
    story.shot(*readings_m)
    return story


def noted(body, **shift):
    story = Story(site_with(ground=LOESS), shift=shift)
    story.write(body)
    story.write(body)
    return story


def closed(finished):
    story = Story().ram(*TO_DEPTH)
    story.finish() if finished else story.close()
    return story


def lifted_from(lay_m):
    story = Story()
    story.set_down(lay_m)
    story.blow(0.20, onto_m=0.0)
    return story.ram(0.35, 0.48)


def centre(north_m, east_m):
    return noted(CentreMeasured(north_m=north_m, east_m=east_m, measured_from="mark"))


def shift(rammer=RAMMER, **conditions):
    return shift_alarms(1, ShiftOpened(foreman="Foreman", **conditions), site_with(rammer, ground=LOESS))


# The code; a story of one value; the value that raises it; the one that must not; measured and allowed.
CASES = [
    ("drop_off", lambda drop_m: struck(drop_m=drop_m), 5.0, 5.2, (5.0, 6.0)),
    ("wrong_weight", lambda mass_t: struck(lifted_kn=9.81 * mass_t), 5.6, 5.4, (5.6, 5.0)),
    ("pull_high", lambda pull_t: struck(pull_kn=9.81 * pull_t), 14.5, 14.3, (14.5, 16.0)),
    ("refusal_short", lambda set_m: after_sets(*[set_m] * 4), 0.010, 0.012, (0.81, 1.2)),
    ("sets_growing", lambda set_m: after_sets(*[set_m] * 3), 0.13, 0.12, (0.13, 0.095)),
    ("few_blows", expecting, 19, 18, (12, 19)),
    ("many_blows", expecting, 8, 10, (11, 8)),
    ("overshoot", lambda set_m: after_sets(set_m, 0.03, blows=12), 0.025, 0.02, (0.055, 0.05)),
    ("tilt", lambda off_m: shot_twice(1.2 - off_m, 1.2 + off_m), 0.04, 0.035, (3.2705, 3.0)),
    ("centre_off", lambda north_m: centre(north_m, 0.024), 0.032, 0.018, (0.04, 0.03)),
    ("left_unfinished", closed, False, True, (None, None)),
    ("moisture", lambda pct: noted(MoistureNoted(moisture_pct=pct)), 12.5, 13.0, (-4.5, 4.0)),
    ("moisture", lambda pct: shift(moisture_pct=pct), 21.5, 21.0, (4.5, 4.0)),
    ("frozen_ground", lambda thawed: shift(air_c=-5, thawed=thawed), False, True, (-5, 0)),
    ("water_in_frost", lambda c: noted(MoistureNoted(water_m3=0.4), air_c=c, thawed=True), -1, 0, (-1, 0)),
    ("level_disagrees", shot_twice, 1.225, 1.22, (-0.025, 0.02)),
    ("depth_lost", lifted_from, 1.2, 0.0, (1, None)),
    # 5 t over 0.785 m2
    ("weak_blow", lambda drop_m: shift(RAMMER.model_copy(update={"drop_m": drop_m})), 3.0, 3.2, (19.099, 20)),
]
each_case = pytest.mark.parametrize(
    ("code", "tell", "bad", "good", "figures"), CASES, ids=[c[0] for c in CASES]
)


def alarms_of(told):
    return [raised.alarm for raised in told.pit.alarms] if isinstance(told, Story) else list(told)


def test_every_code_has_a_case():
    assert {case[0] for case in CASES} == set(get_args(AlarmCode)) - {
        "journal_restored",
        "records_lost",
        "pit_incomplete",
    }  # raised after a restore, and by no rule


@each_case
def test_is_raised_once_with_its_figures(code, tell, bad, good, figures):
    (alarm,) = alarms_of(tell(bad))
    assert alarm.code == code
    assert (alarm.measured, alarm.allowed) == pytest.approx(figures, abs=0.0005)
    assert len({alarm_phrase(alarm).render(lang) for lang in LANGUAGES}) == 2


@each_case
def test_is_not_raised_within_the_limit(code, tell, bad, good, figures):
    assert alarms_of(tell(good)) == []


def test_a_called_low_drop_is_not_off_the_design():
    story = Story(depth_m=0.98).ram(*TO_DEPTH[:8])
    assert story.advice.signal == "last"
    story.blow(0.98, drop_m=3.2)
    assert story.alarms == []


def test_a_two_part_rammer_is_weighed_by_the_part_that_is_lifted():
    rammer = RAMMER.model_copy(update={"mass_t": 8.0, "lifted_mass_t": 5.0})
    assert struck(rammer, lifted_kn=49.0).alarms == []
    assert struck(rammer, lifted_kn=78.5).alarms == ["wrong_weight"]


def test_one_large_set_is_scatter_and_a_new_portion_is_no_soft_ground():
    assert after_sets(0.14, 0.08).alarms == []
    story = Story(kind="widened").ram(*TO_DEPTH)
    story.stage()
    story.set_down(0.65)
    assert story.ram(0.85, 1.0, 1.11).alarms == []


def test_sets_that_grew_before_the_blows_were_assigned_are_still_told():
    story = Story(begin=False).ram(*TO_DEPTH[:6], 0.91, 1.04, 1.10)
    story.begin()
    assert story.alarms == ["sets_growing"]


def test_a_pit_that_is_left_is_unfinished_unless_it_was_never_struck():
    assert Story().close("left").alarms == []
    assert [raised.alarm.code for raised in Story().ram(0.2).close("left").alarms] == ["left_unfinished"]


def test_an_acknowledged_warning_keeps_the_name_and_is_not_raised_again():
    story = struck(drop_m=5.0)
    story.write(AlarmAcknowledged(author="Прораб"), ref=story.pit.alarms[0].seq)
    story.blow(0.59, drop_m=5.0)
    assert [raised.acknowledged_by for raised in story.pit.alarms] == ["Прораб"]
