"""Every action, in the menu's order, with its key. Its label is the text `tui_menu.<name>`."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import NamedTuple

from rich.text import Text

from rampit_schemas.errors import RampitError
from rampit_schemas.works.kinds import WORK_NAMED, is_foreign
from rampit_schemas.works.pit import Pit
from rampit_tui.actions import corrections, notes, papers, pits, shift, sticks
from rampit_tui.actions.context import ActionContext
from rampit_tui.panels.layout import fitted
from rampit_tui.screens.dialog import Menu, Notice

_HELP_COLUMN = 36


class Action(NamedTuple):
    """Without `run`, it is the app's action of that name.

    It is not offered at work of a kind that lacks the command or the kind of stage that it `needs`.
    """

    name: str
    key: str = ""
    run: Callable[[ActionContext], Awaitable[None]] | None = None
    needs: str = ""


async def show_help(context: ActionContext) -> None:
    view = context.view
    keyed = sorted((-len(each.key), each.key, each.name) for each in ACTIONS.values() if each.key)
    cells = [
        fitted(Text.assemble((key.ljust(3), "bold"), view.say(f"tui_menu.{name}")), _HELP_COLUMN)
        for _, key, name in keyed
    ]
    half = (len(cells) + 1) // 2
    rows = [Text(" ").join(cells[row::half]) for row in range(half)]
    words = Text("\n").join([Text(view.say("tui_menu.help_words"), view.palette.accent), *rows])
    await context.ask(Notice(view, context.heading("help"), words))


MENU: dict[str, tuple[Action, ...]] = {
    "shift": (
        Action("open_shift", "O", shift.open_shift),
        Action("close_shift", "", shift.close_shift),
        Action("devices", "I", shift.devices),
        Action("set_aside", "", shift.set_aside),
        Action("export", "E", sticks.export),
        Action("copy_journal", "", sticks.copy_journal),
        Action("take_schedule", "", sticks.take_schedule),
        Action("set_time", "", shift.set_time),
    ),
    "pit": (
        Action("begin_next", "F5", pits.begin_next),
        Action("begin_chosen", "P", pits.begin_chosen),
        Action("next_stage", "F6", pits.next_stage),
        Action("portion", "", pits.portion, needs="portion"),
        Action("other_stage", "", pits.other_stage),
        Action("finish", "", pits.finish, needs="finish"),
        Action("change_rammer", "", pits.change_rammer),
        Action("close", "F7", pits.close),
        Action("give_up", "", pits.give_up),
    ),
    "level": (
        Action("shot", "F8", shift.shot),
        Action("typed_shot", "T", shift.typed_shot),
        Action("measure_point", "R", shift.measure_point),
        Action("clear_points", "", shift.clear_points),
        Action("floor_shot", "", shift.floor_shot),
        Action("ask_shot", "S", shift.ask_shot),
        Action("type_depth", "D", shift.type_depth),
        Action("set_up", "U", shift.set_up),
    ),
    "blows": (
        Action("add_blow", "B", pits.add_blow),
        Action("add_measured_blow", "", pits.add_measured_blow),
        Action("hold", "H", pits.hold),
        Action("strays", "A", pits.strays),
        Action("acknowledge", "F9", pits.acknowledge),
        Action("ram_again", "", papers.ram_again),
    ),
    "notes": (
        Action("centre", "C", notes.centre),
        Action("moisture", "W", notes.moisture),
        Action("concreting", "", notes.concreting),
        Action("note", "N", notes.note),
        Action("approve", "", notes.approve),
    ),
    "trial": (
        Action("begin_trial", "", pits.begin_trial),
        Action("shaft", "", papers.shaft, needs="record_shaft"),
        Action("load_test", "", papers.load_test, needs="record_load_test"),
        Action("adopt", "", papers.adopt, needs="adopt_reference"),
        Action("waive_trial", "", papers.waive_trial),
        Action("control_densities", "", papers.control_densities),
        Action("control_blows", "", papers.control_blows),
        Action("approve_test", "", papers.approve_test),
        Action("withdraw_test", "", papers.withdraw_test),
    ),
    "corrections": (
        Action("renumber", "", notes.renumber),
        Action("void", "", notes.void),
        Action("insert_blow", "", notes.insert_blow),
        Action("correct_readings", "", notes.correct_readings),
        Action("undo", "", corrections.undo),
        Action("correct_depth", "", corrections.correct_depth),
        Action("insert_reading", "", corrections.insert_reading),
        Action("correct_portion", "", corrections.correct_portion, needs="portion"),
        Action("move_blows", "", corrections.move_blows),
    ),
    "particulars": (
        Action("correct_design", "", corrections.correct_design),
        Action("correct_rammer", "", corrections.correct_rammer),
        Action("cancel_pit", "", corrections.cancel_pit),
        Action("correct_shift", "", corrections.correct_shift),
        Action("correct_header", "", corrections.correct_header),
        Action("correct_set_up", "", corrections.correct_set_up),
        Action("insert_set_up", "", corrections.insert_set_up),
        Action("insert_dug_out", "", corrections.insert_dug_out),
        Action("correct_outcome", "", corrections.correct_outcome),
    ),
    "screen": (
        Action("ramming", "F2"),
        Action("journal", "F3"),
        Action("plan", "F4"),
        Action("language", "L"),
        Action("daylight", "V"),
        Action("help", "F1", show_help),
        Action("quit"),
    ),
}
ACTIONS = {action.name: action for actions in (*MENU.values(), [Action("menu", "M")]) for action in actions}


def offered(group: str, pit: Pit | None) -> list[Action]:
    return [action for action in MENU[group] if not (pit and is_foreign(action.needs, WORK_NAMED[pit.work]))]


async def choose_action(context: ActionContext) -> Action | None:
    """Escape goes back a level."""
    view, groups, pit = context.view, list(MENU), context.view.pit
    with suppress(RampitError):  # the menu must open on a pit's page that has not come yet
        pit = context.looked_at or pit
    lines = [(view.say(f"tui_menu.group_{group}"), "") for group in groups]
    while (place := await context.ask(Menu(view, view.say("tui_menu.menu"), lines))) is not None:
        actions = offered(groups[place], pit)
        listed = [(view.say(f"tui_menu.{action.name}"), action.key) for action in actions]
        if (picked := await context.ask(Menu(view, lines[place][0], listed))) is not None:
            return actions[picked]
    return None
