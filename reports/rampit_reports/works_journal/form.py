"""The Appendix II form as the screen and paper share it, and its listing on a terminal."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from rampit_calc.works.kinds import journal_row
from rampit_reports.source import Overview
from rampit_schemas.api.answers import JournalRow
from rampit_schemas.clock import marked
from rampit_schemas.texts import UNKNOWN, Lang, Phrase, number, phrase, text
from rampit_schemas.works.pit import Pit

Header = tuple[tuple[Phrase, Phrase], ...]

DEPTH_PLACES = 3
HEADINGS = tuple(phrase(f"journal.column_{place}") for place in range(1, 7))
BLANK_HEADER: Header = tuple(
    (phrase(label), phrase("journal.text", text=""))
    for label in (
        "journal.organisation",
        "journal.construction",
        "journal.thickness",
        "journal.footing_depth",
        "journal.depths",
        "journal.moisture",
        "journal.water",
        "journal.rammer",
    )
)
_WIDTHS = (9, 10, 10, 11, 12, None)  # the longest word of each Russian heading


def form_row(pit: Pit, overview: Overview) -> JournalRow:
    """Where a journal mixes rigs, or real pits with simulated ones, each line says which it is."""
    row = journal_row(pit)
    marks = [phrase("words.simulated")] if pit.simulated and overview.real else []
    if overview.several_rigs:
        marks.append(phrase("export.by_rig", rig=overview.rig_of(pit)))
    if dispute := overview.dispute(pit):
        marks.append(dispute.remark)
    return row.model_copy(update={"remarks": (*marks, *row.remarks)})


def foreman_of(pit: Pit) -> str:
    return pit.shift.foreman if pit.shift else pit.design.job.foreman


def listed(phrases: tuple[Phrase, ...]) -> Phrase:
    return phrase("journal.figures", values=phrases)


def journal_listing(pits: Iterable[Pit], overview: Overview, lang: Lang) -> Iterator[RenderableType]:
    """All is `Text`, since Rich would read a plain string as markup."""
    if overview.simulated:
        yield Text(text("words.simulated", lang), "bold reverse")
    yield Text(text("journal.title", lang), "bold")
    for header, rows in groupby((form_row(pit, overview) for pit in pits), lambda row: row.header):
        yield _header(header, lang)
        yield _table(rows, lang)
    if not overview.pits:
        yield _header(BLANK_HEADER, lang)
        yield _table([], lang)
        yield Text(text("listing.no_pits", lang))


def _header(header: Header, lang: Lang) -> Text:
    lines = (
        Text.assemble(f"{label.render(lang)}: ", (value.render(lang), "bold")) for label, value in header
    )
    return Text("\n").join([Text(), *lines])


def _table(rows: Iterable[JournalRow], lang: Lang) -> Table:
    table = Table(box=box.SQUARE, padding=0, show_lines=True)
    for heading, width in zip(HEADINGS, _WIDTHS, strict=True):
        title = Text(heading.render(lang), justify="center")
        table.add_column(title, width=width, overflow="fold", justify="center" if width else "left")
    table.add_row(*(Text(str(place), justify="center") for place in range(1, len(HEADINGS) + 1)))
    for row in rows:
        table.add_row(*map(Text, _cells(row, lang)))
    return table


def _cells(row: JournalRow, lang: Lang) -> tuple[str, ...]:
    return (
        row.pit,
        marked(row.begun, row.begun_doubtful),
        UNKNOWN if row.blows is None else str(row.blows),
        number(row.depth_m, lang, f".{DEPTH_PLACES}f"),
        row.finishing.render(lang) if row.finishing else "",
        listed(row.remarks).render(lang),
    )
