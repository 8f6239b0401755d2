"""Spares a start the reading of every pit's records, which lie scattered over a cold disk."""

from pathlib import Path
from typing import Any

from rampit_daemon.state.site_state import ScheduledPits, WorkList
from rampit_journal.read.cache import VerdictCache, load_cache, save_cache
from rampit_journal.read.chain import Chain
from rampit_journal.read.register import PackedPlan, PitSummary, read_register
from rampit_schemas.config.folder import SiteFolder

FEWEST_PITS = 200  # fewer are read in no time


def recall_work_list(chain: Chain, folder: SiteFolder) -> WorkList:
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
