"""`rampit record`: the laboratory's and the designer's papers join the record."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.options import AuthorOption, LangOption, ReasonOption, SiteArgument, speaking
from rampit.sending import sender_for

if TYPE_CHECKING:
    from rampit_schemas.texts import Lang, Phrase

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A table: CSV, TSV, XLSX, XLS or ODS.")]
ReportOption = Annotated[
    str, typer.Option(metavar="NAME", help="The report's number and date. The same name again replaces it.")
]
PitArgument = Annotated[str, typer.Argument(metavar="PIT", help="The pit's number.")]
DesignerOption = Annotated[str, typer.Option(metavar="NAME", help="Who signed it.")]
DocumentOption = Annotated[str, typer.Option(metavar="NAME", help="The letter or drawing that says so.")]


class Entered(StrEnum):
    """Each is named as the kind of its record."""

    surveyed = "survey"
    shaft_sampled = "shaft"
    pit_approved = "approval"
    concreted = "concreting"
    note = "note"


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Enter what arrives late: tests, approvals, concreting.")
    for command in (densities, refusals, shaft, waiver, approval, concreting, note, withdraw):
        group.command()(command)
    app.add_typer(group, name="record")


def densities(
    site: SiteArgument,
    file: FileArgument,
    report: ReportOption,
    design_t_m3: Annotated[
        float | None, typer.Option(help="The designer's dry density. By default the method's.")
    ] = None,
    lang: LangOption = None,
) -> None:
    """A set of control samples: pit, depth below the bottom, dry density."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.enter_densities(sender_for(site), file, report, design_t_m3), language)


def refusals(
    site: SiteArgument,
    file: FileArgument,
    report: ReportOption,
    refusal_m: Annotated[float, typer.Option(help="The design refusal, for one blow.")],
    area_m2: Annotated[float, typer.Option(help="The compacted area that the points stand for.")],
    lang: LangOption = None,
) -> None:
    """Control blows on compacted ground: place, drop, the sets of the first and second blow."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.enter_refusals(sender_for(site), file, report, refusal_m, area_m2), language)


def shaft(
    site: SiteArgument,
    pit: Annotated[str, typer.Argument(metavar="PIT", help="The trial pit's number.")],
    file: FileArgument,
    natural_t_m3: Annotated[float, typer.Option(help="The natural soil's dry density.")],
    cohesion_kpa: Annotated[float | None, typer.Option(help="Of the compacted soil, saturated.")] = None,
    friction_deg: Annotated[float | None, typer.Option(help="Of the compacted soil, saturated.")] = None,
    lang: LangOption = None,
) -> None:
    """The samples from the shaft under a trial pit: depth below the bottom, offset, dry density."""
    from rampit_services.entries import papers

    soil = {
        "natural_dry_density_t_m3": natural_t_m3,
        "cohesion_kpa": cohesion_kpa,
        "friction_deg": friction_deg,
    }
    with speaking(lang, site) as language:
        _tell(papers.enter_shaft(sender_for(site), pit, file, soil), language)


def waiver(
    site: SiteArgument,
    designer: DesignerOption,
    document: DocumentOption,
    lang: LangOption = None,
) -> None:
    """The designer does without a trial ramming, since one was made in like soil."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.enter_waiver(sender_for(site), designer, document), language)


def approval(
    site: SiteArgument,
    pit: PitArgument,
    designer: DesignerOption,
    document: DocumentOption,
    lang: LangOption = None,
) -> None:
    """The designer accepts a pit that does not conform."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.enter_approval(sender_for(site), pit, designer, document), language)


def concreting(
    site: SiteArgument,
    pit: PitArgument,
    time: Annotated[str, typer.Argument(metavar="TIME", help='"14.05.2026 09:30", or ISO 8601.')],
    lang: LangOption = None,
) -> None:
    """When a pit was concreted."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.enter_concreting(sender_for(site), pit, time), language)


def note(
    site: SiteArgument,
    pit: PitArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    author: AuthorOption,
    lang: LangOption = None,
) -> None:
    """A remark in a pit's line of the works journal."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.enter_note(sender_for(site), pit, text, author), language)


def withdraw(
    site: SiteArgument,
    pit: PitArgument,
    what: Annotated[Entered, typer.Argument(metavar="WHAT", help=", ".join(Entered))],
    author: AuthorOption,
    reason: ReasonOption,
    lang: LangOption = None,
) -> None:
    """Strike out what an office entered for a pit by mistake. The entry stays, with its correction."""
    from rampit_services.entries import papers

    with speaking(lang, site) as language:
        _tell(papers.withdraw(site, pit, what.name, author, reason), language)


def _tell(lines: Iterable["Phrase"], lang: "Lang") -> None:
    typer.echo("\n".join(line.render(lang) for line in lines))
