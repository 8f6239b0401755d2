"""A rig's real journal, command handlers and own records, with a simulated clock and no lines."""

from contextlib import ExitStack
from functools import partial

import tomlkit
from pydantic import TypeAdapter, ValidationError

from rampit_calc.detector import Impact
from rampit_calc.works.kinds import advise
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.commands.dispatch import carry_out
from rampit_daemon.recording.opening import own_journal
from rampit_daemon.recording.own_records import begin_run, record_impact, record_pick_up
from rampit_daemon.recording.transactions import CommandContext, TransactionRunner
from rampit_daemon.state.clock import ShiftClock
from rampit_schemas.api.commands import Command
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import QueriedError, ReasonNeededError, RefusedError
from rampit_simulators import SimulatedClock
from tests.rigs import MORNING

_COMMAND = TypeAdapter(Command)
_RIG = {
    "name": "A",
    "simulated": True,
    "lines": {"bus": {"port": "never-opened"}},
    "load": {"line": "bus", "profile": "laumas-tlb", "address": 1},
    "position": {"line": "bus", "profile": "lika-em58", "address": 2},
}


class Rig:
    """`refusal` says why the last command was not taken, and `crashes` lists errors that were no refusal."""

    def __init__(self, path, site):
        path.mkdir(parents=True)
        self.folder, self.clock = SiteFolder(path), SimulatedClock(MORNING)
        self.folder.rig_file.write_text(tomlkit.dumps(_RIG))
        self.edit_site(site)
        self._config, self._stack = self.folder.rig(), ExitStack()
        self.refusal, self.crashes = "", []

    def __enter__(self):
        clock = ShiftClock(self.clock)
        self._writer = self._stack.enter_context(own_journal(self.folder, self._config, clock))
        self._runner = TransactionRunner(self._writer, self.folder.site(), self._config, self.folder, clock)
        self._do(begin_run)
        return self

    def __exit__(self, *_):
        self._stack.close()

    def restart(self):
        self._stack.close()
        self.__enter__()

    def edit_site(self, site):
        self.folder.site_file.write_text(tomlkit.dumps(site))

    @property
    def advice(self):
        self._advice = self._advice or advise(self.site_state.pit, sensing_depth=self._sensing.measures_depth)
        return self._advice

    def pit(self, pit_id):
        with self._writer.entry() as entry:
            return entry.pit(pit_id)

    def send(self, command, advice=None):
        """Gives the records, or None. It confirms every query, and gives a reason when asked for one."""
        fields = command | ({"time": self.clock.now()} if command["do"] == "open_shift" else {})
        waiting = tuple(fields.pop("readings_m")) if fields.pop("digital", False) else ()
        now = CommandContext(advice or self.advice, "lying", self._sensing, True, waiting)
        for _ in range(3):
            try:
                model = _COMMAND.validate_python(fields)
            except ValidationError as error:
                self.refusal = error.errors()[0]["msg"][:100]
                return None
            try:
                return self._do(partial(carry_out, model, now))
            except QueriedError:
                fields["confirmed"] = True
            except ReasonNeededError:
                fields["reason"] = "as it came out"
            except RefusedError as error:
                self.refusal = str(error)
                return None
            except Exception as error:  # the product's bug, which must not hide the other pits' figures
                self.crashes.append(f"{fields}: {error!r}")
                self.refusal = repr(error)
                return None
        raise AssertionError(f"asked again and again: {fields}")

    def sense(self, *events):
        """Impacts and pick-ups, each with the advice of its blow, in one transaction. Gives their `seq`s."""
        seqs = []

        def record(tx):
            for event, advice in events:
                self.clock.advance(event.t_s - self.clock.monotonic())
                before = len(tx.chain.written)
                if isinstance(event, Impact):
                    record_impact(event, advice, tx)
                else:
                    record_pick_up(event, None, tx)
                written = (r.seq for r in tx.chain.written[before:] if r.body.kind == "blow")
                seqs.append(next(written, None))

        self._do(record)
        return seqs

    def _do(self, job):
        records, self.site_state, self.state = self._runner.do(job)
        self._sensing, self._advice = Sensing.of(self._config, self.site_state.set_aside), None
        return records
