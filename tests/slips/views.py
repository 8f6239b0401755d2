"""Asks the rig, an office and the documents what each says of a job's pits."""

from collections import defaultdict

from rampit_calc.works.verdict import judge
from rampit_office.sync.merge import merge
from rampit_office.web.overview import OverviewCache
from rampit_reports import Selection
from rampit_reports.export.reading import read_context
from rampit_reports.source import read_site
from rampit_reports.works_journal.facts import journal_facts
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.texts import text
from tests.office.linked import as_json
from tests.reports.reading import exported, pages

_PRINTED = {
    "conforms": "conforms",
    "deviates": "deviates",
    "approved": "deviates",
    "not checked": "not_checked",
}


def _as_verdict(in_office, judged):
    """The office shows one word: the verdict, or that the pit is approved or not done."""
    return judged.verdict if in_office == judged.state and in_office not in _PRINTED.values() else in_office


class Views:
    """The office keeps its overview between looks, as its server does."""

    def __init__(self, rig, office_path):
        self._rig, self._office, self._overview = rig, SiteFolder(office_path), None

    def look(self, *, on_paper=False):
        """By pit and by view, the verdict; and by pit, the state in which the documents show it."""
        said, rig = defaultdict(dict), self._rig
        self._ask_rig(said, "rig")
        rig.restart()
        self._ask_rig(said, "restarted rig")
        [outcome] = merge(self._office, [rig.folder.path], None, "en").outcomes
        assert outcome.refused is None, outcome.refused.render("en")
        self._overview = self._overview or OverviewCache(self._office)
        states = {
            entry.place[1]: entry.state for entry in self._overview.current().entries.values() if entry.place
        }
        with read_site(self._office.path) as journal:
            context, pits = read_context(self._office.path, journal, "en", Selection())
            pits = list(pits)
            facts = journal_facts(pits, context.overview)["pits"]
        shown = {}
        for pit, fact in zip(
            pits, as_json("journal", rig.folder.path)["pits"] if on_paper else facts, strict=True
        ):
            judged = judge(pit)
            said[pit.id] |= {"export": judged.verdict, "journal --json": fact["verdict"]}
            shown[pit.id] = judged.state
            if pit.id in states:
                said[pit.id]["office"] = _as_verdict(states[pit.id], judged)
        if on_paper:
            self._read_passports(said, pits)
        return said, shown

    def _ask_rig(self, said, view):
        for pit_id, summary in self._rig.site_state.work_list.register.items():
            said[pit_id][f"{view}'s work list"] = summary.verdict
        if pit := self._rig.state.pit:
            said[pit.id][f"{view}'s state"] = pit.verdict

    def _read_passports(self, said, pits):
        exported(self._rig.folder.path, "pits.pdf")
        printed = pages(self._rig.folder.path / "out" / "pits.pdf")
        for pit in (pit for pit in pits if pit.status == "done"):
            title = text("passport.title", "en", pit=pit.number) + " "
            badges = (
                next(page for page in printed if title in page).partition(title)[2].partition(" Status ")[0]
            )
            verdicts = {verdict for words, verdict in _PRINTED.items() if words in badges[:100]}
            said[pit.id]["printed passport"] = " and ".join(sorted(verdicts))
