"""Changes the version in use.

The link `leaving` is made first, then `current` is turned. When the new version has proved itself, `leaving`
is renamed to `previous`. So after a power cut the links alone tell what is left to do, and `settle` does it.
"""

import shlex
from pathlib import Path
from subprocess import CompletedProcess

from . import disk
from .machine import ScratchMachine, last_words
from .unpacking import Bundle, unpacked
from .words import SetupError, language, say, tell, words

_NEWER_FORMAT = 3  # an exit status of rampit.fitness


def install(bundle: Bundle, machine: ScratchMachine) -> None:
    layout = machine.layout
    layout.refuse_strangers(bundle.folder)
    try:
        settle(machine)
    except SetupError as error:  # that upgrade's fate must not hold up the one that may mend it
        tell(error)
    layout.tidy()
    machine.make_user(bundle.folder)
    current, version = layout.version("current"), unpacked(bundle, machine)
    if current is None or current == version:
        _put_in_use(version, machine, restart=current is None)
    else:
        _refuse_unfit(version, current, machine)
        _back_up([current, version], machine)
        _switch(current, version, machine)


def roll_back(machine: ScratchMachine) -> None:
    layout = machine.layout
    current, previous = layout.version("current"), layout.version("leaving") or layout.version("previous")
    if current is None or previous is None:
        raise SetupError("no_previous")
    _refuse_unfit(previous, current, machine)
    if layout.version("leaving"):  # in the middle of a change, it undoes that change
        _go_back(previous, machine)
        _report(previous, machine)
    else:
        _switch(current, previous, machine)


def settle(machine: ScratchMachine) -> None:
    """Keeps the new version if it starts, and otherwise goes back if that would help."""
    layout = machine.layout
    left, current = layout.version("leaving"), layout.version("current")
    if left is None or current is None:
        return
    if left == current:
        _go_back(left, machine)
        return
    machine.reload()
    say("starting", version=current.name)
    cause = machine.restart(prove=True)
    if cause and _fitness(left, machine).returncode == 0:
        _go_back(left, machine)
        raise SetupError("went_back", version=current.name, cause=cause, old=left.name)
    disk.rename(layout.home / "leaving", layout.home / "previous")
    layout.tidy()
    if cause and _fitness(current, machine).returncode == 0:
        why = _why_unfit(left, _fitness(left, machine), machine)
        raise SetupError("cannot_go_back", version=current.name, cause=cause, old=left.name, why=why)
    _report(current, machine)


def _switch(current: Path, version: Path, machine: ScratchMachine) -> None:
    layout = machine.layout
    layout.link(version)
    disk.point(layout.home / "leaving", current)
    disk.point(layout.home / "current", version)
    settle(machine)


def _go_back(version: Path, machine: ScratchMachine) -> None:
    layout = machine.layout
    disk.point(layout.home / "current", version)
    machine.reload()
    machine.restart(prove=False)
    disk.unlink(layout.home / "leaving")
    layout.tidy()


def _put_in_use(version: Path, machine: ScratchMachine, *, restart: bool) -> None:
    machine.layout.link(version)
    disk.point(machine.layout.home / "current", version)
    machine.reload()
    if restart and (cause := machine.restart(prove=False)) and _fitness(version, machine).returncode == 0:
        raise SetupError("not_started", version=version.name, cause=cause)
    _report(version, machine)


def _refuse_unfit(version: Path, current: Path, machine: ScratchMachine) -> None:
    """Settings that neither version can read are no reason to stay."""
    fitness = _fitness(version, machine)
    if fitness.returncode == _NEWER_FORMAT or (
        fitness.returncode and not _fitness(current, machine).returncode
    ):
        cause = _why_unfit(version, fitness, machine)
        raise SetupError("unfit", version=version.name, cause=cause, current=current.name)


def _why_unfit(version: Path, fitness: CompletedProcess[str], machine: ScratchMachine) -> str:
    """Across a format, the only way back is the newest backup that this version can read."""
    if fitness.returncode != _NEWER_FORMAT:
        return last_words(fitness)
    data, cause = machine.layout.data, last_words(fitness)
    for backup in sorted(data.glob("backups/backup-*"), reverse=True):
        if _fitness(version, machine, backup).returncode == 0:
            restore = shlex.join(
                map(str, (version / "common/rampit", "restore", data, backup, "--drop-newer"))
            )
            return words("way_back", cause=cause, backup=backup, unit=machine.layout.service, restore=restore)
    return words("no_way_back", cause=cause, folder=data / "backups")


def _back_up(versions: list[Path], machine: ScratchMachine) -> None:
    """By the first version that can, since the one in use may be the reason for the upgrade."""
    if not (machine.layout.data / "journal.db").exists():
        return
    for version in versions:
        done = machine.python(version, "-m", "rampit", "backup", machine.layout.data, "--lang", language())
        if done.returncode == 0:
            tell(done.stdout.strip())
            return
    raise SetupError("backup_failed", cause=last_words(done))


def _fitness(version: Path, machine: ScratchMachine, folder: Path | None = None) -> CompletedProcess[str]:
    kind = "office" if machine.layout.office else "site"
    return machine.python(version, "-m", "rampit.fitness", kind, folder or machine.layout.data, language())


def _report(version: Path, machine: ScratchMachine) -> None:
    say("in_use", version=version.name)
    if (fitness := _fitness(version, machine)).returncode:
        say("not_set_up", folder=machine.layout.data, cause=last_words(fitness))
