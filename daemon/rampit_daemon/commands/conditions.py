"""Corrects what was typed when a shift was opened."""

from rampit_daemon.commands.context import handle
from rampit_daemon.recording.transactions import RigTransaction
from rampit_schemas.api.commands import CorrectShift
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correction
from rampit_schemas.records.job import ShiftOpened


@handle.register
def correct_shift(command: CorrectShift, tx: RigTransaction) -> None:
    """Every pit of the shift is then judged anew."""
    opening = tx.chain.record(command.record) if command.record else tx.chain.latest("shift_opened")
    if opening is None or not isinstance(was := tx.chain.as_corrected(opening), ShiftOpened):
        raise RefusedError("header.not_a_shift" if command.record else "header.no_shift", seq=command.record)
    now = was.model_copy(update=command.model_dump(include=set(ShiftOpened.model_fields), exclude_none=True))
    if now == was:
        raise RefusedError("header.same_shift")
    fix = Correction(action="replace", body=now, author=command.author, reason=command.reason)
    tx.write(fix, ref=opening.seq)
