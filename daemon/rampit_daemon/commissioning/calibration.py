"""One calibration from its first question to its record."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from functools import partial

from rampit_daemon.commissioning import calibration_steps
from rampit_daemon.commissioning.bench import Bench, open_bench
from rampit_daemon.commissioning.calibration_steps import CalibrationRun, position
from rampit_daemon.commissioning.doctor import insist_on_site
from rampit_daemon.commissioning.findings import Dialogue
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
from rampit_schemas.texts import Lang, number, text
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
        runner.run(
            bench.listen([role for role in bench.sensors if _needs(steps, role)], 0.0)
        )  # opens the ports
        sitting = CalibrationRun(bench, dialogue, runner, rammer.lifted_t)
        dialogue.say("calibrate.begin", rig=bench.rig.name, rammer=name, mass_t=rammer.lifted_t)
        done = _walk(sitting, steps, rammer)
        if done and _is_approved(dialogue, bench.rig, sitting.bench.rig, done):
            save(sitting.bench, done)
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


def _insist_on_no_open_pit(bench: Bench) -> None:
    """Its depths so far were measured by the old calibration, and could not be compared with the next."""
    with read_journal(bench.folder.journal_file) as journal:
        chain = journal.chain_of(bench.rig.name)
        for kind in kinds_with(Trait.STARTS) if chain else ():
            start = chain and chain.latest(kind)
            if chain and start and start.pit and (pit := chain.pit(start.pit)) and pit.status == "open":
                raise RampitError("calibrate.pit_open")


def _walk(sitting: CalibrationRun, steps: Sequence[str], rammer: Rammer) -> list[str]:
    """Gives the steps that found a value."""
    doers: dict[str, Callable[[CalibrationRun], None]] = {
        "tare": calibration_steps.tare,
        "span": calibration_steps.span,
        "position": partial(position, drop_m=rammer.drop_m),
        "lag": calibration_steps.lag,
    }
    done = []
    for place, step in enumerate(steps, start=1):
        name = text(f"calibrate.step_{step}", sitting.dialogue.lang)
        sitting.dialogue.heading("calibrate.heading", n=place, of=len(steps), step=name)
        if _try(sitting, doers[step]):
            done.append(step)
    return done


def _try(sitting: CalibrationRun, step: Callable[[CalibrationRun], None]) -> bool:
    while True:
        try:
            step(sitting)
        except RampitError as error:
            sitting.dialogue.say("calibrate.failed", cause=error.message(sitting.dialogue.lang).rstrip("."))
            if not sitting.dialogue.agrees("calibrate.again"):
                return False
        else:
            return True


def _is_approved(dialogue: Dialogue, old: RigConfig, new: RigConfig, done: Sequence[str]) -> bool:
    lang = dialogue.lang
    dialogue.heading("calibrate.result")
    rows = [("", text("calibrate.old", lang), text("calibrate.new", lang))]
    for role, keys in map(STEPS.__getitem__, done):
        for key in keys:
            was, now = (getattr(getattr(rig, role), key) for rig in (old, new))
            if (was, now) != ((), ()):
                rows.append((f"{role}.{key}", _shown(was, lang), _shown(now, lang)))
    dialogue.show("\n".join(f"{key:16}{was:>16}{now:>16}" for key, was, now in rows) + "\n")
    return dialogue.agrees("calibrate.save")


def _shown(value: float | tuple[object, ...], lang: Lang) -> str:
    if isinstance(value, tuple):
        return text("calibrate.rows", lang, n=len(value)) if value else number(None, lang)
    return number(value, lang)
