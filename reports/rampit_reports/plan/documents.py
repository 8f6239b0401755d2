"""Gathers the pits for the as-built plan, and says what it lacks."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.plan.drawing import PlanDrawing
from rampit_reports.plan.dxf import write_dxf
from rampit_reports.plan.pdf import write_pdf
from rampit_reports.plan.spots import PlanPit, job_of, planned_spot, position_of, spot_of
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import Job
from rampit_schemas.works.pit import Pit

Write = Callable[[Path, PlanDrawing, ExportContext, Job], None]


@contextmanager
def plan_pdf(path: Path, context: ExportContext) -> Iterator[AddPit]:
    with _plan(path, context, write_pdf) as add:

        def add_and_object(pit: Pit) -> None:
            add(pit)
            for words in _lacks(pit) if pit.status == "done" else ():
                context.objections.add(words, pit)

        yield add_and_object


def plan_dxf(path: Path, context: ExportContext) -> AbstractContextManager[AddPit]:
    return _plan(path, context, write_dxf)


@contextmanager
def _plan(path: Path, context: ExportContext, write: Write) -> Iterator[AddPit]:
    spots: list[PlanPit] = []
    recorded: Job | None = None

    def add(pit: Pit) -> None:
        nonlocal recorded
        spots.append(spot_of(pit, context))
        recorded = pit.design.job

    yield add
    spots += map(planned_spot, context.unrammed)
    write(path, PlanDrawing(spots, context.lang), context, job_of(context, recorded))


def _lacks(pit: Pit) -> Iterator[Phrase]:
    """An offset that nobody measured is an unchecked rule, and is reported with those."""
    if position_of(pit) is None:
        yield phrase("plan.no_coordinates")
    if pit.bottom_level_m is None:
        yield phrase("plan.no_level")
