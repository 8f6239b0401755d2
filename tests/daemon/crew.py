"""A crew at a rig with sensors and a level, whose keys can be left out. No line or server runs.

The same story is told twice, with a slip and without, and `result` of the two must be equal.
"""

from contextlib import ExitStack
from functools import partial

import pytest

from rampit.demo.job import write_site
from rampit_calc.detector import Impact, PickUp
from rampit_calc.works.kinds import advise
from rampit_daemon.acquisition.sensing import Sensing
from rampit_daemon.commands.dispatch import carry_out
from rampit_daemon.recording import own_records
from rampit_daemon.recording.opening import own_journal
from rampit_daemon.recording.transactions import CommandContext, TransactionRunner
from rampit_daemon.state.clock import ShiftClock
from rampit_journal import read_journal
from rampit_journal.read.outlines import outlines
from rampit_journal.read.register import read_register
from rampit_schemas.api import commands as do
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.errors import RefusedError
from rampit_schemas.texts import LANGUAGES
from rampit_schemas.works.design import PlannedPit
from rampit_simulators import SimulatedClock
from tests.calc.story import TO_DEPTH
from tests.daemon.steps import SIGNED
from tests.rigs import MORNING

SITE = """
[job]
name = "Site"
[pits]
depth_m = 1.2
rammer = "main"
[rammers.main]
base_m = 1.0
height_m = 1.5
mass_t = 5.0
drop_m = 6.0
[rammers.tall]
base_m = 1.0
height_m = 1.8
mass_t = 6.0
drop_m = 6.0
[rammers.wide]
base_m = 1.2
height_m = 1.5
mass_t = 6.0
drop_m = 6.0
"""
FLOOR_M, ZERO_M = 10.0, 1.0  # the sensors' height of the floor, and the staff on the rammer that lies there
FINISHING = (1.208, 1.214)


