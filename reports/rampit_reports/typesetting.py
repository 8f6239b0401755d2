"""Makes PDFs with typst, in a process of its own and with its own fonts alone.

A template is a `.typ` file in this package that begins as `page.typ` shows. It gets its data as JSON, so
that nobody's text is ever read as markup. typst needs memory in proportion to a document's length, so a long
one is set in parts. The pages are numbered when the parts are joined.
"""

import json
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pikepdf

from rampit_reports.export.context import MOST_ANCHORS, ExportContext
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, phrase, text

Data = Mapping[str, object]

_ROOT = Path(__file__).parent
_NUMBERS_A_PART = 1000
_COMPILE = """
import sys, typst
pdf = typst.compile(
    sys.argv[1], root=sys.argv[2], ignore_system_fonts=True, pdf_tags=False,
    sys_inputs={"json": sys.stdin.buffer.read().decode()},
)
sys.stdout.buffer.write(pdf)
sys.stdout.buffer.flush()
"""


@dataclass(frozen=True)
class PageFrame:
    """What stands on every page: the running title, the mark of simulated data and the head hashes."""

    lang: Lang
    title: Phrase
    simulated: bool = False
    anchors: tuple[Phrase, ...] = ()


def frame_of(context: ExportContext, title: Phrase) -> PageFrame:
    heads = context.overview.heads
    anchors = tuple(phrase("export.rig_anchor", rig=head.rig, seq=head.seq, hash=head.hash) for head in heads)
    if len(heads) > MOST_ANCHORS:
        anchors = (phrase("office.seal", n=len(heads), seal=context.overview.seal),)
    return PageFrame(context.lang, title, context.overview.simulated, anchors)


def typeset(path: Path, frame: PageFrame, template: str, data: Data) -> None:
    """A document of one part."""
    with typesetting(path, frame) as parts:
        parts.add(template, data)


@contextmanager
def typesetting(path: Path, frame: PageFrame) -> Iterator["PdfParts"]:
    """The PDF is written when the block is left, unless no part was added."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        parts = PdfParts(Path(scratch), frame)
        try:
            yield parts
            if files := parts.take():
                _join(files, parts, path)
        finally:
            parts.stop()


class PdfParts:
    """Sets one part in the background while the next is prepared."""

    def __init__(self, scratch: Path, frame: PageFrame) -> None:
        self.frame = frame
        self._scratch = scratch
        self._count = 0
        self._files: list[Path] = []
        self._running: subprocess.Popen[bytes] | None = None

    def add(self, template: str, data: Data, *, first: bool = False) -> None:
        """Begins on a new page. `template` is a path in this package, such as `passports/summary.typ`.

        Phrases in `data` are put into the language, and times written as 31.12.2026 23:59.
        """
        source = self._scratch / "part.json"
        written = json.dumps(
            {"frame": self._frame_data(), "data": data}, default=self._plain, allow_nan=False
        )
        self._wait()
        source.write_text(written, encoding="utf-8")
        self._count += 1
        target = self._scratch / f"{self._count}.pdf"
        self._files.insert(0 if first else len(self._files), target)
        command = [sys.executable, "-P", "-c", _COMPILE, str(_ROOT / template), str(_ROOT)]
        # Into a file: on a full pipe it would keep its memory until the next part is added.
        with source.open("rb") as stdin, target.open("wb") as stdout:
            self._running = subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE)

    def take(self) -> list[Path]:
        """The parts added since the last call, finished and in order."""
        self._wait()
        files, self._files = self._files, []
        return files

    def stop(self) -> None:
        if self._running:
            self._running.kill()
            self._running.communicate()

    def _wait(self) -> None:
        if not (process := self._running):
            return
        _, complaint = process.communicate()
        self._running = None
        if b"TypstError" in complaint:  # a fault of our own template
            raise RuntimeError(complaint.decode(errors="replace"))
        if process.returncode:
            cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
            raise RampitError("export.typesetter_stopped", cause=cause or process.returncode)

    def _frame_data(self) -> Data:
        mark = phrase("words.simulated") if self.frame.simulated else None
        return {
            "lang": self.frame.lang,
            "title": self.frame.title,
            "mark": mark,
            "anchors": self.frame.anchors,
        }

    def _plain(self, value: object) -> str:
        if isinstance(value, Phrase):
            return value.render(self.frame.lang)
        if isinstance(value, datetime):
            return f"{value:%d.%m.%Y %H:%M}"
        raise TypeError(f"a template cannot take {value!r}")


def _join(files: list[Path], parts: PdfParts, path: Path) -> None:
    """One part is open at a time, besides the first: what is copied from it is copied at once."""
    with pikepdf.open(files[0]) as whole:
        for file in files[1:]:
            with pikepdf.open(file) as part:
                whole.pages.extend(part.pages)
        pages = iter(whole.pages)
        for file in _folios(parts, len(whole.pages)):
            with pikepdf.open(file) as folios:
                for folio in folios.pages:
                    _stamp(next(pages), whole.copy_foreign(folio.as_form_xobject()), float(folio.mediabox[2]))
        with path.open("wb") as joined:
            whole.save(joined)


def _folios(parts: PdfParts, pages: int) -> list[Path]:
    numbers = [text("export.page", parts.frame.lang, page=page + 1, pages=pages) for page in range(pages)]
    for first in range(0, pages, _NUMBERS_A_PART):
        parts.add("folios.typ", {"numbers": numbers[first : first + _NUMBERS_A_PART]})
    return parts.take()


def _stamp(page: pikepdf.Page, folio: pikepdf.Object, width_pt: float) -> None:
    """Into the bottom right corner. `add_overlay` would unpack every page and hold them all in memory."""
    name = page.add_resource(folio, pikepdf.Name.XObject, prefix="Folio")
    page.contents_add(b"q\n", prepend=True)
    page.contents_add(f"\nQ q 1 0 0 1 {float(page.mediabox[2]) - width_pt:.2f} 0 cm {name} Do Q\n".encode())
