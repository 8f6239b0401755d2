"""The plan is to scale, and every pit of a large job can be reached."""

import re
from importlib.resources import files

import pytest

from rampit_office.web.overview import STATES
from rampit_office.web.plan import SIGNS
from rampit_schemas.works.design import PlannedPit
from tests.office.web.jobs import TRUTH, reading, schedule, texts


def share(element, name):
    return float(element.get(name).removesuffix("%")) / 100


def test_the_plan_is_to_scale_with_north_up(reader):
    page = reader.read()
    marks = {pit.findtext(".//text"): pit.find("svg") for pit in page.find_class("pit")}
    assert {number: mark.find("use").get("class") for number, mark in marks.items()} == {
        number: state for number, state in TRUTH.items() if number.isdigit()
    }
    assert page.find_class("wide")  # half as wide again as it is high
    bar_m = float(texts(page, "//svg[@class='furniture']/text")[0].removesuffix(" m"))
    width_m = bar_m / share(page.find_class("scale")[0], "width")
    assert (share(marks["5"], "x") - share(marks["1"], "x")) * width_m == pytest.approx(24, abs=0.05)
    assert (share(marks["1"], "y") - share(marks["6"], "y")) * width_m / 1.5 == pytest.approx(6, abs=0.05)


def test_states_differ_in_shape_and_only_the_hollow_square_repeats_one():
    assert len({SIGNS[state] for state in STATES if state != "left"}) == len(STATES) - 1


def test_taps_lead_to_a_pit_in_a_crowd_beside_a_mistyped_one(lite):
    crowd = (PlannedPit(pit=f"{k}", north_m=k // 50 * 4, east_m=k % 50 * 4) for k in range(2500))
    schedule(lite, *crowd, PlannedPit(pit="typo", north_m=4_500_000, east_m=0))
    with reading(lite) as reader:
        page, taps = reader.read(), 0
        while (parts := page.find_class("part")) and taps < 5:
            assert sum(int(part.findtext("title").split()[1]) for part in parts) > 50
            page, taps = reader.read(parts[-1].get("href")), taps + 1  # the south-east
    assert taps <= 3
    assert page.find_class("tap-phone")
    assert "49" in texts(page, "//a[@class='pit']//text")


@pytest.mark.parametrize("span", ["0", "-5", "nan", "inf", "1e300", "1e9", "x", ""])
def test_any_window_gets_a_plan(reader, span):
    assert reader.read(east=200, north=100, span=span).find_class("ground")


def test_one_pit_and_pits_on_one_spot_are_drawn(lite):
    with reading(lite) as reader:
        for count in (1, 2):
            schedule(lite, PlannedPit(pit=str(count), north_m=0, east_m=0))
            assert len(reader.read().find_class("pit")) == count


def test_the_drawing_has_the_classes_by_which_the_style_shows_numbers_and_hides_the_zoom(reader):
    style = (files("rampit_office.web") / "static/style.css").read_text(encoding="utf-8")
    drawing = reader.read().find_class("drawing")[0]  # so few pits fit any screen
    switches = {name for name in drawing.classes if name.startswith(("tap-", "label-"))}
    assert switches == set(re.findall(r"\.((?:tap|label)-\w+)", style))
