import ast
import re
import string
from pathlib import Path
from typing import get_args

import pytest

from rampit_schemas import texts
from rampit_schemas.records.job import Alarm, AlarmCode
from rampit_schemas.texts import catalogue, number, phrase, text
from rampit_schemas.works.design import pit_key
from rampit_schemas.works.pit_phrases import alarm_phrase

ROOT = Path(__file__).parents[2]
AREAS = sorted(path.stem for path in Path(texts.__file__).parent.glob("*.toml"))


def fields(template):
    parts = string.Formatter().parse(template)
    return {name for _, name, spec, _ in parts if name and not spec.startswith("plural:")}


@pytest.mark.parametrize("area", AREAS)
def test_every_text_is_in_both_languages_with_the_same_values(area):
    for name, entry in catalogue(area).items():
        assert entry.keys() == {"en", "ru"}, name
        assert fields(entry["en"]) == fields(entry["ru"]), name
        for lang, forms in (("en", 2), ("ru", 3)):
            assert all(
                len(words.split("|")) == forms for words in re.findall(r":plural:([^}]*)", entry[lang])
            )


def test_every_key_given_to_a_text_function_exists():
    keys = {
        node.args[0].value
        for path in ROOT.glob("*/rampit*/**/*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and re.fullmatch(r"phrase|text|invalid|\w+Error", getattr(node.func, "id", ""))
        and node.args
        and re.fullmatch(r"[a-z_]+\.\w+", str(getattr(node.args[0], "value", "")))
    }
    known = {f"{area}.{name}" for area in AREAS for name in catalogue(area)}
    assert len(keys) > 200
    assert keys - known == set()


@pytest.mark.parametrize("code", get_args(AlarmCode))
def test_every_warning_has_words(code):
    worded = alarm_phrase(Alarm(code=code, about=1, measured=1.0, allowed=2.0))
    assert re.search("[а-я]", worded.render("ru"))


@pytest.mark.parametrize(("count", "words"), [(1, "лёгкий удар"), (3, "лёгких удара"), (11, "лёгких ударов")])
def test_russian_plurals(count, words):
    assert text("journal.finished_by_blows", "ru", count=count) == f"{count} {words}"


def test_numbers_and_users_text():
    assert [number(value, "ru", ".2f") for value in (1.2, -0.001, None)] == ["1,20", "0,00", "—"]
    assert number(-0.2, "en", "+.0f") == "+0"
    assert phrase("journal.text", text="{0.__class__} 1.5").render("ru") == "{0.__class__} 1.5"


def test_pit_numbers_that_look_alike_are_one_and_others_are_not():
    assert pit_key("А–1") == pit_key("a-1") == pit_key(" A - 1")
    assert len({pit_key(number) for number in ("07", "7", "Б-1", "B-1")}) == 4
