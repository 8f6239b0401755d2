"""`office.toml`."""

from typing import Annotated

from pydantic import AfterValidator

from rampit_schemas.base import Line, Model, invalid


def _postgresql(url: str) -> str:
    if not url.startswith(("postgresql://", "postgres://")):
        raise invalid("office.not_postgresql")
    return url


class OfficeConfig(Model):
    """Without `database`, the journal is `journal.db` in the folder."""

    database: Annotated[Line, AfterValidator(_postgresql)] | None = None
