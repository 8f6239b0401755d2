"""A chain's pits as they stood before some of the records were written."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sqlalchemy import Connection, Select

from rampit_calc.works.job import JobFacts
from rampit_journal.exchange.decisions import OfficeDecisions
from rampit_journal.read.chain import Chain
from rampit_schemas.records import Record

IsLater = Callable[[Record], bool]


class _EarlierDecisions(OfficeDecisions):
    def __init__(self, connection: Connection, is_later: IsLater) -> None:
        super().__init__(connection)
        self._is_later = is_later

    @cached_property
    def _said(self) -> list[Record]:
        return [record for record in super()._said if not self._is_later(record)]


class EarlierChain(Chain):
    """Only `pit` and `pit_records` can be trusted. `is_later` is asked of the offices' records too."""

    def __init__(self, chain: Chain, is_later: IsLater, job: JobFacts) -> None:
        decisions = _EarlierDecisions(chain.connection, is_later)
        super().__init__(chain.connection, chain.id, chain.rig, decisions, lambda: job)
        self._is_later = is_later

    def _fetch(self, query: Select[Any], **values: object) -> list[Record]:
        return [record for record in super()._fetch(query, **values) if not self._is_later(record)]
