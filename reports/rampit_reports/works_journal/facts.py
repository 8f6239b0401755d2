"""The record as plain values, for JSON and `blows.csv`. The keys are a contract; None means unknown."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from rampit_calc.works.header import values_of
from rampit_reports.conflicts import Dispute, conflict_facts
from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.source import JournalOverview
from rampit_schemas.records import Record
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.pits import Finding, PitApproved
from rampit_schemas.texts import Lang
from rampit_schemas.works.pit import Check, Pit, PitBlow, PitShot, RaisedAlarm, Stage
from rampit_schemas.works.pit_events import Amendment, HeaderCorrection
from rampit_schemas.works.pit_phrases import approval_phrase, check_phrase, remedy_for

Facts = dict[str, object]
_COLUMNS = (
    "pit", "rig", "blow", "stage", "time", "drop_m", "set_m", "depth_m", "pull_kn", "energy_kj", "sigma_m",
    "set_source", "depth_source", "sensor_depth_m", "unknown", "origin",
    "stage_number", "record", "simulated", "time_doubtful", "conflict",
)  # fmt: skip


def journal_facts(pits: Iterable[Pit], overview: JournalOverview, lang: Lang = "en") -> Facts:
    """`lang` is of the findings' words."""
    return {
        "pits": [_pit(pit) | _standing(pit, lang) | conflict_facts(pit, overview) for pit in pits],
        "stray_blows": [_stray(record) for record in overview.strays],
        "simulated": overview.simulated,
        "chains": [head_facts(head) for head in overview.heads],
        "held_back": [head_facts(head) for head in overview.held_back],
    }


def head_facts(head: Record) -> Facts:
    return {"rig": head.rig, "records": head.seq, "head": head.hash}


def blow_facts(blow: PitBlow, stage_number: int) -> Facts:
    return {
        "blow": blow.number,
        "stage": blow.stage,
        **_when(blow),
        "drop_m": rounded(blow.drop_m),
        "set_m": rounded(blow.set_m),
        "depth_m": rounded(blow.depth_m),
        "pull_kn": rounded(blow.pull_kn, 1),
        "energy_kj": rounded(blow.energy_kj, 1),
        "sigma_m": rounded(blow.sigma_m),
        "set_source": blow.set_source,
        "depth_source": blow.depth_source,
        "sensor_depth_m": rounded(blow.sensor_depth_m),
        "unknown": blow.unknown,
        "origin": blow.origin,
        "stage_number": stage_number,
        "record": blow.seq,
    }


def staged_blows(pit: Pit) -> list[tuple[PitBlow, int]]:
    """Each blow with its stage's place in the pit, from 1."""
    return [(blow, place) for place, stage in enumerate(pit.stages, start=1) for blow in stage.blows]


def rounded(value: float | None, places: int = 4) -> float | None:
    return None if value is None else round(value, places) + 0.0  # the sum turns -0.0 into 0.0


def _pit(pit: Pit) -> Facts:
    return {
        "pit": pit.number,
        "rig": pit.rig,
        "design_depth_m": rounded(pit.design_depth_m),
        "depth_m": rounded(pit.depth_m),
        "status": pit.status,
        "verdict": pit.verdict,
        "simulated": pit.simulated,
        "trial": pit.trial,
        "begun": _time(pit.begun),
        "begun_doubtful": pit.begun_doubtful,
        "closed": pit.closed and _time(pit.closed),
        "closed_doubtful": pit.closed_doubtful,
        "ramming_blows": pit.blow_count,
        "lacks": list(pit.lacks),
        "stages": [_stage(stage) for stage in pit.stages],
        "blows": [blow_facts(*staged) for staged in staged_blows(pit)],
        "shots": [_shot(shot) for shot in pit.shots],
        "gaps": [{"of": gap.of, "duration_s": rounded(gap.duration_s, 1)} for gap in pit.gaps],
        "checks": [_check(check) for check in pit.checks],
        "wider_checks": [_check(check) for check in pit.wider_checks],
        "warnings": [_warning(raised) for raised in pit.alarms],
        "corrections": [_correction(fix) for fix in pit.amendments],
        "header": values_of(pit.design.job, pit.design.ground),
        "header_corrections": [_header_correction(fix) for fix in pit.header_corrections],
        "notes": [{"text": note.text, "author": note.author} for note in pit.notes],
    }


