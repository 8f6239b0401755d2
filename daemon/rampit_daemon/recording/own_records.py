"""What the daemon records by itself: its start and end, blows, sets, gaps and a restore."""

from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from rampit_calc.detector import Impact, PickUp
from rampit_calc.works.pit.levelling import SAME_SURFACE_M
from rampit_daemon.acquisition import sensing
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.recording.transactions import RigTransaction
from rampit_daemon.state.clock import clock_at_start
from rampit_journal import read_journal
from rampit_schemas import VERSION
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Draft, Record
from rampit_schemas.records.blows import Blow, BottomFound, Gap, SetMeasured, Unmeasured
from rampit_schemas.records.job import Alarm, RigConfigured, RunBegun, RunEnded
from rampit_schemas.records.pits import HoldSet, StruckAfterClosing
from rampit_schemas.records.upkeep import SPOILS_DEPTH, ChainSaved, JournalRestored, PitDamaged
from rampit_schemas.works.advice import Advice
from rampit_schemas.works.pit import Pit


def begin_run(tx: RigTransaction) -> None:
    rigs, startup = sensing.rigs_since_last_run(tx.chain), clock_at_start(tx.clock, tx.chain)
    tx.clock.setting, first = startup.setting, tx.chain.latest("run_begun") is None
    gap = Gap(of="daemon", duration_s=startup.off_s, frame_kept=sensing.kept_since(rigs, tx))
    tx.write(RunBegun(version=VERSION, boot=tx.clock.boot()), origin="daemon")
    if rigs[-1:] != [tx.rig]:
        tx.write(RigConfigured(rig=tx.rig), origin="daemon")
    if startup.change:
        tx.write(startup.change, origin="daemon")
    if not first:
        tx.write(gap, pit=_open_pit_id(tx), origin="daemon")
    measures_depth = Sensing.of(tx.rig, tx.state.set_aside).measures_depth
    if not measures_depth or gap.frame_kept is False:
        give_up_on_set("gap", tx)
    if not measures_depth:
        give_up_on_bottom(tx)
    tell_of_restorations(tx)


def end_run(take_evidence: Callable[[], bytes], tx: RigTransaction) -> None:
    blow, run = _awaited_blow(tx), tx.chain.latest("run_begun")
    if blow and run and blow.seq > run.seq:
        ended = RunEnded(evidence=tx.keep_trace(take_evidence()))
        tx.write(ended, pit=_pit_of(blow, tx), ref=blow.seq, origin="daemon")
    else:
        tx.write(RunEnded(), origin="daemon")


def record_gap(
    of: Literal["disk", "load", "position"],
    duration_s: float | None,
    tx: RigTransaction,
    *,
    unmoved: bool = False,
) -> None:
    """`unmoved`: the position read the same after the gap as before it."""
    frame_kept = True if of == "load" or unmoved else sensing.kept_unwatched(tx)
    tx.write(Gap(of=of, duration_s=duration_s, frame_kept=frame_kept), pit=_open_pit_id(tx), origin="daemon")


def record_impact(impact: Impact, advice: Advice, tx: RigTransaction) -> None:
    give_up_on_set("gap", tx)
    blow = Blow(
        release_m=impact.release_m,
        surface_m=impact.surface_m,
        surface_sigma_m=impact.surface_sigma_m,
        seated=impact.seated,
        drop_m=impact.drop_m,
        lifted_kn=impact.lifted_kn,
        advice=advice,
    )
    tx.chain.append(Draft(blow, "sensor", _open_pit_id(tx), at_s=impact.t_s))


def record_pick_up(pick_up: PickUp, evidence: bytes | None, tx: RigTransaction) -> None:
    """The first lift after a start answers for the blow that was waiting, though not for its set."""
    if (blow := _awaited_blow(tx)) is None:
        if not pick_up.after_blow and (pit := tx.state.open_pit) and pit.blows and pit.gaps:
            tx.write(BottomFound(bottom_m=pick_up.bottom_m), pit=pit.id, origin="sensor")
        return
    measured = SetMeasured(
        bottom_m=pick_up.bottom_m,
        sigma_m=pick_up.sigma_m,
        set_m=pick_up.set_m,
        pull_kn=pick_up.pull_kn,
        reason=pick_up.reason if pick_up.after_blow else "gap",
        evidence=tx.keep_trace(evidence) if evidence else None,
    )
    if blow.pit is None and (pit := tx.state.pit) and _deepened(pit, blow, measured, tx):
        tx.write(StruckAfterClosing(blow=blow.seq), pit=pit.id, origin="daemon")
    tx.write(measured, pit=_pit_of(blow, tx), ref=blow.seq, origin="sensor")


