"""Gives a rig the office's revisions of the schedule, whichever way they came."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import typer

from rampit.options import print_json
from rampit_journal.read.schedules import taken_by
from rampit_reports.source import read_site
from rampit_schemas.api.commands import TakeSchedule
from rampit_schemas.api.sync import Revision
from rampit_schemas.config.folder import SiteFolder, job_title, jobs_differ
from rampit_schemas.errors import RampitError
from rampit_schemas.handout import Handout, read_handout
from rampit_schemas.texts import Lang, text
from rampit_schemas.works.design import pit_key
from rampit_services.entries.sending import home_chain, send

_AT_A_TIME = 4


def take(site: SiteFolder, revisions: Sequence[Revision]) -> Iterator[str]:
    """Gives the keys of the pits as they are taken. A few at a time, since blows queue behind them."""
    for first in range(0, len(revisions), _AT_A_TIME):
        send(site, TakeSchedule(revisions=(some := tuple(revisions[first : first + _AT_A_TIME]))))
        yield from _keys(some)


def import_handout(site: SiteFolder, file: Path, dry_run: bool, as_json: bool, lang: Lang) -> None:
    """`rampit import`, given the file that `rampit schedule` wrote."""
    handout = read_handout(file)
    lacking = _lacking(site, handout, file)
    count = len(set(_keys(lacking) if dry_run else take(site, lacking)))
    if as_json:
        pits = [plan.model_dump() for plan in handout.pits]
        print_json({"pits": pits, "absent": [], "written": count > 0 and not dry_run, "notes": []})
    else:
        outcome = "handout.would_take" if dry_run else "sync.schedule_came"
        typer.echo(text(outcome if count else "handout.nothing_new", lang, n=count))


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
