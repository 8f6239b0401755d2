"""Gives a rig the office's revisions of the schedule, whichever way they came."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rampit_journal.read.schedules import office_revisions, taken_by
from rampit_reports.source import read_site
from rampit_schemas.api.commands import TakeSchedule
from rampit_schemas.api.sync import Revision
from rampit_schemas.config.folder import SiteFolder, job_title, jobs_differ
from rampit_schemas.errors import RampitError
from rampit_schemas.handout import FILE_NAME, Handout, read_handout, write_handout
from rampit_schemas.works.design import pit_key
from rampit_services.entries.sending import CommandSender, home_chain

_AT_A_TIME = 4


def take(sender: CommandSender, revisions: Sequence[Revision]) -> Iterator[str]:
    """Gives the keys of the pits as they are taken. A few at a time, since blows queue behind them."""
    for first in range(0, len(revisions), _AT_A_TIME):
        sender.send(TakeSchedule(revisions=(some := tuple(revisions[first : first + _AT_A_TIME]))))
        yield from _keys(some)


def hand_out(office: Path, stick: Path) -> tuple[Handout, Path]:
    """Writes the office's schedule into a folder. Gives what was written, and the file."""
    with read_site(office) as journal:
        revisions = tuple(office_revisions(journal))
    if not revisions:
        raise RampitError("handout.no_schedule", office=office)
    if not os.path.isdir(stick):  # noqa: PTH112 - Path.is_dir raises where it may not look
        raise RampitError("handout.no_folder", folder=stick)
    handout = Handout(job=SiteFolder(office).site().job, revisions=revisions)
    write_handout(handout, stick / FILE_NAME)
    return handout, stick / FILE_NAME


def import_handout(sender: CommandSender, file: Path, dry_run: bool) -> tuple[Handout, int]:
    """Takes the file that `rampit schedule` wrote. Gives it, and the count of pits that it revises."""
    handout = read_handout(file)
    lacking = _lacking(sender.folder, handout, file)
    return handout, len(set(_keys(lacking) if dry_run else take(sender, lacking)))


def _lacking(site: SiteFolder, handout: Handout, file: Path) -> list[Revision]:
    if jobs_differ(handout.job, ours := site.site().job):
        raise RampitError("handout.other_job", file=file, theirs=job_title(handout.job), ours=job_title(ours))
    with read_site(site.path) as journal:
        if (chain := home_chain(site, journal)) is None:
            raise RampitError("sync.not_at_home", folder=site.path)
        taken = set(taken_by(chain).values())
    return [revision for revision in handout.revisions if revision.mark.hash not in taken]


def _keys(revisions: Iterable[Revision]) -> Iterator[str]:
    return (pit_key(plan.pit) for revision in revisions for plan in revision.pits)
