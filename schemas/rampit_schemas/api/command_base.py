"""What the commands have in common."""

from typing import Annotated

from pydantic import Field, StringConstraints

from rampit_schemas.base import FilledLine, Model

Seq = Annotated[int, Field(ge=1, lt=2**53)]
Seqs = Annotated[tuple[Seq, ...], Field(min_length=1, max_length=1000)]
TapedDepth = Annotated[float, Field(ge=-2, le=20)]


class BaseCommand(Model):
    id: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]{1,64}$")] | None = None


class PitCommand(BaseCommand):
    pit_id: Seq | None = None


class Signed(BaseCommand):
    author: FilledLine
    reason: FilledLine
