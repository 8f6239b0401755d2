"""Boxes over the page: a notice, a question, and a short list to pick from."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import OptionList, Static

from rampit_tui.keys import RepeatFilter
from rampit_tui.panels.bars import KeyHint, paint_keys
from rampit_tui.panels.layout import PaintedWidget, spread
from rampit_tui.view import View

T = TypeVar("T")
_WIDTH = 54


class Dialog(ModalScreen[T | None]):
    """Escape gives None."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "leave")]

    def __init__(self, view: View, heading: str) -> None:
        super().__init__()
        self.view, self._heading = view, heading
        self._left_with: list[T | None] = []

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def keys(self) -> Sequence[KeyHint]:
        return [KeyHint("Esc", self.view.say("form.close"), "screen.leave")]

    def compose(self) -> ComposeResult:
        with Vertical(id="box") as box:
            box.border_title = Text(f" {self._heading} ")
            yield from self.body()
            yield PaintedWidget(
                self.view, lambda view, *size: paint_keys(view, self.keys(), *size), id="keys"
            )

    def action_leave(self) -> None:
        self.leave(None)

    def leave(self, result: T | None) -> None:
        """Once only, and not before any dialog above this one has gone."""
        if not self._left_with:
            self._left_with = [result]
            self.on_screen_resume()

    def on_screen_resume(self) -> None:
        if self._left_with and self.is_active:
            self.dismiss(self._left_with[0])


class Notice(Dialog[bool]):
    AUTO_FOCUS = "#words"

    def __init__(self, view: View, heading: str, words: Text) -> None:
        super().__init__(view, heading)
        self._words = words

    def body(self) -> ComposeResult:
        yield VerticalScroll(Static(self._words), id="words")


class Question(Notice):
    """Only F2 says yes, and not the second stroke of the F2 that sent the form."""

    BINDINGS: ClassVar[list[BindingType]] = [("f2", "agree")]

    def __init__(self, view: View, words: str, repeats: RepeatFilter) -> None:
        super().__init__(view, view.say("form.check"), Text(words))
        self._repeats = repeats

    def keys(self) -> Sequence[KeyHint]:
        say = self.view.say
        return [
            KeyHint("F2", say("form.agree"), "screen.agree"),
            KeyHint("Esc", say("form.disagree"), "screen.leave"),
        ]

    def action_agree(self) -> None:
        if not self._repeats.is_repeat("record"):
            self.leave(True)


class Menu(Dialog[int]):
    """A short list, picked from by the arrows, a touch, or its figures, which are alike on every layout.

    `lines` are each a label and the key that does the same from outside the menu.
    """

    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [(str(place + 1), f"pick({place})") for place in range(9)]

    def __init__(self, view: View, heading: str, lines: Sequence[tuple[str, str]]) -> None:
        super().__init__(view, heading)
        self._lines = lines

    def body(self) -> ComposeResult:
        gap = "\n" if self.app.size.height >= 30 else ""
        prompts = (
            spread(Text.assemble((f" {place}  ", "bold"), label), f"{key} ", _WIDTH) + gap
            for place, (label, key) in enumerate(self._lines, start=1)
        )
        yield OptionList(*prompts, compact=True)

    def keys(self) -> Sequence[KeyHint]:
        return [KeyHint("Esc", self.view.say("tui.back"), "screen.leave")]

    def action_pick(self, place: int) -> None:
        if place < len(self._lines):
            self.leave(place)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.leave(event.option_index)
