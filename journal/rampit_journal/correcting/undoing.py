"""Takes back the last typed entry: all the records of one command."""

from collections.abc import Iterator, Sequence

from rampit_calc.works.amendments import amendments, entry_words
from rampit_journal.correcting.context import CorrectionContext, correct
from rampit_journal.read.chain import TYPED, Chain
from rampit_schemas.api.commands import Undo
from rampit_schemas.errors import RefusedError
from rampit_schemas.records import Correction, Record
from rampit_schemas.records.blows import BlowAssigned
from rampit_schemas.records.traits import Trait
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.pit import Pit

# How to put right what cannot be undone.
_WAYS = {
    "shift_opened": "shift",
    "shift_closed": "shift_closed",
    "clock_changed": "clock",
    "schedule_revised": "schedule",
    "schedule_taken": "schedule",
    "density_tested": "test",
    "refusal_tested": "test",
}


@correct.register
def undo(command: Undo, context: CorrectionContext) -> None:
    chain = context.chain
    if not (entry := next(_entries(chain), None)):
        raise RefusedError("correcting.nothing_to_undo")
    last = {"entry": entry_words(entry[0]), "seq": entry[0].seq}
    if command.record not in (None, *(record.seq for record in entry)):
        raise RefusedError("correcting.not_the_last", asked=command.record, **last)
    if lost := chain.latest("record_lost", after=entry[-1].seq):
        raise RefusedError("correcting.lost_since", lost=lost.seq, **last)
    if kept := next((record for record in entry if not _can_be_undone(record)), None):
        way = phrase(f"correcting.way_{_WAYS.get(kept.body.kind, 'anew')}")
        raise RefusedError("correcting.cannot_undo", way=way, **last)
    pit_ids = [chain.pit_of(record) if record.pit else None for record in entry]
    if context.pit_id not in pit_ids:
        context.refuse_if_elsewhere(entry[0].seq, pit_ids[0])
    before = list(filter(None, map(chain.pit, filter(None, dict.fromkeys(pit_ids)))))
    for record, pit_id in zip(entry, pit_ids, strict=True):
        ref = record.ref if isinstance(record.body, Correction | BlowAssigned) else record.seq
        context.write(pit_id, ref or (None if pit_id else record.seq), action="undo", undoes=record.seq)
    for pit in before:
        _refuse_if_rammed_since(pit, chain.pit(pit.id) or pit, entry)


def correction_words(chain: Chain, written: Sequence[Record]) -> list[Phrase]:
    """What a receipt's corrections did, as the journal prints it. For `undo`, that is what was taken back."""
    fixes = {record.seq: record for record in written if isinstance(record.body, Correction)}
    words: dict[int, Phrase] = {}
    for pit_id, ref in {(fix.pit, None if fix.pit else fix.ref) for fix in fixes.values()}:
        said = [r for r in (chain.record(ref), *chain.about(ref)) if r and r.pit is None] if ref else []
        words |= {each.seq: each.change for each in amendments(chain.pit_records(pit_id) if pit_id else said)}
    return [words[seq] for seq in fixes if seq in words]


def _entries(chain: Chain) -> Iterator[list[Record]]:
    """Those that stand, the last first. What the daemon added to a command by itself is left out."""
    undone: set[int | None] = set()
    record = chain.last_typed()
    while record:
        entry = [r for r in chain.written_with(record) if r.origin in TYPED or isinstance(r.body, Correction)]
        undoes = {r.body.undoes for r in entry if isinstance(r.body, Correction) and r.body.undoes}
        undone |= undoes
        standing = [r for r in entry if r.seq not in undone and Trait.PASSING not in r.body.traits]
        if standing and not undoes:
            yield standing
        record = chain.last_typed(before=entry[0].seq)


def _can_be_undone(record: Record) -> bool:
    traits = record.body.traits
    return Trait.UNDOABLE in traits or (record.pit is not None and not traits & (Trait.NO_PIT | Trait.UPKEEP))


def _refuse_if_rammed_since(before: Pit, after: Pit, entry: list[Record]) -> None:
    """Blows that the sensors have counted since would be left in a pit that was not open."""
    ends = after.status != "open" or any(record.seq == before.id for record in entry)
    if before.status == "open" and ends and (count := sum(blow.seq > entry[0].seq for blow in after.blows)):
        raise RefusedError("correcting.has_blows", pit=before.number, n=count)
