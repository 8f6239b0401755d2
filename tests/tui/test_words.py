"""The terminal's texts, what it can be told, and how it reads what is typed."""

import re
from datetime import UTC, datetime
from pathlib import Path
from string import Formatter
from typing import get_args

import pytest

import rampit_tui
from rampit_schemas.api.answers import Phase
from rampit_schemas.api.commands import Command
from rampit_schemas.errors import RampitError
from rampit_schemas.sensors.samples import DeviceHealth
from rampit_schemas.texts import LANGUAGES, catalogue, template
from rampit_schemas.works.design import StageKind
from rampit_tui import fields
from rampit_tui.actions.menu import ACTIONS, MENU

AREAS = ("tui", "tui_advice", "tui_journal", "tui_menu", "tui_pit", "tui_plan", "form")
SOURCE = "\n".join(
    path.read_text(encoding="utf-8") for path in Path(rampit_tui.__file__).parent.rglob("*.py")
)


@pytest.mark.parametrize("area", AREAS)
def test_every_text_is_in_both_languages_with_the_same_blanks(area):
    for name, by_language in catalogue(area).items():
        english, russian = (
            {field for _, field, _, _ in Formatter().parse(by_language[k])} for k in ("en", "ru")
        )
        assert english - {None} == russian - {None}, name


def test_every_key_that_the_terminal_asks_for_exists():
    areas = "|".join((*AREAS, "words", "journal", "refused", "correction"))
    keys = set(re.findall(rf"""["']((?:{areas})\.\w+)["']""", SOURCE))
    keys |= {f"tui_menu.{name}" for name in ACTIONS} | {f"tui_menu.group_{name}" for name in MENU}
    keys |= {f"tui.key_{kind}" for kind in get_args(StageKind)}
    keys |= {f"tui.phase_{phase}" for phase in get_args(Phase) if phase != "unknown"}
    keys |= {f"tui.device_{state}" for state in get_args(DeviceHealth.model_fields["state"].annotation)}
    assert len(keys) > 300
    assert all(template(key, lang) for key in keys for lang in LANGUAGES)


def test_every_command_but_those_that_take_a_file_has_an_action():
    commands = {command.__name__ for command in get_args(get_args(Command)[0])}
    assert {name for name in commands if not re.search(rf"\b{name}\b", SOURCE)} == {
        "ReviseSchedule",
        "AttachSurvey",
    }


@pytest.mark.parametrize(
    ("typed", "readings_m"),
    [
        ("1,523", (1.523,)),
        ("1523 0852", (1.523, 0.852)),
        ("1.523, 1.530;1б5", (1.523, 1.53, 1.5)),
        ("-0100 2", (-0.1, 2.0)),
    ],
)
def test_staff_readings(typed, readings_m):
    assert fields.staff_readings(typed) == readings_m


@pytest.mark.parametrize("typed", ["1,523,1,530", "nan", "inf", "1e3", "1_0", "1 5", "١٢", "-", "9" * 400])
def test_what_is_not_plainly_a_number_is_refused(typed):
    with pytest.raises(RampitError, match="is not a number"):
        fields.number(typed)


def test_dates_are_day_first_and_must_exist():
    now = datetime(2026, 1, 1, tzinfo=UTC)
    assert fields.date_and_time("3.4.26 7:05", now) == datetime(2026, 4, 3, 7, 5, tzinfo=UTC)
    for typed in ("31.02.2026 07:00", "07:00", "2026-04-03 07:05"):
        with pytest.raises(RampitError, match="no date and time"):
            fields.date_and_time(typed, now)
