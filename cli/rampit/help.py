"""Commands whose help and usage errors are worded from the texts, in the language asked for.

Typer parses. Its own help is not used, since its words are English and fixed.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from itertools import pairwise, takewhile
from pkgutil import resolve_name
from typing import Any

import typer
from typer._click import Command, Context, HelpFormatter
from typer._click.exceptions import BadOptionUsage, MissingParameter, NoSuchOption
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from rampit.options import EXIT_BAD_INPUT, LangOption
from rampit_schemas.decoding import quoted
from rampit_schemas.texts import LANGUAGES, Lang, Phrase, catalogue, locale_language, phrase, text

# Under each heading, each command's function or table of subcommands, or its `module:name` in `commands`.
Contents = Mapping[str, Mapping[str, Any]]
_Parameter = TyperArgument | TyperOption

_NAMES_WIDTH = 26


class WordedCommand(TyperCommand):
    allow_extra_args = True  # to refuse them in our own words

    def parse_args(self, ctx: Context, args: list[str]) -> list[str]:
        if extra := _parsed(super().parse_args, ctx, args):
            raise _refusal(ctx, phrase("help.extra_arguments", given=quoted(" ".join(extra))))
        return []

    def format_help(self, ctx: Context, formatter: HelpFormatter) -> None:
        _write_head(ctx, formatter)
        with formatter.section(_words(ctx, "help.example")):
            _write_example(ctx, formatter, _path(ctx))


class WordedGroup(TyperGroup):
    """Builds a command only when it is called, so that neither the help nor another command waits for it.

    Its `Contents` are the context's `obj`.
    """

    def parse_args(self, ctx: Context, args: list[str]) -> list[str]:
        ctx.meta.setdefault("lang", _asked_language(args))
        return _parsed(super().parse_args, ctx, args)

    def list_commands(self, ctx: Context) -> list[str]:
        return [name for commands in ctx.obj.values() for name in commands]

    def get_command(self, ctx: Context, cmd_name: str) -> Command:
        for commands in ctx.obj.values():
            if cmd_name in commands:
                return _built(cmd_name, commands[cmd_name])
        cause = phrase("help.no_such_command", name=quoted(cmd_name))
        raise _refusal(ctx, _suggesting(cause, get_close_matches(cmd_name, self.list_commands(ctx))))

    def format_help(self, ctx: Context, formatter: HelpFormatter) -> None:
        _write_head(ctx, formatter)
        path, width = _path(ctx), max(map(len, self.list_commands(ctx)))
        for heading, names in ctx.obj.items():
            with formatter.section(_words(ctx, f"help.{heading}")):
                for name in names:
                    about = _words(ctx, f"help_commands.{' '.join([*path, name])}")
                    formatter.write_dl([(name.ljust(width), about.partition("\n")[0])])
                    if not path:
                        _write_example(ctx, formatter, [name], indent=width + 4)
        if path:
            with formatter.section(_words(ctx, "help.example")):
                _write_example(ctx, formatter, path)
        formatter.write_paragraph()
        formatter.write_text(_words(ctx, "help.more", path=ctx.command_path))


def group_of(contents: Contents, callback: Callable[..., None]) -> typer.Typer:
    """The callback's parameters are the group's own options."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(cls=WordedGroup, context_settings={"obj": contents}, invoke_without_command=True)(callback)
    return app


def needs_command(ctx: typer.Context, lang: LangOption = None) -> None:
    if ctx.invoked_subcommand is None:
        typer.echo(ctx.get_help(), err=True)
        raise typer.Exit(EXIT_BAD_INPUT)


def _built(name: str, source: Any) -> Command:
    source = resolve_name(f"rampit.commands.{source}") if isinstance(source, str) else source
    if isinstance(source, Mapping):
        return typer.main.get_command(group_of({"commands": source}, needs_command))
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, cls=WordedCommand)(source)
    command = typer.main.get_command(app)
    command.params += typer.main.get_command(group_of({}, needs_command)).params  # every one takes --lang
    return command


def _asked_language(args: list[str]) -> Lang:
    """Looks ahead of the parser, since the help or an error may come before it reaches `--lang`."""
    options = list(takewhile("--".__ne__, args))
    joined = [f"{word}={after}" if word == "--lang" else word for word, after in pairwise([*options, ""])]
    asked = [lang for word in joined for lang in LANGUAGES if word == f"--lang={lang}"]
    return asked[-1] if asked else locale_language()


def _words(ctx: Context, key: str, **values: object) -> str:
    return text(key, ctx.meta["lang"], **values)


def _path(ctx: Context) -> list[str]:
    return [*_path(ctx.parent), str(ctx.info_name)] if ctx.parent else []


def _parameters(ctx: Context) -> list[_Parameter]:
    return [each for each in ctx.command.get_params(ctx) if isinstance(each, _Parameter)]


def _placeholders(ctx: Context, written: str) -> str:
    """Puts words such as FILE into the language. A formula's symbols are shorter, and stay."""
    return re.sub("[A-Z_]{3,}", lambda word: _words(ctx, f"help.{word[0]}"), written)


def _name(parameter: _Parameter) -> str:
    return parameter.opts[0] if isinstance(parameter, TyperOption) else str(parameter.metavar)


def _choices(parameter: _Parameter) -> list[str]:
    return [str(choice) for choice in parameter.type_descriptor.choices or ()]


def _range(parameter: _Parameter) -> Phrase | None:
    key = "help.at_least" if parameter.max is None else "help.between"
    return None if parameter.min is None else phrase(key, least=parameter.min, most=parameter.max)


