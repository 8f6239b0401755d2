"""Pages that show pits in full: one pit, the deviations and the conflicts."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from starlette.responses import Response

from rampit_calc.works.verdict import judge
from rampit_journal import read_journal
from rampit_office.web.job_pages import naturally
from rampit_office.web.overview import OverviewPit, Place, State, shown_state
from rampit_office.web.plan import NEIGHBOURHOOD_M, PlanWindow
from rampit_office.web.rendering import link
from rampit_office.web.visit import Visit
from rampit_reports.conflicts import Dispute
from rampit_reports.passports.passport import badges, passport
from rampit_reports.passports.rules import RuleRow, rule_sections
from rampit_reports.works_journal.tables import BLOWS, PORTIONS, SHOTS, Cell, ReportColumn
from rampit_schemas.texts import Lang, number, phrase
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit import GIVEN_UP, Pit
from rampit_schemas.works.pit_phrases import approval_phrases

_FIRST = {
    f"export.{name}"
    for name in ("blow", "drop", "set", "depth", "portion", "volume", "depth_after", "staff_on", "after_blow")
}
_PITS_A_PAGE = 25
_ORDER = ("deviates", "abandoned", "not_checked", "conforms", "left", "open", "approved")
_CONFLICTS_A_PAGE = 15


def folded(visit: Visit, places: Iterable[Place]) -> list[Pit]:
    with read_journal(visit.store) as journal:
        chains, journal.job = {chain.id: chain for chain in journal.chains}, visit.overview.job
        return [pit for name, pit_id in places if name in chains and (pit := chains[name].pit(pit_id))]


def own_state(pit: Pit) -> State:
    """Whatever another rig has recorded under its number."""
    return shown_state(judge(pit))


def record_name(pit: Pit) -> str:
    """Tells apart the pits that were begun under one number."""
    return f"{pit.chain}.{pit.id}"


class ShownColumn(NamedTuple):
    heading: str
    numeric: bool
    cells: list[object]


def tables_of(pit: Pit, lang: Lang) -> dict[str, list[ShownColumn]]:
    """The documents' tables by title key, with the columns that matter most where a phone shows them."""
    tables = {}
    for table in (BLOWS, PORTIONS, SHOTS):
        if rows := list(table.rows(pit)):
            columns = (
                _filled(column, [row[k] for row in rows], lang) for k, column in enumerate(table.columns)
            )
            tables[table.title] = sorted(columns, key=lambda column: column.heading not in _FIRST)
    return tables


def _filled(column: ReportColumn, cells: Sequence[Cell], lang: Lang) -> ShownColumn:
    numeric = column.places is not None or any(isinstance(cell, int) for cell in cells)
    return ShownColumn(column.heading, numeric, [_written(cell, column, lang) for cell in cells])


def _written(cell: Cell, column: ReportColumn, lang: Lang) -> object:
    if isinstance(cell, datetime):
        return f"{cell:%H:%M:%S}"
    if isinstance(cell, str) and column.heading == "export.time":  # a doubtful one, with its date
        return cell.split()[-1]
    return number(cell, lang, f".{column.places or 0}f") if isinstance(cell, float) else cell


def show_pit(visit: Visit) -> Response:
    overview, key = visit.overview, pit_key(visit.asked("number"))
    if (entry := overview.entries.get(key)) is None:
        return visit.not_found(phrase("page.no_such_pit", pit=visit.asked("number")[:40]))
    if not (pits := folded(visit, overview.places_of(key))):
        return visit.page("planned", entry=entry, plan=overview.schedule.get(key), on_plan=_on_plan(entry))
    pit = _chosen(pits, entry, visit.asked("record"))
    return visit.page(
        "pit",
        entry=entry,
        pit=pit,
        state=own_state(pit),
        records=[(each, record_name(each), own_state(each)) for each in pits],
        passport=passport(pit, visit.context),
        tables=tables_of(pit, visit.lang),
        on_plan=_on_plan(entry),
    )


def _chosen(pits: list[Pit], entry: OverviewPit, asked: str) -> Pit:
    def rank(pit: Pit) -> tuple[bool, ...]:
        return record_name(pit) == asked, (pit.chain, pit.id) == entry.place, pit.status not in GIVEN_UP

    return max(pits, key=rank)


def _on_plan(entry: OverviewPit) -> str | None:
    if entry.position is None:
        return None
    return link(**PlanWindow(*entry.position, NEIGHBOURHOOD_M).query, at=entry.number) + "#plan"


def show_deviations(visit: Visit) -> Response:
    """Each finding with its figures and its remedy. Pits that wait for a decision come first."""
    deviating = [
        entry
        for entry in visit.overview.entries.values()
        if entry.deviates or entry.questioned or entry.state == "not_checked"
    ]
    deviating.sort(key=lambda entry: (_ORDER.index(entry.state), naturally(entry.number)))
    paged = visit.paged(deviating, _PITS_A_PAGE)
    pits = folded(visit, (entry.place for entry in paged.items if entry.place))
    return visit.page(
        "deviations",
        paged=paged,
        badges=badges,
        pits=[(pit, own_state(pit), _findings(pit, visit), list(approval_phrases(pit))) for pit in pits],
        controls=[control for control in visit.context.controls if control.verdict == "deviates"],
    )


def _findings(pit: Pit, visit: Visit) -> list[RuleRow]:
    """Nothing is missing from a pit until it is done."""
    shown = ("deviates", "not_checked") if pit.status == "done" else ("deviates",)
    rows = (row for section in rule_sections(pit, visit.context) for row in section.rows)
    return [row for row in rows if row.verdict in shown and not row.owed]


class ShownClaim(NamedTuple):
    dispute: Dispute
    pit: Pit
    name: str
    state: State
    options: list[str]


def show_conflicts(visit: Visit) -> Response:
    journal = visit.overview.journal
    by_number: dict[str, list[Place]] = defaultdict(list)
    for place, dispute in sorted(journal.disputes.items(), key=lambda pair: bool(pair[1].settled)):
        by_number[dispute.number].append(place)
    paged = visit.paged(list(by_number.values()), _CONFLICTS_A_PAGE)
    conflicts: dict[str, list[ShownClaim]] = defaultdict(list)
    for pit in folded(visit, (place for places in paged.items for place in places)):
        dispute = journal.disputes[pit.chain, pit.id]
        options = [f"--pit {_typed(dispute.number)}", f"--rig {_typed(dispute.rig)}"]
        conflicts[dispute.number].append(ShownClaim(dispute, pit, record_name(pit), own_state(pit), options))
    heads = zip(journal.held_back, journal.forks, strict=True)
    forks = [(head.rig, words, [f"--fork {_typed(head.rig)}"]) for head, words in heads]
    return visit.page("conflicts", paged=paged, conflicts=conflicts, forks=forks)


def _typed(word: str) -> str:
    """Safe to paste into a shell. Cyrillic needs no quotes, which Windows would take for part of the name."""
    return word if re.fullmatch(r"\w[\w.#/-]*", word) else shlex.quote(word)
