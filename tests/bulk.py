"""Fills a journal many times faster than its writer, which reads back and syncs whatever it is given."""

import hashlib
import json
import sqlite3
import zlib
from contextlib import closing, contextmanager
from functools import cache
from itertools import count, cycle

from rampit_calc.detector import DetectorConfig
from rampit_journal.store.rows import hash_of
from rampit_journal.write.writer import sole_writer, write_journal
from rampit_schemas.records.pits import PitBegun
from rampit_simulators import RigSpec, offline
from tests.calc.detector.shifts import record


class BulkChain:
    """Rows go in one by one, so that they lie in the file as a rig would have left them."""

    def __init__(self, db, rig, clock):
        self._db, self.rig, self._clock = db, rig, clock
        db.row_factory = sqlite3.Row
        head = db.execute("SELECT * FROM records WHERE rig = ? ORDER BY seq DESC", [rig]).fetchone()
        self._row = dict(head) | {"simulated": True, "time_doubtful": False}
        self._insert = f"INSERT INTO records VALUES ({', '.join('?' * len(self._row))})"

    def append(self, body, origin="typed", pit=None, ref=None):
        """Gives the record's `seq`."""
        row, seq = self._row, self._row["seq"] + 1
        row.update(
            seq=seq,
            time=self._clock.now().isoformat(timespec="milliseconds"),
            uptime_ms=round(self._clock.monotonic() * 1000),
            origin=origin,
            kind=body.kind,
            pit=seq if isinstance(body, PitBegun) else pit,
            ref=ref,
            request=row["hash"][:32] if origin == "typed" else None,
            body=body.model_dump_json(),
        )
        row["hash"] = hash_of(row, row["hash"])
        self._db.execute(self._insert, tuple(row.values()))
        return seq

    def keep_evidence(self, data):
        digest = hashlib.sha256(data).hexdigest()
        self._db.execute("INSERT INTO evidence VALUES (?, ?)", (digest, data))
        return digest


@contextmanager
def bulk_chain(path, rig, clock):
    with sole_writer(path):
        with write_journal(path, rig, True, clock):
            pass  # it makes the tables and begins the chain
        with closing(sqlite3.connect(path)) as db:
            db.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -200000")
            with db:
                yield BulkChain(db, rig, clock)
            db.execute("PRAGMA journal_mode = WAL")


def unique_chunks(salt):
    """The raw samples of one simulated pit at 2 x 50 Hz, over and over, never twice with the same hash."""
    for number, (opening, packer) in zip(count(), cycle(_open_ended_chunks())):
        rest = packer.copy()
        yield opening + rest.compress(f',"copy":{json.dumps([salt, number])}}}'.encode()) + rest.flush()


@cache
def _open_ended_chunks():
    """Each is compressed up to its closing brace."""
    spec, chunks = RigSpec(poll_hz=50), []
    config = DetectorConfig(spec.mass_t, spec.sensor, spec.load_lag_s)
    for chunk in record(offline.record(spec, 1, pits=1).samples, config).chunks:
        packer = zlib.compressobj(wbits=11, memLevel=4)  # little state, which is quick to copy
        opening = packer.compress(zlib.decompress(chunk[1:])[:-1]) + packer.flush(zlib.Z_SYNC_FLUSH)
        chunks.append((chunk[:1] + opening, packer))
    return chunks
