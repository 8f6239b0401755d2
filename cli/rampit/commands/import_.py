"""`rampit import`: takes in a pit schedule."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking
from rampit.sending import sender_for

if TYPE_CHECKING:
    from rampit_schemas.texts import Lang


class DrawingUnit(StrEnum):
    m = "m"
    cm = "cm"
    mm = "mm"


def register(app: typer.Typer) -> None:
    app.command("import")(import_)


def import_(
    site: SiteArgument,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="CSV, TSV, XLSX, XLS, ODS, a PNEZD list, a DXF plan or an office's rampit-schedule.json.",
        ),
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change; write nothing.")
    ] = False,
    swap_axes: Annotated[
        bool | None,
        typer.Option("--swap-axes/--no-swap-axes", help="A table's X is east. The default is in site.toml."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    layer: Annotated[str | None, typer.Option(metavar="NAME", help="The DXF layer of the pits.")] = None,
    label_layer: Annotated[
        str | None, typer.Option(metavar="NAME", help="The DXF layer of the pits' numbers.")
    ] = None,
    drawing_unit: Annotated[
        DrawingUnit | None, typer.Option(help="What a DXF plan is drawn in, whatever it says.")
    ] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Take in a pit schedule. Importing again is safe."""
    with _collector_paused(), speaking(lang, site) as language:
        from rampit_schemas.config.folder import SiteFolder
        from rampit_services.importing.drawing import DrawingChoices
        from rampit_services.importing.revision import change_facts, change_text, compare, write
        from rampit_services.importing.schedule import read_schedule_file

        folder = SiteFolder(site)
        if file.suffix.lower() == ".json":
            _import_handout(site, file, dry_run, as_json, language)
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
            print_json(change_facts(schedule, revision, written, language))
        else:
            typer.echo(change_text(schedule, revision, written, language))


def _import_handout(site: Path, file: Path, dry_run: bool, as_json: bool, lang: "Lang") -> None:
    from rampit_schemas.texts import text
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
