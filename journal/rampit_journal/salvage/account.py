"""Says of each chain what was saved and what was lost, and writes out the rows that found no place."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from rampit_journal.backups.files import sync
from rampit_journal.salvage.found_rows import FoundRows, Row
from rampit_schemas.records.upkeep import ChainSaved

UNPLACED = "unplaced.jsonl"


@dataclass
class _Left:
    rig: str = "?"
    seqs: set[int] = field(default_factory=set)
    pits: dict[object, str | None] = field(default_factory=dict)


class SalvageReport:
    def __init__(self, journal: sqlite3.Connection, found: FoundRows, from_backup: dict[str, int]) -> None:
        self._db, self._found, self._from_backup = journal, found, from_backup
        self._left: dict[str, _Left] = defaultdict(_Left)
        for row in found.left():
            self._note(self._left[row["chain"]], row)

    def chains(self) -> Iterator[ChainSaved]:
        """A garbled id is no chain: nothing is known of it but one row."""
        chains = map(self._saved, sorted({*self._found.seen, *self._from_backup}))
        return (chain for chain in chains if chain.known)

    def altered(self) -> int:
        return sum(seq <= c.kept for c in self.chains() for seq in self._left[c.chain].seqs)

    def write_unplaced(self, folder: Path) -> None:
        if any(self._found.left()):
            with (folder / UNPLACED).open("w", encoding="utf-8") as file:
                for row in self._found.left():
                    print(json.dumps(row, ensure_ascii=False, default=_garbled), file=file)
            sync(folder / UNPLACED)

    def _note(self, left: _Left, row: Row) -> None:
        left.seqs.add(row["seq"])
        if left.rig == "?" and isinstance(row["rig"], str) and row["rig"].isprintable():
            left.rig = row["rig"]
        if row["seq"] > self._last(row["chain"])[0] and not left.pits.get(row["pit"]):
            begun = "SELECT body FROM records WHERE chain = ? AND seq = ?"
            held = self._db.execute(begun, (row["chain"], row["pit"])).fetchone()
            left.pits[row["pit"]] = pit_number(held[0] if held else row["body"])

    def _last(self, chain: str) -> tuple[int, str | None, str | None]:
        last = "SELECT seq, rig, time FROM records WHERE chain = ? ORDER BY seq DESC LIMIT 1"
        return self._db.execute(last, (chain,)).fetchone() or (0, None, None)

    def _saved(self, chain: str) -> ChainSaved:
        (kept, rig, time), left, seen = self._last(chain), self._left[chain], self._found.seen.get(chain, ())
        # A garbled number has no neighbour.
        known = max([kept, *(seq for seq in seen if seq - 1 in seen or (kept and seq - 1 == kept))])
        hashes = (row["hash"] for row in self._found.at(chain, known) if known > kept)
        return ChainSaved(
            chain=chain,
            rig=rig or left.rig,
            from_backup=self._from_backup.get(chain, 0),
            kept=kept,
            last_time=time,
            known=known,
            known_hash=next((h for h in hashes if isinstance(h, str) and h.isalnum()), None),
            unplaced=sum(kept < seq <= known for seq in left.seqs),
            pits_lost=tuple(dict.fromkeys(filter(None, left.pits.values()))),
        )


def pit_number(body: str) -> str | None:
    """From a pit's beginning, or from a correction of that."""
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        fields = json.loads(body)
        number = fields.get("body", fields)["design"]["plan"]["pit"]
        if isinstance(number, str) and number.isprintable():
            return number
    return None


def _garbled(data: bytes) -> str:
    return data.decode(errors="backslashreplace")