def _standing(pit: Pit, lang: Lang) -> Facts:
    def worded(check: Check) -> Facts:
        remedy = remedy_for(check, pit)
        words = {
            "words": check_phrase(check, pit.tests).render(lang),
            "remedy": remedy and remedy.render(lang),
        }
        return _check(check) | words

    return {
        "edition": pit.design.edition,
        "state": pit.state,
        "findings": list(map(worded, pit.findings)),
        "owed": list(map(worded, pit.owed)),
        "added_checks": list(map(worded, pit.added_checks)),
        "approvals": [_approval(approval, lang) for approval in pit.approvals],
    }


def _approval(approval: PitApproved, lang: Lang) -> Facts:
    return {
        "designer": approval.designer,
        "document": approval.document,
        "findings": [_rule(finding) for finding in approval.findings or ()],
        "words": approval_phrase(approval).render(lang),
    }


def _stage(stage: Stage) -> Facts:
    return {
        "kind": stage.kind,
        "record": stage.seq,
        "begun": _time(stage.begun),
        "begun_doubtful": stage.begun_doubtful,
        "blows": len(stage.blows),
        "start_depth_m": rounded(stage.start_depth_m),
        "depth_m": rounded(stage.depth_m),
        "volume_m3": stage.rule.volume_m3,
        "material": stage.material or None,
        "angle_deg": stage.rule.angle_deg,
        "dug_out": stage.dug_out,
    }


def _shot(shot: PitShot) -> Facts:
    return {
        **_when(shot),
        "record": shot.seq,
        "on": shot.on,
        "source": shot.source,
        "blow": shot.blow,
        "readings_m": [rounded(reading) for reading in shot.readings_m],
        "depth_m": rounded(shot.depth_m),
        "tilt_deg": rounded(shot.tilt_deg, 2),
        "disagreement_m": rounded(shot.disagreement_m),
    }


def _check(check: Check) -> Facts:
    return _rule(check) | {"verdict": check.verdict, "approved": check.approved}


def _rule(check: Check | Finding) -> Facts:
    return {
        "rule": check.rule,
        "measured": rounded(check.measured),
        "allowed": rounded(check.allowed),
        "stage_number": check.stage,
        "about": check.about or None,
    }


def _warning(raised: RaisedAlarm) -> Facts:
    return {
        **_when(raised),
        "code": raised.alarm.code,
        "measured": rounded(raised.alarm.measured),
        "allowed": rounded(raised.alarm.allowed),
        "acknowledged_by": raised.acknowledged_by,
    }


def _correction(fix: Amendment) -> Facts:
    return {
        **_when(fix),
        "author": fix.author,
        "reason": fix.reason,
        "change": fix.change.render("en"),
        "record": fix.original.seq,
        "original": fix.original.body.model_dump(mode="json"),
    }


def _header_correction(fix: HeaderCorrection) -> Facts:
    return {**_when(fix), "author": fix.author, "reason": fix.reason, "old": fix.old, "new": fix.new}


def _stray(record: Record) -> Facts:
    drop_m = record.body.drop_m if isinstance(record.body, Blow) else None
    return {"rig": record.rig, "record": record.seq, **_when(record), "drop_m": rounded(drop_m)}


def _when(event: PitBlow | PitShot | RaisedAlarm | Amendment | HeaderCorrection | Record) -> Facts:
    return {"time": _time(event.time), "time_doubtful": event.time_doubtful}


def _time(time: datetime) -> str:
    return time.isoformat(timespec="milliseconds")


@contextmanager
def blows_csv(path: Path, context: ExportContext) -> Iterator[AddPit]:
    """A row a blow, for programs. It is the same in every language."""
    # Excel reads UTF-8 only after a byte order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerow(_COLUMNS)
        writer = csv.DictWriter(file, _COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
        yield lambda pit: writer.writerows(_rows(pit, context.overview.dispute(pit)))


def _rows(pit: Pit, dispute: Dispute | None) -> Iterator[dict[str, object]]:
    whose = {"pit": inert(pit.number), "rig": inert(pit.rig), "simulated": str(pit.simulated).lower()}
    if dispute:
        whose["conflict"] = dispute.standing
    for staged in staged_blows(pit):
        yield whose | blow_facts(*staged) | {"time_doubtful": str(staged[0].time_doubtful).lower()}


def inert(name: str) -> str:
    """A spreadsheet would run these as formulas. A name's own apostrophe is doubled, to tell them apart."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "'")) else name
