"""Records that fill in or correct the journal's header."""

from typing import TYPE_CHECKING, Any

from pydantic import create_model

from rampit_schemas.base import Model
from rampit_schemas.works.design import Ground, Job

if TYPE_CHECKING:

    class HeaderValues(Model): ...
else:
    _FIELDS: dict[str, Any] = {
        name: (field.rebuild_annotation() | None, None)
        for name, field in (Job.model_fields | Ground.model_fields).items()
    }
    HeaderValues = create_model(
        "HeaderValues",
        __base__=Model,
        __doc__="Fields of the job and its ground. None is no change.",
        **_FIELDS,
    )
