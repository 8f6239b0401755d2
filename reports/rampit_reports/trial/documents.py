"""`trial.pdf`. It holds every trial pit of the job, whichever pits were chosen."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rampit_reports.act.documents import COMMISSION, performer, signatory
from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.plan.layout import on_paper
from rampit_reports.plan.margins import grid, round_step, scale_bar
from rampit_reports.plan.shapes import (
    PaperBox,
    PaperCircle,
    PaperText,
    Point,
    Shape,
    around,
    for_typst,
    moved,
    outline,
)
from rampit_reports.plan.spots import job_of, north_arrow, object_of, planned_spot, position_of
from rampit_reports.trial.attachments import Attachment, attachments_of
from rampit_reports.trial.results import conclusion, results
from rampit_reports.typesetting import Data, frame_of, typeset
from rampit_schemas.texts import Lang, phrase, text
from rampit_schemas.works.pit import Pit

_FRAME = PaperBox(5, 30, 177, 160)
_EDGE_MM = 14
_LARGEST_SCALE = 200


def location(trials: Sequence[Pit], others: Sequence[Point], lang: Lang) -> Attachment:
    attachment = Attachment(phrase("trial.location"))
    placed = [(pit, ground) for pit in trials if (ground := position_of(pit))]
    if placed:
        attachment.figures.append(_figure(placed, others, lang))
        attachment.notes.append(phrase("trial.location_note"))
    attachment.notes += [
        phrase("trial.position", pit=pit.number, north_m=n, east_m=e) for pit, (e, n) in placed
    ]
    attachment.notes += [
        phrase("trial.no_position", pit=pit.number) for pit in trials if not position_of(pit)
    ]
    return attachment


def _figure(trials: Sequence[tuple[Pit, Point]], others: Sequence[Point], lang: Lang) -> Data:
    site, room = around([*others, *(ground for _, ground in trials)]), _FRAME.grown(-_EDGE_MM)
    needed = max(
        (site.right - site.left) / (room.right - room.left),
        (site.top - site.bottom) / (room.top - room.bottom),
    )
    scale = round(round_step(max(1000 * needed, _LARGEST_SCALE)))
    x, y = on_paper(((site.left + site.right) / 2, (site.bottom + site.top) / 2), scale)
    right, up = (room.left + room.right) / 2 - x, (room.bottom + room.top) / 2 - y
    window = PaperBox(_FRAME.left - right, _FRAME.bottom - up, _FRAME.right - right, _FRAME.top - up)
    dots = {(round(x, 1), round(y, 1)) for x, y in (on_paper(ground, scale) for ground in others)}
    ground = [*grid(window, scale, lang), *(PaperCircle(dot, 0.25, "solid") for dot in sorted(dots))]
    for pit, place in trials:
        at = on_paper(place, scale)
        ground += moved(_sign(pit, leftward=at[0] > x), *at)
    shapes = [*moved(ground, right, up), outline(_FRAME, "thick"), *moved(scale_bar(scale, lang), 7, 6)]
    shapes += moved(north_arrow(text("plan.north", lang)), 170, 3)
    return {"size": (178, _FRAME.top + 1), "shapes": for_typst(shapes)}


def _sign(pit: Pit, leftward: bool) -> Iterator[Shape]:
    yield PaperCircle((0, 0), 1.8, "thick")
    if pit.load_tests:
        yield outline(PaperBox(0, 0, 0, 0).grown(2.5))
    for place, part in enumerate(textwrap.wrap(pit.number, 20)):
        at = -3.2 if leftward else 3.2, 2 - 3.6 * place
        yield PaperText(at, part, 3.4, "right" if leftward else "left", bold=True)


@contextmanager
def trial_pdf(path: Path, context: ExportContext) -> Iterator[AddPit]:
    others: list[Point | None] = []
    yield lambda pit: others.append(None if pit.trial else position_of(pit))
    if not context.trials:
        return
    _object(context)
    others += [planned_spot(plan).design for plan in context.unrammed]
    frame = frame_of(context, phrase("trial.running_title"))
    typeset(path, frame, "trial/trial.typ", _act(context, [ground for ground in others if ground]))


def _object(context: ExportContext) -> None:
    for pit in (pit for pit in context.trials if pit.status == "done"):
        if pit.shaft is None:
            context.objections.add(phrase("trial.no_shaft"), pit)
        elif pit.shaft.cohesion_kpa is None or pit.shaft.friction_deg is None:
            context.objections.add(phrase("trial.no_strength"), pit)


def _act(context: ExportContext, others: Sequence[Point]) -> Data:
    trials, job = context.trials, job_of(context, context.trials[-1].design.job)
    attachments = [location(trials, others, context.lang)]
    attachments += [attachment for pit in trials for attachment in attachments_of(pit, context.lang)]
    return {
        "words": {
            name: phrase(f"trial.{name}") for name in ("title", "commission", "states", "dash", "conclusion")
        }
        | {name: phrase(f"act.{name}") for name in ("number", "date", "attachments")},
        "heading": [
            (phrase("act.object"), object_of(job)),
            (phrase("act.short_performer"), performer(context, job)),
        ],
        "commission": [signatory(context, role) for role in COMMISSION],
        "pits": [
            {"title": phrase("trial.pit", pit=pit.number), "facts": results(pit, context)} for pit in trials
        ],
        "conclusion": [*conclusion(context), *context.findings],
        "attachments": [
            vars(attachment) | {"heading": phrase("trial.attachment", n=count, title=attachment.title)}
            for count, attachment in enumerate(attachments, start=1)
        ],
    }
