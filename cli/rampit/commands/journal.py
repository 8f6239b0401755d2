"""`rampit journal`: the works journal, or all that is recorded of one pit."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.options import JsonOption, LangOption, SiteArgument, print_json, speaking

if TYPE_CHECKING:
    from rampit_reports.source import Overview
    from rampit_schemas.texts import Lang
    from rampit_schemas.works.pit import Pit


def register(app: typer.Typer) -> None:
    app.command()(journal)


def journal(
    site: SiteArgument,
    number: Annotated[
        str | None, typer.Option("--pit", metavar="NUMBER", help="Only this pit, blow by blow.")
    ] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    """Show the works journal."""
    from rampit_reports.source import overview_of, pits_numbered, read_site
    from rampit_reports.works_journal.facts import journal_facts

    with speaking(lang, site) as language, read_site(site) as record:
        overview = overview_of(record)
        chosen = [] if number is None else [pit for _, pit in pits_numbered(record, number)]
        if as_json:
            print_json(journal_facts(chosen or record.pits(), overview))
        else:
            _show(chosen or record.pits(), chosen, overview, language)


def _show(pits: "Iterable[Pit]", detailed: "list[Pit]", overview: "Overview", lang: "Lang") -> None:
    from rich.console import Console
    from rich.text import Text

    from rampit_reports.works_journal.form import journal_listing
    from rampit_reports.works_journal.pit_listing import pit_listing

    console = Console()
    for part in journal_listing(pits, overview, lang):
        console.print(part)
    for pit in detailed:
        console.print(*pit_listing(pit, lang), sep="\n")
    for notice in overview.notices:
        console.print(Text("\n" + notice.render(lang), "bold"))
