"""Where records are written: one transaction at a time, on one thread, away from the polling."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from rampit_calc.works.kinds import due_alarms, forecast
from rampit_daemon.recording.buffered_writer import BufferedWriter
from rampit_daemon.state.bookmark import recall_work_list
from rampit_daemon.state.clock import ShiftClock, restore_setting
from rampit_daemon.state.site_state import SiteState, read_site_state, state_after
from rampit_journal.read.chain import TYPED
from rampit_journal.read.garbled import unless_garbled
from rampit_journal.read.register import pits_reached
from rampit_journal.write.writer import ChainTransaction, JournalWriter
from rampit_schemas.api.answers import Phase, State
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.records import Body, Draft, Origin, Record
from rampit_schemas.records.pits import StruckAfterClosing
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.advice import Advice, Forecast
from rampit_schemas.works.kinds import refuse_foreign
from rampit_schemas.works.pit import Pit

if TYPE_CHECKING:
    from rampit_daemon.acquisition.sensing import Sensing

_MENDING = ("blow_assigned", "correction")
_MOST_REJUDGED = 100  # more would keep blows waiting, so they are judged when the plan is asked for


class CommandContext(NamedTuple):
    """What the daemon saw as a command came, beyond the records."""

    advice: Advice
    phase: Phase
    sensing: "Sensing"
    fresh: bool
    readings_m: tuple[float, ...]


@dataclass
class RigTransaction:
    """One transaction on the rig's chain. `state` is as it stood before it."""

    chain: ChainTransaction
    state: SiteState
    site: SiteConfig
    rig: RigConfig
    folder: SiteFolder
    clock: ShiftClock
    now: CommandContext = field(init=False)  # only in a command's transaction

    def write(
        self, body: Body, *, pit: int | None = None, ref: int | None = None, origin: Origin = "typed"
    ) -> Record:
        record = self.chain.append(Draft(body, origin, pit, ref))
        if origin in TYPED:
            self.chain.go_on_from(record)
        return record

    def keep_trace(self, data: bytes) -> str | None:
        """The name under which a blow's raw samples are kept, or None if their room is needed for blows."""
        return self.chain.keep_evidence(data) or None

    def reread_site(self) -> SiteConfig:
        """An engineer's edit of `site.toml` counts from the next pit, with no restart."""
        self.site = self.folder.site()
        return self.site

    def refold(self, pit: Pit) -> Pit:
        """With what this transaction has written."""
        return self.chain.pit(pit.id) or pit


class WriteResult(NamedTuple):
    records: list[Record]
    site_state: SiteState
    state: State


AnyWriter = JournalWriter | BufferedWriter
WriteJob = Callable[[RigTransaction], None]


