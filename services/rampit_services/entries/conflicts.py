"""A person's word on a pit that two rigs rammed, or on a chain that forked."""

from collections.abc import Iterator

from rampit_journal import Journal
from rampit_journal.read.pit_index import Conflict, PitIndex, RigPit
from rampit_journal.store.rows import fork_of, trunk_of
from rampit_reports.conflicts import by_label, fork_words
from rampit_schemas.api.commands import Signed
from rampit_schemas.clock import marked
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Body
from rampit_schemas.records.office import ConflictSettled, ForkAdmitted
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.design import pit_key
from rampit_services.entries.office import OfficeTransaction


def settlement(number: str, rig: str, signed: Signed, tx: OfficeTransaction) -> list[Body]:
    if (conflict := tx.index.conflicts.get(pit_key(number))) is None:
        raise RampitError("office.no_conflict", pit=number)
    claims = by_label(conflict)
    if (stands := claims.pop(rig, None)) is None:
        raise RampitError("office.not_a_claimant", pit=number, rig=rig, rigs=", ".join(claims))
    others = tuple(claim.claim() for claim in claims.values())
    words = signed.model_dump(include={"author", "reason"})
    return [ConflictSettled(number=conflict.number, stands=stands.claim(), others=others, **words)]


def admissions(rig: str, signed: Signed, tx: OfficeTransaction) -> list[Body]:
    forks = {(trunk_of(side.id), fork_of(side.id)) for side in tx.journal.held_back if side.rig == rig}
    if not forks:
        raise RampitError("office.no_fork", rig=rig)
    words = signed.model_dump(include={"author", "reason"})
    return [
        ForkAdmitted(chain=chain, seq=seq, sides=_sides(tx.journal, chain, seq), **words)
        for chain, seq in sorted(forks)
    ]


def open_questions(journal: Journal) -> Iterator[Phrase]:
    for conflict in PitIndex(journal).conflicts.values():
        if conflict.settled is None:
            yield from _conflict_words(conflict)
    yield from map(fork_words, journal.held_back)


def _sides(journal: Journal, chain_id: str, seq: int) -> tuple[str, ...]:
    """The first side too, which another office may have got second."""
    firsts = (c.record(seq) for c in (*journal.chains, *journal.held_back) if trunk_of(c.id) == chain_id)
    return tuple(sorted({first.hash for first in firsts if first}))


def _conflict_words(conflict: Conflict) -> Iterator[Phrase]:
    yield phrase("office.conflict", pit=conflict.number)
    yield from (_claim_words(rig, claim) for rig, claim in by_label(conflict).items())


def _claim_words(rig: str, claim: RigPit) -> Phrase:
    pit = claim.pit()
    state = f"words.verdict_{pit.verdict}" if pit.status == "done" else f"words.status_{pit.status}"
    return phrase(
        "office.claim",
        rig=rig,
        begun=marked(pit.begun, pit.begun_doubtful),
        n=len(pit.blows),
        depth_m=pit.depth_m,
        state=phrase(state),
    )
