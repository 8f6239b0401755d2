"""Every kind of work."""

from rampit_schemas.errors import RefusedError
from rampit_schemas.works.pit import Pit
from rampit_schemas.works.rammed_pit import RAMMED_PIT
from rampit_schemas.works.spec import WorkSpec

WORKS: tuple[WorkSpec, ...] = (RAMMED_PIT,)

WORK_NAMED = {work.name: work for work in WORKS}
WORK_OF_RECIPE = {name: work for work in WORKS for name in work.recipes}
OWN_COLUMNS = tuple(dict.fromkeys(column for work in WORKS for column in work.columns))


def is_foreign(part: object, work: WorkSpec) -> bool:
    """Whether a record's class, a command, a column or a kind of stage is for other kinds of work only."""
    return part not in work.parts and any(part in other.parts for other in WORKS)


def refuse_foreign(part: object, pit: Pit) -> None:
    if is_foreign(part, work := WORK_NAMED[pit.work]):
        raise RefusedError("refused.not_for_work", pit=pit.number, work=work.title)