class Crew:
    def __init__(self, path, rows=("1", "2", "3"), **row):
        self.folder, self._rig = SiteFolder(path), RigConfig(name="A")
        path.mkdir()
        self.folder.site_file.write_text(SITE, encoding="utf-8")
        write_site(self.folder, self._rig)
        self.clock, self._open, self.taller_m = SimulatedClock(MORNING), ExitStack(), 0.0
        self.restart()
        self.set_down()
        if rows:
            self.send(do.ReviseSchedule(pits=[PlannedPit(pit=n, **{"depth_m": 1.2} | row) for n in rows]))

    def restart(self):
        self.stop()
        clock = ShiftClock(self.clock)
        writer = self._open.enter_context(own_journal(self.folder, self._rig, clock))
        self._runner = TransactionRunner(writer, self.folder.site(), self._rig, self.folder, clock)
        self.run(lambda tx: None)

    def stop(self):
        self._open.close()

    def run(self, job):
        self.clock.advance(5)
        records, self.site_state, self.state = self._runner.do(job)
        return records

    def send(self, command):
        """Gives its first record's `seq`."""
        unseen = CommandContext(advise(None), "unknown", Sensing.of(self._rig, ()), False, ())
        self.receipt = self.run(partial(carry_out, command, unseen))
        return self.receipt[0].seq

    def correct(self, command, **fields):
        return self.send(command(**fields, **SIGNED))

    def refused(self, key, command, error=RefusedError, **fields):
        before = self.state.seq
        with pytest.raises(error) as refusal:
            self.correct(command, **fields)
        assert refusal.value.phrase.key.partition(".")[2] == key
        assert refusal.value.message("ru") != refusal.value.message("en")
        assert self.run(lambda tx: None) == []
        assert self.state.seq == before
        return refusal.value.message("en")

    def begin(self, number, **design):
        return self.send(do.BeginPit(pit=number, **design))

    def stage(self, kind=None, **how):
        return self.send(do.BeginStage(kind=kind, confirmed=True, **how))

    def close(self, outcome="done"):
        return self.send(do.ClosePit(outcome=outcome, reason="so"))

    def set_down(self, depth_m=0.0):
        self.depth_m, self._seated = depth_m, True

    def shot(self, off_m=0.0):
        return self.send(do.TakeShot(readings_m=[self.reading_m + off_m], confirmed=True))

    @property
    def reading_m(self):
        return round(ZERO_M + self.depth_m - self.taller_m, 4)

    def strike(self, drop_m=6.0):
        lay_m, now_s = self._height_m, self.clock.monotonic()
        impact = Impact(now_s, lay_m + drop_m, lay_m, 0.0006, self._seated, drop_m, None)
        self._seated = False
        return self.run(partial(own_records.record_impact, impact, advise(self.state.pit)))[0].seq

    def lift(self, depth_m):
        set_m, self.depth_m = depth_m - self.depth_m, depth_m
        pick_up = PickUp(self.clock.monotonic(), self._height_m, 0.0006, set_m, None, None, True)
        self.run(partial(own_records.record_pick_up, pick_up, f"samples {self.state.seq}".encode()))

    @property
    def _height_m(self):
        return FLOOR_M - self.depth_m + self.taller_m

    def ram(self, depths_m=TO_DEPTH, drop_m=6.0):
        """Gives the blows' `seq`s."""
        blows = []
        for depth_m in depths_m:
            blows.append(self.strike(drop_m))
            self.lift(depth_m)
        return blows

    def zero(self):
        self.set_down()
        return self.shot()

    def finish(self):
        """The last shot, the finishing key and its blows."""
        self.shot()
        self.stage("finish")
        return self.ram(FINISHING, 1.0)

    def whole_pit(self, number):
        self.begin(number)
        self.zero()
        blows = self.ram() + self.finish()
        self.close()
        return blows

    def pits(self):
        with read_journal(self.folder.journal_file) as journal:
            return list(journal.pits())

    def pit(self, number):
        return [pit for pit in self.pits() if pit.number == number][-1]

    def said(self, number):
        """The pit's corrections, as they are printed."""
        changes = [fix.change for fix in self.pit(number).amendments]
        assert all(len({change.render(lang) for lang in LANGUAGES}) == 2 for change in changes)
        return [change.render("en") for change in changes]

    def result(self):
        """Every pit but the cancelled, once the daemon, a restart and the lists are seen to agree on them."""
        pits, in_memory = self.pits(), self._standing()
        self.restart()
        assert self._standing() == in_memory
        assert in_memory[0] == {pit.id: (pit.number, pit.status, pit.verdict) for pit in pits}
        with read_journal(self.folder.journal_file) as journal:
            chain = journal.rigs[0]
            assert {k: s.status for k, s in read_register(chain).items()} == {p.id: p.status for p in pits}
            counts = {each.pit.id: each.blows.total() for each in outlines(chain, chain.pit_ids())}
            assert counts == {pit.id: len(pit.blows) for pit in pits}
            assert all({b.seq for b in p.blows if b.set_source} <= chain.evidence(p.id).keys() for p in pits)
        opened = [pit.number for pit in pits if pit.status == "open"]
        assert opened == [pit.number for pit in [self.site_state.open_pit] if pit]
        return {pit.number: figures(pit) for pit in pits if pit.status != "cancelled"}

    def _standing(self):
        state, register = self.state, self.site_state.work_list.register
        listed = {k: (each.number, each.status, each.verdict) for k, each in register.items()}
        return listed, state.pit, state.next_pit, state.strays, state.set_up


def figures(pit):
    def rounded(value):
        return value and round(value, 3)

    return {
        "stages": [
            (
                stage.rule,
                stage.material,
                [(rounded(b.depth_m), rounded(b.set_m), b.rammer) for b in stage.blows],
            )
            for stage in pit.stages
        ],
        "shots": [(shot.on, shot.blow, rounded(shot.depth_m)) for shot in pit.shots],
        "design": (pit.design, pit.trial, pit.rammer),
        "standing": (pit.status, pit.standings, pit.verdict, len(pit.gaps), pit.centre),
    }


class Crews:
    def __init__(self, path):
        self._path, self.all = path, []

    def new(self, **schedule):
        self.all.append(Crew(self._path / f"crew {len(self.all)}", **schedule))
        return self.all[-1]

    def agree(self, story, **schedule):
        """Gives the crew that slipped, and the result that both have."""
        faultless, slipped = self.new(**schedule), self.new(**schedule)
        story(faultless, slip=False)
        story(slipped, slip=True)
        expected = faultless.result()
        assert slipped.result() == expected
        return slipped, expected


@pytest.fixture
def crews(tmp_path):
    yield (made := Crews(tmp_path))
    for crew in made.all:
        crew.stop()
