"""What is worked out from the records, kept for as long as the rules that gave it are the same.

A cache is only a short cut. One that is missing, damaged or of another release is passed over, and no
document is made from it.
"""

import hashlib
import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from rampit_calc import works
from rampit_schemas import VERSION, records
from rampit_schemas import works as models
from rampit_schemas.config.folder import SiteFolder, write_whole
from rampit_schemas.errors import RampitError
from rampit_schemas.records.pits import Verdict

FEWEST_VERDICTS = 20  # fewer are folded in no time


@cache
def rules_id() -> str:
    """Names the rules of this release by their source, so that nobody can change one and forget to say so."""
    folders = Path(works.__file__).parents[1], Path(models.__file__).parent, Path(records.__file__).parent
    files = (file for folder in folders for file in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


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
    """Today's verdicts of pits that were closed under other rules.

    They go by the hash of the closing record, which covers every record that the verdict rests on.
    """

    def __init__(self, folder: SiteFolder) -> None:
        self._path = folder.journal_file.with_suffix(".verdicts")
        self._verdicts: dict[str, Verdict] = load_cache(self._path)
        self._saved = len(self._verdicts)

    def verdict(self, closing_hash: str, fold: Callable[[], Verdict]) -> Verdict:
        if (key := closing_hash[:24]) not in self._verdicts:
            self._verdicts[key] = fold()
        return self._verdicts[key]

    def save(self) -> None:
        if len(self._verdicts) >= self._saved + FEWEST_VERDICTS:
            save_cache(self._path, self._verdicts)
            self._saved = len(self._verdicts)
