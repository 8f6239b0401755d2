"""A surface as a table of things and their traits: its file, and what counts as breaking it.

A thing is named by its path, such as ("rampit", "export", "--out"). In the file each has one line, indented
under its parent. A trait that is not named below must stay equal.
"""

import json
import re
from pathlib import Path

RELEASE = Path(__file__).with_name("41da2e3")

_WORD = re.compile(r"(?:(?<!\w)[-+−±])?\d+(?:[.,:]\d+)*|[^\W\d]+|[?*≥]")
_MAY_GROW = ("types", "bases", "values")
# These may be loosened or dropped, and none may be added. Each says whether the new one is as loose.
_LIMITS = {
    "required": lambda was, now: True,
    "choices": lambda was, now: all(choice in now for choice in was),
    "parsed_as": lambda was, now: was == now,
    "pattern": lambda was, now: was == now,
    **dict.fromkeys(("minimum", "exclusiveMinimum", "minLength", "minItems"), lambda was, now: now <= was),
    **dict.fromkeys(("maximum", "exclusiveMaximum", "maxLength", "maxItems"), lambda was, now: now >= was),
}


def write(file, surface):
    lines = (
        "  " * (len(path) - 1) + path[-1] + (f"\t{_json(traits)}" if traits else "")
        for path, traits in surface.items()
    )
    file.write_text("\n".join(lines) + "\n", encoding="utf-8")


def read(file):
    surface, path = {}, ()
    for line in file.read_text(encoding="utf-8").splitlines():
        name, _, traits = line.partition("\t")
        path = (*path[: (len(name) - len(name.lstrip())) // 2], name.lstrip())
        surface[path] = json.loads(traits or "{}")
    return surface


def breaks(released, today):
    """One line for each removal, change or narrowing. Additions give none."""
    found = []
    for path in released | today:
        if len(path) > 1 and not (path[:-1] in released and path[:-1] in today):
            continue  # its parent is new, or is reported
        name = " > ".join(path)
        if path not in today:
            found.append(f"{name}: is gone")
        elif path in released:
            found += [f"{name}: {change}" for change in _changes(released[path], today[path])]
        elif today[path].get("required"):
            found.append(f"{name}: is new and required")
    return found


def differences(released, today, place="", reworded=()):
    """Where two JSON values differ. Keys that only today's has are additions.

    Under a key that is `reworded`, today's text may have more words.
    """
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key in reworded and key in today:
                yield from lost_words(value, today[key], f"{place}/{key}")
            elif key in today:
                yield from differences(value, today[key], f"{place}/{key}", reworded)
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{place}/{index}", reworded)
    elif isinstance(released, list) and isinstance(today, list):
        alike = [not any(differences(*pair)) for pair in zip(released, today, strict=False)]
        start = [*alike, False].index(False)
        yield f"{place} from item {start} was {_brief(released[start:])}, is {_brief(today[start:])}"
    elif released != today or isinstance(released, bool) != isinstance(today, bool):
        yield f"{place} was {_brief(released)}, is {_brief(today)}"


def lost_words(released, today, place):
    """The first word or figure of the release's text that today's lacks, in its place among the others."""
    words, left = _WORD.findall(released), iter(_WORD.findall(today))
    if (at := next((at for at, word in enumerate(words) if word not in left), None)) is not None:
        yield f"{place} lost «{words[at]}» after «{' '.join(words[max(at - 12, 0) : at])}»"


def _changes(released, today):
    for trait, now in today.items():
        if trait in _LIMITS and not (trait in released and _LIMITS[trait](released[trait], now)):
            yield f"{trait} was {_json(released.get(trait))}, is {_json(now)}"
    for trait, was in released.items():
        if trait in _MAY_GROW:
            if lost := [each for each in was if each not in today.get(trait, ())]:
                yield f"{trait} lost {_json(lost)}"
        elif trait not in _LIMITS:
            yield from (line[1:] for line in differences({trait: was}, today))


def _json(value):
    return json.dumps(value, ensure_ascii=False)


def _brief(value):
    return _json(value)[:400]
