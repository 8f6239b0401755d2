"""The commands that make a site and take its files: the schedule and the surveyor's readings."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rampit.options import FileArgument, JsonOption, SiteArgument, aligned, print_json, speaking, tell
from rampit.sending import sender_for
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text

if TYPE_CHECKING:
    from rampit_drivers import Survey

_MOST_WARNINGS = 20


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    from rampit_services.admin.sites import create_site

    with speaking() as lang:
        create_site(folder, lang)
        typer.echo(text("run.site_made", lang, site=folder))


def import_(
    site: SiteArgument,
    file: FileArgument,
    dry_run: Annotated[bool, typer.Option("--dry-run")] = False,
    swap_axes: Annotated[bool | None, typer.Option("--swap-axes/--no-swap-axes")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    layer: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    label_layer: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    drawing_unit: Literal["m", "cm", "mm"] | None = None,
    as_json: JsonOption = False,
) -> None:
    with _collector_paused(), speaking(site) as lang:
        from rampit_services.importing.drawing import DrawingChoices
        from rampit_services.importing.revision import change_facts, change_text, compare, write
        from rampit_services.importing.schedule import read_schedule_file

        folder = SiteFolder(site)
        if file.suffix.lower() == ".json":
            _import_handout(site, file, dry_run, as_json, lang)
            return
        config = folder.site()
        schedule = read_schedule_file(
            file,
            config,
            swap_axes=config.schedule.swap_axes if swap_axes is None else swap_axes,
            sheet=sheet,
            drawing=DrawingChoices(layer, label_layer, drawing_unit),
        )
        revision = compare(schedule, folder, config)
        if written := not dry_run and bool(revision.to_write):
            write(revision, sender_for(site), file)
        if as_json:
            print_json(change_facts(schedule, revision, written, lang))
        else:
            typer.echo(change_text(schedule, revision, written, lang))


def _import_handout(site: Path, file: Path, dry_run: bool, as_json: bool, lang: Lang) -> None:
    from rampit_services.importing.handout import import_handout

    handout, count = import_handout(sender_for(site), file, dry_run)
    if as_json:
        pits = [plan.model_dump() for plan in handout.pits]
        print_json({"pits": pits, "absent": [], "written": count > 0 and not dry_run, "notes": []})
    else:
        outcome = "handout.would_take" if dry_run else "sync.schedule_came"
        typer.echo(text(outcome if count else "handout.nothing_new", lang, n=count))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Nearly all that an import makes lives to its end, so hunting for garbage only slows it."""
    atexit.register(gc.freeze)  # the interpreter would hunt again on its way out
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def levels(file: FileArgument, as_json: JsonOption = False) -> None:
    from rampit_drivers import read_survey

    with speaking() as lang:
        survey = read_survey(file)
        if as_json:
            print_json(_survey_facts(survey, lang))
        else:
            typer.echo("\n\n".join(filter(None, _survey_sections(survey, lang))))
        tell(_survey_warnings(survey), lang, err=True)


def _survey_facts(survey: "Survey", lang: Lang) -> dict[str, object]:
    return {
        "readings": [reading.model_dump() for reading in survey.readings],
        "points": [point.model_dump() for point in survey.points],
        "skipped": [problem.render(lang) for problem in survey.skipped],
    }


def _survey_sections(survey: "Survey", lang: Lang) -> list[str]:
    readings = [
        [each.point or UNKNOWN, number(each.staff_m, lang, ".5f"), number(each.distance_m, lang, ".3f")]
        for each in survey.readings
    ]
    points = [
        [each.point or UNKNOWN, *(number(m, lang, ".3f") for m in (each.north_m, each.east_m, each.height_m))]
        for each in survey.points
    ]
    counts = {"readings": len(readings), "points": len(points), "cancelled": survey.cancelled}
    return [
        _table(("levels.point", "levels.staff", "levels.distance"), readings, lang),
        _table(("levels.point", "levels.north", "levels.east", "levels.height"), points, lang),
        text("levels.summary", lang, format=survey.format, **counts),
    ]


def _table(headings: tuple[str, ...], body: list[list[str]], lang: Lang) -> str:
    return "\n".join(aligned([[text(key, lang) for key in headings], *body], left=1)) if body else ""


def _survey_warnings(survey: "Survey") -> Iterator[Phrase]:
    yield from (phrase("levels.left_out", problem=problem) for problem in survey.skipped[:_MOST_WARNINGS])
    if len(survey.skipped) > _MOST_WARNINGS:
        yield phrase("levels.more_left_out", n=len(survey.skipped) - _MOST_WARNINGS)
    if survey.unit_assumed:
        yield phrase("levels.metres_assumed")


def attach(
    site: SiteArgument,
    file: FileArgument,
    benchmark: Annotated[str | None, typer.Option(metavar="NAME=LEVEL")] = None,
    as_json: JsonOption = False,
) -> None:
    from rampit_services.entries.surveys import attach_file

    with speaking(site) as lang:
        done = attach_file(sender_for(site), file, benchmark)
        tell(done.remarks, lang, err=True)
        if as_json:
            print_json({"attached": [p.model_dump() for p in done.attached], "passed_over": done.passed_over})
            return
        for point in done.attached:
            typer.echo(text("attach.point", lang, **point.model_dump()))
        typer.echo(text("attach.total", lang, count=len(done.attached)))
        if done.passed_over:
            names = ", ".join(done.passed_over[:10]) + ("…" if len(done.passed_over) > 10 else "")
            typer.echo(text("attach.passed_over", lang, count=len(done.passed_over), names=names))
