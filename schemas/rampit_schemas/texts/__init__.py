"""Every text shown to people, in Russian and English.

The key `pit.not_open` is the table `[not_open]` of `pit.toml` beside this file. Templates use
`str.format` fields. Numbers get the language's decimal sign, and `{n:plural:blow|blows}` picks a word
by the language's plural rule (Russian: one, few, many). Values are never read as templates.
"""

import os
import string
import tomllib
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

Lang = Literal["ru", "en"]
LANGUAGES: tuple[Lang, ...] = get_args(Lang)
UNKNOWN = "—"

_PLURAL_FORMS = {"ru": ("one", "few", "many"), "en": ("one", "other")}


@dataclass(frozen=True)
class Phrase:
    """A text not yet put into a language, so that it can cross the API and be shown in either."""

    key: str
    values: "Mapping[str, int | float | str | Phrase | tuple[Phrase, ...] | None]" = field(
        default_factory=dict
    )

    def render(self, lang: Lang) -> str:
        return _Formatter(lang).vformat(template(self.key, lang), (), self.values)


def phrase(key: str, /, **values: object) -> Phrase:
    """Paths, exceptions and the like are kept as their text."""
    kept = (int, float, str, Phrase, tuple, type(None))
    return Phrase(key, {name: v if isinstance(v, kept) else str(v) for name, v in values.items()})


def text(key: str, lang: Lang, /, **values: object) -> str:
    return phrase(key, **values).render(lang)


def number(value: float | None, lang: Lang, spec: str = "g") -> str:
    """A number with the language's decimal sign; a dash for an unknown one, never a zero."""
    if value is None:
        return UNKNOWN
    written = format(value, spec.replace(".", "z.") if spec.startswith((".", "+.")) else spec)
    return written.replace(".", ",") if lang == "ru" else written


def locale_language() -> Lang:
    setting = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    return "ru" if setting.lower().startswith("ru") else "en"


def template(key: str, lang: Lang) -> str:
    area, _, name = key.partition(".")
    return catalogue(area)[name][lang]


@cache
def catalogue(area: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{area}.toml").read_text(encoding="utf-8"))


class _Formatter(string.Formatter):
    def __init__(self, lang: Lang) -> None:
        self._lang = lang

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Phrase):
            return value.render(self._lang)
        if isinstance(value, tuple):
            return (format_spec or "; ").join(self.format_field(item, "") for item in value)
        if format_spec.startswith("plural:"):
            return _plural(value, format_spec.removeprefix("plural:").split("|"), self._lang)
        if value is None or isinstance(value, float) or (isinstance(value, int) and "." in format_spec):
            return number(value, self._lang, format_spec or "g")
        return format(value, format_spec)


def _plural(count: float, words: list[str], lang: Lang) -> str:
    from babel import Locale  # slow to import, and few texts need it

    by_form = dict(zip(_PLURAL_FORMS[lang], words, strict=True))
    return by_form.get(Locale(lang).plural_form(count), words[1])


# The language of the command that is running, for the lines that a service logs by itself.
SPOKEN: ContextVar[Lang | None] = ContextVar("spoken", default=None)
