"""The installer's checks of a rig, and its calibration in a dialogue at the crane."""

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.dialogue import ConsoleDialogue, finding_text, wrapped
from rampit.options import EXIT_FAULT_FOUND, EXIT_INTERRUPTED, JsonOption, SiteArgument, print_json, speaking
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, phrase

if TYPE_CHECKING:
    from rampit_daemon.commissioning.bench import DoctorFinding


def doctor(
    site: SiteArgument,
    lift: Annotated[bool, typer.Option("--lift")] = False,
    search: Annotated[str | None, typer.Option(metavar="LINE")] = None,
    as_json: JsonOption = False,
) -> None:
    import asyncio

    with speaking(site) as lang:
        if lift and search is not None:
            raise RampitError("doctor.lift_or_search")
        folder, report = SiteFolder(site), _FindingPrinter(lang, as_json)
        try:
            asyncio.run(_examine(folder, report, lift) if search is None else _search(folder, report, search))
        except KeyboardInterrupt:
            report.close(finished=False)
            raise typer.Exit(EXIT_INTERRUPTED) from None
        if report.close(finished=True):
            raise typer.Exit(EXIT_FAULT_FOUND)


async def _examine(folder: SiteFolder, report: "_FindingPrinter", lift: bool) -> None:
    from rampit_daemon.commissioning.doctor import examine

    async for finding in examine(folder, SystemClock(), report.call if lift else None):
        report.add(finding)


async def _search(folder: SiteFolder, report: "_FindingPrinter", line: str) -> None:
    from rampit_daemon.commissioning.bench import open_bench
    from rampit_daemon.commissioning.doctor import insist_on_site
    from rampit_daemon.commissioning.search import LineSearch

    insist_on_site(folder)
    search = LineSearch(open_bench(folder, SystemClock(), None), line, report.progress)
    report.call(phrase("doctor.searching", line=line))
    try:
        await search.run()
    finally:
        report.progress(None)
        report.extra["found"] = [found.as_json() for found in search.found]
        for finding in search.findings():
            report.add(finding)


class _FindingPrinter:
    """Findings go to standard output as they come; calls and progress go to standard error."""

    def __init__(self, lang: Lang, as_json: bool) -> None:
        self._lang, self._as_json = lang, as_json
        self._findings: list[DoctorFinding] = []
        self.extra: dict[str, object] = {}

    def add(self, finding: "DoctorFinding") -> None:
        self._findings.append(finding)
        if not self._as_json:
            typer.echo(finding_text(finding, self._lang))

    def call(self, words: Phrase) -> None:
        typer.echo(f"\n{wrapped(words.render(self._lang))}\n", err=True)

    def progress(self, words: Phrase | None) -> None:
        if sys.stderr.isatty():
            typer.echo(f"\r\x1b[K{words.render(self._lang) if words else ''}", err=True, nl=False)

    def close(self, finished: bool) -> int:
        """Gives the number of faults."""
        verdicts = [finding.verdict for finding in self._findings]
        faults, warnings = verdicts.count("fault"), verdicts.count("warning")
        if self._as_json:
            findings = [self._json(finding) for finding in self._findings]
            totals = {"finished": finished, "faults": faults, "warnings": warnings}
            print_json({**totals, "findings": findings, **self.extra})
        else:
            outcome = "faults_found" if faults else "warnings_only" if warnings else "all_well"
            words = phrase(
                f"doctor.{outcome if finished else 'interrupted'}", faults=faults, warnings=warnings
            )
            typer.echo(f"\n{wrapped(words.render(self._lang))}")
        return faults

    def _json(self, finding: "DoctorFinding") -> dict[str, str]:
        subject, verdict, words = finding
        message = words.render(self._lang).replace("\xa0", " ")
        return {"subject": subject, "verdict": verdict, "code": words.key, "message": message}


class CalibrationStep(StrEnum):
    tare = "tare"
    span = "span"
    position = "position"
    lag = "lag"


def calibrate(
    site: SiteArgument,
    step: list[CalibrationStep] | None = None,
    rammer: Annotated[str | None, typer.Option(metavar="NAME")] = None,
) -> None:
    import asyncio

    from rampit_daemon.commissioning.calibration import calibrate_rig

    with speaking(site) as lang, asyncio.Runner() as runner:
        dialogue, only = ConsoleDialogue(lang), [each.value for each in step or ()]
        try:
            calibrate_rig(SiteFolder(site), SystemClock(), dialogue, runner, only, rammer)
        except EOFError:
            typer.echo()
            raise RampitError("calibrate.input_ended") from None
        except KeyboardInterrupt:
            typer.echo()
            dialogue.say("calibrate.unchanged")
            raise typer.Exit(EXIT_INTERRUPTED) from None
