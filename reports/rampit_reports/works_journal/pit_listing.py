"""All that is recorded of one pit, on a terminal of 80 columns or more."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import starmap

from rich import box
from rich.console import RenderableType
from rich.table import Table as Grid
from rich.text import Text

from rampit_calc.works.amendments import entry_value
from rampit_journal.exchange.decisions import OFFICE_SEQS
from rampit_reports.times import TO_THE_SECOND
from rampit_reports.works_journal.tables import SHOTS, TABLES, Cell, ReportColumn, ReportTable
from rampit_schemas.clock import marked
from rampit_schemas.records import Record
from rampit_schemas.texts import Lang, Phrase, number, phrase, text
from rampit_schemas.works.pit import Check, Pit, RaisedAlarm, Stage
from rampit_schemas.works.pit_events import Amendment
from rampit_schemas.works.pit_phrases import (
    alarm_phrase,
    all_findings,
    approval_phrases,
    conformity_phrases,
    finding_phrase,
    owed_by,
    remedy_for,
)

# `rampit correct` takes the numbers of stages, blows, portions, readings, entries and stray blows.
_NUMBERED_SHOTS = ReportTable(
    SHOTS.title,
    (ReportColumn("listing.number", 0), *SHOTS.columns),
    lambda pit: ((place, *row) for place, row in enumerate(SHOTS.rows(pit), start=1)),
)


def pit_listing(pit: Pit, lang: Lang) -> Iterator[RenderableType]:
    yield Text("\n" + _standing(pit).render(lang), "bold")
    yield from _section("listing.findings", _with_remedies(all_findings(pit), pit), lang)
    yield from _section("listing.owed", _with_remedies(owed_by(pit), pit), lang)
    yield from _section("listing.approvals", approval_phrases(pit), lang)
    yield from _section("listing.stages", starmap(_stage, enumerate(pit.stages, start=1)), lang)
    for table in (_NUMBERED_SHOTS if each is SHOTS else each for each in TABLES):
        if rows := list(table.rows(pit)):
            yield _title(table.title, lang)
            yield _grid(table, rows, lang)
    yield from _section("listing.entries", starmap(_entry, enumerate(pit.entries, start=1)), lang)
    yield from _section("listing.unknowns", unknowns(pit), lang)
    yield from _section("listing.warnings", map(warning_phrase, pit.alarms), lang)
    yield from _section("listing.corrections", map(_correction, pit.amendments), lang)


def stray_listing(strays: Iterable[Record], lang: Lang) -> Iterator[Text]:
    lines = (
        phrase("listing.stray", number=place, at=_at(blow), rig=blow.rig, drop_m=vars(blow.body)["drop_m"])
        for place, blow in enumerate(strays, start=1)
    )
    return _section("listing.stray_blows", lines, lang)


def _with_remedies(checks: Iterable[Check], pit: Pit) -> Iterator[Phrase]:
    for check in checks:
        yield finding_phrase(check, pit)
        if remedy := remedy_for(check, pit):
            yield phrase("listing.remedy", remedy=remedy)


def _stage(place: int, stage: Stage) -> Phrase:
    numbers = dict.fromkeys(str(blow.number) for blow in (*stage.blows[:1], *stage.blows[-1:]))
    key = "listing.stage" if numbers else "listing.stage_empty"
    kind = phrase(f"words.stage_{stage.kind}")
    return phrase(key, number=place, kind=kind, n=len(numbers), blows="–".join(numbers))


def _entry(place: int, entry: Record) -> Phrase:
    what = phrase(f"correction.a_{entry.body.kind}")
    return phrase("listing.entry", number=place, at=_at(entry), what=what, values=entry_value(entry.body))


def _standing(pit: Pit) -> Phrase:
    return phrase(
        "listing.pit",
        pit=pit.number,
        rig=pit.rig,
        status=phrase(f"words.status_{pit.status}"),
        verdict=next(conformity_phrases(pit), phrase(f"words.verdict_{pit.verdict}")),
    )


def _title(key: str, lang: Lang) -> Text:
    return Text("\n" + text(key, lang), "bold")


def _section(title: str, lines: Iterable[Phrase], lang: Lang) -> Iterator[Text]:
    if worded := [Text(line.render(lang)) for line in lines]:
        yield _title(title, lang)
        yield from worded


def _grid(table: ReportTable, rows: list[tuple[Cell, ...]], lang: Lang) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, padding=0, show_edge=False)
    shown = [(place, column) for place, column in enumerate(table.columns) if column.brief]
    for place, column in shown:
        # A word a line, so that no heading is wider than it must be.
        heading = Text(text(column.heading, lang).replace(" ", "\n"))
        figures = column.places is not None or any(isinstance(row[place], int) for row in rows)
        grid.add_column(heading, overflow="fold", justify="right" if figures else "left")
    for row in rows:
        grid.add_row(*(Text(_written(row[place], column, lang)) for place, column in shown))
    return grid


def _written(cell: Cell, column: ReportColumn, lang: Lang) -> str:
    if isinstance(cell, Phrase):
        return cell.render(lang)
    if isinstance(cell, datetime):
        return f"{cell:%H:%M:%S}"
    if isinstance(cell, str) and column.heading == "export.time":  # a doubtful one, with its date
        return cell.split()[-1]
    if isinstance(cell, str | int):
        return str(cell)
    return number(cell, lang, f".{column.places or 0}f")


def unknowns(pit: Pit) -> Iterator[Phrase]:
    for reason in dict.fromkeys(blow.unknown for blow in pit.blows if blow.unknown):
        numbers = [str(blow.number) for blow in pit.blows if blow.unknown == reason]
        cause = phrase(f"words.unknown_{reason}")
        yield phrase("listing.unknown", n=len(numbers), blows=", ".join(numbers), cause=cause)


def warning_phrase(raised: RaisedAlarm) -> Phrase:
    key = "listing.warning_seen" if raised.acknowledged_by else "listing.warning_unseen"
    return phrase(key, at=_at(raised), warning=alarm_phrase(raised.alarm), author=raised.acknowledged_by)


def _correction(fix: Amendment) -> Phrase:
    return phrase(
        "listing.correction" if fix.original.seq < OFFICE_SEQS else "listing.correction_of_office",
        at=_at(fix),
        author=fix.author,
        change=fix.change,
        reason=fix.reason,
        seq=fix.original.seq,
        written=_at(fix.original),
        original=", ".join(_fields(fix.original.body.model_dump(mode="json", exclude_none=True))),
    )


def _fields(body: dict[str, object]) -> Iterator[str]:
    """As stored. Of a pit's design only the plan can be corrected, so the rest is left out."""
    for name, value in body.items():
        if isinstance(value, dict):
            yield from () if name == "advice" else _fields(value.get("plan", value))
        else:
            yield f"{name}={round(value, 4) if isinstance(value, float) else value}"


def _at(event: RaisedAlarm | Amendment | Record) -> str:
    return marked(event.time, event.time_doubtful, TO_THE_SECOND)
