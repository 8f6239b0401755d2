"""The surface of Python modules: what `__all__` names, and how each is called."""

import dataclasses
import inspect
import re
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import PurePath
from types import UnionType
from typing import Literal, Union, get_args, get_origin

from pydantic import BaseModel
from textual.app import App

PROGRAMS = ("rampit.console", "rampit.fitness")  # deploy/ runs them by name; they have no `__all__`

_PROTOCOLS = re.compile(r"__(a?enter|a?exit|a?iter|a?next|call|len|getitem|contains)__")
_ASSIGNED = re.compile(r"\bself\.([a-z]\w*)(?=(?:, self\.\w+)*(?::[^=\n]+)? = )")


def of_modules(names):
    modules = []
    for name in names:
        with suppress(ModuleNotFoundError):  # the comparison names it as gone
            modules.append(import_module(name))
    return describe(modules)


def describe(modules):
    offered = {(m.__name__, name): getattr(m, name) for m in modules for name in _offered(m)}
    classes = {path: thing for path, thing in offered.items() if inspect.isclass(thing)}
    surface = {}
    for module in modules:
        surface[module.__name__,] = {}
        for path, thing in offered.items():
            if path[0] == module.__name__:
                surface |= _class(path, thing, classes) if path in classes else _thing(path, thing)
    return surface


def plain(value):
    """As JSON, and without the names of classes, which are free to change."""
    if isinstance(value, Enum):
        return plain(value.value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, BaseModel):
        return plain(dict(value))
    if dataclasses.is_dataclass(value) and not inspect.isclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value))
    if isinstance(value, tuple | list):
        return [plain(each) for each in value]
    return str(value) if isinstance(value, PurePath | bytes) else "<object>"


def _offered(module):
    names = {name for name in getattr(module, "__all__", ()) if hasattr(module, name)}
    if module.__name__ in PROGRAMS:
        functions = inspect.getmembers(module, inspect.isfunction)
        names |= {name for name, each in functions if name[0] != "_" and each.__module__ == module.__name__}
    return sorted(names)


def _thing(path, thing):
    if get_origin(thing) is Literal:
        return {path: {"values": list(get_args(thing))}}
    if get_origin(thing) in (Union, UnionType):
        return {path: {"kind": "union"}}
    if callable(thing):
        return _function(path, thing)
    return {path: {"value": plain(thing)}}


def _function(path, function, skip=0):
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    inner = inspect.unwrap(function)
    is_async = inspect.iscoroutinefunction(inner) or inspect.isasyncgenfunction(inner)
    return {path: {"kind": "async def" if is_async else "def"}} | _parameters(path, parameters, {})


def _parameters(path, parameters, made_defaults):
    surface = {}
    for place, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            surface[*path, "*" if each.kind is each.VAR_POSITIONAL else "**"] = {}
            continue
        traits = {} if each.kind is each.KEYWORD_ONLY else {"place": place}
        default = made_defaults.get(each.name, each.default)
        traits |= {"required": True} if default is each.empty else {"default": plain(default)}
        if each.kind is each.POSITIONAL_ONLY:
            surface[*path, f"#{place}"] = traits
        else:
            surface[*path, each.name] = traits
    return surface


def _class(path, cls, classes):
    bases = [base.__name__ for base in cls.__mro__[:-1] if base.__module__ == "builtins"]
    bases += [".".join(name) for name, other in classes.items() if other in cls.__mro__[1:]]
    surface = {path: {"kind": "class"} | ({"bases": bases} if bases else {}), (*path, "()"): {}}
    surface |= _parameters((*path, "()"), *_constructor(cls))
    for name in _members(cls):
        member = inspect.getattr_static(cls, name, None)
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            surface |= _function((*path, f".{name}"), getattr(cls, name), skip=inspect.isfunction(member))
        else:  # a field may become a property
            surface[*path, f".{name}"] = {"kind": "attribute"}
    return surface


def _constructor(cls):
    """Its parameters, and the defaults that factories make."""
    if issubclass(cls, BaseModel):
        fields = cls.model_fields
        made = {
            name: field.get_default(call_default_factory=True)
            for name, field in fields.items()
            if not field.is_required()
        }
        return [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in fields], made
    if getattr(cls, "_is_protocol", False):
        return [], {}
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    made = {each.name: each.default_factory() for each in fields if callable(each.default_factory)}
    return inspect.signature(cls).parameters.values(), made


def _members(cls):
    """Those that rampit itself declares, not a library's base class."""
    names, package = set(), cls.__module__.partition(".")[0]
    for base in cls.__mro__:
        if base.__module__.startswith(("rampit", package)):
            names |= {*vars(base), *inspect.get_annotations(base), *_assigned(base)}
    if issubclass(cls, BaseModel):
        names = names - {"model_config"} | set(cls.model_fields)
    if issubclass(cls, App):  # its hooks are called by Textual alone
        names = {name for name in names if not (hasattr(App, name) or name.startswith(("on_", "action_")))}
    return sorted(name for name in names if name[0] != "_" or _PROTOCOLS.fullmatch(name))


@cache
def _assigned(cls):
    """The attributes that its methods set on an instance."""
    names = []
    for method in filter(inspect.isfunction, vars(cls).values()):
        with suppress(OSError):  # a generated method has no source
            names += _ASSIGNED.findall(inspect.getsource(method))
    return names
