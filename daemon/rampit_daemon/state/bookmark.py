"""Spares a start the reading of every pit's records, which lie scattered over a cold disk."""

from pathlib import Path
from typing import Any

from rampit_calc.works.control_tests import CONTROL_KINDS
from rampit_calc.works.header import JOB_HEADER
from rampit_calc.works.job import JobFacts
from rampit_daemon.state.site_state import ScheduledPits, WorkList
from rampit_journal.read.cache import VerdictCache, judgement_of, load_cache, save_cache
from rampit_journal.read.chain import Chain
from rampit_journal.read.reader import Journal
from rampit_journal.read.register import PackedPlan, PitSummary, pits_reached, read_register
from rampit_schemas.config.folder import SiteFolder

FEWEST_PITS = 200  # fewer are read in no time


def recall_work_list(chain: Chain, folder: SiteFolder) -> WorkList:
    path, journal = folder.journal_file.with_suffix(".bookmark"), Journal(chain.connection)
    headers, outside = journal.readable(JOB_HEADER), _outside_words(journal)
    tests = journal.control_results()
    said_of_all = JobFacts(tests=tests, headers=headers).said_of_all
    mark = _read(path, chain, said_of_all)
    seq, (scheduled, known) = mark.get("seq", 0), _unpacked(mark) if mark else (ScheduledPits(), {})
    revisions = (chain.record(later) for later in chain.seqs_of("schedule_revised") if later > seq)
    schedule = scheduled.revised(filter(None, revisions))
    chain.job, verdicts = JobFacts(schedule, tests, headers), VerdictCache(folder)
    again = pits_reached(
        known, JobFacts(scheduled, tests if outside == mark.get("outside") else {}, headers), chain.job
    )
    if outside != mark.get("outside"):
        again |= chain.decisions.said_of_pits(chain.id).keys()
    register = read_register(chain, known, seq, verdicts, again)
    verdicts.save()
    changed = schedule is not scheduled or register != known or again
    if len(schedule) + len(register) >= FEWEST_PITS and changed:
        _write(path, chain, schedule, register, outside)
    return WorkList.of(schedule, register, tests, headers)


def _outside_words(journal: Journal) -> list[str]:
    """These change when a test is entered, or an office speaks."""
    tests = (digest for chain in journal.rigs for kind in CONTROL_KINDS for digest in chain.hashes_of(kind))
    return sorted((*tests, *(office.head().hash for office in journal.offices)))


def _read(path: Path, chain: Chain, said_of_all: str) -> dict[str, Any]:
    """The bookmark is the schedule and the list of pits as of one record, which must be of this history."""
    mark = load_cache(path)
    record = chain.record(mark["seq"]) if mark and mark["of_all"] == said_of_all else None
    return mark if record and record.hash == mark["hash"] else {}


def _unpacked(mark: dict[str, Any]) -> tuple[ScheduledPits, dict[int, PitSummary]]:
    words: dict[object, Any] = {}

    def shared(values: list[Any]) -> PackedPlan:
        """Each name of a pit, rammer or status is then in memory once."""
        return tuple([words.setdefault(value, value) if type(value) is str else value for value in values])

    schedule = ScheduledPits(
        {words.setdefault(key, key): shared(plan) for key, plan in mark["schedule"].items()}
    )
    register = {}
    for pit_id, plan, shift_id, judged, *texts in mark["pits"]:
        key, status = (words.setdefault(text, text) for text in texts)
        register[pit_id] = PitSummary(pit_id, key, shared(plan), shift_id, status, judgement_of(*judged))
    return schedule, register


def _write(
    path: Path, chain: Chain, schedule: ScheduledPits, register: dict[int, PitSummary], outside: list[str]
) -> None:
    head = chain.head()
    pits = [
        (pit.id, pit.packed_plan, pit.shift_id, pit.judgement, pit.key, pit.status)
        for pit in register.values()
    ]
    as_of = {"seq": head.seq, "hash": head.hash, "outside": outside, "of_all": chain.job.said_of_all}
    save_cache(path, as_of | {"schedule": schedule.packed, "pits": pits})
