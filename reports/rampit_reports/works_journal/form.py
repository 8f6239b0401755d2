"""The works journal as the screen and paper share it, and its listing on a terminal."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from rampit_calc.works.kinds import journal_row
from rampit_reports.source import JournalOverview
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.kinds import WORK_NAMED
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.pit_phrases import conformity_phrases
from rampit_schemas.works.rammed_pit import RAMMED_PIT
from rampit_schemas.works.spec import JournalForm

Header = tuple[tuple[Phrase, Phrase], ...]

DEPTH_PLACES = 3
BLANK_HEADER: Header = tuple(
    (phrase(key), phrase("journal.text", text="")) for key in RAMMED_PIT.journal.header
)
_WIDTHS = {"pit": 9, "begun": 10, "blows": 10, "finishing": 12, "remarks": None}  # for the Russian headings
_USUAL_WIDTH = 11


def form_row(pit: Pit, overview: JournalOverview) -> JournalRow:
    """Its remarks say that it conforms, and which rig's it is and whether simulated, in a mixed journal."""
    row = journal_row(pit)
    marks = [phrase("words.simulated")] if pit.simulated and overview.real else []
    if overview.several_rigs:
        marks.append(phrase("export.by_rig", rig=overview.rig_of(pit)))
    if dispute := overview.dispute(pit):
        marks.append(dispute.remark)
    return row.model_copy(update={"remarks": (*marks, *conformity_phrases(pit), *row.remarks)})


def foreman_of(pit: Pit) -> str:
    return pit.shift.foreman if pit.shift else pit.design.job.foreman


def listed(phrases: tuple[Phrase, ...]) -> Phrase:
    return phrase("journal.figures", values=phrases)


def journal_listing(pits: Iterable[Pit], overview: JournalOverview, lang: Lang) -> Iterator[RenderableType]:
    """All is `Text`, since Rich would read a plain string as markup."""
    if overview.simulated:
        yield Text(text("words.simulated", lang), "bold reverse")
    by_work: dict[str, list[tuple[Header, Table]]] = defaultdict(list)
    for (work, header), rows in groupby(
        (form_row(pit, overview) for pit in pits), attrgetter("work", "header")
    ):
        by_work[work].append((header, _table(WORK_NAMED[work].journal, rows, lang)))
    blank = {RAMMED_PIT.name: [(BLANK_HEADER, _table(RAMMED_PIT.journal, [], lang))]}
    for work, sections in (by_work or blank).items():
        yield Text(text(WORK_NAMED[work].journal.title, lang), "bold")
        for header, table in sections:
            yield from (_header(header, lang), table)
    if not overview.pits:
        yield Text(text("listing.no_pits", lang))


def _header(header: Header, lang: Lang) -> Text:
    lines = (
        Text.assemble(f"{label.render(lang)}: ", (value.render(lang), "bold")) for label, value in header
    )
    return Text("\n").join([Text(), *lines])


def _table(form: JournalForm, rows: Iterable[JournalRow], lang: Lang) -> Table:
    table = Table(box=box.SQUARE, padding=0, show_lines=True)
    for name, heading in form.columns.items():
        title, width = Text(text(heading, lang), justify="center"), _WIDTHS.get(name, _USUAL_WIDTH)
        table.add_column(title, width=width, overflow="fold", justify="center" if width else "left")
    table.add_row(*(Text(str(place), justify="center") for place in range(1, len(form.columns) + 1)))
    for row in rows:
        table.add_row(*map(Text, printed_cells(row, lang)))
    return table


def printed_cells(row: JournalRow, lang: Lang) -> list[str]:
    cells = {
        "pit": row.pit,
        "begun": marked(row.begun, row.begun_doubtful),
        "blows": UNKNOWN if row.blows is None else str(row.blows),
        "depth_m": number(row.depth_m, lang, f".{DEPTH_PLACES}f"),
        "finishing": row.finishing.render(lang) if row.finishing else "",
        "remarks": listed(row.remarks).render(lang),
    } | {name: cell.render(lang) for name, cell in row.cells.items()}
    return [cells[name] for name in WORK_NAMED[row.work].journal.columns]
