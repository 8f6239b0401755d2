"""`plan.pdf`: a key where there are several sheets, the sheets, then the table of all pits. A3."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rampit_reports.act.documents import signatory
from rampit_reports.export.context import ExportContext
from rampit_reports.plan.drawing import PlanDrawing
from rampit_reports.plan.layout import FRAME_MM, Cell, PlanSheet
from rampit_reports.plan.margins import PANEL_MM, grid, key, legend, neighbours, scale_bar
from rampit_reports.plan.shapes import PaperBox, PaperText, Shape, for_typst, moved, outline
from rampit_reports.plan.spots import PlanPit, north_arrow, notes, object_of, some_of
from rampit_reports.typesetting import Data, frame_of, typesetting
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.design import Job

_SHEETS_A_PART, _ROWS_A_PART = 25, 1000
_MOST_ANCHORS = 3  # more would take the drawing's room
_FRAME = PaperBox(0, 0, *FRAME_MM)
_PANEL_LEFT_MM = FRAME_MM[0] + 6
_HEADINGS = (
    "pit", "sheet", "design_centre", "offset", "depth", "level", "result",
    "x", "y", "north", "east", "total", "allowed", "from", "designed", "actual",
)  # fmt: skip


def write_pdf(path: Path, drawing: PlanDrawing, context: ExportContext, job: Job) -> None:
    frame = frame_of(context, phrase("plan.title"))
    if len(frame.anchors) > _MOST_ANCHORS:
        frame = replace(frame, anchors=())
    with typesetting(path, frame) as parts:
        for part in _parts(drawing, context, job):
            parts.add("plan/plan.typ", part)


def _parts(drawing: PlanDrawing, context: ExportContext, job: Job) -> Iterator[Data]:
    """The table begins in the part that holds the last sheets."""
    common: Data = {
        "title": phrase("plan.title"),
        "object": object_of(job),
        "frame": FRAME_MM,
        "panel": (_PANEL_LEFT_MM, PANEL_MM),
        "legend": for_typst(moved(legend(context.lang), _PANEL_LEFT_MM, FRAME_MM[1] - 29)),
        "signatures": [signatory(context, role) for role in ("surveyor", "performer", "customer_control")],
    }
    sheets: list[Data] = []
    for sheet in _sheets(drawing, context.lang):
        if len(sheets) == _SHEETS_A_PART:
            yield {**common, "sheets": sheets, "table": None}
            sheets = []
        sheets.append(sheet)
    for table in _tables(drawing, context):
        yield {**common, "sheets": sheets, "table": table}
        sheets = []


def _sheets(drawing: PlanDrawing, lang: Lang) -> Iterator[Data]:
    if len(drawing.sheets) > 1:
        shapes = [outline(_FRAME, "thick"), *key(drawing.sheets, _FRAME.grown(-12)), *_north(lang)]
        yield _page(phrase("plan.key"), shapes, [phrase("plan.key_note", scale=drawing.scale)])
    for cell, sheet in drawing.sheets.items():
        caption = phrase("plan.sheet", sheet=sheet.number, sheets=len(drawing.sheets))
        yield _page(caption, _sheet(drawing, cell, sheet, lang), list(_left_out(drawing, sheet)))


def _page(caption: Phrase, shapes: Iterable[Shape], remarks: list[Phrase]) -> Data:
    return {"caption": caption, "shapes": for_typst(shapes), "remarks": remarks}


def _sheet(drawing: PlanDrawing, cell: Cell, sheet: PlanSheet, lang: Lang) -> Iterator[Shape]:
    frame = sheet.frame
    ground = [*grid(frame, drawing.scale, lang), *drawing.bases_on(sheet)]
    if len(drawing.sheets) > 1:
        ground.append(outline(sheet.core, "dashed"))
        yield PaperText((_PANEL_LEFT_MM, 94), text("plan.neighbours", lang), 3.6, bold=True)
        yield from moved(neighbours(drawing.sheets, cell), _PANEL_LEFT_MM + 16.5, 79)
    ground += [outline(placed.label, "blank") for placed in sheet.placed if placed.label]
    ground += drawing.pits_on(sheet)
    yield from moved(ground, -frame.left, -frame.bottom)
    yield outline(_FRAME, "thick")
    yield from moved(scale_bar(drawing.scale, lang), _PANEL_LEFT_MM + 1, FRAME_MM[1] - 18)
    yield from _north(lang)


def _north(lang: Lang) -> Iterator[Shape]:
    return moved(north_arrow(text("plan.north", lang)), _PANEL_LEFT_MM + PANEL_MM - 6, FRAME_MM[1] - 20)


def _left_out(drawing: PlanDrawing, sheet: PlanSheet) -> Iterator[Phrase]:
    if len(drawing.sheets) > 1:
        yield phrase("plan.note_edge")
    if unlabelled := drawing.unlabelled(sheet):
        yield phrase("plan.unlabelled", pits=some_of(unlabelled, most=2))
    if drawing.unplaced:
        yield phrase("plan.unplaced_count", n=len(drawing.unplaced))


def _tables(drawing: PlanDrawing, context: ExportContext) -> Iterator[Data]:
    spots, sheet_of = drawing.spots, drawing.sheet_numbers()
    for first in range(0, max(len(spots), 1), _ROWS_A_PART):
        places = range(first, min(first + _ROWS_A_PART, len(spots)))
        yield {
            "title": phrase("plan.table") if first == 0 else None,
            "lead": None if first or drawing.sheets else phrase("plan.nothing_to_draw"),
            "headings": {name: phrase(f"plan.column_{name}") for name in _HEADINGS},
            "rows": [_row(spots[place], sheet_of.get(place), context.lang) for place in places],
            "notes": _closing(drawing, context) if places.stop == len(spots) else None,
        }


def _closing(drawing: PlanDrawing, context: ExportContext) -> list[Phrase]:
    unplaced = [phrase("plan.unplaced", pits=some_of(drawing.unplaced, 100))] if drawing.unplaced else []
    return [*notes(context), phrase("plan.note_table"), *unplaced]


def _row(spot: PlanPit, sheet: int | None, lang: Lang) -> Sequence[object]:
    east_m, north_m = spot.design or (None, None)
    return [
        spot.number,
        str(sheet or UNKNOWN),
        *(number(value, lang, ".3f") for value in (north_m, east_m)),
        _offsets(spot, lang),
        *(number(value, lang, ".3f") for value in (spot.design_depth_m, spot.depth_m)),
        number(spot.bottom_level_m, lang, ".3f") + "*" * spot.level_surveyed,
        spot.result,
        spot.state == "deviates",
    ]


def _offsets(spot: PlanPit, lang: Lang) -> str | list[str]:
    """One text across the five columns, where there are no figures."""
    offset, check = spot.offset, spot.centre_check
    if offset is None or check is None or check.measured is None or check.allowed is None:
        return UNKNOWN if spot.state == "not_rammed" else text("plan.unmeasured", lang)
    parts_mm = (round(offset.north_m * 1000), round(offset.east_m * 1000))
    return [
        *(f"{part:+}".replace("-", "−") if part else "0" for part in parts_mm),
        *(f"{value * 1000:.0f}" for value in (check.measured, check.allowed)),
        text(f"plan.from_{offset.measured_from}", lang),
    ]
