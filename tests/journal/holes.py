"""A job of several shifts to make holes in, and the rule that a salvage of it must keep."""

import random
from dataclasses import replace

from rampit.demo.job import write_site
from rampit_journal import read_journal
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.records import Correction, Draft, blows, pits
from rampit_schemas.records.job import Benchmark, LevelSetUp, ShiftClosed, ShiftOpened, TrialWaived
from tests.journal.upkeep import PAGE, overwrite
from tests.reports.sites import recording, sql, story

SIGNED = {"author": "Прораб", "reason": "ошибка"}


def _tell(entry, clock, told, shift, set_up):
    seqs, start_s = {None: None}, clock.now_s
    for record in told.records:
        clock.now_s, body = start_s + record.uptime_s, record.body
        if isinstance(body, blows.SetMeasured):
            samples = random.Random(clock.now_s).randbytes(300)
            body = body.model_copy(update={"evidence": entry.keep_evidence(samples)})
        ref = {"pit_begun": shift, "level_shot": set_up}.get(body.kind, seqs[record.ref])
        seqs[record.seq] = entry.append(Draft(body, record.origin, seqs.get(record.pit), ref)).seq


def _pit(number):
    """An even one is levelled from the benchmark alone, and an odd one from a zero of its own."""
    told = story(str(number), floor_level_m=98.77)
    if number % 2:
        told.shot(1.2)
    told.ram(0.10, 0.19, 0.27, 0.35, 0.42, 0.48).shot(1.683 if number % 2 else 1.717)
    if number < 8:
        told.finish()
    return told


def job(site):
    """Two shifts of four pits, the last still open. The second shift amends pits of the first."""
    write_site(SiteFolder(site), RigConfig(name="A"))
    with recording(site) as writer, writer.entry() as entry:
        for first, foreman in ((1, "Иванов"), (5, "Петров")):
            shift = entry.append(Draft(ShiftOpened(foreman=foreman, air_c=5, floor_prepared=True))).seq
            benchmark = Benchmark(name="Rp1", level_m=100.0, backsight_m=1.5)
            set_up = entry.append(Draft(LevelSetUp(benchmark=benchmark))).seq
            for number in range(first, first + 4):
                if number == 7:
                    _amend(entry)
                _tell(entry, writer.clock, _pit(number), shift, set_up)
            if first == 1:
                entry.append(Draft(ShiftClosed(), ref=shift))
    return site


def _amend(entry):
    blow, set_up = entry.of_kinds("blow")[2], entry.of_kinds("level_set_up")[0]
    entry.append(Draft(Correction(action="void", **SIGNED), pit=blow.pit, ref=blow.seq))
    entry.append(Draft(pits.PitApproved(designer="ГИП", document="5"), pit=entry.seqs_of("pit_begun")[1]))
    mended = LevelSetUp(benchmark=set_up.body.benchmark.model_copy(update={"backsight_m": 1.505}))
    entry.append(Draft(Correction(action="replace", body=mended, **SIGNED), ref=set_up.seq))
    entry.append(Draft(TrialWaived(designer="ГИП", document="6")))


def seqs(site, kind):
    return [seq for (seq,) in sql(site, "SELECT seq FROM records WHERE kind = ? ORDER BY seq", kind)]


def wipe(site, *lost):
    """Just these rows become unreadable, and the header too, so that the file is seen to be damaged."""
    path, wanted = site / "journal.db", "SELECT chain, hash FROM records WHERE seq IN ({})"
    found, data = sql(site, wanted.format(", ".join(map(str, lost)))), path.read_bytes()
    for chain, digest in found:
        end = -1
        while (end := data.find(digest.encode(), end + 1)) >= 0:
            start = data.rindex(chain.encode(), end // PAGE * PAGE, end)
            overwrite(path, start - 16, bytes(end + 64 - start + 16))
    overwrite(path, 0, bytes(16))


def folded(site):
    """By id, each pit with its raw samples, and without the hashes of its records."""
    with read_journal(site / "journal.db") as journal:
        return {p.id: (_unhashed(p), chain.evidence(p.id)) for chain in journal.rigs for p in chain.pits()}


def _unhashed(pit):
    pit.entries = [replace(record, hash="") for record in pit.entries]
    pit.amendments = [replace(fix, original=replace(fix.original, hash="")) for fix in pit.amendments]
    return pit


def figures_hold(pit, true):
    """What a marked pit still shows is as it was."""
    shown = ("blow_count", "depth_m", "floor_level_m")
    same = all(getattr(pit, name) in (None, getattr(true, name)) for name in shown)
    return same and pit.verdict in ("not_checked", true.verdict)
