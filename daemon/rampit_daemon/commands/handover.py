"""Joins a pit to each shift that works it, and tells a change of shift from a second standing."""

from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.recording.transactions import RigTransaction
from rampit_schemas.records import Record, kinds_with
from rampit_schemas.records.blows import BottomFound
from rampit_schemas.records.job import AlarmAcknowledged
from rampit_schemas.records.pits import PitResumed, ShiftJoined
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.pit import Pit

LONGEST_HANDOVER_S = 24 * 3600


def join_new_shift(shift_id: int, tx: RigTransaction) -> None:
    """The open pit was handed over if it was in hand when the last shift closed."""
    if pit := tx.state.open_pit:
        closing = tx.chain.latest("shift_closed")
        handover = closing is not None and not _any_after(closing, kinds_with(Trait.STARTS), tx)
        tx.write(ShiftJoined(handover=handover), pit=pit.id, ref=shift_id)


def join_open_shift(pit: Pit, tx: RigTransaction, *, handover: bool = False) -> None:
    if (shift := tx.state.shift) and all(record.pit != pit.id for record in tx.chain.about(shift.id)):
        tx.write(ShiftJoined(handover=handover), pit=pit.id, ref=shift.id)


def resume(pit: Pit, tx: RigTransaction) -> None:
    """A pit that was only handed over gets the breaks in the recording as if it had stayed open."""
    left = _left_for_handover(pit, tx)
    tx.write(PitResumed(handover=left is not None), pit=pit.id)
    join_open_shift(pit, tx, handover=left is not None)
    if left is None or tx.state.shift is None:
        return
    gaps = [record.body for record in tx.chain.of_kinds("gap") if record.seq > left.seq]
    for gap in gaps:
        tx.write(gap, pit=pit.id, origin="daemon")
    if gaps and pit.blows and not Sensing.of(tx.rig, tx.state.set_aside).measures_depth:
        tx.write(BottomFound(bottom_m=None), pit=pit.id, origin="daemon")
    for raised in pit.alarms:
        if raised.alarm.code == "left_unfinished" and raised.seq > left.seq and not raised.acknowledged_by:
            answer = AlarmAcknowledged(author=tx.state.shift.conditions.foreman)
            tx.write(answer, pit=pit.id, ref=raised.seq, origin="daemon")


def _left_for_handover(pit: Pit, tx: RigTransaction) -> Record | None:
    """Its closing, if the shift has changed since, within a day, and the rig has done nothing else."""
    turns = (r for r in tx.chain.pit_records(pit.id) if Trait.CLOSES in r.body.traits)
    left = max(turns, key=lambda record: record.seq)
    if not (left.origin == "typed" and tx.state.shift and _any_after(left, ("shift_closed",), tx)):
        return None
    if _any_after(left, ("blow", *kinds_with(Trait.STARTS)), tx):
        return None
    if _any_after(left, ("run_begun",), tx):
        away_s = abs((tx.clock.now() - left.time).total_seconds())
    else:  # whatever the clock was set to
        away_s = tx.clock.monotonic() - left.uptime_s
    return left if away_s <= LONGEST_HANDOVER_S else None


def _any_after(record: Record, kinds: tuple[str, ...], tx: RigTransaction) -> bool:
    return any(tx.chain.latest(kind, after=record.seq) for kind in kinds)
