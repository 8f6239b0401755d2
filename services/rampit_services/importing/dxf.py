"""Takes the circles, blocks and texts out of a DXF file."""

import io
import logging
import re
from collections import Counter, defaultdict
from pathlib import Path

from ezdxf.entities.circle import Circle
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.insert import Insert
from ezdxf.entities.mtext import MText
from ezdxf.entities.text import Text as DxfText
from ezdxf.filemanagement import read, readfile
from ezdxf.layouts.layout import Modelspace
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3

from rampit_schemas.columns import LENGTH
from rampit_schemas.decoding import encoding_of, quoted, read_bytes
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import phrase
from rampit_services.importing.drawing import DrawingChoices, DrawnPlan, DrawnSymbol, DrawnText
from rampit_services.importing.points import NearbyIndex
from rampit_services.importing.tables.cells import LIMIT_MB, MOST_ROWS

_UNITS = {2: "ft", 4: "mm", 5: "cm", 6: "m", 14: "dm"}  # by $INSUNITS
_FOR_PITS = re.compile(r"КОТЛОВАН|ТРАМБ|(?<![A-Z])PITS?(?![A-Z])")
_SAME_CENTRE_M = 0.002
_FARTHEST = 1e12

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its remarks are for programmers


def read_plan(path: Path, choices: DrawingChoices) -> DrawnPlan:
    space, units_code = _open(path)
    layers: dict[str, list[DXFGraphic]] = defaultdict(list)
    for entity in space:
        if entity.dxf.is_supported("layer"):
            layers[decode_dxf_unicode(entity.dxf.layer).upper()].append(entity)
    layer = _choose_layer(layers, choices.layer, path)
    stated = LENGTH.units.get(choices.unit or _UNITS.get(units_code, ""))
    unit = stated or LENGTH.base
    symbols = _symbols(layers[layer], unit.factor, path)
    key = "schedule.drawing" if stated else "schedule.drawing_unitless"
    notes = [phrase(key, layer=quoted(layer), unit=unit.shown)]
    if others := Counter(e.dxftype() for e in layers[layer] if not (_is_symbol(e) or _is_text(e))):
        notes.append(phrase("schedule.not_symbols", kinds=", ".join(f"{k} × {n}" for k, n in others.items())))
    texts = {name: _texts(entities, unit.factor) for name, entities in layers.items()}
    return DrawnPlan(path, layer, symbols, texts, stated, tuple(notes))


def _open(path: Path) -> tuple[Modelspace, int]:
    data = read_bytes(path, LIMIT_MB)
    try:
        # A damaged file is not repaired: the repair could drop pits unseen.
        document = readfile(path) if data.startswith(b"AutoCAD Binary") else read(io.StringIO(_text(data)))
        return document.modelspace(), document.units
    except Exception as error:  # ezdxf meets damage with whatever exception comes first
        raise RampitError("schedule.not_dxf", file=path, cause=quoted(str(error) or repr(error))) from None


def _text(data: bytes) -> str:
    """Old drawings often name no code page, or the Western one, and hold Russian all the same."""
    text = data.decode(encoding_of(data), errors="replace").strip()
    return re.sub(r" *+(?:\r+\n|\r)| ++\n", "\n", text)


def _is_symbol(entity: DXFGraphic) -> bool:
    return entity.dxftype() in ("CIRCLE", "INSERT")


def _is_text(entity: DXFGraphic) -> bool:
    return entity.dxftype() in ("TEXT", "MTEXT")


def _choose_layer(layers: dict[str, list[DXFGraphic]], wanted: str | None, path: Path) -> str:
    counts = {name: count for name, entities in layers.items() if (count := sum(map(_is_symbol, entities)))}
    if not counts:
        raise RampitError("schedule.no_symbols", file=path)
    if wanted:
        fitting = [name for name in counts if name == wanted.upper()]
    else:
        fitting = [name for name in counts if len(counts) == 1 or _FOR_PITS.search(name)]
    if len(fitting) != 1:
        listed = ", ".join(f"«{quoted(name)}» ({count})" for name, count in list(counts.items())[:30])
        raise RampitError("schedule.which_layer", file=path, layers=listed)
    if counts[fitting[0]] > MOST_ROWS:
        raise RampitError("table.too_many_rows", file=path, most=MOST_ROWS)
    return fitting[0]


def _symbols(entities: list[DXFGraphic], unit_m: float, path: Path) -> list[DrawnSymbol]:
    """Circles about one centre are one pit: its mouth and its bottom."""
    symbols, placed = [], NearbyIndex[DrawnSymbol](_SAME_CENTRE_M)
    for entity in filter(_is_symbol, entities):
        symbol = _symbol(entity, unit_m, path)
        near = placed.around(symbol.north_m, symbol.east_m)
        twin = next((each for each in near if each.distance_m(symbol) < _SAME_CENTRE_M), None)
        if twin and (not twin.attributes or not symbol.attributes or twin.attributes == symbol.attributes):
            twin.attributes.update(symbol.attributes)
        else:
            symbols.append(symbol)
            placed.add(symbol.north_m, symbol.east_m, symbol)
    return symbols


def _symbol(entity: DXFGraphic, unit_m: float, path: Path) -> DrawnSymbol:
    attributes = {}
    if isinstance(entity, Insert):
        centre = _block_centre(entity)
        attributes = {decode_dxf_unicode(each.dxf.tag).upper(): _words(each) for each in entity.attribs}
    else:
        centre = entity.ocs().to_wcs(entity.dxf.center)  # a mirrored circle keeps its centre mirrored
    if not _is_finite(centre):
        raise RampitError("schedule.not_dxf", file=path, cause=quoted(f"{entity}: {centre}"))
    symbol = DrawnSymbol(round(centre.y * unit_m, 4), round(centre.x * unit_m, 4), unit_m, attributes)
    if isinstance(entity, Insert) and (entity.mcount > 1 or len(_circle_centres(entity)) > 1):
        raise RampitError("schedule.many_in_block", file=path, place=symbol.place)
    return symbol


def _block_centre(insert: Insert) -> Vec3:
    """The centre of the block's circle, which need not be the point that it is inserted by."""
    if centres := _circle_centres(insert):
        return insert.matrix44().transform(next(iter(centres)))
    return Vec3(insert.ocs().to_wcs(insert.dxf.insert))


def _circle_centres(insert: Insert) -> set[Vec3]:
    circles = (each for each in insert.block() or () if type(each) is Circle)
    return {Vec3(circle.ocs().to_wcs(circle.dxf.center)).round(4) for circle in circles}


def _texts(entities: list[DXFGraphic], unit_m: float) -> list[DrawnText]:
    placed = ((_anchor(entity), _words(entity)) for entity in filter(_is_text, entities))
    return [
        DrawnText(at.y * unit_m, at.x * unit_m, words) for at, words in placed if words and _is_finite(at)
    ]


def _anchor(entity: DXFGraphic) -> Vec3:
    if isinstance(entity, DxfText):
        return Vec3(entity.ocs().to_wcs(entity.get_placement()[1]))
    return Vec3(entity.dxf.insert)


def _words(entity: DXFGraphic) -> str:
    plain = entity.plain_text() if isinstance(entity, DxfText | MText) else ""
    return decode_dxf_unicode(str(plain)).strip()


def _is_finite(point: Vec3) -> bool:
    return all(abs(coordinate) < _FARTHEST for coordinate in point.xyz)
