"""A command needs its model, a place in `Command`, and one handler."""

from typing import get_args

from rampit_calc.late import entries_for
from rampit_daemon.commands.dispatch import handle
from rampit_schemas.api import commands

MODELS = {
    model
    for model in vars(commands).values()
    if isinstance(model, type) and issubclass(model, commands.BaseCommand) and "do" in model.model_fields
}


def names(models):
    return sorted(model.__name__ for model in models)


def test_every_command_is_in_the_union():
    assert names(get_args(get_args(commands.Command)[0])) == names(MODELS)


def test_every_command_has_one_handler_in_the_daemon_or_among_the_late_entries():
    handled = [model for model in (*handle.registry, *entries_for.registry) if model is not object]
    assert names(handled) == names(MODELS)
