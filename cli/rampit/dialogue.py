"""The doctor's findings and a calibration's questions, worded for a narrow terminal."""

import re
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.kinds import SENSOR_OF
from rampit_schemas.texts import Lang, Phrase, number, phrase, text

if TYPE_CHECKING:
    from rampit_daemon.commissioning.bench import DoctorFinding
    from rampit_daemon.commissioning.calibration_steps import SettingChange

_WIDEST = 100
_COLOURS = {"ok": "green", "warning": "yellow", "fault": "red"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)
# No single letter of the other layout: «н» shares its key with "y".
_YES, _NO = ("y", "yes", "д", "да"), ("n", "no", "н", "нет")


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


def finding_text(finding: "DoctorFinding", lang: Lang) -> str:
    labels = {verdict: text(f"doctor.{verdict}", lang) for verdict in _COLOURS}
    label, width = labels[finding.verdict], max(map(len, labels.values())) + 2
    said = text("doctor.finding", lang, subject=_subject(finding.subject, lang), what=finding.phrase)
    lines = wrapped(said.rstrip(".") + ".", label.ljust(width), " " * width)
    return typer.style(label, fg=_COLOURS[finding.verdict], bold=True) + lines.removeprefix(label)


def _subject(subject: str, lang: Lang) -> str:
    if subject.startswith("lines."):
        return text("doctor.subject_line", lang, line=subject.removeprefix("lines."))
    if subject in SENSOR_OF:
        return text(f"sensor.{subject}", lang)
    return subject if "." in subject else text(f"doctor.subject_{subject}", lang)


class ConsoleDialogue:
    """A calibration's `Dialogue`. A bad answer is asked again; the end of input raises EOFError."""

    def __init__(self, lang: Lang) -> None:
        self._lang = lang

    def say(self, key: str, /, **values: object) -> None:
        self.show(self._worded(phrase(key, **values)))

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

    def begin_step(self, step: str, place: int, of: int) -> None:
        self._heading(phrase("calibrate.heading", n=place, of=of, step=phrase(f"calibrate.step_{step}")))

    def retries(self, error: RampitError) -> bool:
        self.say("calibrate.failed", cause=error.message(self._lang).rstrip("."))
        return self.agrees("calibrate.again")

    def approves(self, changes: "Sequence[SettingChange]") -> bool:
        self._heading(phrase("calibrate.result"))
        rows = [("", text("calibrate.old", self._lang), text("calibrate.new", self._lang))]
        rows += [(key, self._setting(was), self._setting(now)) for key, was, now in changes]
        self.show("\n".join(f"{key:16}{was:>16}{now:>16}" for key, was, now in rows) + "\n")
        return self.agrees("calibrate.save")

    def show(self, lines: str) -> None:
        typer.echo(lines)

    def read(self, prompt: str) -> str:
        import termios  # POSIX only, and `--help` imports this module

        if sys.stdin.isatty():
            # A second press of Enter must not answer the next question before the crane has moved.
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
        try:
            return input(prompt)
        except UnicodeDecodeError:  # half of a Cyrillic letter, left by a backspace
            return "?"

    def _ask(self, question: Phrase) -> str:
        *before, last = self._worded(question).split("\n")
        for line in before:
            self.show(line)
        return self.read(f"{last} ").strip()

    def _heading(self, words: Phrase) -> None:
        title = self._worded(words)
        self.show(f"\n{title}\n{'-' * len(title)}")

    def _setting(self, value: float | tuple[object, ...]) -> str:
        if isinstance(value, tuple):
            return text("calibrate.rows", self._lang, n=len(value)) if value else number(None, self._lang)
        return number(value, self._lang)

    def _worded(self, words: Phrase) -> str:
        said = words.render(self._lang)
        return wrapped(said[:1].upper() + said[1:])
