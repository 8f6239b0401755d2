"""What a start reads: the bookmark that spares it every pit's records, and what waits for the foreman."""

from pathlib import Path
from typing import Any

from rampit_daemon.state.site_state import ScheduledPits, SiteState, WorkList
from rampit_journal.read.cache import VerdictCache, load_cache, save_cache
from rampit_journal.read.chain import Chain
from rampit_journal.read.register import PackedPlan, PitSummary, read_register
from rampit_journal.write.writer import ChainTransaction
from rampit_schemas.api.answers import StrayBlow
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.records import Record
from rampit_schemas.records.blows import Blow
from rampit_schemas.records.job import Alarm
from rampit_schemas.works.pit import RaisedAlarm

FEWEST_PITS = 200  # fewer are read in no time


def recall_programme(chain: Chain, folder: SiteFolder) -> WorkList:
    path = folder.journal_file.with_suffix(".bookmark")
    seq, scheduled, known = _read(path, chain)
    revisions = (chain.record(later) for later in chain.seqs_of("schedule_revised") if later > seq)
    schedule, verdicts = scheduled.revised(filter(None, revisions)), VerdictCache(folder)
    register = read_register(chain, known, seq, verdicts)
    verdicts.save()
    if len(schedule) + len(register) >= FEWEST_PITS and (schedule is not scheduled or register != known):
        _write(path, chain, schedule, register)
    return WorkList.of(schedule, register)


def _read(path: Path, chain: Chain) -> tuple[int, ScheduledPits, dict[int, PitSummary]]:
    """The bookmark is the schedule and the list of pits as of one record, which must be of this history."""
    mark = load_cache(path)
    if mark and (record := chain.record(mark["seq"])) and record.hash == mark["hash"]:
        return record.seq, *_unpacked(mark)
    return 0, ScheduledPits(), {}


def _unpacked(mark: dict[str, Any]) -> tuple[ScheduledPits, dict[int, PitSummary]]:
    words: dict[object, Any] = {}

    def shared(values: list[Any]) -> PackedPlan:
        """Each name of a pit, rammer or status is then in memory once."""
        return tuple([words.setdefault(value, value) if type(value) is str else value for value in values])

    schedule = ScheduledPits(
        {words.setdefault(key, key): shared(plan) for key, plan in mark["schedule"].items()}
    )
    register = {}
    for pit_id, plan, shift_id, *texts in mark["pits"]:
        key, status, verdict = (words.setdefault(text, text) for text in texts)
        register[pit_id] = PitSummary(pit_id, key, shared(plan), shift_id, status, verdict)
    return schedule, register


def _write(path: Path, chain: Chain, schedule: ScheduledPits, register: dict[int, PitSummary]) -> None:
    head = chain.head()
    pits = [
        (pit.id, pit.packed_plan, pit.shift_id, pit.key, pit.status, pit.verdict) for pit in register.values()
    ]
    save_cache(path, {"seq": head.seq, "hash": head.hash, "schedule": schedule.packed, "pits": pits})


def strays_in(chain: Chain) -> tuple[StrayBlow, ...]:
    return tuple(
        StrayBlow(
            seq=record.seq, time=record.time, time_doubtful=record.time_doubtful, drop_m=record.body.drop_m
        )
        for record in chain.stray_blows()
        if isinstance(record.body, Blow)
    )


def alarms_after(
    before: tuple[RaisedAlarm, ...], entry: ChainTransaction, worksite: SiteState
) -> tuple[RaisedAlarm, ...]:
    """Only a correction, which can renumber a pit, calls for reading them all again."""
    if any(record.body.kind == "correction" for record in entry.written):
        return alarms_among(entry.open_alarms(), worksite)
    answered = {record.ref for record in entry.written if record.body.kind == "alarm_acknowledged"}
    return tuple(
        raised for raised in (*before, *alarms_among(entry.written, worksite)) if raised.seq not in answered
    )


def alarms_among(records: list[Record], worksite: SiteState) -> tuple[RaisedAlarm, ...]:
    register = worksite.programme.register
    return tuple(
        RaisedAlarm(
            seq=record.seq,
            time=record.time,
            time_doubtful=record.time_doubtful,
            alarm=record.body,
            pit=register[record.pit].plan.pit if record.pit else None,
        )
        for record in records
        if isinstance(record.body, Alarm)
    )
