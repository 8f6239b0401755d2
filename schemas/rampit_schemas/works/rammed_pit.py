"""Rammed pits as a kind of work."""

from rampit_schemas.base import Model, Name
from rampit_schemas.columns import DESIGNED, VOLUME, Column
from rampit_schemas.records.job import ReferenceAdopted
from rampit_schemas.records.pits import LoadTested, PitBegun, ShaftSampled
from rampit_schemas.works.design import Count, Depth, StageRule, Volume
from rampit_schemas.works.spec import JournalForm, Recipe, WorkSpec

_RAM = StageRule(kind="ram", to_depth=True)
_FINISH = StageRule(kind="finish", drop_m=1.0)
_CROSS_TURN = StageRule(kind="turn", to_depth=True, angle_deg=90)
_STAR_TURN = StageRule(kind="turn", to_depth=True, angle_deg=60)
_RECIPES = {
    "plain": Recipe((_RAM, _FINISH), ("обычный", "простой", "без уширения", "ordinary")),
    "cross": Recipe((_RAM, _CROSS_TURN, _FINISH), ("крест", "крестообразный", "крестовый")),
    "star": Recipe((_RAM, _STAR_TURN, _STAR_TURN, _FINISH), ("звезда", "звездообразный")),
    "widened": Recipe(
        (_RAM, StageRule(kind="portion", to_depth=True, refusal_m=0.01, volume_m3=0.5), _FINISH),
        ("с уширением", "уширенный", "уширение", "с уширенным основанием", "widened base"),
    ),
    "pile": Recipe(
        (_RAM, StageRule(kind="portion", refusal_m=0.01, blows=25, volume_m3=0.5), _FINISH),
        ("грунтовая свая", "свая", "soil pile"),
    ),
    "compaction": Recipe(
        (StageRule(kind="refusal", refusal_m=0.015), _FINISH),
        ("уплотнение", "поверхностное уплотнение", "surface compaction"),
    ),
}

_STONE_WORDS = "(?:щеб(?:ень|ня)|камня|жесткого материала|(?:crushed )?stone|gravel|aggregate)"
_STONE = Column(
    "stone_m3",
    (f"((объем|расход|количество|кол во|volume|v) )?{_STONE_WORDS}( (volume|vol))?",),
    VOLUME,
    least=0,
    most=100,
    filler=f"{DESIGNED}|на|втрамб(ованного|овываемого)|уширени[яе]|для",
    meaning="schedule.stone",
)

# The form of Appendix II.
_LINES = (
    "organisation",
    "construction",
    "thickness",
    "footing_depth",
    "depths",
    "moisture",
    "water",
    "rammer",
)
_COLUMNS = ("pit", "begun", "blows", "depth_m", "finishing", "remarks")


class PitDefaults(Model):
    depth_m: Depth | None = None
    kind: Name = "plain"
    rammer: Name | None = None
    stone_m3: Volume | None = None
    expected_blows: Count | None = None


RAMMED_PIT = WorkSpec(
    name="pit",
    opening=PitBegun,
    recipes=_RECIPES,
    records=(ShaftSampled, LoadTested, ReferenceAdopted),
    commands=("record_shaft", "record_load_test", "adopt_reference"),
    columns=(_STONE,),
    journal=JournalForm(
        title="journal.title",
        sheet="export.journal",
        header=tuple(f"journal.{line}" for line in _LINES),
        columns={name: f"journal.column_{place}" for place, name in enumerate(_COLUMNS, start=1)},
    ),
    section="pits",
    settings=PitDefaults,
)
