"""One sync: the rig's records to the office, then the office's revisions of the schedule to the rig."""

from collections.abc import Iterator

from rampit.sending import sender_for
from rampit_journal.read.reader import ChainHead, read_journal
from rampit_journal.read.schedules import taken_by
from rampit_office.sync.client import BatchPace, ChainSender, NoLinkError, OfficeClient, printable
from rampit_schemas.api.sync import FETCH, MOST_MARKS, RevisionsTaken
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import SyncReport
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, phrase


class RigSync:
    """One sync of a rig with its office. What was done before a failure stays done, and is told."""

    def __init__(self, site: SiteFolder, client: OfficeClient, pace: BatchPace | None = None) -> None:
        self._site, self._client, self._rig = site, client, site.rig().name
        self._pusher = ChainSender(site.journal_file, self._rig, client, pace or BatchPace())
        self._fork: int | None = None
        self._pits: set[str] = set()
        self._remarks: list[Phrase] = []
        self._problem: RampitError | None = None

    def run(self, lang: Lang) -> SyncReport:
        try:
            taken = self._push()
            self._take_schedule(taken)
        except RampitError as error:
            self._problem = error
        return SyncReport(
            sent=self._pusher.sent,
            revised_pits=len(self._pits),
            fork=self._fork,
            remarks=tuple(remark.render(lang) for remark in self._remarks),
            problem=self._problem and self._problem.message(lang),
            no_link=isinstance(self._problem, NoLinkError),
        )

    def _push(self) -> list[str]:
        """Gives the hashes of the revisions that the rig has taken."""
        own, others = [], []  # a rig's token cannot carry the others
        with read_journal(self._site.journal_file) as journal:
            for chain in journal.chains:
                last = chain.head()
                if chain.role == "rig" and chain.rig == self._rig:
                    own.append(ChainHead(chain.id, self._rig, last.seq, last.hash))
                else:
                    others.append(last.mark)
            taken = list(taken_by(writing).values()) if (writing := journal.chain_of(self._rig)) else []
        for head in own:
            if (held := self._pusher.push(head)).fork:
                self._fork = held.fork
                self._problem = RampitError("sync.words", words=printable(held.message or ""))
        others = others[-MOST_MARKS:]
        if (others or not own) and len(self._pusher.enquire(others).held) < len(others):
            self._remarks.append(phrase("sync.only_by_merge", folder=self._site.path))
        return taken

    def _take_schedule(self, taken: list[str]) -> None:
        while new := self._client.ask(FETCH, RevisionsTaken(taken=tuple(taken))).revisions:
            # Most syncs bring no revision, and need not load these.
            from rampit_services.entries.sending import is_at_home
            from rampit_services.importing.handout import take

            if not is_at_home(self._site):
                self._remarks.append(phrase("sync.not_at_home", folder=self._site.path))
                return
            if set(taken) & (hashes := {revision.mark.hash for revision in new}):
                raise RampitError("sync.not_an_office", url=self._client.url, status=200)
            self._pits.update(take(sender_for(self._site.path), new))
            taken = [*taken, *hashes]


def lines_of(report: SyncReport, lang: Lang) -> Iterator[str]:
    if report.sent and report.fork is None:
        yield phrase("sync.sent", n=report.sent).render(lang)
    if not report.problem:
        yield phrase("sync.up_to_date").render(lang)
    if report.revised_pits:
        yield phrase("sync.schedule_came", n=report.revised_pits).render(lang)
    yield from report.remarks
