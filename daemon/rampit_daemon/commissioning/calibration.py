"""One calibration from its first question to its record."""

import asyncio
from collections.abc import Collection, Sequence

from rampit_daemon.commissioning.bench import CommissioningRig, open_bench
from rampit_daemon.commissioning.calibration_steps import PROCEDURES, CalibrationRun, Dialogue, SettingChange
from rampit_daemon.commissioning.doctor import insist_on_site
from rampit_daemon.commissioning.history import STEPS, save, steps_for
from rampit_journal import read_journal
from rampit_journal.write.writer import sole_writer
from rampit_schemas.clock import Clock
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import RigConfig
from rampit_schemas.config.site import SiteConfig
from rampit_schemas.errors import RampitError
from rampit_schemas.records import kinds_with
from rampit_schemas.records.traits import Trait
from rampit_schemas.works.design import Rammer


def calibrate_rig(
    folder: SiteFolder,
    clock: Clock,
    dialogue: Dialogue,
    runner: asyncio.Runner,
    only: Collection[str] = (),
    rammer_name: str | None = None,
) -> None:
    """Nothing is written before the last answer."""
    insist_on_site(folder)
    site = folder.site()
    bench = open_bench(folder, clock, site)
    steps, (name, rammer) = _chosen(bench.rig, only), _rammer(site, rammer_name)
    with sole_writer(folder.journal_file):
        _insist_on_no_open_pit(bench)
        needed = [role for role in bench.sensors if _needs(steps, role)]
        runner.run(bench.listen(needed, 0.0))  # opens the ports
        run = CalibrationRun(bench, dialogue, runner, rammer)
        dialogue.say("calibrate.begin", rig=bench.rig.name, rammer=name, mass_t=rammer.lifted_t)
        done = []
        for place, step in enumerate(steps, start=1):
            dialogue.begin_step(step, place, len(steps))
            done += [step] if _try(run, step) else []
        if done and dialogue.approves(_changes(bench.rig, run.bench.rig, done)):
            save(run.bench, done)
            dialogue.say("calibrate.saved", site=folder.path)
        else:
            dialogue.say("calibrate.unchanged")


def _needs(steps: Sequence[str], role: str) -> bool:
    return any(step == "lag" or STEPS[step][0] == role for step in steps)


def _chosen(rig: RigConfig, only: Collection[str]) -> list[str]:
    possible = steps_for(rig)
    if not possible:
        raise RampitError("calibrate.no_sensors")
    for step in only:
        if step not in possible:
            raise RampitError("calibrate.step_not_here", step=step, possible=", ".join(possible))
    return [step for step in possible if step in only or not only]


def _rammer(site: SiteConfig, name: str | None) -> tuple[str, Rammer]:
    name = site.default_rammer if name is None else name
    if name not in site.rammers:
        raise RampitError("calibrate.no_such_rammer", name=name, known=", ".join(site.rammers))
    return name, site.rammers[name]


def _insist_on_no_open_pit(bench: CommissioningRig) -> None:
    """Its depths so far were measured by the old calibration, and could not be compared with the next."""
    with read_journal(bench.folder.journal_file) as journal:
        chain = journal.chain_of(bench.rig.name)
        for kind in kinds_with(Trait.STARTS) if chain else ():
            start = chain and chain.latest(kind)
            if chain and start and start.pit and (pit := chain.pit(start.pit)) and pit.status == "open":
                raise RampitError("calibrate.pit_open")


def _try(run: CalibrationRun, step: str) -> bool:
    """Whether the step found a value, at whichever try."""
    while True:
        try:
            PROCEDURES[step](run)
        except RampitError as error:
            if not run.dialogue.retries(error):
                return False
        else:
            return True


def _changes(old: RigConfig, new: RigConfig, done: Sequence[str]) -> list[SettingChange]:
    changes = (
        SettingChange(f"{role}.{key}", getattr(old.devices[role], key), getattr(new.devices[role], key))
        for role, keys in map(STEPS.__getitem__, done)
        for key in keys
    )
    return [change for change in changes if (change.old, change.new) != ((), ())]