def _deepened(pit: Pit, stray: Record, measured: SetMeasured, tx: RigTransaction) -> bool:
    """Whether it fell on the bottom of the pit just finished. At another spot it would meet the floor."""
    before = tx.chain.latest("set_measured")
    if not (before and isinstance(before.body, SetMeasured) and isinstance(stray.body, Blow)):
        return False
    bottom_m, struck_m = before.body.bottom_m, stray.body.surface_m
    if pit.status != "done" or measured.set_m is None or bottom_m is None or struck_m is None:
        return False
    return (before.pit == pit.id or before.ref in pit.struck_after) and abs(
        struck_m - bottom_m
    ) <= SAME_SURFACE_M


def give_up_on_set(reason: Unmeasured, tx: RigTransaction) -> None:
    """No pick-up will come for the waiting blow, if there is one; the advice must not wait for ever."""
    if blow := _awaited_blow(tx):
        tx.write(SetMeasured(reason=reason), pit=_pit_of(blow, tx), ref=blow.seq, origin="daemon")


def give_up_on_bottom(tx: RigTransaction) -> None:
    """No sensor will show that a gap left the bottom as it was, so a shot must."""
    if (pit := tx.state.open_pit) and pit.blows and tx.refold(pit).gaps:
        tx.write(BottomFound(bottom_m=None), pit=pit.id, origin="daemon")


def tell_of_restorations(tx: RigTransaction) -> None:
    """Tells the foreman, once, that the journal was built anew, whether by this start or by `rampit restore`.

    The rig's own chain repeats the report and the list of lost samples, since it may travel alone.
    """
    told = [record.body for record in tx.chain.of_kinds("journal_restored")]
    for report, *losses in ([record.body for record in chain] for chain in _restores(tx)):
        if isinstance(report, JournalRestored) and report.rig == tx.rig.name and report not in told:
            _tell(report, tx)
            for loss in losses:
                tx.write(loss, origin="daemon")


def _restores(tx: RigTransaction) -> list[list[Record]]:
    """Each has a chain of its own. If the disk is failing, they wait for the next start."""
    with suppress(RampitError), read_journal(tx.folder.journal_file) as journal:
        return list(filter(None, (c.of_kinds("journal_restored", "evidence_lost") for c in journal.offices)))
    return []


def _tell(report: JournalRestored, tx: RigTransaction) -> None:
    seq = tx.write(report, origin="daemon").seq
    own = [chain for chain in report.chains if chain.rig == tx.rig.name and chain.has_loss]
    lost, carried = sum(chain.lost for chain in own), sum(len(chain.pits_carried) for chain in own)
    for chain in own:
        _tell_of_pits(chain, tx)
    if lost:
        tx.write(Alarm(code="records_lost", about=seq, measured=lost, allowed=carried), origin="daemon")
    else:
        tx.write(Alarm(code="journal_restored", about=seq), origin="daemon")


def _tell_of_pits(chain: ChainSaved, tx: RigTransaction) -> None:
    for mark in tx.chain.of_kinds("pit_damaged"):
        spoils_depth = isinstance(mark.body, PitDamaged) and not SPOILS_DEPTH.isdisjoint(mark.body.lacks)
        if spoils_depth and mark.seq > chain.kept:
            tx.write(Alarm(code="pit_incomplete", about=mark.seq), pit=mark.pit, origin="daemon")
    # A pit that was open at a hole may have been finished long ago.
    if (pit := tx.state.open_pit) and (chain.cut_short or pit.id < chain.holes[-1].stop):
        tx.write(HoldSet(on=True), pit=pit.id, origin="daemon")


def _awaited_blow(tx: RigTransaction) -> Record | None:
    answer = tx.chain.latest("set_measured")
    return tx.chain.latest("blow", origin="sensor", after=(answer and answer.ref) or 0)


def _pit_of(blow: Record, tx: RigTransaction) -> int | None:
    """It may have been moved while the rammer lay. What is said of a stray stays outside the pits."""
    return tx.chain.pit_of(blow) if blow.pit else None


def _open_pit_id(tx: RigTransaction) -> int | None:
    pit = tx.state.open_pit
    return pit.id if pit else None
