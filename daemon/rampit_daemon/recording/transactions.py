"""Where records are written: one transaction at a time, on one thread, away from the polling."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol

from rampit_calc.works.kinds import due_alarms, forecast
from rampit_daemon.state.bookmark import alarms_after, alarms_among, recall_programme, strays_in
from rampit_daemon.state.clock import ShiftClock, carry_on
from rampit_daemon.state.site_state import SiteState, after, read_worksite
from rampit_journal.write.writer import ChainTransaction
from rampit_schemas.api.answers import Phase, State
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Body, Draft, Origin, Record
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.advice import Advice, Forecast
from rampit_schemas.works.kinds import refuse_foreign
from rampit_schemas.works.pit import Pit

if TYPE_CHECKING:
    from rampit_daemon.acquisition.sensing import Sensing


class CommandContext(NamedTuple):
    """What the daemon saw as a command came, beyond the records."""

    advice: Advice
    phase: Phase
    sensing: "Sensing"
    fresh: bool
    readings_m: tuple[float, ...]


@dataclass
class RigTransaction:
    """One transaction. `worksite` is as it stood before it."""

    entry: ChainTransaction
    worksite: SiteState
    site: SiteConfig
    rig: RigConfig
    folder: SiteFolder
    clock: ShiftClock
    now: CommandContext = field(init=False)  # only in a command's transaction

    def write(
        self, body: Body, *, pit: int | None = None, ref: int | None = None, origin: Origin = "typed"
    ) -> Record:
        return self.entry.append(Draft(body, origin, pit, ref))

    def keep_trace(self, data: bytes) -> str | None:
        """The name under which a blow's raw samples are kept, or None if their room is needed for blows."""
        return self.entry.keep_evidence(data) or None

    def reread_site(self) -> SiteConfig:
        """An engineer's edit of `site.toml` counts from the next pit, with no restart."""
        self.site = self.folder.site()
        return self.site

    def refold(self, pit: Pit) -> Pit:
        """With what this transaction has written."""
        return self.entry.pit(pit.id) or pit


class WriteResult(NamedTuple):
    records: list[Record]
    worksite: SiteState
    state: State


Job = Callable[[RigTransaction], None]


class RecordWriter(Protocol):
    def entry(self, request: str | None = None) -> AbstractContextManager[ChainTransaction]: ...


class TransactionRunner:
    def __init__(
        self, writer: RecordWriter, site: SiteConfig, rig: RigConfig, folder: SiteFolder, clock: ShiftClock
    ) -> None:
        self._writer, self._site, self._rig, self._folder, self.clock = writer, site, rig, folder, clock
        with writer.entry() as entry:
            self._worksite = read_worksite(entry, recall_programme(entry, folder))
            self._strays, self._alarms = strays_in(entry), alarms_among(entry.open_alarms(), self._worksite)
            carry_on(clock, entry)

    def do(self, job: Job, request: str | None = None) -> WriteResult:
        """The job's records and the warnings that they call for are kept together, or not at all."""
        setting = self.clock.setting
        try:
            return self._transact(job, request)
        except BaseException:
            self.clock.setting = setting
            raise

    def done_before(self, request: str) -> list[Record]:
        with self._writer.entry() as entry:
            return entry.written_for(request)

    def _transact(self, job: Job, request: str | None) -> WriteResult:
        with self._writer.entry(request) as entry:
            sitting = RigTransaction(entry, self._worksite, self._site, self._rig, self._folder, self.clock)
            job(sitting)
            pits = [_warn(sitting, pit) for pit in _pits_touched(entry)]
            worksite = after(self._worksite, entry, entry.written, pits)
            kinds = {record.body.kind for record in entry.written}
            outside = any(record.pit is None for record in entry.written)
            strays = strays_in(entry) if outside or kinds & {"blow_assigned", "correction"} else self._strays
            alarms = alarms_after(self._alarms, entry, worksite)
            seq = entry.head().seq
        self._worksite, self._site, self._strays, self._alarms = worksite, sitting.site, strays, alarms
        return WriteResult(entry.written, worksite, self._state(seq))

    def _state(self, seq: int) -> State:
        worksite, site, pit = self._worksite, self._site, self._worksite.open_pit
        return State(
            seq=seq,
            saved_seq=seq,
            rig=self._rig.name,
            simulated=self._rig.simulated,
            language=site.language,
            foreman=worksite.shift.conditions.foreman if worksite.shift else site.job.foreman,
            rammers=site.rammers,
            kinds=tuple(site.all_kinds),
            shift=worksite.shift,
            set_up=worksite.set_up,
            set_aside=worksite.set_aside,
            pit=worksite.pit,
            forecast=pit and _forecast(pit, worksite),
            next_pit=worksite.programme.next_pit,
            reference=worksite.reference,
            strays=self._strays,
            alarms=self._alarms,
        )


def _forecast(pit: Pit, worksite: SiteState) -> Forecast | None:
    """The records are on disk by now. If absurd depths broke this, they would break every restart too."""
    try:
        return forecast(pit, worksite.curves)
    except ArithmeticError:
        return None


def _pits_touched(entry: ChainTransaction) -> list[Pit]:
    """Refuses a record that is not for its pit's kind of work."""
    ids = {record.pit for record in entry.written}
    for record in entry.written:
        if record.pit is None and record.ref and Trait.AMENDS in record.body.traits:
            ids |= {other.pit for other in entry.about(record.ref)}  # of an assigned blow, or a set-up
    pits = {pit.id: pit for pit in map(entry.pit, sorted(filter(None, ids))) if pit}
    for record in entry.written:
        if record.pit in pits:
            refuse_foreign(type(record.body), pits[record.pit])
    return list(pits.values())


def _warn(sitting: RigTransaction, pit: Pit) -> Pit:
    alarms = due_alarms(pit)
    for alarm in alarms:
        sitting.write(alarm, pit=pit.id, origin="daemon")
    return sitting.refold(pit) if alarms else pit
