"""The commands that can arrive after the ramming, and what each records.

A rig and an office hold them to the same rules, and only append what `entries_for` gives.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import singledispatch
from typing import NamedTuple

from rampit_calc.works import control_papers, header
from rampit_calc.works.approvals import deviations
from rampit_calc.works.control_tests import control_entries
from rampit_calc.works.kinds import design_pit, first_edition_checks
from rampit_calc.works.pit import first_edition
from rampit_schemas.api import commands
from rampit_schemas.api.sync import PITS_A_RECORD
from rampit_schemas.clock import WATCH_SLACK_S
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError, RefusedError
from rampit_schemas.records import Body, Origin, Record
from rampit_schemas.records.job import Note, ScheduleRevised, TrialWaived
from rampit_schemas.records.pits import BottomPoint, Concreted, PitApproved, ShaftSampled, Surveyed
from rampit_schemas.works.design import PlannedPit, pit_key
from rampit_schemas.works.pit import Pit

_ANOTHER_PLACE_M = 2.0
_ANOTHER_DATUM_M = 0.5


class JobView(NamedTuple):
    """What the rules may ask of the place where a command is entered. `standing_pit` takes a number."""

    site: Callable[[], SiteConfig]
    schedule: Callable[[], Mapping[str, PlannedPit]]
    named_pit: Callable[[commands.PitCommand], Pit]
    standing_pit: Callable[[str], Pit | None]
    now: datetime
    now_doubtful: bool = False
    controls: Callable[[], Sequence[Record]] = tuple  # every chain's of `CONTROL_KINDS`, in time order
    headers: Callable[[], Iterable[header.Values]] = tuple  # those that the pits were given
    header_corrections: Callable[[], Sequence[Record]] = tuple  # of the whole job, in time order


class LateEntry(NamedTuple):
    """With no `pit`, it is about the whole job."""

    body: Body
    pit: Pit | None = None
    origin: Origin = "typed"


@singledispatch
def entries_for(command: commands.BaseCommand, job: JobView) -> Iterator[LateEntry]:
    raise TypeError(f"{type(command).__name__} has no handler")


def may_come_late(command: commands.BaseCommand) -> bool:
    return type(command) in entries_for.registry


@entries_for.register
def revise_schedule(command: commands.ReviseSchedule, job: JobView) -> Iterator[LateEntry]:
    """Of the pits that differ from the schedule. A pit that was begun keeps the design that it had then."""
    site, schedule, by_key = job.site(), job.schedule(), {}
    for plan in command.pits:
        if (key := pit_key(plan.pit)) in by_key:
            raise RefusedError("refused.number_twice", pit=plan.pit)
        by_key[key] = plan
    for plan in {(p.kind, p.rammer, p.depth_m is None): p for p in reversed(command.pits)}.values():
        design_pit(plan, site, None, None)  # refused now, rather than with the crane at the pit
    changed = tuple(plan for key, plan in by_key.items() if schedule.get(key) != plan)
    for at in range(0, len(changed), PITS_A_RECORD):
        yield LateEntry(ScheduleRevised(pits=changed[at : at + PITS_A_RECORD], source=command.source))


@entries_for.register
def record_densities(command: commands.RecordDensities, job: JobView) -> Iterator[LateEntry]:
    yield LateEntry(control_papers.density_test(command, job.site(), control_entries(job.controls())))


@entries_for.register
def record_refusals(command: commands.RecordRefusals, job: JobView) -> Iterator[LateEntry]:
    yield LateEntry(control_papers.refusal_test(command, job.site(), control_entries(job.controls())))


@entries_for.register
def approve_test(command: commands.ApproveTest, job: JobView) -> Iterator[LateEntry]:
    yield LateEntry(control_papers.approval(command, control_entries(job.controls())))


@entries_for.register
def withdraw_test(command: commands.WithdrawTest, job: JobView) -> Iterator[LateEntry]:
    yield LateEntry(control_papers.withdrawal(command, control_entries(job.controls())))


@entries_for.register
def waive_trial(command: commands.WaiveTrial, _: JobView) -> Iterator[LateEntry]:
    yield LateEntry(TrialWaived(designer=command.designer, document=command.document))


@entries_for.register
def approve_pit(command: commands.ApprovePit, job: JobView) -> Iterator[LateEntry]:
    """Whatever release 0.1.0 let be approved still may be, though that can cover nothing."""
    pit = job.named_pit(command)
    checks = (*pit.findings, *pit.added_checks, *first_edition_checks(pit))
    may_have_deviated = pit.handovers or first_edition.depth_shift_m(pit)
    sound = all(check.verdict == "conforms" for check in checks) and not may_have_deviated
    if pit.status != "abandoned" and (pit.status != "done" or sound):
        raise RefusedError("refused.nothing_to_approve", pit=pit.number)
    found = list(deviations(pit))
    rules = dict.fromkeys(finding.rule for finding in found)
    if unknown := next((rule for rule in command.findings or () if rule not in rules), None):
        raise RefusedError(
            "refused.no_such_finding", pit=pit.number, name=unknown, known=", ".join(rules) or None
        )
    findings = tuple(finding for finding in found if finding.rule in (command.findings or rules))
    yield LateEntry(PitApproved(designer=command.designer, document=command.document, findings=findings), pit)


@entries_for.register
def note_concreting(command: commands.NoteConcreting, job: JobView) -> Iterator[LateEntry]:
    """A doubtful time sets no bound."""
    pit, time, slack = job.named_pit(command), command.time, timedelta(seconds=WATCH_SLACK_S)
    if pit.status != "done" or pit.closed is None:
        raise RefusedError("refused.not_done", pit=pit.number)
    early = time and not pit.closed_doubtful and time < pit.closed - slack
    if early or (time and not job.now_doubtful and time > job.now + slack):
        raise RefusedError("refused.concreting_time", closed=f"{pit.closed:%d.%m.%Y %H:%M}")
    yield LateEntry(Concreted(time=time or job.now), pit)


@entries_for.register
def add_note(command: commands.AddNote, job: JobView) -> Iterator[LateEntry]:
    yield LateEntry(Note(text=command.text, author=command.author), job.named_pit(command))


@entries_for.register
def record_shaft(command: commands.RecordShaft, job: JobView) -> Iterator[LateEntry]:
    yield LateEntry(ShaftSampled(shaft=command.shaft), rammed_trial(job.named_pit(command)))


@entries_for.register
def attach_survey(command: commands.AttachSurvey, job: JobView) -> Iterator[LateEntry]:
    """Passes over a point whose pit is not finished, or has it already, if only of an earlier bottom."""
    for point in dict.fromkeys(command.points):
        pit = job.standing_pit(point.point)
        had = [r.body.point for r in pit.entries if isinstance(r.body, Surveyed)] if pit else []
        if pit and pit.status in ("done", "abandoned") and point not in had:
            _refuse_if_elsewhere(point, pit.design.plan)
            _refuse_if_other_datum(point, pit)
            survey = Surveyed(point=point, source=command.source, reopenings=len(pit.rammed_again))
            yield LateEntry(survey, pit, "level")


@entries_for.register
def correct_header(command: commands.CorrectHeader, job: JobView) -> Iterator[LateEntry]:
    earlier = job.header_corrections()
    asked = header.asked_values(command, job.site, earlier)
    if command.pit_id:
        pit = job.named_pit(command)
        yield LateEntry(header.pit_correction(command, asked, pit), pit)
        return
    given = list(job.headers())
    with suppress(RampitError):  # an office may have no site.toml
        site = job.site()
        given.append(header.values_of(site.job, site.ground))
    yield LateEntry(header.job_correction(command, asked, given, earlier))


def rammed_trial(pit: Pit) -> Pit:
    if not pit.trial:
        raise RefusedError("refused.not_a_trial", pit=pit.number)
    if pit.status in ("open", "left"):
        raise RefusedError("refused.not_done", pit=pit.number)
    return pit


def _refuse_if_elsewhere(point: BottomPoint, plan: PlannedPit) -> None:
    if point.north_m is None or point.east_m is None or plan.north_m is None or plan.east_m is None:
        return
    away_m = math.hypot(point.north_m - plan.north_m, point.east_m - plan.east_m)
    if away_m > _ANOTHER_PLACE_M:
        raise RefusedError("refused.point_elsewhere", pit=plan.pit, away_m=away_m)


def _refuse_if_other_datum(point: BottomPoint, pit: Pit) -> None:
    if point.level_m is None or pit.floor_level_m is None or pit.depth_m is None:
        return
    bottom_m = pit.floor_level_m - pit.depth_m
    top_m = pit.floor_level_m if pit.is_pile else bottom_m
    if min(abs(point.level_m - bottom_m), abs(point.level_m - top_m)) > _ANOTHER_DATUM_M:
        raise RefusedError(
            "refused.level_elsewhere", pit=pit.number, level_m=point.level_m, bottom_m=bottom_m
        )
