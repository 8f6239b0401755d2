"""Turns the laboratory's tables and the designer's letters into records, and says what they show."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_journal.read.pit_index import PitIndex
from rampit_reports.controls import ControlTest, controls_in_force
from rampit_reports.source import read_site
from rampit_schemas.api import commands
from rampit_schemas.base import Model
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError, describe
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.trial import Shaft
from rampit_services.entries.office import withdrawals
from rampit_services.entries.sending import CommandSender, enter_in_office, is_at_home
from rampit_services.importing.laboratory import read_control_points, read_control_samples, read_densities

Checked = TypeVar("Checked", bound=Model)


def checked(model: type[Checked], **values: object) -> Checked:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise RampitError("acceptance.bad_value", cause=describe(error.errors()[0])) from None


def enter_densities(
    sender: CommandSender, file: Path, report: str, design_t_m3: float | None, retest_of: str | None = None
) -> list[Phrase]:
    samples, notes = read_control_samples(file)
    command = checked(
        commands.RecordDensities, report=report, design_t_m3=design_t_m3, samples=samples, retest_of=retest_of
    )
    return [*notes, *_enter_test(sender, command)]


def enter_refusals(
    sender: CommandSender,
    file: Path,
    report: str,
    refusal_m: float,
    area_m2: float,
    retest_of: str | None = None,
) -> list[Phrase]:
    points, notes = read_control_points(file)
    command = checked(
        commands.RecordRefusals,
        report=report,
        refusal_m=refusal_m,
        area_m2=area_m2,
        points=points,
        retest_of=retest_of,
    )
    return [*notes, *_enter_test(sender, command)]


def enter_test_approval(sender: CommandSender, **values: object) -> list[Phrase]:
    sender.send(command := checked(commands.ApproveTest, **values))
    return list(_standing(sender, command.report))


def enter_test_withdrawal(sender: CommandSender, **values: object) -> list[Phrase]:
    sender.send(command := checked(commands.WithdrawTest, **values))
    return list(_standing(sender, command.report))


def enter_ramming_again(sender: CommandSender, pit: str, **values: object) -> list[Phrase]:
    command = checked(commands.RamAgain, **values)
    if not is_at_home(sender.folder):
        raise RampitError("acceptance.at_the_rig")
    sender.send_for_pit(pit, command)
    return [phrase("acceptance.reopened", pit=pit)]


def enter_shaft(
    sender: CommandSender, pit: str, file: Path, soil: Mapping[str, float | None]
) -> list[Phrase]:
    shaft = checked(Shaft, samples=read_densities(file), **soil)
    sender.send_for_pit(pit, commands.RecordShaft(shaft=shaft))
    return [phrase("acceptance.shaft_entered", pit=pit, n=len(shaft.samples))]


def enter_waiver(sender: CommandSender, designer: str, document: str) -> list[Phrase]:
    command = checked(commands.WaiveTrial, designer=designer, document=document)
    sender.send(command)
    return [phrase("acceptance.waived", designer=command.designer, document=command.document)]


def enter_approval(
    sender: CommandSender, pit: str, designer: str, document: str, findings: list[str] | None
) -> list[Phrase]:
    command = checked(commands.ApprovePit, designer=designer, document=document, findings=findings or None)
    return _enter_for_pit(sender, pit, command)


def enter_concreting(sender: CommandSender, pit: str, time: str) -> list[Phrase]:
    return _enter_for_pit(sender, pit, commands.NoteConcreting(time=_moment(time)))


def enter_note(sender: CommandSender, pit: str, text: str, author: str) -> list[Phrase]:
    return _enter_for_pit(sender, pit, checked(commands.AddNote, text=text, author=author))


def withdraw(site: Path, pit: str, kind: str, author: str, reason: str) -> list[Phrase]:
    signed = checked(commands.Signed, author=author, reason=reason)
    records = enter_in_office(SiteFolder(site), partial(withdrawals, pit, kind, signed))
    return [phrase("office.withdrawn", pit=pit, n=len(records))]


def _enter_for_pit(sender: CommandSender, pit: str, command: commands.PitCommand) -> list[Phrase]:
    sender.send_for_pit(pit, command)
    return [phrase("office.entered", pit=pit)]


def _moment(given: str) -> datetime:
    """With no offset, it is in this computer's time zone."""
    with suppress(ValueError, OverflowError):
        return datetime.strptime(given.strip(), "%d.%m.%Y %H:%M").astimezone()
    with suppress(ValueError, OverflowError):
        if ":" in given:
            moment = datetime.fromisoformat(given.strip())
            return moment if moment.tzinfo else moment.astimezone()
    raise RampitError("office.bad_time", given=quoted(given))


def _enter_test(
    sender: CommandSender, command: commands.RecordDensities | commands.RecordRefusals
) -> Iterator[Phrase]:
    """Enters a control test, and says what it shows."""
    with read_site(sender.folder.path) as journal:
        pits = {pit.key for register in PitIndex(journal).registers.values() for pit in register.values()}
    kind = sender.send(command)[0].body.kind
    reports = {control.report: control for control in _reports(sender) if control.kind == kind}
    control = reports[command.report]
    yield phrase("acceptance.entered", title=control.title, verdict=control.outcome)
    yield from (*control.figures, *control.replaced)
    if command.retest_of:
        first = reports[command.retest_of]
        yield phrase("acceptance.stands", title=first.title, verdict=first.outcome)
    if others := dict.fromkeys(each.place for each in control.results if pit_key(each.place) not in pits):
        yield phrase("acceptance.not_pits", places=", ".join(others))


def _standing(sender: CommandSender, report: str) -> Iterator[Phrase]:
    for control in _reports(sender):
        if control.report == report:
            yield phrase("acceptance.entered", title=control.title, verdict=control.outcome)
            yield from control.replaced


def _reports(sender: CommandSender) -> tuple[ControlTest, ...]:
    with read_site(sender.folder.path) as journal:
        return controls_in_force(journal.of_kinds(*CONTROL_KINDS))
