import ezdxf
import pytest

from rampit_services.importing.drawing import DrawingChoices
from tests.services.schedules.files import PITS, notes, pits, refusal

PLACES = [(name, north_m, east_m, None) for name, north_m, east_m, _ in PITS]


def plan(version="R2010", units=6, scale=1, layer="Котлованы", labels=None):
    document = ezdxf.new(version, units=units)
    for name, north_m, east_m, _ in PITS:
        x, y = east_m * scale, north_m * scale
        document.modelspace().add_circle((x, y), 0.5 * scale, {"layer": layer})
        beside = (x + 0.6 * scale, y + 0.6 * scale)
        document.modelspace().add_text(name, dxfattribs={"layer": labels or layer, "insert": beside})
    return document


def blocks(depth="1,5"):
    document = ezdxf.new(units=6)
    document.blocks.new("PIT").add_circle((1, 0), 0.5)
    for name, north_m, east_m, _ in PITS:
        insert = document.modelspace().add_blockref("PIT", (east_m, north_m - 1), {"rotation": 90})
        insert.add_attrib("НОМЕР", name)
        insert.add_attrib("ГЛУБИНА", depth)
    return document


@pytest.fixture
def saved(tmp_path):
    def save(document, **options):
        document.saveas(tmp_path / "plan.DXF", **options)
        return tmp_path / "plan.DXF"

    return save


@pytest.mark.parametrize(
    ("drawn", "options"),
    [
        ({}, {}),
        ({}, {"fmt": "bin"}),
        ({"units": 4, "scale": 1000}, {}),
        ({"units": 0}, {}),
        ({"labels": "Номера"}, {}),
        ({"version": "R2000"}, {}),
        ({"version": "R2000"}, {"encoding": "cp1251"}),
    ],
)
def test_labelled_circles(saved, drawn, options):
    assert pits(saved(plan(**drawn), **options)) == PLACES


def test_blocks_give_their_circles_centres_and_their_attributes(saved):
    assert pits(saved(blocks())) == [(*pit[:3], 1.5) for pit in PITS]
    assert "at x = 1700.000, y = 4100.000, depth: 150 is impossible" in refusal(saved(blocks("150")))


def test_a_mirrored_circle_two_circles_and_formatted_text(saved):
    document = ezdxf.new(units=6)
    space = document.modelspace()
    space.add_circle((-20, 10), 0.5, {"extrusion": (0, 0, -1)})
    space.add_circle((20, 10), 0.7)
    space.add_mtext(r"{\fArial|b1;К-1}", {"insert": (20, 10)})
    space.add_text("План котлованов", dxfattribs={"insert": (20, 30)})
    space.add_line((0, 0), (9, 9))
    assert pits(saved(document)) == [("К-1", 10, 20, None)]
    assert "not taken for pits: LINE × 1" in notes(saved(document))


def test_the_layer_is_found_by_its_name_or_must_be_given(saved):
    named, unnamed = plan(), plan(layer="КЖ")
    for document in (named, unnamed):
        document.modelspace().add_circle((0, 0), 0.4, {"layer": "Оси"})
    assert pits(saved(named)) == PLACES
    assert "--layer. Circles and blocks are on: «КЖ» (6), «ОСИ» (1)" in refusal(saved(unnamed))
    assert pits(saved(unnamed), drawing=DrawingChoices(layer="кж")) == PLACES


def test_of_two_layers_of_texts_one_must_be_named(saved):
    document = plan(labels="Номера")
    for _, north_m, east_m, depth_m in PITS:
        document.modelspace().add_text(str(depth_m), dxfattribs={"layer": "h", "insert": (east_m, north_m)})
    assert "several layers: «НОМЕРА», «H»" in refusal(saved(document))
    assert pits(saved(document), drawing=DrawingChoices(label_layer="Номера")) == PLACES


def test_a_wrong_unit_is_refused_until_the_right_one_is_given(saved):
    assert "--drawing-unit" in refusal(path := saved(plan(units=4)))
    assert pits(path, drawing=DrawingChoices(unit="m")) == PLACES
    assert "--drawing-unit" in refusal(saved(plan(units=0, scale=1000)))


@pytest.mark.parametrize(
    ("circle", "text", "cause"),
    [
        ((0, 0), None, "at x = 0.000, y = 0.000: this pit has no number"),
        (None, ("Ф-1", (1700, 4100)), "several texts on layer «КОТЛОВАНЫ»: «А-1», «Ф-1»"),
        ((0, 0), ("A-1", (0, 0)), "the number A-1 is given twice"),
        ((1704.5, 4096), ("В-1", (1704.5, 4097.9)), "this pit has no number"),
    ],
)
def test_labels_in_doubt(saved, circle, text, cause):
    document, layer = plan(), {"layer": "Котлованы"}
    if circle:
        document.modelspace().add_circle(circle, 0.5, layer)
    if text:
        document.modelspace().add_text(text[0], dxfattribs=layer | {"insert": text[1]})
    assert cause in refusal(saved(document))


def test_files_that_are_no_plan(saved, tmp_path):
    assert "no circles or blocks" in refusal(saved(ezdxf.new()))
    whole = (path := saved(plan())).read_bytes()
    for data in (b"", b"pit;x;y", whole[: whole.index("Б-1".encode())]):
        path.write_bytes(data)
        assert "it is damaged" in refusal(path)
    assert "Save the drawing as DXF" in refusal(tmp_path / "plan.dwg")
