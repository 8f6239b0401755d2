"""What the doctor finds and what a calibration asks, worded for a narrow terminal."""

import re
import shutil
import textwrap
from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

import typer

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, Phrase, phrase, text

# Text for a person at a narrow terminal.

_WIDEST = 100


def wrapped(paragraph: str, first: str = "", rest: str = "") -> str:
    """Paths, and commands joined by no-break spaces, stay whole, so that they can be copied."""
    width = min(_WIDEST, shutil.get_terminal_size().columns - 1)
    printable = "".join(char if char.isprintable() or char == "\xa0" else " " for char in paragraph)
    lines = textwrap.fill(
        printable,
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\xa0", " ")


# What the doctor has to say about one thing, and how it is shown.

Verdict = Literal["ok", "warning", "fault"]

_LABELS: dict[Verdict, tuple[str, str]] = {
    "ok": ("doctor.ok", "green"),
    "warning": ("doctor.warning", "yellow"),
    "fault": ("doctor.fault", "red"),
}


class DoctorFinding(NamedTuple):
    """`subject` is a table of `rig.toml`, a file, or `disk`, `clock`, `daemon` or `calibration`."""

    subject: str
    verdict: Verdict
    phrase: Phrase

    def as_json(self, lang: Lang) -> dict[str, str]:
        message = self.phrase.render(lang).replace("\xa0", " ")
        return {"subject": self.subject, "verdict": self.verdict, "code": self.phrase.key, "message": message}

    def as_text(self, lang: Lang) -> str:
        key, colour = _LABELS[self.verdict]
        label = text(key, lang)
        width = max(len(text(each, lang)) for each, _ in _LABELS.values()) + 2
        said = text("doctor.finding", lang, subject=_named(self.subject), what=self.phrase).rstrip(".") + "."
        lines = wrapped(said, label.ljust(width), " " * width)
        return typer.style(label, fg=colour, bold=True) + lines.removeprefix(label)


def ok(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "ok", phrase(key, **values))


def warning(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "warning", phrase(key, **values))


def fault(subject: str, key: str, /, **values: object) -> DoctorFinding:
    return DoctorFinding(subject, "fault", phrase(key, **values))


def failure(subject: str, error: RampitError) -> DoctorFinding:
    return DoctorFinding(subject, "fault", error.phrase)


def count(findings: Sequence[DoctorFinding], verdict: Verdict) -> int:
    return sum(finding.verdict == verdict for finding in findings)


def summary(findings: Sequence[DoctorFinding]) -> Phrase:
    faults, warnings = count(findings, "fault"), count(findings, "warning")
    key = "doctor.faults_found" if faults else "doctor.warnings_only" if warnings else "doctor.all_well"
    return phrase(key, faults=faults, warnings=warnings)


def _named(subject: str) -> Phrase | str:
    if subject.startswith("lines."):
        return phrase("doctor.subject_line", line=subject.removeprefix("lines."))
    return subject if "." in subject else phrase(f"doctor.subject_{subject}")


# Questions and answers. A bad answer is asked again; the end of input raises EOFError.

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)
# No single letter of the other layout: «н» shares its key with "y".
_YES, _NO = ("y", "yes", "д", "да"), ("n", "no", "н", "нет")


class Terminal(Protocol):
    def show(self, lines: str) -> None: ...

    def read(self, prompt: str) -> str: ...


class Dialogue:
    def __init__(self, terminal: Terminal, lang: Lang) -> None:
        self._terminal, self.lang = terminal, lang

    def say(self, key: str, /, **values: object) -> None:
        self.tell(phrase(key, **values))

    def tell(self, words: Phrase) -> None:
        self._terminal.show(self._worded(words))

    def heading(self, key: str, /, **values: object) -> None:
        title = self._worded(phrase(key, **values))
        self._terminal.show(f"\n{title}\n{'-' * len(title)}")

    def show(self, lines: str) -> None:
        self._terminal.show(lines)

    def wait(self, key: str, /, **values: object) -> None:
        self.say(key, **values)
        self._ask(phrase("calibrate.press_enter"))

    def agrees(self, key: str, /, **values: object) -> bool:
        question = phrase("calibrate.yes_or_no", question=phrase(key, **values))
        while (answer := self._ask(question).lower()) not in _YES + _NO:
            self.say("calibrate.say_yes_or_no")
        return answer in _YES

    def number(self, question: Phrase, least: float, most: float) -> float | None:
        """None for an empty answer."""
        while answer := self._ask(question):
            written = "".join(answer.split()).replace(",", ".").replace("−", "-")
            if _NUMBER.fullmatch(written) and least <= float(written) <= most:
                return float(written)
            self.say("calibrate.say_a_number", least=least, most=most)
        return None

    def _ask(self, question: Phrase) -> str:
        *before, last = self._worded(question).split("\n")
        for line in before:
            self._terminal.show(line)
        return self._terminal.read(f"{last} ").strip()

    def _worded(self, words: Phrase) -> str:
        said = words.render(self.lang)
        return wrapped(said[:1].upper() + said[1:])
