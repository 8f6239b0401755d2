"""Joins a pit to each shift that works it, and tells a change of shift from a second standing."""

from rampit_calc.works.corrections import corrected, in_force, is_cancelled
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.recording.transactions import RigTransaction
from rampit_schemas.records import Record
from rampit_schemas.records.blows import Blow, BottomFound, Gap
from rampit_schemas.records.job import AlarmAcknowledged
from rampit_schemas.records.pits import PitResumed, ShiftJoined
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.pit import Pit

LONGEST_HANDOVER_S = 24 * 3600


def join_new_shift(shift_id: int, tx: RigTransaction) -> None:
    """The open pit was handed over if it was in hand when the last shift closed."""
    if pit := tx.state.open_pit:
        closing, start = tx.chain.latest("shift_closed"), _own(pit, Trait.STARTS, tx)[-1]
        tx.write(ShiftJoined(handover=bool(closing and start.seq < closing.seq)), pit=pit.id, ref=shift_id)


def join_open_shift(pit: Pit, tx: RigTransaction, *, handover: bool = False) -> None:
    if (shift := tx.state.shift) and all(start.ref != shift.id for start in _own(pit, Trait.STARTS, tx)):
        tx.write(ShiftJoined(handover=handover), pit=pit.id, ref=shift.id)


def resume(pit: Pit, tx: RigTransaction) -> None:
    """A pit that was only handed over gets the breaks in the recording as if it had stayed open."""
    left, shift = _own(pit, Trait.CLOSES, tx)[-1], tx.state.shift
    since = tx.chain.after(left.seq, tx.chain.head().seq) if shift and _is_recent(left, tx) else []
    new_shift = any(record.body.kind in ("shift_closed", "shift_opened") for record in since)
    handover = new_shift and not _has_work(since)
    tx.write(PitResumed(handover=handover), pit=pit.id)
    join_open_shift(pit, tx, handover=handover)
    if not (handover and shift):
        return
    gaps = [record for record in since if isinstance(record.body, Gap)]
    had = max((gap.seq for gap in gaps if gap.pit == pit.id), default=0)  # at a return that was undone
    for gap in gaps:
        if gap.seq > had:
            tx.write(gap.body, pit=pit.id, origin="daemon")
    if gaps and pit.blows and not Sensing.of(tx.rig, tx.state.set_aside).measures_depth:
        tx.write(BottomFound(bottom_m=None), pit=pit.id, origin="daemon")
    for raised in pit.alarms:
        if raised.alarm.code == "left_unfinished" and raised.seq > left.seq and not raised.acknowledged_by:
            answer = AlarmAcknowledged(author=shift.conditions.foreman)
            tx.write(answer, pit=pit.id, ref=raised.seq, origin="daemon")


def _own(pit: Pit, traits: Trait, tx: RigTransaction) -> list[Record]:
    return [record for record in in_force(tx.chain.pit_records(pit.id)) if record.body.traits & traits]


def _is_recent(left: Record, tx: RigTransaction) -> bool:
    """A closing that a salvage wrote, in the place of one that is lost, has no true time."""
    if tx.chain.latest("run_begun", after=left.seq):
        away_s = abs((tx.clock.now() - left.time).total_seconds())
    else:  # whatever the clock was set to
        away_s = tx.clock.monotonic() - left.uptime_s
    return left.origin != "daemon" and away_s <= LONGEST_HANDOVER_S


def _has_work(records: list[Record]) -> bool:
    """A false blow that was struck out, or a pit that was begun by mistake and cancelled, is none."""
    return any(
        isinstance(r.body, Blow) or (r.body.traits & Trait.STARTS and not is_cancelled(records, r.pit or 0))
        for r in corrected(records)
    )
