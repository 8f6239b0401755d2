"""A small form and its editors. It stays open, with all that was typed, until the daemon has taken it."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import ValidationError
from rich.text import Text
from textual import events
from textual.actions import SkipAction
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static, TextArea

from rampit_schemas.errors import RampitError, cause_of
from rampit_schemas.texts import Phrase
from rampit_tui.fields import ChoiceField, Field, TableField, TicksField, TypedField, cells
from rampit_tui.keys import RepeatFilter
from rampit_tui.panels.bars import KeyHint
from rampit_tui.panels.layout import spread
from rampit_tui.screens.dialog import Dialog
from rampit_tui.view import View, capital, told

Values = dict[str, Any]


class LineEditor(Input):
    def __init__(self, field: TypedField) -> None:
        super().__init__(field.start, compact=True, classes="editor")
        self._field = field
        self.cursor_blink = False

    def given(self) -> Any:
        return self._field.read(typed) if (typed := self.value.strip()) else None


class TableEditor(TextArea):
    def __init__(self, field: TableField) -> None:
        super().__init__(show_line_numbers=True, compact=True, highlight_cursor_line=False, classes="editor")
        self._field = field
        self.cursor_blink = False

    def given(self) -> Any:
        lines = enumerate(self.text.splitlines(), start=1)
        return tuple(self._row(place, line) for place, line in lines if line.strip()) or None

    def _row(self, place: int, line: str) -> Any:
        try:
            return self._field.read_row(cells(line))
        except RampitError as error:
            raise RampitError("form.in_row", row=place, cause=error.phrase) from None
        except ValidationError as error:
            raise RampitError("form.in_row", row=place, cause=cause_of(error.errors()[0])) from None


class ChoiceEditor(Widget, can_focus=True):
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [("left", "turn(-1)"), ("right,space", "turn(1)")]

    def __init__(self, field: ChoiceField) -> None:
        super().__init__(classes="editor")
        self._options = list(field.options.items())
        self._place = list(field.options).index(field.start) if field.start in field.options else 0

    def given(self) -> Any:
        return self._options[self._place][0]

    def render(self) -> Text:
        label, room = self._options[self._place][1], self.size.width - 4
        shown = label if len(label) <= room else f"…{label[1 - room :]}"  # a path's end tells more
        return spread(f"← {shown}", " →", self.size.width)

    def action_turn(self, step: int) -> None:
        self._place = (self._place + step) % len(self._options)
        self.refresh()

    def on_click(self, event: events.Click) -> None:
        self.action_turn(-1 if event.x < 2 else 1)


class TicksEditor(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [("space", "select")]

    def __init__(self, field: TicksField) -> None:
        self._field, self._values, self._ticked = field, list(field.options), set(field.start)
        super().__init__(*map(self._prompt, self._values), compact=True, classes="editor")
        self.highlighted = 0

    def given(self) -> Any:
        if self._field.one:
            return self._values[self.highlighted or 0]
        return tuple(value for value in self._values if value in self._ticked) or None

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        value = self._values[event.option_index]
        self._ticked ^= {value}
        self.replace_option_prompt_at_index(event.option_index, self._prompt(value))

    def _prompt(self, value: Any) -> Text:
        box = "" if self._field.one else "[×] " if value in self._ticked else "[ ] "
        return Text(box + self._field.options[value])


Editor = LineEditor | TableEditor | ChoiceEditor | TicksEditor
_EDITORS: dict[type[Field], Callable[[Any], Editor]] = {
    TypedField: LineEditor,
    TableField: TableEditor,
    ChoiceField: ChoiceEditor,
    TicksField: TicksEditor,
}


@dataclass(frozen=True)
class Form:
    """`submit` gets the values that were given, and returns False if the foreman thought better of it."""

    heading: str
    fields: Sequence[Field]
    submit: Callable[[Values], Awaitable[bool]]
    intro: str = ""
    verb: str = "form.record"


class FormScreen(Dialog[bool]):
    AUTO_FOCUS = ".editor"
    BINDINGS: ClassVar[list[BindingType]] = [
        ("f2", "submit"),
        # With priority the focus moves before the next key is handed out, so that on a slow computer
        # figures typed ahead cannot land in the field before.
        Binding("tab", "app.focus_next", priority=True),
        Binding("enter", "enter", priority=True),
        Binding("down", "arrow(True)", priority=True),
        Binding("up", "arrow(False)", priority=True),
    ]

    def __init__(self, view: View, form: Form, repeats: RepeatFilter) -> None:
        super().__init__(view, form.heading)
        self._form, self._repeats = form, repeats
        self._editors = [_EDITORS[type(field)](field) for field in form.fields]
        self._remark = Static(id="remark")
        self._sending = False

    def body(self) -> ComposeResult:
        with _Fields(id="fields"):
            if self._form.intro:
                yield Static(Text(self._form.intro), id="intro")
            for place, field in enumerate(self._form.fields):
                label = Static(Text(capital(self.view.say(field.label))), classes="label")
                if isinstance(field, TableField | TicksField):
                    yield from (label, self._editors[place])
                else:
                    yield Horizontal(label, self._editors[place], classes="field")
        yield self._remark

    def keys(self) -> Sequence[KeyHint]:
        say = self.view.say
        return [
            KeyHint("F2", say(self._form.verb), "screen.submit", due=True),
            KeyHint("Enter", say("form.next"), "screen.advance"),
            KeyHint("Esc", say("form.cancel"), "screen.leave"),
        ]

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        place = next((place for place, editor in enumerate(self._editors) if editor is event.widget), None)
        if place is not None and not self._remark.has_class("-fault"):
            hint = _hint(self._form.fields[place])
            self._remark.update(Text(self.view.say(hint) if hint else ""))

    def on_input_changed(self) -> None:
        self._remark.remove_class("-fault")

    def action_enter(self) -> None:
        if isinstance(self.focused, TableEditor):
            raise SkipAction
        self.action_advance()

    def action_arrow(self, down: bool) -> None:
        if isinstance(self.focused, TableEditor | TicksEditor):
            raise SkipAction
        (self.focus_next if down else self.focus_previous)(".editor")

    def action_advance(self) -> None:
        if self.focused is self._editors[-1]:
            self._editors[-1].call_later(self.action_submit)  # after the keys that it still holds
        else:
            self.focus_next(".editor")

    def action_leave(self) -> None:
        if not self._sending:  # else the foreman could not tell whether it was recorded
            super().action_leave()

    def action_submit(self) -> None:
        self._repeats.is_repeat("record")
        if not self._sending and (values := self._values()) is not None:
            self._sending = True
            self._remark.remove_class("-fault").update(Text(self.view.say("tui.sending")))
            self.run_worker(self._send(values))

    def _values(self) -> Values | None:
        values = {}
        for place, field in enumerate(self._form.fields):
            try:
                values[field.name] = self._editors[place].given()
            except RampitError as error:
                self._complain(error.phrase, field.name)
                return None
        return {name: value for name, value in values.items() if value is not None}

    async def _send(self, values: Values) -> None:
        try:
            if await self._form.submit(values):
                self.leave(True)
                return
            self._remark.update("")
        except ValidationError as error:
            first = error.errors()[0]
            self._complain(cause_of(first), *first["loc"])
        except Exception as error:
            self._complain(told(error))
        self._sending = False

    def _complain(self, cause: Phrase, *names: object) -> None:
        words = cause.render(self.view.lang)
        for place, field in enumerate(self._form.fields):
            if field.name in names:
                words = f"{self.view.say(field.label)}: {words}"
                self._editors[place].focus()
                break
        self._remark.add_class("-fault").update(Text(f"× {capital(words)}"))


class _Fields(VerticalScroll, can_focus=False, inherit_bindings=False):
    """The arrows move between fields, and the box scrolls to follow."""


def _hint(field: Field) -> str | None:
    if field.hint:
        return field.hint
    if isinstance(field, TicksField):
        return "form.hint_one" if field.one else "form.hint_ticks"
    return "form.hint_choice" if isinstance(field, ChoiceField) else None
