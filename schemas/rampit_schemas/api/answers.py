"""What the daemon answers under `/api/v1`. docs/reference/api.md lists the routes."""

from datetime import datetime
from typing import Literal

from pydantic import ConfigDict, Field

from rampit_schemas.base import FilledLine, Model
from rampit_schemas.config.rig import OfficeNews
from rampit_schemas.records import Record
from rampit_schemas.records.job import Benchmark, Sensor, ShiftOpened
from rampit_schemas.records.pits import Verdict
from rampit_schemas.sensors.samples import DeviceHealth, Output, StaffReading
from rampit_schemas.texts import Lang, Phrase
from rampit_schemas.works.advice import Advice, Forecast
from rampit_schemas.works.design import PlannedPit, Rammer
from rampit_schemas.works.pit import Pit, RaisedAlarm, Status
from rampit_schemas.works.trial import Reference

Phase = Literal["unknown", "lying", "lifting", "hanging", "falling"]


class Shift(Model):
    id: int
    opened: datetime
    opened_doubtful: bool = False
    closed: datetime | None = None
    conditions: ShiftOpened


class SetUp(Model):
    id: int
    time: datetime
    time_doubtful: bool = False
    benchmark: Benchmark | None = None


class StrayBlow(Model):
    seq: int
    time: datetime
    time_doubtful: bool = False
    drop_m: float | None = None


class Unsaved(Model):
    """Records that wait in memory since the disk failed, and the `room` for more of them."""

    records: int
    room: int
    since: datetime
    since_doubtful: bool = False


class DiskTrouble(Model):
    """`low`: all is saved, but not for long. `unsaved`: the work goes on in memory. `stopped`: it cannot."""

    stage: Literal["low", "unsaved", "stopped"]
    words: Phrase
    unsaved: Unsaved | None = None


class State(Model):
    """All that bears on the work in hand, up to the record `seq`. Those after `saved_seq` are not on disk.

    `pit` is the open pit, or else the one last worked on. `alarms` are those not yet acknowledged.
    """

    seq: int
    saved_seq: int
    rig: str
    simulated: bool
    language: Lang | None
    foreman: str
    rammers: dict[str, Rammer]
    kinds: tuple[str, ...]
    shift: Shift | None
    set_up: SetUp | None
    set_aside: tuple[Sensor, ...]
    pit: Pit | None
    forecast: Forecast | None
    next_pit: PlannedPit | None
    reference: Reference | None
    strays: tuple[StrayBlow, ...]
    alarms: tuple[RaisedAlarm, ...]


class Live(Model):
    """What changes between records. A stale reading is None. `height_m` is above the pit's bottom."""

    seq: int
    saved_seq: int
    time: datetime
    time_doubtful: bool = False
    advice: Advice
    lamp: tuple[Output, ...]
    phase: Phase
    load_kn: float | None
    height_m: float | None
    devices: tuple[DeviceHealth, ...]
    staff_readings: tuple[StaffReading, ...]
    disk: DiskTrouble | None = None
    backup_fault: Phrase | None = None
    office: OfficeNews | None = None


class Receipt(Model):
    """The records that a command wrote. They are on disk, unless `unsaved` says that they wait for it."""

    records: tuple[Record, ...]
    unsaved: Unsaved | None = None


class Problem(Model):
    """The body of every refusal. With `query`, the same command with `confirmed` would be taken."""

    phrase: Phrase
    message: str
    query: bool = False


class JournalRow(Model):
    """A pit's line in the works journal, and the eight lines of the header that it stands under.

    `cells` fill the columns that only its kind of `work` has.
    """

    work: str = "pit"
    cells: dict[str, Phrase] = Field(default_factory=dict)
    pit_id: int
    header: tuple[tuple[Phrase, Phrase], ...]
    pit: str
    begun: datetime
    begun_doubtful: bool = False
    ended: datetime | None
    ended_doubtful: bool = False
    blows: int | None
    depth_m: float | None
    finishing: Phrase | None
    remarks: tuple[Phrase, ...]
    status: Status
    verdict: Verdict
    simulated: bool


class JournalPage(Model):
    """Rows in the order begun. `offset` is the first row's place among the `total` that match."""

    total: int
    offset: int
    rows: tuple[JournalRow, ...]


class PlanEntry(Model):
    """A pit of the schedule, or one begun outside it. The last three are None until it is begun."""

    plan: PlannedPit
    pit_id: int | None = None
    status: Status | None = None
    verdict: Verdict | None = None


class ExportOrder(Model):
    """`folder` is on the daemon's computer; the export makes a new folder inside it."""

    model_config = ConfigDict(defer_build=False)  # FastAPI cannot take a deferred model as a body

    folder: FilledLine
    lang: Lang
    what: Literal["documents", "backup"] = "documents"


class ExportProgress(Model):
    """Once `finished`, either all of it is on disk at `path`, or `problem` says why not."""

    path: str
    done: int = 0
    total: int = 0
    finished: bool = False
    problem: str | None = None
    safe_to_pull: bool = False  # it is on a stick, and the whole stick is synced
