"""The crew's design card: as text, as JSON and as a one-page PDF."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypedDict

from rampit_calc.design.card import Card, CardLine, Case, design_card
from rampit_calc.works.pit.planning import adopted_reference
from rampit_journal import read_journal
from rampit_journal.read.schedules import schedule_in_force
from rampit_journal.store.location import store_of
from rampit_reports.calculations.sheet import wrapped
from rampit_reports.export.delivery import delivery, writing_to
from rampit_reports.typesetting import PageFrame, typeset
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.decoding import quoted
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, phrase, text
from rampit_schemas.works.design import PlannedPit, pit_key

__all__ = ["card_facts", "card_text", "read_card", "write_card_pdf"]

_LABEL_WIDTH = 28
_BLANK = "_" * 16


def read_card(path: Path, pit: str | None = None) -> Card:
    """Works the card from a site, which needs only its `site.toml`."""
    folder = SiteFolder(path)
    site, rig = folder.site(), folder.rig() if folder.rig_file.exists() else None
    with read_journal(store_of(folder)) as journal:
        schedule = schedule_in_force(journal)
        chain = journal.chain_of(rig.name) if rig else journal  # where this rig's daemon would look
        adopted = chain.latest("reference_adopted") if chain else None
    case = Case(
        site,
        pit=None if pit is None else _scheduled(schedule, pit),
        crane_capacity_t=rig.crane_capacity_t if rig else None,
        reference=adopted_reference(adopted),
        trial_simulated=adopted is not None and adopted.simulated,
    )
    return design_card(case, schedule.values())


def _scheduled(schedule: dict[str, PlannedPit], pit: str) -> PlannedPit:
    if pit_key(pit) not in schedule:
        raise RampitError("design_card.not_scheduled", pit=quoted(pit))
    return schedule[pit_key(pit)]


class CardRow(TypedDict):
    label: str
    shown: str | None
    remark: str


class CardWords(TypedDict):
    """The card in words, alike on the screen and on paper."""

    lang: Lang
    title: str
    job: list[str]
    orders: list[CardRow]
    checks_title: str
    checks: list[CardRow]
    warnings_title: str
    warnings: list[str]
    signatures: list[str]


def _card_words(card: Card, lang: Lang) -> CardWords:
    job = card.job
    return CardWords(
        lang=lang,
        title=text("design_card.title_of_pit" if card.pit else "design_card.title", lang, pit=card.pit),
        job=[line for line in (job.organisation, job.name, job.location) if line],
        orders=[_row(entry, lang) for entry in card.orders],
        checks_title=text("design_card.checks", lang),
        checks=[_row(entry, lang) for entry in card.checks],
        warnings_title=text("design_card.warnings", lang),
        warnings=[warning.render(lang) for warning in card.warnings],
        signatures=[text("design_card.issued", lang), text("design_card.received", lang)],
    )


def card_text(card: Card, lang: Lang) -> str:
    """It holds the warnings too: a card that is printed from a file must not lose them."""
    words = _card_words(card, lang)
    head = [line for each in (words["title"], *words["job"]) for line in wrapped(each)]
    lines = [*head, "", *_lines(words["orders"]), "", words["checks_title"], *_lines(words["checks"])]
    if words["warnings"]:
        lines += ["", words["warnings_title"]]
        lines += [line for warning in words["warnings"] for line in wrapped(warning, "! ")]
    return "\n".join(lines)


def card_facts(card: Card) -> dict[str, object]:
    entries = (*card.orders, *card.checks)
    figures = {name: figure for entry in entries for name, figure in entry.figures.items()}
    missing = list(dict.fromkeys(key for entry in entries for key in entry.missing))
    return {"pit": card.pit, **figures, "missing": missing}


def _row(entry: CardLine, lang: Lang) -> CardRow:
    return CardRow(
        label=text(f"design_card.{entry.name}", lang),
        shown=entry.shown.render(lang) if entry.shown else None,
        remark=entry.remark.render(lang) if entry.remark else "",
    )


def _lines(rows: Iterable[CardRow]) -> Iterator[str]:
    for row in rows:
        yield from wrapped(row["shown"] or _BLANK, row["label"].ljust(_LABEL_WIDTH))
        yield from wrapped(row["remark"], " " * (_LABEL_WIDTH + 2))


def write_card_pdf(card: Card, out: Path, lang: Lang) -> None:
    if out.suffix.lower() != ".pdf":  # which also keeps a slip of the hand off site.toml and journal.db
        raise RampitError("design_card.not_pdf", file=out)
    with delivery(out.parent) as deliver, TemporaryDirectory() as scratch, writing_to(out.parent):
        finished = Path(scratch) / out.name
        typeset(
            finished, PageFrame(lang, phrase("design_card.title")), "card/card.typ", _card_words(card, lang)
        )
        deliver([finished])
