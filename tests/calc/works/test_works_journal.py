"""A pit's line in the works journal, in both languages."""

from datetime import timedelta

import pytest

from rampit_calc.works.kinds import journal_row
from rampit_calc.works.pit.journal_line import journal_header
from rampit_schemas.records.job import Note
from rampit_schemas.records.pits import MoistureNoted, PitApproved, RammerChanged
from rampit_schemas.works.design import Rammer
from tests.calc.story import RAMMER, START, TO_DEPTH, Story, site_with


def remarks(story, lang):
    return [remark.render(lang) for remark in journal_row(story.pit).remarks]


def test_a_routine_pit_has_six_plain_columns():
    row = journal_row(Story().ram(*TO_DEPTH).finish())
    assert (row.pit, row.blows, row.depth_m, row.remarks) == ("7", 12, pytest.approx(1.2), ())
    assert (row.begun, row.ended) == (START, START + timedelta(seconds=14 * 15))
    assert row.finishing.render("en") == "2 light blows from 1.0 m"
    assert row.finishing.render("ru") == "2 лёгких удара с 1,0 м"


def test_the_header_has_eight_lines_and_a_dash_for_what_was_not_given():
    rammer = Rammer(shape="rectangle", base_m=0.8, base_length_m=1.2, mass_t=5.5, drop_m=6)
    job = {"organisation": "СМУ {1}", "name": "Школа", "location": "Азов"}
    site = site_with(rammer, job=job, ground={"collapsible_thickness_m": 7.5, "moisture_pct": 14})
    header = journal_header(Story(site).design)
    assert [value.render("ru") for _, value in header] == [
        "СМУ {1}", "Школа, Азов", "7,5", "—", "—; 1,2", "14", "—", "0,8 × 1,2; 5,5; 6",
    ]  # fmt: skip
    assert header[-1][0].render("en") == "Rammer's diameter, m; weight, t; lift, m"


def test_a_failed_pit_shows_the_deviation_the_reason_and_the_approval():
    story = Story().ram(*TO_DEPTH[:10])
    story.close(reason="валун")
    story.write(PitApproved(designer="ГИП", document="письмо 12"))
    assert remarks(story, "ru") == [
        "отклонение: глубина -120 мм от проектной, допуск ±70",
        "не проверено: нет записи о доуплотнении",
        "причина: валун",
        "согласовано проектировщиком ГИП, письмо 12 (по пунктам: глубина -120 мм от проектной, допуск ±70)",
    ]
    assert remarks(story, "en")[0] == "deviation: depth -120 mm from design, allowed ±70"


def test_stone_counts_in_the_blows_but_not_in_the_depth():
    story = Story(kind="widened", stone_m3=1.0).ram(*TO_DEPTH)
    for _ in range(2):
        story.stage()
        story.set_down(0.65)
        story.ram(0.85, 1.0, 1.19)
    story.stage(dug_out=True)
    row = journal_row(story.close())
    assert (row.blows, row.depth_m, row.finishing.render("ru")) == (
        18,
        pytest.approx(1.2),
        "рыхлый слой удалён",
    )
    assert remarks(story, "en") == ["2 portions, 1.00 m³, 6 blows, radius about 0.62 m"]
    assert remarks(story, "ru") == ["2 порции, 1,00 м³, 6 ударов, радиус около 0,62 м"]


def test_passes_are_counted_apart():
    story = Story(kind="cross").ram(*TO_DEPTH)
    story.stage()
    story.set_down(0.0)
    story.ram(0.4, 0.7, 0.97, 1.2).finish()
    assert (remarks(story, "en"), remarks(story, "ru")) == (
        ["2 passes, blows 12 + 4"],
        ["2 прохода, ударов 12 + 4"],
    )


def test_the_line_says_where_its_figures_came_from():
    story = Story(sensing=False)
    story.by_hand(6)
    story.write(RammerChanged(name="heavy", rammer=RAMMER.model_copy(update={"mass_t": 7.5})))
    false = story.by_hand(5)
    story.write(RammerChanged(name="main", rammer=RAMMER))
    story.restart()
    story.correct(false, "void")
    story.tape(1.21)
    story.write(MoistureNoted(water_m3=0.4))
    story.write(Note(text="=1+1 {text}"))
    story.stage(dug_out=True)
    story.close()
    assert remarks(story, "en") == [
        "rammer changed to 7.5 t",
        "water 0.4 m³",
        "depth typed in",
        "blows counted by hand: 10",
        "breaks in recording: 1",
        "corrected by Foreman: struck out: blow of 08:02:45 (after blow 10) (mistake)",
        "=1+1 {text}",
    ]
    assert remarks(story, "ru")[3:5] == ["ударов учтено вручную: 10", "перерывов в записи: 1"]


def test_the_line_tells_of_blows_that_one_sensor_counted():
    story = Story().ram(0.2, 0.35)
    story.strike()
    story.lift(None, reason="no_position")
    assert "blows counted by one sensor only: 1" in remarks(story, "en")


def test_each_set_says_where_it_came_from():
    story = Story().ram(0.2)
    story.tape(0.2)
    story.by_hand()
    story.tape(0.35)
    story.by_hand()
    assert story.column("set_source") == ["sensor", "typed", None]
