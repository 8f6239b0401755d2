"""The tables of tests: samples from a trial shaft, control densities and control blows."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from rampit_schemas.base import Model
from rampit_schemas.columns import DENSITY, LENGTH, PERCENT, Column
from rampit_schemas.errors import RampitError, cause_of
from rampit_schemas.texts import Phrase, phrase
from rampit_schemas.works.control_tests import MOST_TESTED, ControlPoint, ControlSample
from rampit_schemas.works.trial import DensitySample
from rampit_services.importing.tables import Table, read_table

_MOST_SAMPLES = 500
_FILLER = "котлована|грунта|отбора|образца|пробы|pit|of|the|soil|sample"
_BELOW_BOTTOM = (
    "((глубина|расстояние) )?(ниже дна|от дна|под дном)",
    "((depth|distance) )?(below|under|from) (bottom|base)",
)
_FROM_AXIS = (
    "(расстояние )?от (оси|центра)",
    "((distance|offset) )?from (axis|cent(re|er))",
    "радиус|radius|offset",
)
_distance = partial(Column, quantity=LENGTH, least=0, most=20, filler=_FILLER)

# A bare «Глубина» may count from the surface, and a bare «Плотность» is the moist soil's: neither is taken.
SAMPLE_COLUMNS = (
    _distance("below_bottom_m", _BELOW_BOTTOM, required=True),
    _distance("from_axis_m", _FROM_AXIS, vague=("r|расстояние|distance",)),
    Column(
        "dry_density_t_m3",
        (
            "(плотность|объемная масса|объемный вес) (сухого|скелета|в сухом состоянии)( [ρpγ] ?(d|ск))?",
            "(сухая плотность|dry density)( [ρp] ?d)?",
            "(плотность )?([ρpγ]|rho) ?(d|ск)",
        ),
        DENSITY,
        required=True,
        least=0.8,
        most=2.8,
        filler=_FILLER,
    ),
    Column(
        "moisture_pct",
        ("(влажность|moisture( content)?|water content)( w)?",),
        PERCENT,
        least=0,
        most=100,
        vague=("w",),
        filler=f"{_FILLER}|природная|весовая",
    ),
)
Tested = TypeVar("Tested", bound=Model)
_PLACE = Column(
    "place",
    ("котлован(а)?|место( отбора| контроля)?|точк[аи]( контроля)?|pit|place|point|location",),
    required=True,
    filler="№|n|no|номер|number",
    meaning="acceptance.place",
)
_DROP = Column(
    "drop_m",
    ("высота( сбрасывания| сброса| подъема)?", "drop( height)?|height"),
    LENGTH,
    required=True,
    least=0.3,
    most=30,
    filler="трамбовки",
)


def read_densities(path: Path) -> list[DensitySample]:
    """A table with no distance from the axis holds samples taken on the axis."""
    table = _read(path, SAMPLE_COLUMNS, _MOST_SAMPLES)
    for row in table.rows:
        if "from_axis_m" in table.columns and "from_axis_m" not in row.numbers:
            raise table.fault(row.line, "from_axis_m", phrase("table.empty_cell"))
    return [DensitySample(**row.numbers) for row in table.rows]


def _set_column(name: str, ordinal: str) -> Column:
    # A bare 1.2 could be centimetres or millimetres, so the heading must say.
    filler = "понижение|отказ|осадка|за|от|при|удар[ае]?|set|refusal|of|the|blow"
    return Column(name, (ordinal,), LENGTH, required=True, least=0, most=0.5, filler=filler, needs_unit=True)


_POINT_COLUMNS = (
    _PLACE,
    _DROP,
    _set_column("first_set_m", "1( й| го| м)?|перв(ый|ого|ом)|first|1st"),
    _set_column("second_set_m", "2( й| го| м)?|втор(ой|ого|ом)|second|2nd"),
)


def read_control_samples(path: Path) -> tuple[tuple[ControlSample, ...], tuple[Phrase, ...]]:
    """With notes on how the table was read."""
    table = _read(path, (_PLACE, *SAMPLE_COLUMNS))
    return _models(table, ControlSample), table.notes


def read_control_points(path: Path) -> tuple[tuple[ControlPoint, ...], tuple[Phrase, ...]]:
    table = _read(path, _POINT_COLUMNS)
    return _models(table, ControlPoint), table.notes


def _read(path: Path, columns: Sequence[Column], most: int = MOST_TESTED) -> Table:
    table = read_table(path, columns)
    if len(table.rows) > most:
        raise RampitError("table.too_many_rows", file=path, most=most)
    for row in table.rows:
        if 0 < row.numbers.get("moisture_pct", 0) < 1:
            raise table.fault(row.line, "moisture_pct", phrase("schedule.moisture_fraction"))
    return table


def _models(table: Table, model: type[Tested]) -> tuple[Tested, ...]:
    models = []
    for row in table.rows:
        try:
            models.append(model.model_validate({**row.numbers, **row.texts}))
        except ValidationError as error:
            wrong = error.errors()[0]
            raise table.fault(row.line, str(wrong["loc"][0]), cause_of(wrong)) from None
    return tuple(models)
