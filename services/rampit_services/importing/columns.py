"""The columns of a pit schedule, as offices head them."""

from typing import Any

from rampit_services.importing.points import NUMBER, OF_A_PIT, coordinate_columns
from rampit_services.importing.tables import LENGTH, VOLUME, Column

_DESIGNED = f"{OF_A_PIT}|проект(н(ая|ый|ые|ое)|у|а)?|пр|по|design(ed)?|planned|required|target|требуем(ая|ый)"
_RAMMING = "(вы)?трамбов(ания|ывания|ки|анного)|ramm(ing|ed)|tamping"
_LEVEL = "(?:отметк[аи]|отм|уровень|levels?|elevations?|elev|rl|z|h)"
_FLOOR = (
    "(?:верха?|устья|поверхност[иь](?: земли| грунта)?|земли|планировки|планировочная|площадки"
    "|дна (?:общего|выемки|пионерного)|floor|excavation(?: floor)?|top|ground|surface|formation|platform)"
)
_BOTTOM = "(?:дна|дно|низа?|забоя|bottom|base|toe|invert)"
_STONE = "(?:щеб(?:ень|ня)|камня|жесткого материала|(?:crushed )?stone|gravel|aggregate)"
_LEVELS: dict[str, Any] = {
    "quantity": LENGTH,
    "least": -500,
    "most": 9000,
    "filler": f"{_DESIGNED}|{_RAMMING}|абс(олютн(ая|ые))?|отн(осительн(ая|ые))?|absolute",
}

DEPTH = Column(
    "depth_m",
    ("(глубина|глуб|depth)( [hd][кp]?)?",),
    LENGTH,
    least=0.05,
    most=15,
    filler=f"{_DESIGNED}|{_RAMMING}",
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
STONE = Column(
    "stone_m3",
    (f"((объем|расход|количество|кол во|volume|v) )?{_STONE}( (volume|vol))?",),
    VOLUME,
    least=0,
    most=100,
    filler=f"{_DESIGNED}|на|втрамб(ованного|овываемого)|уширени[яе]|для",
    meaning="schedule.stone",
)

PARTICULARS = (DEPTH, FLOOR, BOTTOM, RAMMER, KIND, STONE)
COLUMNS = (NUMBER, *coordinate_columns(_DESIGNED), *PARTICULARS, HEIGHT)

KIND_WORDS = {
    "plain": ("обычный", "простой", "без уширения", "ordinary"),
    "cross": ("крест", "крестообразный", "крестовый"),
    "star": ("звезда", "звездообразный"),
    "widened": ("с уширением", "уширенный", "уширение", "с уширенным основанием", "widened base"),
    "pile": ("грунтовая свая", "свая", "soil pile"),
    "compaction": ("уплотнение", "поверхностное уплотнение", "surface compaction"),
}
