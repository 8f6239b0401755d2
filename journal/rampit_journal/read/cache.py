"""What is worked out from the records, kept for as long as the rules that gave it are the same.

A cache is only a short cut. One that is missing, damaged or of another release is passed over, and no
document is made from it.
"""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from rampit_calc import works
from rampit_calc.works.verdict import Judgement
from rampit_schemas import VERSION, records
from rampit_schemas import works as models
from rampit_schemas.config.folder import SiteFolder, write_whole
from rampit_schemas.errors import RampitError
from rampit_schemas.works.pit import Pit

FEWEST_VERDICTS = 20  # fewer are folded in no time


@cache
def rules_id() -> str:
    """Names the rules of this release by their source, so that nobody can change one and forget to say so."""
    folders = Path(works.__file__).parents[1], Path(models.__file__).parent, Path(records.__file__).parent
    files = (file for folder in folders for file in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def closing_rules(pit: Pit) -> str:
    """Blank where its plan and its verdict alone do not tell how a later schedule would judge it."""
    design = pit.design
    plain = (
        design.edition > 1 and not design.site_depth_m and all(b.rammer == design.rammer for b in pit.blows)
    )
    return rules_id() if plain else ""


def load_cache(path: Path) -> dict[str, Any]:
    """Empty if there is none to trust."""
    with suppress(OSError, ValueError):
        checksum, _, content = path.read_bytes().partition(b" ")
        if int(checksum) == _checksum(content):
            return dict(json.loads(content))
    return {}


def save_cache(path: Path, values: dict[str, Any]) -> None:
    content = json.dumps(values, separators=(",", ":"))
    with suppress(RampitError):
        write_whole(path, f"{_checksum(content.encode())} {content}")


def drop_caches(journal: Path) -> None:
    """For a journal that is built anew. Altered records keep their hashes, so the caches would still fit."""
    for ending in (".bookmark", ".verdicts"):
        with suppress(OSError):
            journal.with_suffix(ending).unlink()


def _checksum(content: bytes) -> int:
    return zlib.crc32(content, zlib.crc32(f"{VERSION} {rules_id()}".encode()))


class VerdictCache:
    """The judgements of closed pits that their closing records cannot give. With no folder, none is kept.

    Each goes by a digest of all that it rests on, in which a record's hash stands for those before it.
    """

    def __init__(self, folder: SiteFolder | None = None) -> None:
        self._path = folder and folder.journal_file.with_suffix(".verdicts")
        stored = load_cache(self._path) if self._path else {}
        self._judgements = {key: judgement_of(*values) for key, values in stored.items()}
        self._saved = len(self._judgements)

    def judgement(self, basis: Iterable[str], fold: Callable[[], Judgement]) -> Judgement:
        if (key := hashlib.sha256(" ".join(basis).encode()).hexdigest()[:24]) not in self._judgements:
            self._judgements[key] = judgement_of(*fold())
        return self._judgements[key]

    def save(self) -> None:
        if self._path and len(self._judgements) >= self._saved + FEWEST_VERDICTS:
            save_cache(self._path, self._judgements)
            self._saved = len(self._judgements)


judgement_of = cache(Judgement)  # there are few, and a rig keeps one for each of 20,000 pits
