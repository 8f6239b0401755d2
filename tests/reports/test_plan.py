import math
import re

import pytest
from pypdf import PdfReader

from rampit_reports import export_site
from rampit_schemas.records import pits
from tests.reports.acceptance import (
    EAST_M,
    NORTH_M,
    SITE_TOML,
    dxf_entities,
    every_state,
    job,
    make,
    pdf_pages,
    place,
    rammed,
    shown,
    stopped,
)
from tests.reports.sites import head_of

CODES = ("%%d %%%u 5%", "a^Jb^", r"\P{\H9x;x}", r"\U+0041", "#pagebreak()", "$x$ *b* <a>")
MM_A_POINT = 25.4 / 72


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    stories = every_state()
    schedule = [{"pit": told.pit.number} for told in stories if told.pit.number != "surveyed"]
    schedule += [{"pit": "later", **place(3, 1)}, {"pit": "unplaced"}]
    return job(tmp_path_factory.mktemp("plan"), stories, schedule=schedule, toml=SITE_TOML)


@pytest.fixture(scope="module")
def dxf(site):
    return dxf_entities(make("plan.dxf", site)[0])


@pytest.fixture(scope="module")
def pdf(site):
    return make("plan.pdf", site)


def on(entities, layer, kind=None):
    return [entity for entity in entities if entity.get(8) == layer and kind in (None, entity[0])]


def centres(circles):
    return [(round(float(c[10]) - EAST_M, 4), round(float(c[20]) - NORTH_M, 4)) for c in circles]


def texts(entities, layer):
    return [shown(entity[1]) for entity in on(entities, layer, "TEXT")]


def test_the_dxf_is_r2010_in_metres_and_uses_only_layers_that_it_defines(site, dxf):
    header = " ".join((site / "plan.dxf").read_text(encoding="utf-8").split())
    assert "$ACADVER 1 AC1024" in header
    assert "$INSUNITS 70 6" in header
    assert {entity[8] for entity in dxf if entity.get(8)} <= {
        entity[2] for entity in dxf if entity[0] == "LAYER"
    }
    handles = [int(entity[5], 16) for entity in dxf[1:] if 5 in entity]
    assert len(set(handles)) == len(handles)
    assert max(handles) < int(dxf[0][5], 16)  # $HANDSEED
    assert texts(dxf, "NORTH") == ["N"]
    assert not on(dxf, "SIMULATED")


def test_centres_stand_at_their_coordinates_with_east_as_x(dxf):
    assert centres(on(dxf, "CENTRES_ACTUAL")) == [(-0.005, 0.012), (12, 0), (-0.015, 6.02)]
    assert centres(on(dxf, "CENTRES_FROM_MARK")) == [(6.04, -0.03)]
    arms = on(dxf, "CENTRES_DESIGN", "LINE")
    crosses = centres(
        {axis: (float(arm[axis]) + float(arm[axis + 1])) / 2 for axis in (10, 20)} for arm in arms
    )
    assert set(crosses) == {(east, north) for east in (0, 6, 12, 18) for north in (0, 6)}
    assert {float(circle[40]) for circle in on(dxf, "RAMMER_BASE")} == {0.5}


def test_each_state_has_a_layer_and_a_shape_of_its_own(dxf):
    assert centres(on(dxf, "PITS_CONFORMS")) == [(0, 0), (18, 0)]
    assert centres(on(dxf, "PITS_NOT_RAMMED")) == [(18, 6)]
    assert centres(on(dxf, "PITS_GIVEN_UP", "CIRCLE")) == [(12, 6)]
    assert on(dxf, "PITS_NOT_RAMMED")[0][6] == "DASHED"
    corners = {
        state: [int(e[90]) for e in on(dxf, f"PITS_{state}")]
        for state in ("DEVIATES", "NOT_CHECKED", "UNFINISHED")
    }
    assert corners == {"DEVIATES": [3, 3], "NOT_CHECKED": [4], "UNFINISHED": [4]}


def test_labels_give_the_journals_figures_and_never_a_zero_for_the_unmeasured(dxf):
    assert texts(dxf, "NUMBERS") == [
        "good",
        "off",
        "short",
        "unmeasured",
        "surveyed",
        "left",
        "lost",
        "later",
    ]
    assert texts(dxf, "DEPTHS") == ["d 0.480"] * 5 + ["d 0.200"] * 2
    assert texts(dxf, "LEVELS")[2:5] == ["lvl 411.506", "lvl —", "lvl 411.498"]
    assert texts(dxf, "OFFSETS")[:5] == ["↑12 ←5 D", "↓30 →40 M", "↑0 →0 D", "offset n/m", "↑20 ←15 D"]
    assert "for want of coordinates: nowhere, unplaced." in " ".join(texts(dxf, "NOTES"))


def test_the_grid_is_labelled_where_it_lies(dxf):
    labels = [(*label[1].split(), label) for label in on(dxf, "GRID", "TEXT")]
    assert {axis for axis, _, _ in labels} == {"N", "E"}
    assert all(float(label[21 if axis == "N" else 11]) == int(metres) for axis, metres, label in labels)


