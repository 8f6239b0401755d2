"""The installer's checks of a rig, and its calibration in a dialogue at the crane."""

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from rampit.options import (
    EXIT_FAULT_FOUND,
    EXIT_INTERRUPTED,
    JsonOption,
    LangOption,
    SiteArgument,
    print_json,
    speaking,
)
from rampit_schemas.clock import SystemClock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, phrase

if TYPE_CHECKING:
    from rampit_daemon.commissioning.findings import DoctorFinding


def doctor(
    site: SiteArgument,
    lift: Annotated[bool, typer.Option("--lift")] = False,
    search: Annotated[str | None, typer.Option(metavar="LINE")] = None,
    as_json: JsonOption = False,
    lang: LangOption = None,
) -> None:
    import asyncio

    with speaking(lang, site) as language:
        if lift and search is not None:
            raise RampitError("doctor.lift_or_search")
        folder, report = SiteFolder(site), _FindingPrinter(language, as_json)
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
    from rampit_daemon.commissioning.search import Search

    insist_on_site(folder)
    search = Search(open_bench(folder, SystemClock(), None), line, report.progress)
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
            typer.echo(finding.as_text(self._lang))

    def call(self, words: Phrase) -> None:
        from rampit_daemon.commissioning.findings import wrapped

        typer.echo(f"\n{wrapped(words.render(self._lang))}\n", err=True)

    def progress(self, words: Phrase | None) -> None:
        if sys.stderr.isatty():
            typer.echo(f"\r\x1b[K{words.render(self._lang) if words else ''}", err=True, nl=False)

    def close(self, finished: bool) -> int:
        """Gives the number of faults."""
        from rampit_daemon.commissioning.findings import count, summary, wrapped

        faults, warnings = count(self._findings, "fault"), count(self._findings, "warning")
        if self._as_json:
            findings = [finding.as_json(self._lang) for finding in self._findings]
            totals = {"finished": finished, "faults": faults, "warnings": warnings}
            print_json({**totals, "findings": findings, **self.extra})
        else:
            words = summary(self._findings) if finished else phrase("doctor.interrupted")
            typer.echo(f"\n{wrapped(words.render(self._lang))}")
        return faults


class CalibrationStep(StrEnum):
    tare = "tare"
    span = "span"
    position = "position"
    lag = "lag"


def calibrate(
    site: SiteArgument,
    step: list[CalibrationStep] | None = None,
    rammer: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    lang: LangOption = None,
) -> None:
    import asyncio

    from rampit_daemon.commissioning.calibration import calibrate_rig
    from rampit_daemon.commissioning.findings import Dialogue

    with speaking(lang, site) as language, asyncio.Runner() as runner:
        dialogue, only = Dialogue(_Prompts(), language), [each.value for each in step or ()]
        try:
            calibrate_rig(SiteFolder(site), SystemClock(), dialogue, runner, only, rammer)
        except EOFError:
            typer.echo()
            raise RampitError("calibrate.input_ended") from None
        except KeyboardInterrupt:
            typer.echo()
            dialogue.say("calibrate.unchanged")
            raise typer.Exit(EXIT_INTERRUPTED) from None


class _Prompts:
    def show(self, lines: str) -> None:
        typer.echo(lines)

    def read(self, prompt: str) -> str:
        _forget_typeahead()
        try:
            return input(prompt)
        except UnicodeDecodeError:  # half of a Cyrillic letter, left by a backspace
            return "?"


def _forget_typeahead() -> None:
    """A second press of Enter must not answer the next question before the crane has moved."""
    import termios

    if sys.stdin.isatty():
        termios.tcflush(sys.stdin, termios.TCIFLUSH)
