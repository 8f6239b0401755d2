"""Turns the laboratory's tables and the designer's letters into records, and says what they show."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from rampit_journal.read.pit_index import PitIndex
from rampit_reports.controls import Control, control_of
from rampit_reports.source import read_site
from rampit_schemas.api.commands import (
    AddNote,
    ApprovePit,
    NoteConcreting,
    PitCommand,
    RecordDensities,
    RecordRefusals,
    RecordShaft,
    Signed,
    WaiveTrial,
)
from rampit_schemas.base import Model
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError, describe
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.trial import Shaft
from rampit_services.entries.office import withdrawals
from rampit_services.entries.sending import CommandSender, enter_in_office
from rampit_services.importing.laboratory import read_control_points, read_control_samples, read_densities

Checked = TypeVar("Checked", bound=Model)


def checked(model: type[Checked], **values: object) -> Checked:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise RampitError("acceptance.bad_value", cause=describe(error.errors()[0])) from None


def enter_densities(
    sender: CommandSender, file: Path, report: str, design_t_m3: float | None
) -> list[Phrase]:
    samples, notes = read_control_samples(file)
    command = checked(RecordDensities, report=report, design_t_m3=design_t_m3, samples=samples)
    return [*notes, *_enter(sender, command)]


def enter_refusals(
    sender: CommandSender, file: Path, report: str, refusal_m: float, area_m2: float
) -> list[Phrase]:
    points, notes = read_control_points(file)
    command = checked(RecordRefusals, report=report, refusal_m=refusal_m, area_m2=area_m2, points=points)
    return [*notes, *_enter(sender, command)]


def enter_shaft(
    sender: CommandSender, pit: str, file: Path, soil: Mapping[str, float | None]
) -> list[Phrase]:
    shaft = checked(Shaft, samples=read_densities(file), **soil)
    sender.send_for_pit(pit, RecordShaft(shaft=shaft))
    return [phrase("acceptance.shaft_entered", pit=pit, n=len(shaft.samples))]


def enter_waiver(sender: CommandSender, designer: str, document: str) -> list[Phrase]:
    command = checked(WaiveTrial, designer=designer, document=document)
    sender.send(command)
    return [phrase("acceptance.waived", designer=command.designer, document=command.document)]


def enter_approval(sender: CommandSender, pit: str, designer: str, document: str) -> list[Phrase]:
    return _enter_for_pit(sender, pit, checked(ApprovePit, designer=designer, document=document))


def enter_concreting(sender: CommandSender, pit: str, time: str) -> list[Phrase]:
    return _enter_for_pit(sender, pit, NoteConcreting(time=_moment(time)))


def enter_note(sender: CommandSender, pit: str, text: str, author: str) -> list[Phrase]:
    return _enter_for_pit(sender, pit, checked(AddNote, text=text, author=author))


def withdraw(site: Path, pit: str, kind: str, author: str, reason: str) -> list[Phrase]:
    signed = checked(Signed, author=author, reason=reason)
    records = enter_in_office(SiteFolder(site), partial(withdrawals, pit, kind, signed))
    return [phrase("office.withdrawn", pit=pit, n=len(records))]


def _enter_for_pit(sender: CommandSender, pit: str, command: PitCommand) -> list[Phrase]:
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


def _enter(sender: CommandSender, command: RecordDensities | RecordRefusals) -> list[Phrase]:
    known = _pit_keys(sender.folder.path)
    control = control_of(sender.send(command)[0])
    return list(_account(control, known))


def _account(control: Control, pits: set[str]) -> Iterator[Phrase]:
    yield phrase(
        "acceptance.entered", title=control.title, verdict=phrase(f"words.verdict_{control.verdict}")
    )
    yield from control.figures
    if others := dict.fromkeys(each.place for each in control.results if pit_key(each.place) not in pits):
        yield phrase("acceptance.not_pits", places=", ".join(others))


def _pit_keys(site: Path) -> set[str]:
    with read_site(site) as journal:
        return {pit.key for register in PitIndex(journal).registers.values() for pit in register.values()}
