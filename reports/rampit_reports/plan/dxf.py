"""`plan.dxf`: the whole site in model space (R2010), in metres, with east as x and north as y."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import TextIO

import ezdxf
from ezdxf.document import Drawing as DxfDocument
from ezdxf.enums import TextEntityAlignment
from ezdxf.lldxf.tagwriter import TagWriter

from rampit_reports.export.context import ExportContext
from rampit_reports.plan.drawing import PlanDrawing
from rampit_reports.plan.layout import MARGIN_MM, Cell, PlanSheet
from rampit_reports.plan.margins import grid, legend, scale_bar
from rampit_reports.plan.shapes import (
    PaperBox,
    PaperCircle,
    PaperLine,
    PaperText,
    Point,
    Shape,
    around,
    moved,
    outline,
    paragraph,
)
from rampit_reports.plan.spots import north_arrow, notes, object_of
from rampit_reports.typesetting import frame_of
from rampit_schemas.texts import Phrase, phrase, text
from rampit_schemas.works.design import Job

# AutoCAD's colour numbers.
LAYERS = {
    "PITS_CONFORMS": 94, "PITS_DEVIATES": 1, "PITS_NOT_CHECKED": 32, "PITS_UNFINISHED": 150,
    "PITS_GIVEN_UP": 6, "PITS_NOT_RAMMED": 8, "RAMMER_BASE": 8,
    "CENTRES_DESIGN": 7, "CENTRES_ACTUAL": 1, "CENTRES_FROM_MARK": 32,
    "NUMBERS": 7, "DEPTHS": 7, "LEVELS": 7, "OFFSETS": 7,
    "GRID": 8, "SHEETS": 8, "NORTH": 7, "SCALE": 7, "LEGEND": 7, "NOTES": 7, "SIMULATED": 1,
}  # fmt: skip

# Weights are in hundredths of a millimetre.
_PENS: dict[str, dict[str, object]] = {
    "faint": {"lineweight": 9, "color": 9},
    "thin": {"lineweight": 18},
    "solid": {"lineweight": 18},
    "dashed": {"lineweight": 18, "linetype": "DASHED"},
    "thick": {"lineweight": 40},
}
_ALIGNMENTS = {
    "left": TextEntityAlignment.LEFT,
    "center": TextEntityAlignment.CENTER,
    "right": TextEntityAlignment.RIGHT,
}
_CAPITAL_OF_EM = 0.63  # gives Arial the width that the PDF's font has
_ENTITIES = "SECTION\n  2\nENTITIES\n"
_PANEL_MM = 135.0


@contextmanager
def dxf_file(path: Path, scale: int, extent: PaperBox) -> Iterator[Callable[[Iterable[Shape]], None]]:
    """It opens showing `extent`."""
    with TemporaryFile("w+", encoding="utf-8") as entities:
        writer = _Writer(scale, entities)
        yield writer.draw
        writer.save(path, extent)


def literal(words: str) -> str:
    """For a TEXT entity, which knows none of MTEXT's codes but reads `%%d`, `^J` and `\\U+0041` as signs."""
    words = re.sub(r"%{2,}", lambda run: "%%%" * len(run[0]), words).replace("^", "^ ")
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", words)


