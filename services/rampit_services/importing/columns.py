"""The columns of a schedule, as offices head them. Each kind of work adds its own to these."""

from typing import Any

from rampit_schemas.columns import DESIGNED, LENGTH, Column
from rampit_schemas.works.kinds import OWN_COLUMNS
from rampit_services.importing.points import NUMBER, coordinate_columns

_RAMMING = "(вы)?трамбов(ания|ывания|ки|анного)|ramm(ing|ed)|tamping"
_LEVEL = "(?:отметк[аи]|отм|уровень|levels?|elevations?|elev|rl|z|h)"
_FLOOR = (
    "(?:верха?|устья|поверхност[иь](?: земли| грунта)?|земли|планировки|планировочная|площадки"
    "|дна (?:общего|выемки|пионерного)|floor|excavation(?: floor)?|top|ground|surface|formation|platform)"
)
_BOTTOM = "(?:дна|дно|низа?|забоя|bottom|base|toe|invert)"
_LEVELS: dict[str, Any] = {
    "quantity": LENGTH,
    "least": -500,
    "most": 9000,
    "filler": f"{DESIGNED}|{_RAMMING}|абс(олютн(ая|ые))?|отн(осительн(ая|ые))?|absolute",
}

DEPTH = Column(
    "depth_m",
    ("(глубина|глуб|depth)( [hd][кp]?)?",),
    LENGTH,
    least=0.05,
    most=15,
    filler=f"{DESIGNED}|{_RAMMING}",
    meaning="schedule.depth",
)
FLOOR = Column(
    "floor_level_m",
    (f"{_LEVEL} {_FLOOR}", f"{_FLOOR} {_LEVEL}"),
    vague=(_FLOOR,),
    meaning="schedule.floor",
    **_LEVELS,
)
BOTTOM = Column(
    "bottom_level_m",
    (f"{_LEVEL} {_BOTTOM}", f"{_BOTTOM} {_LEVEL}"),
    vague=(_BOTTOM, f"{_LEVEL} подошвы( фундамента)?"),
    meaning="schedule.bottom",
    **_LEVELS,
)
HEIGHT = Column("z_m", (), vague=("h|hк", f"{_LEVEL}|высота|height"), meaning="schedule.height", **_LEVELS)
RAMMER = Column(
    "rammer",
    ("трамбовка", "(тип|марка|вид|no|номер) трамбовки", "(rammer|tamper)( (type|name|no|id))?"),
    meaning="schedule.rammer",
)
KIND = Column(
    "kind",
    ("(вид|тип) котлована", "(kind|type) of pit", "pit (kind|type)"),
    vague=("вид|тип|type",),
    meaning="schedule.kind",
)

PARTICULARS = (DEPTH, FLOOR, BOTTOM, RAMMER, KIND, *OWN_COLUMNS)
COLUMNS = (NUMBER, *coordinate_columns(DESIGNED), *PARTICULARS, HEIGHT)
