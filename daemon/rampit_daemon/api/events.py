"""The live stream. Each client reads at its own pace from the journal, so none can hold up another."""

from collections.abc import AsyncIterator
from contextlib import suppress
from functools import partial

from pydantic import TypeAdapter

from rampit_daemon.api.access import PIECE_BYTES, ListenerAccess
from rampit_daemon.daemon import Daemon
from rampit_journal import read_journal
from rampit_schemas.api.answers import State
from rampit_schemas.errors import RampitError
from rampit_schemas.records import Record

RECORD = TypeAdapter(Record)

_LIVE_EVERY_S = 0.2
_BATCH = 8  # a record of the schedule can be a piece by itself


class EventStreams:
    """The streams of one listener. What they all send is read and written out once."""

    def __init__(self, daemon: Daemon, access: ListenerAccess) -> None:
        self._daemon, self._access = daemon, access
        self._state: tuple[State | None, bytes] = (None, b"")
        self._latest = ((0, 0), (0, b""))

    async def stream(self, after_seq: int | None) -> AsyncIterator[bytes]:
        """Server-sent events: each record after `after_seq` once and in order, the state, live values."""
        daemon, shown = self._daemon, None
        seq = daemon.state.saved_seq if after_seq is None else min(after_seq, daemon.state.saved_seq)
        while not self._access.closing.is_set():
            state = daemon.state
            with suppress(RampitError):  # the records can wait, but the advice must go on
                while seq < state.saved_seq and not self._access.closing.is_set():
                    seq, piece = await self._next_piece(seq, state.saved_seq)
                    yield piece
            if state is not shown:
                shown = state
                yield self._state_event(state)
            if shown is daemon.state:  # live values belong to the state last sent
                yield _event(b"live", daemon.live().model_dump_json().encode())
            await daemon.change(state.seq, _LIVE_EVERY_S)

    async def _next_piece(self, seq: int, head: int) -> tuple[int, bytes]:
        """Those who follow the rig never wait behind one who is catching up."""
        if head - seq <= _BATCH:
            return await self._access.quick.run(partial(self._read_once, seq, head))
        return await self._access.slow.run(partial(self._read, seq, head))

    def _read_once(self, seq: int, head: int) -> tuple[int, bytes]:
        if self._latest[0] != (seq, head):
            self._latest = ((seq, head), self._read(seq, head))
        return self._latest[1]

    def _read(self, seq: int, head: int) -> tuple[int, bytes]:
        piece = bytearray()
        with read_journal(self._daemon.folder.journal_file) as journal:
            chain = next(chain for chain in journal.chains if chain.id == self._daemon.chain_id)
            while seq < head and len(piece) < PIECE_BYTES:
                records = chain.after(seq, min(_BATCH, head - seq))
                piece += b"".join(
                    b"id: %d\n" % r.seq + _event(b"record", RECORD.dump_json(r)) for r in records
                )
                seq = records[-1].seq
        return seq, bytes(piece)

    def _state_event(self, state: State) -> bytes:
        if self._state[0] is not state:
            self._state = (state, _event(b"state", state.model_dump_json().encode()))
        return self._state[1]


def _event(name: bytes, data: bytes) -> bytes:
    # Some clients split lines at these too, and a user's note may hold them.
    one_line = data.replace("\u2028".encode(), b"\\u2028").replace("\u2029".encode(), b"\\u2029")
    return b"event: %s\ndata: %s\n\n" % (name, one_line)
