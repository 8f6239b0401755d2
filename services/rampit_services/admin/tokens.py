"""Makes and revokes tokens, in whichever store a folder keeps them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import Connection, delete, insert, select

from rampit_journal.read.reader import snapshot
from rampit_journal.store import location
from rampit_journal.store.rows import tokens
from rampit_journal.write.office import turn
from rampit_schemas.base import Name
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.errors import RampitError, cause_of
from rampit_schemas.texts import Phrase, phrase
from rampit_services.http.tokens import Grant, TokenFile, TokenStore, new_token


class OfficeTokens:
    """An office's tokens, in its database so that every server process sees a revocation.

    A token of the role `rig` is named as its rig.
    """

    roles = ("rig", "view")

    def __init__(self, store: location.Store) -> None:
        self._store = store

    def grants(self) -> list[Grant]:
        with snapshot(self._store) as connection:
            return grants_in(connection) if connection else []

    def add(self, grant: Grant) -> bool:
        row = {"name": grant.name, "role": grant.role, "sha256": grant.digest, "made": grant.made.isoformat()}
        with turn(self._store) as connection:
            if is_new := all(other.name != grant.name for other in grants_in(connection)):
                connection.execute(insert(tokens), row)
            return is_new

    def revoke(self, name: str) -> bool:
        with turn(self._store) as connection:
            return connection.execute(delete(tokens).where(tokens.c.name == name)).rowcount > 0


def grants_in(connection: Connection) -> list[Grant]:
    found = (
        Grant(name=row.name, role=row.role, digest=row.sha256, made=datetime.fromisoformat(row.made))
        for row in connection.execute(select(tokens))
    )
    return sorted(found, key=lambda grant: (grant.made, grant.name))


@contextmanager
def store_of(folder: Path) -> Iterator[TokenStore]:
    site = SiteFolder(folder)
    if site.office_file.is_file():
        yield OfficeTokens(location.store_of(site))
    elif site.rig_file.is_file():
        yield TokenFile(folder)
    else:
        raise RampitError("token.no_folder", folder=folder)


def add(folder: Path, name: str, role: str) -> tuple[str, Grant]:
    with store_of(folder) as store:
        if role not in store.roles:
            raise RampitError("token.bad_role", role=role, roles=", ".join(store.roles))
        token, grant = new_token(_name(name), role, datetime.now().astimezone())
        if not store.add(grant):
            raise RampitError("token.name_taken", name=grant.name)
    return token, grant


def revoke(folder: Path, name: str) -> list[Phrase]:
    """Gives what there is to tell."""
    with store_of(folder) as store:
        roles = {grant.role for grant in store.grants()}
        if not store.revoke(_name(name)):
            raise RampitError("token.no_such", name=name)
        left = {grant.role for grant in store.grants()}
    told = [phrase("token.revoked", name=name)]
    if isinstance(store, TokenFile):
        return [*told, *(() if left else _without_tokens(folder))]
    return [*told, phrase("token.last_viewer_revoked")] if "view" in roles - left else told


def facts(grant: Grant) -> dict[str, str]:
    return {"name": grant.name, "role": grant.role, "made": grant.made.isoformat()}


def _name(typed: str) -> str:
    try:
        return TypeAdapter[str](Name).validate_python(typed)
    except ValidationError as error:
        raise RampitError("token.bad_name", cause=cause_of(error.errors()[0])) from None


def _without_tokens(folder: Path) -> Iterator[Phrase]:
    site = SiteFolder(folder)
    with suppress(RampitError):  # the token is revoked, whatever is wrong with rig.toml
        if site.rig().api.needs_tokens:
            yield phrase("token.last_revoked", file=site.rig_file)
