"""What a rig and an office say to each other under `/api/v1`."""

from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from pydantic import ConfigDict, Field, StringConstraints

from rampit_schemas.base import Line, Model, Name
from rampit_schemas.records import Origin
from rampit_schemas.records.office import Digest, Mark
from rampit_schemas.works.design import PlannedPit

MOST_ROWS = 5000
PITS_A_RECORD = 500  # reading or writing a larger one would hold up the polling

_Count = Annotated[int, Field(ge=0, lt=2**53)]
_Word = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_:.+-]{1,64}$")]
AskT = TypeVar("AskT", bound=Model)
AnswerT = TypeVar("AnswerT", bound=Model)

MOST_MARKS = 64


class Row(Model):
    """A record as it is stored and hashed."""

    model_config = ConfigDict(strict=True)

    seq: _Count
    time: _Word
    time_doubtful: bool
    uptime_ms: Annotated[int, Field(gt=-(2**53), lt=2**53)]
    origin: Origin
    simulated: bool
    kind: _Word
    pit: _Count | None
    ref: _Count | None
    request: _Word | None
    body: str
    hash: Digest


class Batch(Model):
    """Records that follow the one whose hash is `previous`, or that begin the chain.

    `evidence` has the raw samples that they name, in Base64; null for any that the sender has lost.
    """

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    format: _Word
    chain: _Word
    rig: Name
    previous: Digest | None
    rows: Annotated[tuple[Row, ...], Field(min_length=1, max_length=MOST_ROWS)]
    evidence: dict[Digest, bytes | None]


class Revision(Model):
    """An office's `schedule_revised` record, on its way to the rigs."""

    mark: Mark
    pits: Annotated[tuple[PlannedPit, ...], Field(min_length=1, max_length=PITS_A_RECORD)]
    source: Line = ""


class Enquiry(Model):
    """Which of these records of the rig's does the office hold? `format` is that of the rig's journal."""

    format: Annotated[str, Field(pattern=r"^[0-9]{4}$")]
    rig: Name
    marks: Annotated[tuple[Mark, ...], Field(max_length=MOST_MARKS)]


class Held(Model):
    """With `fork`, only on a side that is kept apart from that record on; `message` explains it."""

    mark: Mark
    fork: int | None = None
    message: str | None = None


class Holding(Model):
    """`heads` end each side of the chains that were asked about."""

    held: tuple[Held, ...]
    heads: tuple[Mark, ...]


class Added(Model):
    """How many of a batch's records were new. All of them are on the office's disk."""

    added: int


class RevisionsTaken(Model):
    """The hashes of the office's revisions that the rig has."""

    taken: Annotated[tuple[Digest, ...], Field(max_length=10_000)]


class Revisions(Model):
    """The oldest of those that it lacks. There may be more."""

    revisions: tuple[Revision, ...]


@dataclass(frozen=True)
class Call(Generic[AskT, AnswerT]):
    """A route. Each is a POST of JSON with a rig's token, and can safely be repeated."""

    path: str
    asks: type[AskT]
    answers: type[AnswerT]
    most_bytes: int


ENQUIRE = Call("/api/v1/enquiries", Enquiry, Holding, 2**14)
ADD = Call("/api/v1/batches", Batch, Added, 48 * 2**20)
FETCH = Call("/api/v1/revisions", RevisionsTaken, Revisions, 2**20)
