"""A rig's side of a sync. The office alone keeps count, so a break loses nothing."""

import ssl
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import httpx
from pydantic import BaseModel, ValidationError
from sqlalchemy import Connection

from rampit_journal.exchange.batches import batch_after, resume_after
from rampit_journal.migrations import FORMATS
from rampit_journal.read.reader import ChainHead, snapshot
from rampit_journal.store.rows import hash_at, trunk_of
from rampit_schemas.api.sync import ADD, ENQUIRE, MOST_MARKS, AnswerT, AskT, Call, Enquiry, Held, Holding
from rampit_schemas.errors import RampitError
from rampit_schemas.records.office import Mark
from rampit_schemas.texts import Lang

_TIMEOUT = httpx.Timeout(120, connect=15)  # of silence, however long the whole takes
_PASSING_STATUSES = (408, 429)
_LONGEST_MESSAGE = 1000
_FIRST_ROWS, _MOST_ROWS = 256, 1024
_QUICK_S, _SLOW_S = 5.0, 20.0
_PAUSES_S = (0.0, 0.5, 1.0, 2.0, 4.0)


class NoLinkError(RampitError):
    """The office is out of reach for now. Whether it took what was sent is unknown."""


class TooLargeError(RampitError):
    """For the office, or for a proxy in front of it."""


class _Refusal(BaseModel):
    """Only the words, since an office of another release may have texts that this one lacks."""

    message: str


