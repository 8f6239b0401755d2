"""What the panels say of a pit, without a running terminal."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import get_args

import pytest

from rampit_schemas.api.answers import Live, PlanEntry, State
from rampit_schemas.texts import LANGUAGES, phrase
from rampit_schemas.works.advice import Advice, AdviceReason
from rampit_schemas.works.design import Ground, Job, Limits, PitDesign, PlannedPit, Rammer, Shots, StageRule
from rampit_schemas.works.pit import Pit, PitBlow, Stage
from rampit_tui import look
from rampit_tui.panels import plan
from rampit_tui.panels.banner import paint_banner
from rampit_tui.panels.big_type import big_figure
from rampit_tui.panels.figures import paint_figures, paint_gauges
from rampit_tui.panels.section import paint_section
from rampit_tui.view import KeyAnswer, View

NOW = datetime(2026, 5, 12, 8, tzinfo=UTC)
RAMMER = Rammer(base_m=1, mass_t=5, drop_m=6)
RAM = StageRule(kind="ram", to_depth=True)
GO = Advice(signal="go", reason="short_of_depth", drop_m=6)
DIGITS = {
    "####.##.##.####": "0", "##..#..#..#.###": "1", "###..#####..###": "2", "###..####..####": "3",
    "#.##.####..#..#": "4", "####..###..####": "5", "####..####.####": "6", "###..#..#..#..#": "7",
    "####.#####.####": "8", "####.####..####": "9",
}  # fmt: skip


def blow(number, **known):
    return PitBlow(
        seq=number + 1,
        number=number,
        stage="ram",
        time=NOW,
        uptime_s=0,
        origin="sensor",
        rammer=RAMMER,
        **{"set_source": "sensor" if "set_m" in known else None, **known},
    )


def view_of(*blows, advice=GO, lang="en", design_m=1.2, live_seq=9):
    design = PitDesign(
        plan=PlannedPit(pit="K-1", depth_m=design_m), stages=(RAM,), rammer=RAMMER,
        limits=Limits(), shots=Shots(), job=Job(), ground=Ground(),
    )  # fmt: skip
    stage = Stage(seq=1, rule=RAM, begun=NOW, start_depth_m=0.0, blows=list(blows))
    pit = Pit(
        id=1, chain="", rig="A", simulated=False, design=design, trial=False, begun=NOW, rammer=RAMMER,
        stages=[stage],
    )  # fmt: skip
    state = State.model_construct(seq=9, pit=pit, forecast=None, reference=None, next_pit=None)
    live = Live.model_construct(seq=live_seq, advice=advice, load_kn=None, height_m=None, phase="unknown")
    return View(lang=lang, palette=look.NIGHT, state=state, live=live)


def words(lines):
    return " ".join(" ".join(line.plain for line in lines).split())


MEASURED = blow(1, set_m=0.2, depth_m=0.2, sensor_depth_m=0.2, depth_source="sensor", sigma_m=0.0012)


def test_each_digit_is_drawn_as_itself():
    assert "".join(DIGITS["".join(big_figure(digit, 3, 5))] for digit in "0123456789") == "0123456789"


def test_a_figure_too_long_for_large_type_is_written_whole():
    deep = replace(MEASURED, set_m=-12.345)
    assert "-12345" in words(paint_figures(view_of(deep), 60, 7))


def test_a_measured_depth_names_its_source_and_rounds_its_uncertainty_up():
    assert "sensors ±2 · 1000 mm to go" in words(paint_figures(view_of(MEASURED), 80, 7))


def test_the_blow_before_is_not_passed_off_as_the_one_not_yet_measured():
    shown = words(paint_figures(view_of(MEASURED, blow(2, unknown="awaited", awaited=True)), 160, 13))
    assert shown.count("known at the next pick-up") == 2
    assert "to go" not in shown


def test_a_set_between_two_level_shots_is_the_levels():
    levelled = [blow(n, set_m=0.2, depth_m=0.2 * n, depth_source="level", set_source="level") for n in (1, 2)]
    assert paint_figures(view_of(*levelled), 80, 7)[-1].plain[22:45].strip() == "level"
    levelled[1].set_source = "sensor"
    assert paint_figures(view_of(*levelled), 80, 7)[-1].plain[22:45].strip() == "sensors"


def test_missing_readings_are_dashes_and_never_zeros():
    assert "0" not in words(paint_gauges(view_of(blow(1)), 23, 8))


def test_advice_older_than_the_records_is_not_shown():
    assert words(paint_banner(view_of(MEASURED, live_seq=8), 80, 3)) == ""


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("size", [(80, 3), (100, 7), (160, 7)])
def test_every_advice_fits_the_banner(lang, size):
    for signal in ("go", "last", "stop", "measuring", "hold", "none"):
        for reason in get_args(AdviceReason):
            advice = Advice(signal=signal, reason=reason, drop_m=2.5 if signal in ("go", "last") else None)
            lines = paint_banner(view_of(advice=advice, lang=lang), *size)
            assert (len(lines), "…" in words(lines)) == (size[1], False), advice


def test_the_section_fills_in_proportion_and_an_unknown_depth_is_marked():
    lines = paint_section(view_of(replace(MEASURED, depth_m=0.6), blow(2)), 60, 12)
    mark = next(y for y, line in enumerate(lines) if "1.20" in line.plain)
    middle = "".join(line.plain[7] for line in lines[1:mark])
    assert middle == "█" * 5 + "░" * 5
    assert lines[1].plain.count("?") == 1


@pytest.mark.parametrize("design_m", [None, 0.05, 15])
@pytest.mark.parametrize("size", [(1, 1), (20, 4), (54, 8), (90, 19)])
def test_the_section_takes_any_depths_in_any_room(design_m, size):
    blows = [blow(n, depth_m=n * 0.1 - 0.3) for n in range(1, 200)]
    assert len(paint_section(view_of(*blows, design_m=design_m), *size)) == size[1]


def test_pits_on_one_spot_and_one_far_away_can_all_be_reached_on_the_plan():
    spots = [(0, 0), (0, 0), (0, 6), (9e7, 6)]
    entries = [
        PlanEntry(plan=PlannedPit(pit=f"K-{k}", north_m=n, east_m=e)) for k, (n, e) in enumerate(spots)
    ]
    ground = plan.PlanGrid([*entries, PlanEntry(plan=PlannedPit(pit="K-4"))])
    for place in range(5):
        assert f"[· K-{place}]" in words(plan.paint_map(view_of(), ground, place, 0, 80, 12))
    assert [ground.towards(0, *way) for way in ((1, 0), (0, 1), (0, -1), (-1, 0))] == [2, 3, 4, 0]


def test_the_plan_survives_a_window_with_no_room():
    ground = plan.PlanGrid([PlanEntry(plan=PlannedPit(pit="K-1"))])
    assert plan.paint_map(view_of(), ground, 0, 0, 2, -1) == []


@pytest.mark.parametrize(
    ("tone", "age_s", "is_shown"),
    [
        ("done", 1, True),
        ("done", 5, False),
        ("refused", 10, True),
        ("refused", 16, False),
        ("busy", 999, True),
    ],
)
def test_a_refusal_stays_longer_than_a_success(monkeypatch, tone, age_s, is_shown):
    monkeypatch.undo()  # the other tests' patience
    monkeypatch.setattr("rampit_tui.view.monotonic", lambda: age_s)
    assert KeyAnswer(tone, phrase("tui.exporting"), given_s=0).is_fresh == is_shown
