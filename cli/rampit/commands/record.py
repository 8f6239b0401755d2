"""`rampit record`: the laboratory's and the designer's papers join the record."""

from enum import StrEnum
from typing import Annotated, Literal

import typer

from rampit.options import FileArgument, NameOption, PitArgument, ReasonOption, SiteArgument, speaking, tell
from rampit.sending import sender_for

RetestOption = Annotated[str | None, typer.Option(metavar="REPORT")]
ReportArgument = Annotated[str, typer.Argument(metavar="REPORT")]
KindOfTest = Literal["densities", "refusals"] | None


class Withdrawable(StrEnum):
    """Each is named as the kind of its record."""

    surveyed = "survey"
    shaft_sampled = "shaft"
    pit_approved = "approval"
    concreted = "concreting"
    note = "note"


def densities(
    site: SiteArgument,
    file: FileArgument,
    report: NameOption,
    design_t_m3: float | None = None,
    retest_of: RetestOption = None,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.enter_densities(sender_for(site), file, report, design_t_m3, retest_of), lang)


def refusals(
    site: SiteArgument,
    file: FileArgument,
    report: NameOption,
    refusal_m: Annotated[float, typer.Option()],
    area_m2: Annotated[float, typer.Option()],
    retest_of: RetestOption = None,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.enter_refusals(sender_for(site), file, report, refusal_m, area_m2, retest_of), lang)


def approve_test(
    site: SiteArgument,
    report: ReportArgument,
    designer: NameOption,
    document: NameOption,
    test: KindOfTest = None,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        signed = {"designer": designer, "document": document}
        tell(papers.enter_test_approval(sender_for(site), report=report, test=test, **signed), lang)


def withdraw_test(
    site: SiteArgument,
    report: ReportArgument,
    author: NameOption,
    reason: ReasonOption,
    earlier: Annotated[bool, typer.Option("--earlier")] = False,
    test: KindOfTest = None,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        which = {"report": report, "test": test, "earlier": earlier}
        tell(papers.enter_test_withdrawal(sender_for(site), author=author, reason=reason, **which), lang)


def ram_again(
    site: SiteArgument,
    pit: PitArgument,
    author: NameOption,
    reason: ReasonOption,
    kind: Literal["ram", "turn", "refusal", "portion"] | None = None,
    volume_m3: float | None = None,
    material: Annotated[str, typer.Option(metavar="TEXT")] = "",
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        stage = {"kind": kind, "volume_m3": volume_m3, "material": material}
        tell(papers.enter_ramming_again(sender_for(site), pit, author=author, reason=reason, **stage), lang)


def shaft(
    site: SiteArgument,
    pit: PitArgument,
    file: FileArgument,
    natural_t_m3: Annotated[float, typer.Option()],
    cohesion_kpa: float | None = None,
    friction_deg: float | None = None,
) -> None:
    from rampit_services.entries import papers

    soil = {
        "natural_dry_density_t_m3": natural_t_m3,
        "cohesion_kpa": cohesion_kpa,
        "friction_deg": friction_deg,
    }
    with speaking(site) as lang:
        tell(papers.enter_shaft(sender_for(site), pit, file, soil), lang)


def waiver(site: SiteArgument, designer: NameOption, document: NameOption) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.enter_waiver(sender_for(site), designer, document), lang)


def approval(
    site: SiteArgument,
    pit: PitArgument,
    designer: NameOption,
    document: NameOption,
    findings: Annotated[list[str] | None, typer.Option("--finding", metavar="NAME")] = None,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.enter_approval(sender_for(site), pit, designer, document, findings), lang)


def concreting(
    site: SiteArgument, pit: PitArgument, time: Annotated[str, typer.Argument(metavar="TIME")]
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.enter_concreting(sender_for(site), pit, time), lang)


def note(
    site: SiteArgument,
    pit: PitArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    author: NameOption,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.enter_note(sender_for(site), pit, text, author), lang)


def withdraw(
    site: SiteArgument,
    pit: PitArgument,
    what: Annotated[Withdrawable, typer.Argument(metavar="WHAT")],
    author: NameOption,
    reason: ReasonOption,
) -> None:
    from rampit_services.entries import papers

    with speaking(site) as lang:
        tell(papers.withdraw(site, pit, what.name, author, reason), lang)


SUBCOMMANDS = {
    each.__name__.replace("_", "-"): each
    for each in (
        densities, refusals, approve_test, withdraw_test, ram_again,
        shaft, waiver, approval, concreting, note, withdraw,
    )
}  # fmt: skip
