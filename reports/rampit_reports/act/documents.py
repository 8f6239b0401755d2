"""`act.docx`, in the order of today's Russian form, and the parties who sign it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypedDict

from rampit_reports.act.paper import WordForm
from rampit_reports.act.works import COLUMNS_MM, ActWorks
from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.plan.spots import job_of, object_of, papers_of
from rampit_reports.typesetting import frame_of
from rampit_schemas.config.site import Parties, Party, Signatories, Signatory
from rampit_schemas.texts import Lang, Phrase, phrase, text
from rampit_schemas.works.design import Job

PARTIES = ("customer", "builder", "designer")
COMMISSION = ("customer_control", "builder", "builder_control", "designer", "performer")


class Signer(TypedDict):
    """`short` and `full` name the role. `details` are the post, the name and the order."""

    short: str
    full: str
    name: str
    details: str


def signatory(context: ExportContext, role: str) -> Signer:
    person: Signatory = getattr(context.site.signatories if context.site else Signatories(), role)
    return Signer(
        short=text(f"act.short_{role}", context.lang),
        full=text(f"act.role_{role}", context.lang),
        name=person.name,
        details=", ".join(filter(None, (person.post, person.name, person.order))),
    )


def party(context: ExportContext, role: str) -> Party:
    found: Party = getattr(context.site.parties if context.site else Parties(), role)
    return found


def performer(context: ExportContext, job: Job) -> str:
    """The organisation that keeps the journal, unless the site names another."""
    named = party(context, "performer")
    return described(named.model_copy(update={"name": named.name or job.organisation}), context.lang)


def described(party: Party, lang: Lang) -> str:
    ogrn = party.ogrn and text("act.ogrn", lang, value=party.ogrn)
    inn = party.inn and text("act.inn", lang, value=party.inn)
    sro = party.sro and text("act.sro", lang, value=party.sro)
    return ", ".join(filter(None, (party.name, ogrn, inn, party.address, sro)))


def unnamed(context: ExportContext) -> Iterator[Phrase]:
    """By their tables in `site.toml`, which is where they are mended."""
    if roles := [role for role in (*COMMISSION, "surveyor") if not signatory(context, role)["name"]]:
        yield phrase("act.no_signatories", roles=", ".join(f"signatories.{role}" for role in roles))
    if roles := [role for role in PARTIES if not party(context, role).name]:
        yield phrase("act.no_parties", parties=", ".join(f"parties.{role}" for role in roles))


@contextmanager
def act_docx(path: Path, context: ExportContext) -> Iterator[AddPit]:
    """The act's number and date are left to be written at the signing."""
    for words in unnamed(context):
        context.objections.add(words)
    if not papers_of(context).design:
        context.objections.add(phrase("act.no_design"))
    works = ActWorks(context)
    yield works.add
    paper = WordForm(frame_of(context, phrase("act.title")))
    _preamble(paper, context, job_of(context, works.job))
    _items(paper, context, works)
    _closing(paper, context)
    columns = [(phrase(f"act.column_{name}"), width_mm) for name, width_mm in COLUMNS_MM.items()]
    paper.table(phrase("act.annex"), columns, works.rows)
    paper.save(path)


def _preamble(paper: WordForm, context: ExportContext, job: Job) -> None:
    lang = context.lang
    paper.field(phrase("act.object"), [object_of(job)], phrase("act.object_hint"))
    for role in PARTIES:
        paper.field(
            phrase(f"act.party_{role}"), [described(party(context, role), lang)], phrase("act.party_hint")
        )
    paper.line(phrase("act.title"), "Act Title")
    paper.line(f"{text('act.number', lang)}\t{text('act.date', lang)}")
    for role in COMMISSION:
        paper.field(
            phrase(f"act.role_{role}"), [signatory(context, role)["details"]], phrase("act.role_hint")
        )
    paper.field(phrase("act.inspected"), [performer(context, job)], phrase("act.inspected_hint"))
    paper.line(phrase("act.drawn_up"))


def _items(paper: WordForm, context: ExportContext, works: ActWorks) -> None:
    papers = papers_of(context)
    paper.field(phrase("act.item_1"), works.presented())
    paper.field(phrase("act.item_2"), papers.design, phrase("act.hint_2"))
    paper.field(phrase("act.item_3"), [*works.materials(), *papers.materials], phrase("act.hint_3"))
    paper.field(phrase("act.item_4"), [*_evidence(context), *papers.evidence])
    paper.field(phrase("act.item_5"), [works.dates()])
    paper.field(phrase("act.item_6"), papers.norms, phrase("act.hint_6"), list(works.conformity()))
    reservations = list(works.reservations())
    paper.field(phrase("act.item_7"), [papers.next_works], phrase("act.hint_7"), reservations)
    if reservations:
        paper.line("", "Act Entry")


def _evidence(context: ExportContext) -> Iterator[Phrase]:
    yield phrase("act.evidence")
    if context.trials:
        yield phrase("act.evidence_trial")
    if waiver := context.waiver:
        yield phrase("act.evidence_waiver", designer=waiver.designer, document=waiver.document)
    for control in context.controls:
        if not control.withdrawn:
            yield phrase("act.evidence_test", test=control.title, verdict=control.outcome)


def _closing(paper: WordForm, context: ExportContext) -> None:
    paper.field(
        phrase("act.further"), [phrase("act.selection", selection=context.selection), *context.findings]
    )
    paper.line(phrase("act.copies", copies=papers_of(context).copies or "____"))
    paper.field(phrase("act.attachments"), [phrase("act.attached")])
    paper.line("").paragraph_format.keep_with_next = True
    for role in COMMISSION:
        signer = signatory(context, role)
        paper.signature(signer["full"], signer["name"], last=role == COMMISSION[-1])
