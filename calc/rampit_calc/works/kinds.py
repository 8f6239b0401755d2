"""The rules of every kind of work. Other packages reach them through these functions alone."""

from collections.abc import Iterator, Sequence

from rampit_calc.works.approvals import deviations, mark_approved
from rampit_calc.works.control_tests import test_checks
from rampit_calc.works.corrections import in_force
from rampit_calc.works.header import correct_header
from rampit_calc.works.job import NO_JOB, UNREADABLE, JobFacts, schedule_checks
from rampit_calc.works.pit import first_edition
from rampit_calc.works.pit.fold import fold_records
from rampit_calc.works.pit.rules import PIT_RULES
from rampit_calc.works.rules import WorkRules
from rampit_calc.works.verdict import state_of, verdict_by
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Record
from rampit_schemas.records.corrections import CrossedCorrection
from rampit_schemas.records.job import Alarm
from rampit_schemas.records.pits import PitApproved, PitBegun
from rampit_schemas.works.advice import Advice, AdviceReason, Forecast
from rampit_schemas.works.design import PitDesign, PlannedPit, pit_key
from rampit_schemas.works.pit import GIVEN_UP, Check, Pit
from rampit_schemas.works.trial import Reference

RULES: tuple[WorkRules, ...] = (PIT_RULES,)

_NAMED = {rules.spec.name: rules for rules in RULES}
_OPENED_BY: dict[type, WorkRules] = {rules.spec.opening: rules for rules in RULES}


def design_pit(
    plan: PlannedPit, site: SiteConfig, crane_capacity_t: float | None, reference: Reference | None
) -> PitDesign:
    """Fixes the design from the line in the schedule, the site's defaults and the trial."""
    return _NAMED[site.work_of(plan.kind).name].design(plan, site, crane_capacity_t, reference)


def fold_pit(records: Sequence[Record], job: JobFacts = NO_JOB) -> Pit:
    """`records` are one pit's, in order, with those that they refer to: shift, set-ups, assigned blows."""
    pit = _checked(records, job)
    signed = [(record, record.body) for record in pit.entries if isinstance(record.body, PitApproved)]
    pit.approvals = [_with_findings(record, approval, records, job) for record, approval in signed]
    mark_approved(pit)
    pit.state = state_of(pit)
    return pit


def first_edition_checks(pit: Pit) -> list[Check]:
    """Those by which release 0.1.0 gave its verdict, and refused commands. It knew only rammed pits."""
    return first_edition.own_checks(pit) if pit.work == PIT_RULES.spec.name else pit.checks


def _checked(records: Sequence[Record], job: JobFacts) -> Pit:
    rules = next(_OPENED_BY[type(record.body)] for record in records if type(record.body) in _OPENED_BY)
    pit = fold_records(records, rules.steps)
    pit.work = rules.spec.name
    correct_header(pit, next(r.body.design for r in records if isinstance(r.body, PitBegun)), job.headers)
    if pit.status in GIVEN_UP:  # its number has passed to another pit, with the row and the tests
        job = NO_JOB
    pit.scheduled, pit.tests = job.schedule.get(key := pit_key(pit.number)), list(job.tests.get(key, ()))
    pit.checks = [*rules.checks(pit), *schedule_checks(pit, job)]
    pit.wider_checks, pit.test_checks = rules.wider_checks(pit), test_checks(pit)
    if is_first := pit.design.edition == 1 and rules is PIT_RULES:
        first_edition.keep_checks(pit)
    pit.checks += _doubts(records, job)
    pit.verdict = verdict_by(pit.checks if is_first else pit.findings, pit)
    return pit


def _doubts(records: Sequence[Record], job: JobFacts) -> Iterator[Check]:
    """Of the records themselves, so they hold for every kind of work and every edition."""
    if any(isinstance(record.body, CrossedCorrection) for record in in_force(records)):
        yield Check("corrected_twice", "not_checked")
    if UNREADABLE in job.tests:
        yield Check("unreadable", "not_checked")


def _with_findings(
    signed: Record, approval: PitApproved, records: Sequence[Record], job: JobFacts
) -> PitApproved:
    """One that names none is of the deviations that the pit had when it was entered."""
    if approval.findings is not None:
        return approval
    before = [
        r for r in records if (r.seq < signed.seq if r.chain == signed.chain else r.time <= signed.time)
    ]
    if not any(isinstance(record.body, PitBegun) for record in before):  # an office's clock was behind
        before = [record for record in records if record.seq < signed.seq]
    tests = {key: [t for t in job.tests[key] if t.time <= signed.time] for key in job.tests}
    then = _checked(before, JobFacts(tests=tests, headers=[r for r in job.headers if r.time <= signed.time]))
    return approval.model_copy(update={"findings": tuple(deviations(then, added=False))})


def advise(pit: Pit | None, *, sensing_depth: bool = True) -> Advice:
    """Without `sensing_depth`, depths come from the level alone, and shots are asked for in time."""
    if pit is None or pit.status != "open":
        return Advice(signal="none", reason="no_pit")
    if pit.held or pit.shot_due:
        return Advice(signal="hold", reason="held" if pit.held else "shot_due")
    return _NAMED[pit.work].advice(pit, sensing_depth)


def stage_end(pit: Pit) -> AdviceReason | None:
    """The condition of the stage in hand that has been met, if any."""
    return _NAMED[pit.work].stage_end(pit)


def forecast(pit: Pit, references: Sequence[tuple[tuple[int, float], ...]]) -> Forecast | None:
    """`references` are first passes of like pits, the best first. None where nothing honest can be said."""
    return _NAMED[pit.work].forecast(pit, references) if pit.status == "open" else None


def due_alarms(pit: Pit) -> list[Alarm]:
    """Those that the pit's records call for and do not hold yet."""
    seen = {(raised.alarm.code, raised.alarm.about) for raised in pit.alarms}
    first: dict[tuple[str, int], Alarm] = {}
    for alarm in _NAMED[pit.work].alarms(pit):
        first.setdefault((alarm.code, alarm.about), alarm)
    return [alarm for key, alarm in first.items() if key not in seen]


def journal_row(pit: Pit) -> JournalRow:
    return _NAMED[pit.work].journal_row(pit)