def _write_usage(ctx: Context, formatter: HelpFormatter) -> None:
    pieces = ["[OPTIONS]", "COMMAND [ARGS]..."] if isinstance(ctx.command, TyperGroup) else ["[OPTIONS]"]
    for each in _parameters(ctx):
        if isinstance(each, TyperArgument):
            pieces.append((_name(each) if each.required else f"[{_name(each)}]") + "..." * (each.nargs < 0))
    formatter.write_usage(
        ctx.command_path, _placeholders(ctx, " ".join(pieces)), f"{_words(ctx, 'help.usage')}: "
    )


def _write_head(ctx: Context, formatter: HelpFormatter) -> None:
    _write_usage(ctx, formatter)
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(_words(ctx, f"help_commands.{' '.join(_path(ctx)) or 'rampit'}"))
    for heading, kind in (("help.arguments", TyperArgument), ("help.options", TyperOption)):
        if rows := [(_form(ctx, p), _about(ctx, p)) for p in _parameters(ctx) if isinstance(p, kind)]:
            with formatter.section(_words(ctx, heading)):
                formatter.write_dl(rows, _NAMES_WIDTH)


def _form(ctx: Context, parameter: _Parameter) -> str:
    if isinstance(parameter, TyperArgument):
        return _placeholders(ctx, _name(parameter))
    if parameter.is_flag:
        return " / ".join([*parameter.opts, *parameter.secondary_opts])
    value = "|".join(_choices(parameter)) or _placeholders(ctx, parameter.metavar or "VALUE")
    return f"{_name(parameter)} {value}"


def _about(ctx: Context, parameter: _Parameter) -> str:
    """A parameter's `help`, if it has one, is the key of its text."""
    path, name = _path(ctx), _name(parameter)
    keys = [" ".join([*path[:depth], name]) for depth in range(len(path), -1, -1)]
    listed = next((key for key in keys if key in catalogue("help_options")), None)
    about = _words(ctx, f"help_options.{listed}" if listed else parameter.help or f"help_options.{keys[0]}")
    notes = [limits.render(ctx.meta["lang"])] if (limits := _range(parameter)) else []
    if isinstance(parameter, TyperArgument):
        notes += filter(None, [", ".join(_choices(parameter))])
    elif parameter.required:
        notes.append(_words(ctx, "help.required"))
    elif parameter.default not in (None, "") and not parameter.is_flag:
        notes.append(_words(ctx, "help.default", value=str(parameter.default)))  # as it would be typed
    return f"{about}  [{'; '.join(notes)}]" if notes else about


def _write_example(ctx: Context, formatter: HelpFormatter, path: list[str], indent: int = 0) -> None:
    """A long one is broken before an option, with a backslash, so that it can still be pasted."""
    margin = " " * (formatter.current_indent + indent)
    first, *options = re.split(" (?=--)", _words(ctx, f"help_examples.{' '.join(path)}"))
    line = margin + first
    for option in options:
        if len(f"{line} {option}") > formatter.width - len(" \\"):
            formatter.write(f"{line} \\\n")
            line = f"{margin} "
        line += f" {option}"
    formatter.write(f"{line}\n")


def _parsed(parse: Callable[[Context, list[str]], list[str]], ctx: Context, args: list[str]) -> list[str]:
    try:
        return parse(ctx, args)
    except (NoSuchOption, BadOptionUsage, typer.BadParameter) as error:
        raise _refusal(ctx, _cause(ctx, error)) from None


def _cause(ctx: Context, error: NoSuchOption | BadOptionUsage | typer.BadParameter) -> Phrase:
    if isinstance(error, NoSuchOption):
        cause = phrase("help.no_such_option", name=quoted(error.option_name))
        return _suggesting(cause, sorted(error.possibilities or ()))
    if isinstance(error, BadOptionUsage):
        options = (each for each in _parameters(ctx) if isinstance(each, TyperOption))
        flags = {flag for each in options if each.is_flag for flag in (*each.opts, *each.secondary_opts)}
        key = "help.takes_no_value" if error.option_name in flags else "help.needs_value"
        return phrase(key, name=error.option_name)
    assert isinstance(error.param, _Parameter)
    name, known = _placeholders(ctx, _name(error.param)), ", ".join(_choices(error.param))
    if not isinstance(error, MissingParameter):
        return phrase("help.bad_value", name=name, cause=_what_is_wrong(error.param, error))
    cause = phrase(f"help.missing_{error.param.param_type_name}", name=name)
    return phrase("help.choose_from", cause=cause, known=known) if known else cause


def _what_is_wrong(parameter: _Parameter, error: Exception) -> Phrase:
    from pydantic import ValidationError

    if not isinstance(error.__cause__, ValidationError):  # only a path is checked without pydantic
        return phrase("help.unreadable")
    given = quoted(str(error.__cause__.errors()[0]["input"]))
    if known := _choices(parameter):
        return phrase("help.not_a_choice", given=given, known=", ".join(known))
    if limits := _range(parameter):
        return phrase("help.out_of_range", given=given, range=limits)
    is_whole = parameter.type_descriptor.annotation is int
    return phrase("help.not_whole" if is_whole else "help.not_a_number", given=given)


def _suggesting(cause: Phrase, near: Iterable[str]) -> Phrase:
    return phrase("help.did_you_mean", cause=cause, near=names) if (names := ", ".join(near)) else cause


def _refusal(ctx: Context, cause: Phrase) -> typer.Exit:
    """Prints a usage error, and gives the exit to raise."""
    _write_usage(ctx, usage := ctx.make_formatter())
    hint, error = _words(ctx, "help.try_help", path=ctx.command_path), _words(ctx, "help.error", cause=cause)
    typer.echo(f"{usage.getvalue()}{hint}\n\n{error}", err=True)
    return typer.Exit(EXIT_BAD_INPUT)
