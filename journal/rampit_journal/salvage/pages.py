"""Reads rows from every page of a database file or its WAL, by the file format that sqlite.org publishes."""

import errno
import io
import struct
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from rampit_journal.store.verify import text_or_bytes

Value = int | str | bytes | None
PageAt = Callable[[int], bytes]

TABLE_LEAF, INDEX_LEAF, _INDEX_INNER = b"\x0d", b"\x0a", b"\x02"

_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_MOST_BYTES = 2**26  # a garbled length must not lead round a loop of pages for ever
_MAGIC = b"SQLite format 3"
_USUAL_PAGE_BYTES = 4096
_PAGE_SIZES = {2**power for power in range(9, 16)}
_WAL_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24


def rows_on(page: bytes, page_at: PageAt) -> Iterator[list[Value]]:
    """A garbled cell is passed over. So is a long entry of an index, of which there are none here."""
    count = (
        min(int.from_bytes(page[3:5]), (len(page) - 8) // 2) if page[:1] in (TABLE_LEAF, INDEX_LEAF) else 0
    )
    for start in struct.unpack_from(f">{count}H", page, 8) if count > 0 else ():
        with suppress(ValueError, IndexError):
            size, start = _varint(page, start)
            if page[:1] == INDEX_LEAF:
                yield _values(page[start : start + size])
            else:
                yield _values(_payload(page, _varint(page, start)[1], size, page_at))


def inner_entries_on(page: bytes) -> Iterator[list[Value]]:
    """Unlike a table, an index keeps some entries above its leaves, each after the number of a page."""
    count = min(int.from_bytes(page[3:5]), (len(page) - 12) // 2) if page[:1] == _INDEX_INNER else 0
    for start in struct.unpack_from(f">{count}H", page, 12) if count > 0 else ():
        with suppress(ValueError, IndexError):
            size, start = _varint(page, start + 4)
            yield _values(page[start : start + size])


def _payload(page: bytes, start: int, size: int, page_at: PageAt) -> bytes:
    if size <= (most := len(page) - 35):
        return page[start : start + size]
    least = (len(page) - 12) * 32 // 255 - 23
    here = least + (size - least) % (len(page) - 4)
    end = start + (here if here <= most else least)
    payload, link = bytearray(page[start:end]), page[end : end + 4]
    while len(payload) < size:
        if size > _MOST_BYTES or len(overflow := page_at(int.from_bytes(link))) <= 4:
            raise ValueError
        payload += overflow[4:]
        link = overflow[:4]
    return bytes(payload[:size])


def _values(payload: bytes) -> list[Value]:
    header_end, at = _varint(payload, 0)
    values, start = [], header_end
    while at < header_end:
        serial, at = _varint(payload, at)
        size = (serial - 12) // 2 if serial >= 12 else _INTEGER_BYTES.get(serial, 0)
        values.append(_value(serial, payload[start : start + size]))
        start += size
    if start != len(payload):
        raise ValueError
    return values


def _value(serial: int, data: bytes) -> Value:
    if serial >= 12:
        return text_or_bytes(data) if serial % 2 else data
    return _CONSTANTS[serial] if serial in _CONSTANTS else int.from_bytes(data, signed=True)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """The number and where it ends. Those of nine bytes are beyond any journal."""
    number = 0
    for end in range(at, at + 8):
        number = number << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return number, end + 1
    raise ValueError


@dataclass(frozen=True)
class DatabasePage:
    """One page of an SQLite file, whose rows are read by the file format that sqlite.org publishes.

    SQLite reaches a page only through the header and the pages above it, and Python's module lacks its
    recovery extension. Nothing read here is trusted: a row counts only if its hash holds.
    """

    data: bytes
    page_at: PageAt

    @property
    def is_of_index(self) -> bool:
        return self.data[:1] == INDEX_LEAF

    def rows(self) -> Iterator[list[Value]]:
        return rows_on(self.data, self.page_at)

    def index_entries(self) -> Iterator[list[Value]]:
        return self.rows() if self.is_of_index else inner_entries_on(self.data)


@dataclass(frozen=True)
class _Frame:
    start: int
    page: int
    commits: bool


def wal_of(path: Path) -> Path:
    return Path(f"{path}-wal")


def is_cut_short(path: Path) -> bool:
    """Shorter than its header says."""
    with _opened(path) as file:
        header = _read(file, 0, 32)
        size = int.from_bytes(header[28:]) * _page_bytes(file)
        return header.startswith(_MAGIC) and file.seek(0, io.SEEK_END) < size


def file_pages(path: Path) -> Iterator[DatabasePage]:
    with _opened(path) as file:
        size = _page_bytes(file)

        def page_at(number: int) -> bytes:
            return _read(file, (number - 1) * size, size) if number else b""

        for number in range(2, -(-file.seek(0, io.SEEK_END) // size) + 1):
            yield DatabasePage(page_at(number).ljust(size, b"\0"), page_at)


def wal_pages(path: Path, *, skip_last_commit: bool = False) -> Iterator[DatabasePage]:
    """Of whole transactions, the latest first. Unlike SQLite, it does not stop at a frame that is garbled."""
    with _opened(path) as file, _opened(wal_of(path)) as wal:
        size = _page_bytes(file)
        for frames in _rounds(wal, size):
            ends = [0, 0, *_commit_ends(frames)]
            whole = frames[: ends[-2 if skip_last_commit else -1]]
            page_at = _overlaid(file, wal, size, {frame.page: frame.start for frame in whole})
            yield from (DatabasePage(_read(wal, frame.start, size), page_at) for frame in reversed(whole))


def _commit_ends(frames: list[_Frame]) -> Iterator[int]:
    """SQLite repeats a commit's last frame to fill the disk's block. That is no further commit."""
    for index, frame in enumerate(frames):
        if frame.commits and not (
            index and frames[index - 1].commits and frames[index - 1].page == frame.page
        ):
            yield index + 1


def _overlaid(file: BinaryIO, wal: BinaryIO, size: int, starts: dict[int, int]) -> PageAt:
    def page_at(number: int) -> bytes:
        if number in starts:
            return _read(wal, starts[number], size)
        return _read(file, (number - 1) * size, size) if number else b""

    return page_at


def _rounds(wal: BinaryIO, size: int) -> list[list[_Frame]]:
    """A WAL is written over from its start again and again, each time with a new salt."""
    by_salt = defaultdict(list)
    step = _FRAME_HEADER_BYTES + size
    for start in range(_WAL_HEADER_BYTES, wal.seek(0, io.SEEK_END) - step + 1, step):
        header = _read(wal, start, _FRAME_HEADER_BYTES)
        frame = _Frame(start + _FRAME_HEADER_BYTES, int.from_bytes(header[:4]), any(header[4:8]))
        by_salt[header[8:16]].append(frame)
    return list(by_salt.values())


def _page_bytes(file: BinaryIO) -> int:
    header = _read(file, 0, 18)
    size = int.from_bytes(header[16:])
    return size if header.startswith(_MAGIC) and size in _PAGE_SIZES else _USUAL_PAGE_BYTES


def _read(file: BinaryIO, start: int, size: int) -> bytes:
    try:
        file.seek(start)
        return file.read(size)
    except OSError as error:
        if error.errno not in (errno.EIO, errno.EINVAL):  # a bad sector, or a link to beyond any file
            raise
        return b""


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    with path.open("rb", buffering=0) if path.exists() else io.BytesIO() as file:
        yield file