class _Writer:
    """ezdxf holds a whole drawing in memory, so each batch of entities is written out and forgotten."""

    def __init__(self, scale: int, entities: TextIO) -> None:
        self._entities = entities
        self._metres_a_mm = scale / 1000
        self._document = _blank(self._metres_a_mm)
        self._space = self._document.modelspace()

    def draw(self, shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if isinstance(shape, PaperText):
                self._text(shape)
            elif isinstance(shape, PaperCircle):
                self._circle(shape)
            else:
                self._line(shape)
        tags = TagWriter(self._entities, self._document.dxfversion)
        for entity in self._space:
            entity.export_dxf(tags)
        self._space.delete_all_entities()
        self._document.entitydb.purge()

    def save(self, path: Path, extent: PaperBox) -> None:
        low, high = self._ground(extent.corners[0]), self._ground(extent.corners[2])
        self._space.dxf.extmin, self._space.dxf.extmax = (*low, 0), (*high, 0)
        height = 1.15 * max(high[1] - low[1], (high[0] - low[0]) / 1.5)
        self._document.set_modelspace_vport(height, ((low[0] + high[0]) / 2, (low[1] + high[1]) / 2))
        empty = StringIO()
        self._document.write(empty)
        before, after = empty.getvalue().split(_ENTITIES)
        self._entities.seek(0)
        with path.open("w", encoding="utf-8") as file:
            file.write(before + _ENTITIES)
            copyfileobj(self._entities, file)
            file.write(after)

    def _ground(self, point: Point) -> Point:
        return round(point[0] * self._metres_a_mm, 5), round(point[1] * self._metres_a_mm, 5)

    def _text(self, shape: PaperText) -> None:
        looks = {"layer": shape.layer, "style": "BOLD" if shape.bold else "PLAIN"}
        height = round(shape.size * _CAPITAL_OF_EM * self._metres_a_mm, 5)
        entity = self._space.add_text(
            literal(shape.words), height=height, rotation=90 * shape.upright, dxfattribs=looks
        )
        entity.set_placement(self._ground(shape.at), align=_ALIGNMENTS[shape.align])

    def _circle(self, shape: PaperCircle) -> None:
        radius = round(shape.radius * self._metres_a_mm, 5)
        self._space.add_circle(self._ground(shape.at), radius, dxfattribs=_looks(shape))

    def _line(self, shape: PaperLine) -> None:
        points = [self._ground(point) for point in shape.points]
        if shape.pen == "solid":
            # A SOLID takes the corners of a quadrangle in a zigzag.
            self._space.add_solid([*points[:2], *reversed(points[2:])], dxfattribs=_looks(shape))
        elif len(points) == 2:
            self._space.add_line(points[0], points[1], dxfattribs=_looks(shape))
        else:
            self._space.add_lwpolyline(points, close=shape.closed, dxfattribs=_looks(shape))


def _looks(shape: PaperLine | PaperCircle) -> dict[str, object]:
    return {"layer": shape.layer, **_PENS[shape.pen]}


def _blank(metres_a_mm: float) -> DxfDocument:
    document = ezdxf.filemanagement.new("R2010", units=ezdxf.units.M)
    document.styles.add("PLAIN", font="arial.ttf")
    document.styles.add("BOLD", font="arialbd.ttf")
    document.linetypes.add("DASHED", [length * metres_a_mm for length in (1.6, 1.0, -0.6)])
    for name, colour in LAYERS.items():
        document.layers.add(name, color=colour)
    return document


def write_dxf(path: Path, drawing: PlanDrawing, context: ExportContext, job: Job) -> None:
    sheets = list(drawing.sheets.values())
    west = (
        min(sheets, key=lambda sheet: sheet.core.left).frame if sheets else PaperBox(_PANEL_MM, -200, 200, 0)
    )
    panel = PaperBox(west.left - _PANEL_MM, west.bottom, west.left, west.top)
    extent = around(corner for box in (panel, *(sheet.frame for sheet in sheets)) for corner in box.corners)
    with dxf_file(path, drawing.scale, extent) as draw:
        draw(moved(_panel(drawing, context, job), panel.left, panel.top))
        for cell, sheet in drawing.sheets.items():
            draw(
                [*_surround(drawing, cell, sheet, context), *drawing.bases_on(sheet), *drawing.pits_on(sheet)]
            )


def _surround(drawing: PlanDrawing, cell: Cell, sheet: PlanSheet, context: ExportContext) -> Iterator[Shape]:
    """Sheets meet edge to edge, and have a margin only where they have no neighbour."""
    sides = ((-1, 0), (0, -1), (1, 0), (0, 1))
    free = [(cell[0] + right, cell[1] + up) not in drawing.sheets for right, up in sides]
    edges = zip(sheet.core, free, sides, strict=True)
    box = PaperBox(*(edge + MARGIN_MM * is_free * sum(side) for edge, is_free, side in edges))
    yield outline(box, layer="SHEETS")
    yield from grid(box, drawing.scale, context.lang, west=free[0], south=free[1])
    if len(drawing.sheets) > 1:
        words = text("plan.sheet", context.lang, sheet=sheet.number, sheets=len(drawing.sheets))
        yield PaperText((box.left + 2, box.top - 5), words, 4, layer="SHEETS")
    if context.overview.simulated:
        mark = text("words.simulated", context.lang)
        yield PaperText((box.right - 2, box.top - 5), mark, 4, "right", bold=True, layer="SIMULATED")


def _panel(drawing: PlanDrawing, context: ExportContext, job: Job) -> Iterator[Shape]:
    lang = context.lang
    if context.overview.simulated:
        yield PaperText((0, 4), text("words.simulated", lang), 7, bold=True, layer="SIMULATED")
    yield PaperText((0, -5), text("plan.title", lang), 4.6, bold=True, layer="NOTES")
    if drawing.sheets:
        yield from moved(north_arrow(text("plan.north", lang)), 90, -32)
        yield from moved(scale_bar(drawing.scale, lang), 1, -30)
    signs = list(moved(legend(lang), 0, -38))
    yield from signs
    top = min(shape.at[1] for shape in signs if isinstance(shape, PaperText)) - 5
    for words in _paragraphs(drawing, context, job):
        if lines := paragraph(words.render(lang), (0, top), 72, 2.9, "NOTES"):
            yield from lines
            top = lines[-1].at[1] - 2.5


def _paragraphs(drawing: PlanDrawing, context: ExportContext, job: Job) -> Iterator[Phrase]:
    yield phrase("journal.text", text=object_of(job))
    yield from notes(context)
    yield phrase("plan.note_dxf")
    yield from frame_of(context, phrase("plan.title")).anchors
    if unlabelled := [number for sheet in drawing.sheets.values() for number in drawing.unlabelled(sheet)]:
        yield phrase("plan.unlabelled", pits=", ".join(unlabelled))
    if not drawing.sheets:
        yield phrase("plan.nothing_to_draw")
    if drawing.unplaced:
        yield phrase("plan.unplaced", pits=", ".join(drawing.unplaced))
