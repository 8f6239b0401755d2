"""The headers that a job's pits were given, read without folding the pits."""

from collections.abc import Iterator

from pydantic import BaseModel

from rampit_calc.works.header import Values, values_of
from rampit_journal.read.chain import OF_KINDS
from rampit_journal.read.reader import Journal
from rampit_journal.read.register import parsed
from rampit_journal.store.rows import records
from rampit_schemas.records import kinds_with
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import Ground, Job

_BODIES = OF_KINDS.with_only_columns(records.c.seq, records.c.body)


class _StoredHeader(BaseModel, defer_build=True, frozen=True):
    job: Job
    ground: Ground


class _BegunUnder(BaseModel, defer_build=True):
    design: _StoredHeader


def headers_given(journal: Journal) -> Iterator[Values]:
    """Each that a pit was begun with."""
    begun = dict.fromkeys(
        parsed(_BegunUnder, body, chain, seq).design
        for chain in journal.rigs
        for seq, body in chain.ask(_BODIES, kinds=kinds_with(Trait.BEGINS))
    )
    return (values_of(header.job, header.ground) for header in begun)
