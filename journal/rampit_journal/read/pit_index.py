"""Every rig's pits by number, and the numbers that two rigs lay claim to."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from rampit_calc.works.kinds import fold_pit
from rampit_journal.read.chain import Chain
from rampit_journal.read.reader import Journal
from rampit_journal.read.register import PitSummary, read_register
from rampit_journal.store.rows import trunk_of
from rampit_schemas.records import Record
from rampit_schemas.records.office import Claim, ConflictSettled
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import GIVEN_UP, Pit


@dataclass(frozen=True)
class RigPit:
    chain: Chain
    summary: PitSummary

    @property
    def place(self) -> tuple[str, int]:
        """As `(pit.chain, pit.id)` of the folded pit."""
        return self.chain.id, self.summary.id

    def pit(self) -> Pit:
        return fold_pit(self.chain.pit_records(self.summary.id), self.chain.job)

    def begun(self) -> Record:
        record = self.chain.record(self.summary.id)
        assert record
        return record

    def claim(self) -> Claim:
        return Claim(head=self.chain.head().mark, pit=self.summary.id)

    def answers_to(self, claim: Claim) -> bool:
        if (trunk_of(self.chain.id), self.summary.id) != (claim.head.chain, claim.pit):
            return False
        then_last = self.chain.record(claim.head.seq)
        return then_last is not None and then_last.hash == claim.head.hash


@dataclass(frozen=True)
class Conflict:
    """`stands` and `settled` are None until a person has chosen among these very `claims`."""

    claims: tuple[RigPit, ...]
    stands: RigPit | None = None
    settled: ConflictSettled | None = None

    @property
    def number(self) -> str:
        return self.claims[0].summary.plan.pit


class PitIndex:
    def __init__(self, journal: Journal, registers: dict[Chain, dict[int, PitSummary]] | None = None) -> None:
        """`registers` are for a caller that keeps them between readings."""
        self._journal = journal
        self.registers = registers or {chain: read_register(chain) for chain in journal.rigs}

    @cached_property
    def claims(self) -> dict[str, list[RigPit]]:
        """By `pit_key`. A backfilled or cancelled pit has given its number up."""
        claims = defaultdict(list)
        for chain, register in self.registers.items():
            for summary in register.values():
                if summary.status not in GIVEN_UP:
                    claims[summary.key].append(RigPit(chain, summary))
        return dict(claims)

    @cached_property
    def conflicts(self) -> dict[str, Conflict]:
        said = (record.body for record in self._journal.settlements())
        settled = {pit_key(body.number): body for body in said if isinstance(body, ConflictSettled)}
        disputed = {key: claims for key, claims in self.claims.items() if len(claims) > 1}
        return {key: _conflict(tuple(claims), settled.get(key)) for key, claims in disputed.items()}

    @cached_property
    def standing(self) -> dict[str, RigPit]:
        """By `pit_key`, the pit that counts. A number in an open conflict has none."""
        chosen = {key: conflict.stands for key, conflict in self.conflicts.items()}
        return {key: pit for key, claims in self.claims.items() if (pit := chosen.get(key, claims[0]))}


def _conflict(claims: tuple[RigPit, ...], settled: ConflictSettled | None) -> Conflict:
    if settled is None:
        return Conflict(claims)
    stands = [pit for pit in claims if pit.answers_to(settled.stands)]
    known = all(any(map(pit.answers_to, (settled.stands, *settled.others))) for pit in claims)
    return Conflict(claims, stands[0], settled) if known and len(stands) == 1 else Conflict(claims)
