"""Records that fill in or correct the journal's header."""

from typing import TYPE_CHECKING, Literal

from pydantic import create_model

from rampit_schemas.base import FilledLine, Model
from rampit_schemas.records.traits import RecordBody, Trait
from rampit_schemas.works.design import Ground, Job

HeaderValue = str | float | None
HEADER_FIELDS = Job.model_fields | Ground.model_fields

if TYPE_CHECKING:

    class HeaderValues(Model): ...
else:
    HeaderValues = create_model(
        "HeaderValues",
        __base__=Model,
        __doc__="Fields of the job and its ground. One that is null stays as it is.",
        **{name: (field.rebuild_annotation() | None, None) for name, field in HEADER_FIELDS.items()},
    )


class HeaderCorrected(RecordBody):
    """New values in one pit's header."""

    traits = Trait.ENTRY | Trait.REMARK | Trait.LATE
    kind: Literal["header_corrected"] = "header_corrected"
    values: HeaderValues
    author: FilledLine
    reason: FilledLine


class JobHeaderCorrected(RecordBody):
    """New values for every pit, of any rig and begun at any time, that has one of those in `replaces`."""

    traits = Trait.NO_PIT | Trait.LATEST_HOLDS
    kind: Literal["job_header_corrected"] = "job_header_corrected"
    values: HeaderValues
    replaces: dict[str, tuple[HeaderValue, ...]]
    author: FilledLine
    reason: FilledLine


Body = HeaderCorrected | JobHeaderCorrected
