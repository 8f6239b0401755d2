"""Puts a package's files and its `manifest.json` into a folder, all or none."""

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Protocol

from pydantic import BaseModel, Field

from rampit_calc.works.verdict import judge
from rampit_reports.export.context import ExportContext
from rampit_reports.source import JournalOverview
from rampit_reports.works_journal.facts import head_facts
from rampit_schemas import VERSION
from rampit_schemas.config.folder import sync_folder
from rampit_schemas.errors import RampitError
from rampit_schemas.records.pits import Verdict
from rampit_schemas.works.pit import Pit, Status

MANIFEST = "manifest.json"
_FORMAT = 1
_MOST_BYTES = 100_000_000


class ListedFile(BaseModel):
    name: str
    sha256: str


class ManifestHead(BaseModel):
    chain: str
    rig: str
    records: Annotated[int, Field(ge=1, lt=2**53)]
    head: str


class ManifestPit(BaseModel):
    """How a pit stood. `findings` are the rules that it broke or was not checked by."""

    chain: str
    id: Annotated[int, Field(ge=1, lt=2**53)]
    pit: str
    status: Status
    verdict: Verdict
    approved: bool
    findings: list[str]
    conflict: str | None


class Manifest(BaseModel):
    """What a check needs of it. Release 0.1.0 wrote no `printed`."""

    files: list[ListedFile]
    chains: list[ManifestHead]
    pits: int = 0
    printed: list[ManifestPit] | None = None


def manifest_pit(pit: Pit, overview: JournalOverview) -> ManifestPit:
    checks, dispute = (*pit.findings, *pit.added_checks), overview.dispute(pit)
    return ManifestPit(
        chain=pit.chain,
        id=pit.id,
        pit=pit.number,
        status=pit.status,
        verdict=judge(pit).verdict,
        approved=pit.state == "approved",
        findings=sorted({check.rule for check in checks if check.verdict != "conforms"}),
        conflict=dispute and dispute.standing,
    )


def write_manifest(
    path: Path, files: Iterable[Path], printed: Iterable[ManifestPit], context: ExportContext
) -> None:
    lang, added = context.lang, [objection.line for objection in context.objections if objection.added]
    content = {
        "format": _FORMAT,
        "rampit": VERSION,
        "language": lang,
        "selection": context.selection.render(lang),
        "pits": context.pits,
        "simulated": context.overview.simulated,
        "seal": context.overview.seal,
        "chains": [{"chain": head.chain, **head_facts(head)} for head in context.overview.heads],
        "files": [{"name": f.name, "bytes": f.stat().st_size, "sha256": file_hash(f)} for f in files],
        "findings": [finding.render(lang) for finding in (*context.findings, *added)],
        "objections": [
            {"message": o.words.render(lang), "pits": o.pits, "remedy": o.remedy and o.remedy.render(lang)}
            for o in context.objections
        ],
        "printed": [pit.model_dump() for pit in printed],
    }
    written = json.dumps(content | {"sha256": _own_hash(content)}, ensure_ascii=False, indent=2)
    path.write_text(f"{written}\n", encoding="utf-8")


def read_manifest(path: Path) -> Manifest | None:
    """None if it is not as it was written."""
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(_MOST_BYTES))
        if not isinstance(content, dict) or content.pop("sha256", None) != _own_hash(content):
            return None
        if content.get("format") != _FORMAT:
            raise RampitError("export.newer_manifest", file=path)
        return Manifest.model_validate(content)
    except (ValueError, RecursionError):
        return None


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _own_hash(content: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


class Deliver(Protocol):
    def __call__(self, files: Sequence[Path], retired: Sequence[str] = ()) -> None:
        """`retired` names earlier files that go though no new one takes their place."""


@contextmanager
def writing_to(place: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # whoever read the progress has gone; no disk is at fault
        raise
    except OSError as error:
        raise RampitError("export.unwritable", folder=place, cause=error.strerror or error) from None


@contextmanager
def delivery(out: Path) -> Iterator[Deliver]:
    """Takes its place on the disk at once, so that a wrong folder is told before the long work."""
    with writing_to(out):
        if os.path.lexists(out) and not out.is_dir():
            raise RampitError("export.not_a_folder", path=out)
        stage = (out if out.is_dir() else out.parent) / f".rampit-{uuid.uuid4().hex[:8]}.part"
        made = [folder for folder in stage.parents if not folder.exists()]
        stage.mkdir(parents=True)
    try:
        yield partial(_deliver, stage, out, made)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _deliver(
    stage: Path, out: Path, made: list[Path], files: Sequence[Path], retired: Sequence[str] = ()
) -> None:
    """The stick may fill up or be pulled out, so files are synced in a hidden folder, then renamed."""
    with writing_to(out):
        for file in files:
            _copy(file, stage / file.name)
        sync_folder(stage)
        if stage.parent == out:
            _swap(stage, out, [file.name for file in files], retired)
        else:
            stage.rename(out)
        for entry in (stage, *made):
            sync_folder(entry.parent)


def _copy(source: Path, target: Path) -> None:
    with source.open("rb") as original, target.open("wb") as copy:
        shutil.copyfileobj(original, copy)
        copy.flush()
        os.fsync(copy.fileno())


def _swap(stage: Path, out: Path, names: list[str], retired: Sequence[str]) -> None:
    """All earlier files step aside before any new one comes in, so that two packages are never mixed."""
    if blocked := next((out / name for name in names if (out / name).is_dir()), None):
        raise RampitError("export.in_the_way", path=blocked)
    aside = out / f"earlier-{stage.stem.removeprefix('.')}"
    moves = [(out / name, aside / name) for name in (*names, *retired) if os.path.lexists(out / name)]
    with ExitStack() as undo:
        aside.mkdir()
        undo.callback(aside.rmdir)
        for source, target in [*moves, *((stage / name, out / name) for name in names)]:
            source.rename(target)
            undo.callback(target.rename, source)
        sync_folder(out)
        undo.pop_all()
    shutil.rmtree(aside, ignore_errors=True)
