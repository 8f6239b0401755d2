"""What bodies may hold is pinned for each format, so that it cannot change unnoticed."""

from typing import Annotated, Literal

import pytest
from pydantic import Field, create_model

from rampit_journal.migrations import FORMATS
from rampit_schemas.base import FilledLine, Line, Model, Name
from rampit_schemas.records import KINDS, Body
from rampit_schemas.records.reading import CONVERSIONS
from tests.journal.formats import make, pin
from tests.reports.sites import rampit, sql

TODAY = FORMATS[-1]
REPIN = "python -m tests.journal.formats.pin"


def test_the_bodies_are_as_pinned():
    changes = pin.changes(pin.pinned(TODAY) if pin.pin_file(TODAY).exists() else {}, pin.schema_of(Body))
    advice = (
        f"Format {TODAY} is released. Open the next: add a migration, name it in FORMATS, and run {REPIN}"
        if TODAY in pin.released()
        else f"Format {TODAY} is not released yet. If this change is meant, run {REPIN}"
    )
    assert not changes, "\n".join(["What is stored has changed.", advice, *changes])


@pytest.mark.parametrize("name", sorted({*FORMATS[:-1], *pin.released()}))
def test_a_released_formats_pin_never_changes(name):
    assert name in pin.released(), f"Until {name} is released, every change goes into it."
    assert pin.digest(name) == pin.released()[name], f"Take back the change to {pin.pin_file(name)}."


@pytest.mark.parametrize("name", FORMATS[:-1])
def test_every_body_of_an_older_format_stays_readable(name):
    found = pin.narrowings(pin.pinned(name), pin.schema_of(Body))
    unconverted = [line for line in found if line.partition(":")[0].partition(".")[0] not in CONVERSIONS]
    advice = "Undo this, or convert the old body in rampit_schemas.records.reading."
    assert not unconverted, "\n".join([f"Format {name} allowed more. {advice}", *unconverted])


def test_a_record_of_every_kind_is_written_read_back_and_listed(tmp_path):
    make.fill(tmp_path)
    lacking = KINDS.keys() - {kind for (kind,) in sql(tmp_path, "SELECT kind FROM records")}
    assert not lacking, f"Add a record of each of these kinds to {make.__file__}: {sorted(lacking)}"
    assert rampit("verify", tmp_path).exit_code == rampit("journal", tmp_path).exit_code == 0


def schema(name="Weighed", doc=None, **changed):
    fields = {
        "kind": (Literal["weighed"], "weighed"),
        "mass_t": (Annotated[float, Field(ge=1, le=9)], ...),
        "by": (Literal["crane", "scales"], "crane"),
        "note": (Line | None, None),
    }
    kept = {key: field for key, field in (fields | changed).items() if field}
    return pin.schema_of(create_model(name, __base__=Model, __doc__=doc, **kept))


def test_names_and_descriptions_do_not_count():
    described = (Annotated[float, Field(ge=1, le=9, title="Mass", description="In tonnes.")], ...)
    assert (
        schema("Other", "Reworded.", mass_t=described, by=(Literal["scales", "crane"], "crane")) == schema()
    )


@pytest.mark.parametrize(
    ("changed", "narrows"),
    [
        ({"wet": (bool, False)}, False),
        ({"by": (Literal["crane", "scales", "eye"], "crane")}, False),
        ({"mass_t": (Annotated[float, Field(ge=0)] | None, None)}, False),
        ({"wet": (bool, ...)}, True),
        ({"by": (Literal["crane"], "crane")}, True),
        ({"by": (Literal["crane", "scales"], "scales")}, True),
        ({"mass_t": (Annotated[float, Field(ge=1, le=8)], ...)}, True),
        ({"mass_t": (Annotated[int, Field(ge=1, le=9)], ...)}, True),
        ({"note": (FilledLine | None, None)}, True),
        ({"note": (Name | None, None)}, True),
        ({"note": (Line, "")}, True),
        ({"note": None}, True),
        ({"kind": (Literal["massed"], "massed")}, True),
    ],
)
def test_any_other_change_counts_and_one_that_refuses_old_bodies_is_told_apart(changed, narrows):
    was, now = schema(), schema(**changed)
    assert pin.changes(was, now)
    assert any(pin.narrowings(was, now)) == narrows
