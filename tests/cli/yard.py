"""A site folder with a simulated rig on its ports, for commissioning to be tried on."""

import asyncio
import re
from contextlib import contextmanager
from datetime import UTC, datetime

import tomlkit

from rampit.dialogue import ConsoleDialogue
from rampit_daemon.commissioning.calibration import calibrate_rig
from rampit_daemon.commissioning.doctor import examine
from rampit_schemas.config.folder import SiteFolder
from rampit_simulators import Profiles, RigSpec, SimulatedClock, SimulatedRig
from tests.calc.calibration.handling import Handling
from tests.steady_loop import SteadyLoop

START = datetime(2026, 6, 1, 8, tzinfo=UTC)
SENSORS = Profiles(level=None, lamp=None)


class Yard:
    def __init__(self, path, runner, rig, clock):
        self.folder, self.runner, self.rig, self.clock = SiteFolder(path), runner, rig, clock
        self.handling = Handling(rig)
        self.screen = []
        write_site(self.folder, rig)

    def edit(self, table, /, **values):
        """None deletes a key. A table is named as in the file, or "" for the top."""
        part = document = tomlkit.parse(self.folder.rig_file.read_text())
        for name in filter(None, table.split(".")):
            part = part[name]
        for key, value in values.items():
            if value is None:
                part.pop(key, None)
            else:
                part[key] = value
        self.folder.rig_file.write_text(tomlkit.dumps(document))

    def finish(self, order):
        """While nobody polls, the time must be passed by hand."""
        while not order.done:
            self.clock.advance(0.1)
            self.rig._catch_up()

    def examine(self, call_for_lift=None):
        async def findings():
            return [finding async for finding in examine(self.folder, self.clock, call_for_lift)]

        return self.runner.run(findings())

    def calibrate(self, answers, *steps, lang="en"):
        """An answer that is a function is what he does, and gives what he then types."""
        self._answers = list(answers)
        dialogue = ConsoleDialogue(lang)
        dialogue.show, dialogue.read = self.show, self.read
        calibrate_rig(self.folder, self.clock, dialogue, self.runner, steps)
        assert self._answers == [], self.said

    @property
    def said(self):
        return " ".join(" ".join(self.screen).split())

    def show(self, lines):
        self.screen += lines.split("\n")

    def read(self, prompt):
        self.screen.append(prompt)
        if not self._answers:
            raise EOFError(self.said)
        answer = self._answers.pop(0)
        return answer() if callable(answer) else answer


def write_site(folder, rig):
    config = rig.config.model_dump(mode="json", exclude_none=True, exclude={"api"})
    folder.rig_file.write_text(tomlkit.dumps(config))
    rammer = rig.spec.rammer.model_dump(mode="json", exclude_defaults=True)
    folder.site_file.write_text(tomlkit.dumps({"rammers": {"main": rammer}}))


@contextmanager
def open_yard(path, spec=None, profiles=SENSORS, rewire=lambda rig, clock: None):
    clock = SimulatedClock(START)
    rig = SimulatedRig(clock, spec or RigSpec(), 1, path / "ports", profiles=profiles)
    rewire(rig, clock)
    with asyncio.Runner(loop_factory=SteadyLoop) as runner:
        runner.run(rig.__aenter__())
        try:
            yield Yard(path, runner, rig, clock)
        finally:
            runner.run(rig.__aexit__(None, None, None))


def figure_in(text, words):
    """The number that stands for `#` in the words. Noise can turn any of its digits."""
    found = re.search(re.escape(words).replace(r"\#", r"(\d+\.\d+)"), text)
    assert found, text
    return float(found[1])


def reverse_encoder(rig, _clock, about=2**24):
    encoder = rig.devices["position"]
    counts = encoder._counts
    encoder._counts = lambda: about - counts()


def scale_load(factor):
    def rewire(rig, _clock):
        transmitter = rig.devices["load"]
        load_kn = transmitter._load_kn
        transmitter._load_kn = lambda: factor * load_kn()

    return rewire
