"""Bearer tokens: made at random, shown once, and kept only as digests."""

import hashlib
import hmac
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Annotated, Protocol

from pydantic import AwareDatetime, StringConstraints, ValidationError

from rampit_schemas.base import Model, Name
from rampit_schemas.config.folder import write_whole
from rampit_schemas.decoding import read_text
from rampit_schemas.errors import RampitError, UnwritableFileError

TOKEN_VARIABLE = "RAMPIT_TOKEN"
_PREFIX = "rampit_"
_TOKEN = re.compile(rf"{_PREFIX}[0-9a-f]{{40}}")


class Grant(Model):
    """What is kept of a token. It lets nobody in."""

    name: Name
    role: Name
    digest: Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
    made: AwareDatetime


class TokenStore(Protocol):
    @property
    def roles(self) -> tuple[str, ...]: ...

    def grants(self) -> list[Grant]:
        """As they stand now, oldest first."""

    def add(self, grant: Grant) -> bool:
        """False, with nothing changed, if the name is taken."""

    def revoke(self, name: str) -> bool:
        """False if no token has this name."""


def new_token(name: str, role: str, now: datetime) -> tuple[str, Grant]:
    """In hexadecimal, since on a rig with no network to paste through it is copied by hand."""
    token = _PREFIX + secrets.token_hex(20)
    return token, Grant(name=name, role=role, digest=digest(token), made=now.replace(microsecond=0))


def is_token(text: str) -> bool:
    return _TOKEN.fullmatch(text) is not None


def digest(token: str) -> str:
    """160 random bits cannot be guessed, so a salt or a slow hash would add nothing."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def bearer(authorization: str | None) -> str | None:
    """The token in an `Authorization` header, if it holds one of our form."""
    scheme, _, token = (authorization or "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" and is_token(token.strip()) else None


def grant_for(token: str, grants: Iterable[Grant]) -> Grant | None:
    """Takes the same time whichever grant matches, and however nearly."""
    given = digest(token)
    matching = [grant for grant in grants if hmac.compare_digest(grant.digest, given)]
    return matching[0] if matching else None


class _StoredTokens(Model):
    tokens: list[Grant]


class TokenFile:
    """A rig's tokens, in a file of their own since `rig.toml` is copied into the journal."""

    roles = ("view", "command")

    def __init__(self, site: Path) -> None:
        self.path = site / "tokens.json"

    def grants(self) -> list[Grant]:
        if not os.path.lexists(self.path):
            return []
        try:
            return _StoredTokens.model_validate_json(read_text(self.path, limit_mb=1)).tokens
        except ValidationError:
            raise RampitError("token.damaged", file=self.path) from None

    def add(self, grant: Grant) -> bool:
        with self._locked():
            held = self.grants()
            if is_new := all(other.name != grant.name for other in held):
                self._write([*held, grant])
            return is_new

    def revoke(self, name: str) -> bool:
        with self._locked():
            held = self.grants()
            if is_held := any(grant.name == name for grant in held):
                self._write([grant for grant in held if grant.name != name])
            return is_held

    def _write(self, grants: list[Grant]) -> None:
        write_whole(self.path, _StoredTokens(tokens=grants).model_dump_json(indent=2) + "\n")

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Of two changes at once, one could otherwise bring back what the other revoked."""
        from filelock import FileLock

        try:
            with FileLock(self.path.with_suffix(".lock")):
                yield
        except OSError as error:
            raise UnwritableFileError("file.unwritable", file=self.path, cause=error.strerror) from None


def own_token(file: Path | None) -> str | None:
    """A client's token: from the file, or else the environment. On a command line all could read it."""
    given = (read_text(file, limit_mb=1) if file else os.environ.get(TOKEN_VARIABLE, "")).strip()
    token = given.strip("\u200b\ufeff\"'")
    if (file or given) and not is_token(token):
        raise RampitError("token.not_one", source=file or TOKEN_VARIABLE)
    return token or None
