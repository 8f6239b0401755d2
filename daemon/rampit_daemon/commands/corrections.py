"""Carries out the corrections of a pit's work on the rig's own chain."""

from rampit_calc.works.corrections import corrected
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.commands.context import handle
from rampit_daemon.recording.transactions import RigTransaction
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_journal.read.register import PitSummary
from rampit_schemas.api.commands import PitCommand, Signed
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Draft
from rampit_schemas.records.blows import BottomFound
from rampit_schemas.records.pits import PitInHand
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.pit import GIVEN_UP


def correct_at_rig(command: Signed, tx: RigTransaction) -> None:
    def holder(key: str) -> tuple[str, PitSummary] | None:
        summary = tx.state.work_list.begun.get(key)
        return (tx.chain.id, summary) if summary and summary.status not in GIVEN_UP else None

    def append(draft: Draft) -> int:
        return tx.write(draft.body, pit=draft.pit, ref=draft.ref).seq

    assert isinstance(command, PitCommand)
    context = CorrectionContext(
        chain=tx.chain,
        signed=command,
        pit_id=command.pit_id,
        site=tx.reread_site,
        schedule=lambda: tx.state.work_list.schedule,
        holder=holder,
        append=append,
        pit_in_hand=tx.state.pit.id if tx.state.pit else None,
    )
    correct(command, context)
    _follow_open_pit(tx)


def _follow_open_pit(tx: RigTransaction) -> None:
    """The open pit is the one last started. If it was closed a while, it gets the gaps that it missed."""
    was_open = tx.state.open_pit.id if tx.state.open_pit else None
    ids = filter(None, dict.fromkeys([was_open, *(record.pit for record in tx.chain.written)]))
    if not (opened := [pit for pit in map(tx.chain.pit, ids) if pit and pit.status == "open"]):
        return
    pit, *others = opened
    if others:
        raise RefusedError("refused.pit_open", pit=pit.number)
    work = (
        r.seq for r in corrected(tx.chain.pit_records(pit.id)) if r.body.traits & (Trait.WORK | Trait.STARTS)
    )
    last, begun = max(work), {r.pit for r in tx.chain.written if Trait.BEGINS in r.body.traits}
    if pit.id not in begun and (begun or pit.id != was_open):
        tx.write(PitInHand(), pit=pit.id, origin="daemon")
    gaps = [] if pit.id == was_open else [r.body for r in tx.chain.of_kinds("gap") if r.seq > last]
    for gap in gaps:
        tx.write(gap, pit=pit.id, origin="daemon")
    if gaps and pit.blows and not Sensing.of(tx.rig, tx.state.set_aside).measures_depth:
        tx.write(BottomFound(bottom_m=None), pit=pit.id, origin="daemon")


for _model in correct.registry.keys() - {object}:
    handle.register(_model, correct_at_rig)
