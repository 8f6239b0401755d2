"""How a command writes to a folder.

In the rig's own folder it goes on the rig's chain, through the daemon if one runs. Anywhere else (an office,
a copy, a site that has not run yet) it goes on a chain of that place's own, so that it forks nothing.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import cast

from rampit_calc.late import may_come_late
from rampit_journal import Chain, Journal
from rampit_journal.correcting.context import is_correction
from rampit_journal.errors import JournalInUseError
from rampit_journal.read.pit_index import PitIndex, RigPit
from rampit_journal.read.register import read_register
from rampit_journal.store.location import store_of
from rampit_journal.write.writer import sole_writer
from rampit_reports.source import read_site
from rampit_schemas.api.answers import Receipt
from rampit_schemas.api.commands import Command, CorrectHeader, PitCommand, Signed
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Body, Record
from rampit_services.entries.office import (
    OfficeTransaction,
    correction_bodies,
    enter,
    late_bodies,
    likeliest,
    pit_numbered,
)

_ANSWER_S = 120.0  # a schedule may hold 100,000 pits


def home_chain(site: SiteFolder, journal: Journal) -> Chain | None:
    """The rig's, if this is the computer and the folder where it was last written."""
    home = store_of(site).home
    if not site.rig_file.exists() or not (here := [c for c in journal.rigs if c.home() == home]):
        return None
    return journal.chain_of(site.rig().name) or here[-1]


def find_pit(site: SiteFolder, journal: Journal, number: str, rig: str | None = None) -> RigPit:
    """The one that a command from this folder means: the rig's own, or in an office the one that counts."""
    if (chain := home_chain(site, journal)) is None:
        return pit_numbered(number, PitIndex(journal), rig)
    if rig not in (None, chain.rig):
        raise RampitError("correct.other_rig", rig=chain.rig)
    return likeliest(number, {chain: read_register(chain)})


def is_at_home(site: SiteFolder) -> bool:
    with read_site(site.path) as journal:
        return home_chain(site, journal) is not None


def enter_in_office(
    site: SiteFolder, decide: Callable[[OfficeTransaction], Sequence[Body]]
) -> Sequence[Record]:
    """For what only an office can say. Offices wait for each other's turns, but a daemon's never ends."""
    if is_at_home(site):
        with sole_writer(site.journal_file):
            pass
    return enter(site, decide)


@dataclass(frozen=True)
class CommandSender:
    """`offline` carries out a command where no daemon runs, or raises `JournalInUseError` if one does."""

    folder: SiteFolder
    offline: Callable[[SiteFolder, Command], Sequence[Record]]
    rig: str | None = None  # whose pit is meant, where several rigs have one of that number

    def send(self, command: Command) -> Sequence[Record]:
        of_job = isinstance(command, CorrectHeader) or not isinstance(command, PitCommand)
        if may_come_late(command) and of_job and not is_at_home(self.folder):
            return enter(self.folder, partial(late_bodies, command, ""))
        return self._send_to_rig(command)

    def send_for_pit(self, number: str, command: PitCommand) -> Sequence[Record]:
        """A correction that names a record is refused unless the record is this pit's."""
        with read_site(self.folder.path) as journal:
            chain = home_chain(self.folder, journal)
            pit_id = chain and find_pit(self.folder, journal, number, self.rig).summary.id
        if chain is None and isinstance(command, Signed) and is_correction(command):
            return enter(self.folder, partial(correction_bodies, command, number, rig=self.rig))
        if chain is None:
            return enter(self.folder, partial(late_bodies, command, number, rig=self.rig))
        return self._send_to_rig(cast(Command, command.model_copy(update={"pit_id": pit_id})))

    def _send_to_rig(self, command: Command) -> Sequence[Record]:
        with suppress(JournalInUseError):
            return self.offline(self.folder, command)
        import asyncio

        from rampit_services.http.client import DaemonClient, NoAnswerError, NotSentError, with_id

        async def ask() -> Receipt:
            async with DaemonClient(self.folder.address, answer_s=_ANSWER_S) as client:
                return await client.send(command)

        command = with_id(command)
        try:
            receipt = asyncio.run(ask())
        except NoAnswerError as error:
            with suppress(JournalInUseError):  # the daemon may have stopped, with or without doing it
                return self.offline(self.folder, command)
            key = "run.daemon_unreachable" if isinstance(error, NotSentError) else "tui.outcome_unknown"
            raise RampitError(key, site=self.folder.path) from None
        if receipt.unsaved:
            raise RampitError("disk.sent_unsaved")
        return receipt.records
