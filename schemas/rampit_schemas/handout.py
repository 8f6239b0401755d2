"""An office's revisions of the schedule as one file, for rigs that no network reaches."""

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from rampit_schemas.api.sync import Revision
from rampit_schemas.base import Model
from rampit_schemas.config.folder import write_whole
from rampit_schemas.decoding import read_text
from rampit_schemas.errors import RampitError
from rampit_schemas.works.design import Job, PlannedPit, pit_key

FILE_NAME = "rampit-schedule.json"

_MARK, _VERSION = "rampit_schedule", 1


class Handout(Model):
    """All the revisions, oldest first, so that one file serves every rig however far behind."""

    job: Job
    revisions: Annotated[tuple[Revision, ...], Field(min_length=1)]

    @property
    def pits(self) -> list[PlannedPit]:
        return list({pit_key(plan.pit): plan for each in self.revisions for plan in each.pits}.values())


def write_handout(handout: Handout, file: Path) -> None:
    content = {_MARK: _VERSION, **handout.model_dump(mode="json", exclude_none=True)}
    write_whole(file, json.dumps(content | {"sha256": _digest(content)}, ensure_ascii=False) + "\n")


def read_handout(file: Path) -> Handout:
    """The rig's journal will say that this is the office's word, so an edited file is refused."""
    try:
        content = json.loads(read_text(file, limit_mb=100))
        if not isinstance(content, dict) or _MARK not in content:
            raise RampitError("handout.not_one", file=file)
        if content[_MARK] != _VERSION:
            raise RampitError("handout.newer", file=file)
        if content.pop("sha256", None) != _digest(content):
            raise RampitError("handout.altered", file=file)
        del content[_MARK]
        return Handout.model_validate(content)
    except (ValueError, RecursionError):
        raise RampitError("handout.not_one", file=file) from None


def _digest(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
