"""The surface of a command line: its commands, arguments and flags, without the help."""

import re
from enum import EnumType
from typing import Literal, get_args, get_origin

import typer
from typer.core import TyperGroup

from tests.released.python_names import plain


def describe(app):
    return _command(("rampit",), typer.main.get_command(app), None)


def _command(path, command, parent):
    surface = {path: {}}
    # Parsing lets a group load its subcommands.
    context = command.make_context(path[-1], [], parent, resilient_parsing=True)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for place, argument in enumerate(arguments, start=1):
        surface[*path, f"argument {place}"] = _traits(argument)
    for option in command.params:
        if option not in arguments:
            takes = "nothing" if option.is_flag or option.count else "a value"
            for flag in (*option.opts, *option.secondary_opts):
                surface[*path, flag] = {"takes": takes} | _traits(option)
    if isinstance(command, TyperGroup):
        for name in sorted(command.list_commands(context)):
            surface |= _command((*path, name), command.get_command(context, name), context)
    return surface


def _traits(parameter):
    kind = parameter.type_descriptor.annotation
    traits = {"required": True} if parameter.required else {"default": plain(parameter.default)}
    if parameter.multiple or parameter.nargs != 1:
        traits["repeats"] = True
    if isinstance(kind, EnumType):
        traits["choices"] = plain(list(kind))
    elif get_origin(kind) is Literal:
        traits["choices"] = list(get_args(kind))
    elif re.fullmatch(r"[a-z_-]+(\|[a-z_-]+)+", parameter.metavar or ""):  # checked by the command itself
        traits["choices"] = parameter.metavar.split("|")
    elif kind in (int, float):
        traits["parsed_as"] = kind.__name__
    others = {"minimum": parameter.min, "maximum": parameter.max, "variable": parameter.envvar}
    return traits | {name: value for name, value in others.items() if value is not None}