class TransactionRunner:
    """Runs each job in a transaction, and keeps the site's state in step with what is committed."""

    def __init__(
        self, writer: AnyWriter, site: SiteConfig, rig: RigConfig, folder: SiteFolder, clock: ShiftClock
    ) -> None:
        self._writer, self._site, self._rig, self._folder, self.clock = writer, site, rig, folder, clock
        with writer.entry() as chain:
            self._site_state = read_site_state(chain, recall_work_list(chain, folder))
            restore_setting(clock, chain)

    def do(self, job: WriteJob, request: str | None = None) -> WriteResult:
        """The job's records and the warnings that they call for are kept together, or not at all."""
        setting = self.clock.setting
        try:
            return self._transact(job, request)
        except BaseException:
            self.clock.setting = setting
            raise

    def done_before(self, request: str) -> list[Record]:
        with self._writer.entry() as chain:
            return chain.written_for(request)

    def _transact(self, job: WriteJob, request: str | None) -> WriteResult:
        with self._writer.entry(request) as chain:
            tx = RigTransaction(chain, self._site_state, self._site, self._rig, self._folder, self.clock)
            chain.job = earlier = tx.state.work_list.job
            job(tx)
            _follow_strays(tx)
            work_list = tx.state.work_list.with_job(chain, chain.written)
            chain.job = work_list.job
            touched = _pits_touched(chain)
            pits = [_warn(tx, pit) for pit in touched.values() if pit]
            if len(reached := pits_reached(work_list.register, earlier, chain.job)) > _MOST_REJUDGED:
                unjudged = reached
            else:
                refolded = {pit_id: unless_garbled(chain.pit, pit_id) for pit_id in reached}
                pits += filter(None, refolded.values())
                unjudged = {pit_id for pit_id, pit in refolded.items() if pit is None}
            unjudged |= {pit_id for pit_id, pit in touched.items() if pit is None} & work_list.register.keys()
            work_list = work_list.unjudged(unjudged) if unjudged else work_list
            site_state = state_after(replace(tx.state, work_list=work_list), chain, chain.written, pits)
            seq = chain.head().seq
        self._site_state, self._site = site_state, tx.site
        return WriteResult(chain.written, site_state, self._state(seq))

    def _state(self, seq: int) -> State:
        site_state, site, pit = self._site_state, self._site, self._site_state.open_pit
        return State(
            seq=seq,
            saved_seq=seq,
            rig=self._rig.name,
            simulated=self._rig.simulated,
            language=site.language,
            foreman=site_state.shift.conditions.foreman if site_state.shift else site.job.foreman,
            rammers=site.rammers,
            kinds=tuple(site.all_kinds),
            shift=site_state.shift,
            set_up=site_state.set_up,
            set_aside=site_state.set_aside,
            pit=site_state.pit,
            forecast=pit and _forecast(pit, site_state),
            next_pit=site_state.work_list.next_pit,
            reference=site_state.reference,
            strays=site_state.strays,
            alarms=site_state.alarms,
        )


def _forecast(pit: Pit, site_state: SiteState) -> Forecast | None:
    """The records are on disk by now. If absurd depths broke this, they would break every restart too."""
    try:
        return forecast(pit, site_state.curves)
    except ArithmeticError:
        return None


def _follow_strays(tx: RigTransaction) -> None:
    """A blow casts doubt on the pit that was closed before it only for as long as it is in no pit."""
    if not any(record.body.kind in _MENDING for record in tx.chain.written):
        return
    said = tx.chain.of_kinds("struck_after_closing")
    latest = {r.body.blow: (r.pit, r.body) for r in said if isinstance(r.body, StruckAfterClosing)}
    strays = {blow.seq for blow in tx.chain.stray_blows()} if latest else set()
    for blow, (pit_id, word) in latest.items():
        if word.settled == (blow in strays):
            tx.write(StruckAfterClosing(blow=blow, settled=not word.settled), pit=pit_id, origin="daemon")


def _pits_touched(chain: ChainTransaction) -> dict[int, Pit | None]:
    """None if garbled and not written to. Refuses a record that is foreign to its pit's kind of work."""
    named = {record.pit for record in chain.written}
    ids = set(named)
    if any(record.body.kind in _MENDING for record in chain.written):
        ids |= chain.decisions.pits_moved_with(chain.id, ids)
    for record in chain.written:
        if record.pit is None and record.ref and Trait.AMENDS in record.body.traits:
            ids |= {*chain.pits_resting_on(record.ref)}  # of an assigned blow, or a set-up
    pits = {
        pit_id: chain.pit(pit_id) if pit_id in named else unless_garbled(chain.pit, pit_id)
        for pit_id in sorted(filter(None, ids))
    }
    for record in chain.written:
        if pit := pits.get(record.pit or 0):
            refuse_foreign(type(record.body), pit)
    return pits


def _warn(tx: RigTransaction, pit: Pit) -> Pit:
    alarms = due_alarms(pit)
    for alarm in alarms:
        tx.write(alarm, pit=pit.id, origin="daemon")
    return tx.refold(pit) if alarms else pit