class OfficeClient:
    def __init__(self, url: str, token: str, lang: Lang, ca_file: Path | None = None) -> None:
        self.url = url
        headers = {"Authorization": f"Bearer {token}", "Accept-Language": lang}
        self._http = httpx.Client(
            headers=headers | {"Content-Type": "application/json"},
            timeout=_TIMEOUT,
            verify=_trusting(ca_file) if url.lower().startswith("https") else False,
            trust_env=False,  # a proxy named in the environment would be shown the token
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def ask(self, call: Call[AskT, AnswerT], question: AskT) -> AnswerT:
        if len(body := question.model_dump_json(warnings="error").encode()) > call.most_bytes:
            raise TooLargeError("sync.too_large", url=self.url, kib=len(body) // 1024)
        answer = self._post(call.path, body)
        if answer.status_code != httpx.codes.OK:
            raise self._failure(answer, len(body))
        try:
            return call.answers.model_validate_json(answer.content)
        except ValidationError:  # such as the page on which a Wi-Fi asks to sign in
            raise RampitError("sync.not_an_office", url=self.url, status=answer.status_code) from None

    def _post(self, path: str, body: bytes) -> httpx.Response:
        try:
            return self._http.post(self.url + path, content=body)
        except (httpx.RequestError, httpx.InvalidURL) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error) or "WRONG_VERSION_NUMBER" in str(error):
                raise RampitError("sync.not_trusted", url=self.url, cause=error) from None
            raise NoLinkError(
                "sync.no_link", url=self.url, cause=str(error) or type(error).__name__
            ) from None

    def _failure(self, answer: httpx.Response, size: int) -> RampitError:
        status, words = answer.status_code, _words_of(answer)
        if status == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            return TooLargeError("sync.too_large", url=self.url, kib=size // 1024)
        if answer.is_server_error or status in _PASSING_STATUSES:
            return NoLinkError("sync.no_link", url=self.url, cause=words or f"HTTP {status}")
        if words is None or status == httpx.codes.NOT_FOUND:
            return RampitError("sync.not_an_office", url=self.url, status=status)
        return RampitError("sync.words", words=words)


def printable(words: str) -> str:
    """Whatever answers at that URL must not drive the terminal."""
    return "".join(char if char.isprintable() else " " for char in words[:_LONGEST_MESSAGE])


def _words_of(answer: httpx.Response) -> str | None:
    try:
        return printable(_Refusal.model_validate_json(answer.content).message)
    except ValidationError:
        return None


def _trusting(ca_file: Path | None) -> ssl.SSLContext:
    """The computer's own authorities, or only those in the file."""
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise RampitError("sync.bad_ca_file", file=ca_file, cause=error.strerror) from None


class BatchPace:
    """How much to send at once, and when to give up. A break loses a batch, so a bad link gets small ones."""

    def __init__(self, sleep: Callable[[float], None] = time.sleep) -> None:
        self.rows, self._sleep = _FIRST_ROWS, sleep
        self._most_rows, self._breaks = _MOST_ROWS, 0

    def went_through(self, took_s: float) -> None:
        self._breaks = 0
        if took_s < _QUICK_S:
            self.rows = min(self.rows * 2, self._most_rows)
        elif took_s > _SLOW_S:
            self.rows = max(self.rows // 2, 1)

    def was_too_large(self, rows: int) -> None:
        self.rows = self._most_rows = max(rows // 2, 1)

    def goes_on_after_break(self) -> bool:
        """False after several in a row, the last of them with a single record."""
        if self._breaks == len(_PAUSES_S):
            return False
        self._sleep(_PAUSES_S[self._breaks])
        self._breaks += 1
        self.rows = max(self.rows // 4, 1)
        return True


class ChainSender:
    """Sends an office what it lacks of a rig's chains. `sent` includes records whose answer was lost.

    The journal is open only between calls: a reader that waited on the network would let the rig's WAL grow.
    """

    def __init__(self, journal: Path, rig: str, client: OfficeClient, pace: BatchPace) -> None:
        self._journal, self._rig, self._client, self._pace = journal, rig, client, pace
        self.sent, self._reached = 0, dict[str, int]()

    def enquire(self, marks: Sequence[Mark]) -> Holding:
        return self._client.ask(ENQUIRE, Enquiry(format=FORMATS[-1], rig=self._rig, marks=tuple(marks)))

    def push(self, head: ChainHead) -> Held:
        """Up to `head` at least. An office that was never reached is not tried again."""
        while True:
            try:
                return self._push(head)
            except NoLinkError:
                if not (self._reached and self._pace.goes_on_after_break()):
                    raise

    def _push(self, head: ChainHead) -> Held:
        last = self._marks(head, [head.seq])
        holding = self.enquire(last)
        seq = self._note(head, head.seq if holding.held else self._held_up_to(head, holding.heads))
        while seq < head.seq:
            seq = self._note(head, self._send_after(head, seq))
        if not (held := holding.held or self.enquire(last).held):
            raise RampitError("sync.not_kept", url=self._client.url)
        return held[0]

    def _held_up_to(self, head: ChainHead, heads: Sequence[Mark]) -> int:
        """The office's heads tell, unless the chain forked after the rig was restored or copied."""
        with self._reading() as connection:
            low = resume_after(connection, head.chain, list(heads))
        high = min(head.seq, max((mark.seq for mark in heads), default=0))
        while low < high:
            seqs = range(low + 1, high + 1, -((low - high) // MOST_MARKS))
            held = (each.mark.seq for each in self.enquire(self._marks(head, seqs)).held)
            low = max((seq for seq in held if seq in seqs), default=low)
            high = min((seq - 1 for seq in seqs if seq > low), default=high)
        return low

    def _send_after(self, head: ChainHead, seq: int) -> int:
        with self._reading() as connection:
            batch = batch_after(connection, head.chain, seq, self._pace.rows)
        if batch is None:
            raise self._damage()
        began_s = time.monotonic()
        try:
            self._client.ask(ADD, batch)
        except TooLargeError:
            if len(batch.rows) == 1:
                raise
            self._pace.was_too_large(len(batch.rows))
            return seq
        except ValueError:
            raise self._damage() from None
        self._pace.went_through(time.monotonic() - began_s)
        return batch.rows[-1].seq

    def _note(self, head: ChainHead, seq: int) -> int:
        self.sent += max(seq - self._reached.get(head.chain, seq), 0)
        self._reached[head.chain] = seq
        return seq

    def _marks(self, head: ChainHead, seqs: Iterable[int]) -> list[Mark]:
        with self._reading() as connection:
            found = ((seq, hash_at(connection, head.chain, seq) or "") for seq in seqs)
            return [Mark(chain=trunk_of(head.chain), seq=seq, hash=digest) for seq, digest in found]

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        try:
            with snapshot(self._journal) as connection:
                if connection is None:
                    raise self._damage()
                yield connection
        except (ValueError, TypeError, AttributeError):  # a row holds what rampit never writes
            raise self._damage() from None

    def _damage(self) -> RampitError:
        return RampitError("sync.journal_damaged", folder=self._journal.parent)
