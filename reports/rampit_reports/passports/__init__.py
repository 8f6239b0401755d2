"""`pits.pdf`: a summary, then a passport for each pit."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rampit_reports.export.context import AddPit, ExportContext
from rampit_reports.passports.passport import passport, passport_labels
from rampit_reports.passports.summary import PassportSummary
from rampit_reports.typesetting import Data, frame_of, typesetting
from rampit_schemas.texts import phrase
from rampit_schemas.works.pit import Pit

__all__ = ["pits_pdf"]

_PITS_A_PART = 50


@contextmanager
def pits_pdf(path: Path, edition: ExportContext) -> Iterator[AddPit]:
    summary = PassportSummary(edition)
    waiting: list[Data] = []
    with typesetting(path, frame_of(edition, phrase("passport.running_title"))) as parts:

        def set_waiting() -> None:
            parts.add("passports/passport.typ", {"labels": passport_labels(), "pits": waiting})
            waiting.clear()

        def add(pit: Pit) -> None:
            summary.add(pit)
            waiting.append(passport(pit, edition))
            if len(waiting) == _PITS_A_PART:
                set_waiting()

        yield add
        if waiting:
            set_waiting()
        parts.add("passports/summary.typ", summary.data(), first=True)