def test_the_table_gives_the_journals_figures(site, pdf):
    drawing, table = pdf_pages(pdf[0])
    for row in (
        "good 1 4440100.000 532300.000 +12 −5 13 60 design 0.480 0.480 411.506 conforms",
        "off 1 4440100.000 532306.000 −30 +40 50 30 mark 0.480 0.480 411.506 deviation: centre 50 mm off",
        "unmeasured 1 4440100.000 532318.000 not measured 0.480 0.480 — conforms; "
        "still owed for acceptance: centre not measured",
        "+20 −15 25 60 design 0.480 0.480 411.498* not checked: the pit is not in",
        "nowhere — — — +1 +2",
        "later 1 4440106.000 532318.000 — — — — not yet rammed",
        "Coordinate system: местная. Height system: Балтийская.",
    ):
        assert row in table
    assert "Геодезист участка" in drawing
    assert "only in the table: 2" in drawing
    assert head_of(site)[1] in drawing
    assert "SIMULATED" not in drawing + table


def test_the_paper_is_a3_and_true_to_its_stated_scale(pdf):
    page, found = PdfReader(pdf[0]).pages[0], {}

    def note(words, graphics, matrix, *_):
        found[words.strip()] = [MM_A_POINT * (graphics[k] + graphics[3 * k - 12] * matrix[k]) for k in (4, 5)]

    scale = int(re.search(r"Scale 1:(\d+)", page.extract_text(visitor_text=note))[1])
    assert [round(float(side) * MM_A_POINT) for side in page.mediabox[2:]] == [420, 297]
    on_ground_m = [
        (far - near) * scale / 1000 for far, near in zip(found["lost"], found["good"], strict=True)
    ]
    assert on_ground_m == pytest.approx([12, 6], abs=0.005)


def test_it_says_what_a_commission_would_miss(pdf):
    assert pdf[1] == [
        "The absolute level of the bottom is not known: unmeasured",
        "No coordinates for the as-built plan: nowhere",
    ]


def test_the_package_reports_an_unmeasured_offset_once(site, tmp_path):
    told = [objection.line.render("en") for objection in export_site(site, tmp_path, "en").objections]
    (line,) = [line for line in told if "centre not measured" in line]
    assert "): unmeasured. What to do" in line


def test_a_large_site_gets_a_key_and_every_pit_once_on_the_sheet_that_the_table_names(tmp_path):
    stories = [rammed(f"P{k}x", **place(0, k / 4)) for k in range(4)]
    schedule = [{"pit": f"P{k}x", **place(k * 6)} for k in range(4, 20)]
    site = job(tmp_path, stories, schedule=schedule, simulated=True)
    key, *sheets, table = pages = pdf_pages(make("plan.pdf", site, "ru")[0])
    assert "Схема расположения листов" in key
    assert len(sheets) > 2
    for k in range(20):
        (holding,) = [count for count, sheet in enumerate(sheets, start=1) if f"P{k}x" in sheet]
        assert f"P{k}x {holding} " in table
    assert all("ДАННЫЕ ИМИТАТОРА" in page for page in pages)
    marks = texts(dxf_entities(make("plan.dxf", site, "ru")[0]), "SIMULATED")
    assert marks == ["ДАННЫЕ ИМИТАТОРА"] * (len(sheets) + 1)


def test_a_job_without_coordinates_gets_both_files(tmp_path):
    site = job(tmp_path, [rammed("7")])
    (page,) = pdf_pages(make("plan.pdf", site)[0])
    notes = " ".join(texts(dxf_entities(make("plan.dxf", site)[0]), "NOTES"))
    for words in (page, notes):
        assert "no pit has coordinates" in words
        assert "for want of coordinates: 7." in words


def test_users_text_stays_text(tmp_path):
    site = job(tmp_path, [rammed(name, **place(k)) for k, name in enumerate(CODES)])
    entities = dxf_entities(make("plan.dxf", site)[0])
    assert texts(entities, "NUMBERS") == list(CODES)
    assert not [entity for entity in entities if entity[0] == "MTEXT"]
    *sheets, table = pdf_pages(make("plan.pdf", site)[0])
    assert all(name in table and name in " ".join(sheets) for name in CODES)


def test_a_pit_rammed_again_takes_the_place_of_the_backfilled_one(tmp_path):
    stories = [
        stopped("1", "backfilled", **place(0)),
        rammed("1", **place(0)),
        stopped("2", "backfilled", **place(1)),
    ]
    site = job(tmp_path, stories, schedule=[{"pit": "2", **place(1)}])
    entities = dxf_entities(make("plan.dxf", site)[0])
    assert texts(entities, "NUMBERS") == ["1", "2"]
    assert centres(on(entities, "PITS_GIVEN_UP", "CIRCLE")) == [(6, 0)]


def test_a_pit_known_only_from_the_survey_has_no_design_centre(tmp_path):
    told = rammed("1")
    told.write(pits.Surveyed(point=pits.BottomPoint(point="1", **place(1, 2)), source=""))
    entities = dxf_entities(make("plan.dxf", job(tmp_path, [told]))[0])
    assert centres(on(entities, "CENTRES_ACTUAL")) == [(6, 12)]
    assert not on(entities, "CENTRES_DESIGN")
    assert texts(entities, "OFFSETS") == ["offset n/m"]


def test_the_scale_bar_is_as_long_as_it_says(dxf):
    zero, end = on(dxf, "SCALE", "TEXT")[1:]
    assert math.isclose(float(end[11]) - float(zero[11]), float(end[1].removesuffix(" m")))
