"""Reads a table of soil layers, listed from the top down."""

from pathlib import Path

from pydantic.fields import FieldInfo

from rampit_reports.calculations.terms import LayerT, LayerTable
from rampit_schemas.base import G
from rampit_schemas.columns import DENSITY, LENGTH, PRESSURE, RATIO, Column, Quantity
from rampit_schemas.errors import RampitError
from rampit_services.importing.tables import read_table

_MOST_LAYERS = 200
_MOST_DEPTH_M = 200
_MODULUS = Quantity({"MPa|МПа": 1, "kPa|кПа": 0.001, "kgf/cm²|кгс/см²|кг/см²": G / 100})
_HEADINGS: dict[str, tuple[Quantity, tuple[str, ...]]] = {
    "thickness_m": (LENGTH, ("(мощность|толщина)( слоя)?( h)?", "(layer )?thickness")),
    "density_t_m3": (DENSITY, ("плотность( грунта)?( ρ)?", "(bulk )?density")),
    "modulus_mpa": (_MODULUS, ("модуль( общей)?( деформации)?( e)?", "(deformation )?modulus( e)?")),
    "collapse_strain": (
        RATIO,
        ("(относительная |отн )?(просадочность|деформация просадочности)( ε ?sl)?", "relative collapse"),
    ),
    "collapse_kpa": (
        PRESSURE,
        ("(начальное |нач )?просадочное давление( p ?sl)?", "(initial )?collapse pressure"),
    ),
    "tip_kpa": (PRESSURE, ("(сопротивление )?под (остри[её]м|нижним концом)( r)?", "tip resistance")),
    "shaft_kpa": (
        PRESSURE,
        ("(сопротивление |трение )?(по|на) боковой поверхности( f)?", "shaft (resistance|friction)"),
    ),
}


def read_layers(path: Path, kind: type[LayerT]) -> LayerTable[LayerT]:
    table = read_table(path, [_column(name, field) for name, field in kind.model_fields.items()])
    ground = LayerTable(path.name, [kind(**row.numbers) for row in table.rows], table.notes)
    if len(ground.layers) > _MOST_LAYERS or ground.depth_m > _MOST_DEPTH_M:
        raise RampitError("design.too_many_layers", file=path, most=_MOST_LAYERS, depth_m=_MOST_DEPTH_M)
    return ground


def _column(name: str, field: FieldInfo) -> Column:
    quantity, headings = _HEADINGS[name]
    least, most = (getattr(bound, side) for bound, side in zip(field.metadata, ("ge", "le"), strict=True))
    # Reports give pressures in kPa, MPa and kgf/cm² alike, so a bare heading could be a hundredfold out.
    needs_unit = quantity in (PRESSURE, _MODULUS)
    return Column(name, headings, quantity, required=True, least=least, most=most, needs_unit=needs_unit)
