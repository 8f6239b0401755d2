"""The one place where a user's bytes become text."""

import codecs
import re
from pathlib import Path

from rampit_schemas.errors import RampitError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 2**19
_RUSSIAN_PAGES = ("cp1251", "cp866")
_RUSSIAN_LETTER = re.compile("[А-я]")
_TWO_BYTE_LETTER = re.compile("[À-ÿЁ-ё]")
_FOREIGN = re.compile("[^\0-\x7fА-яЁёІіЇїЄєҐґ№°±·•«»„“”‘’–—…\u00a0\u00ad]")
_ONLY_WESTERN_SIGNS = re.compile(
    rb"[\0-\x7f\xb0\xb1\x96\x97]*+[\xb2\xb3][\0-\x7f\xa0\xb0-\xb3\x96\x97]*"
)  # m³


def read_bytes(path: Path, limit_mb: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit_mb * 2**20 + 1)
    except FileNotFoundError:
        raise RampitError("file.missing", file=path) from None
    except OSError as error:
        raise RampitError("file.unreadable", file=path, cause=error.strerror) from None
    if len(data) > limit_mb * 2**20:
        raise RampitError("file.too_large", file=path, limit_mb=limit_mb)
    return data


def read_text(path: Path, limit_mb: int) -> str:
    return decode_typed(read_bytes(path, limit_mb), path)


def decode_typed(data: bytes, source: Path) -> str:
    """As `decode`, for what people type: text in some other code page is refused, not garbled."""
    text = decode(data, source)
    if encoding_of(data) in _RUSSIAN_PAGES:
        sample = text[:_SAMPLE]
        if len(_FOREIGN.findall(sample)) * 4 > len(_RUSSIAN_LETTER.findall(sample)):
            raise RampitError("table.foreign_page", file=source)
    return text


def decode(data: bytes, source: Path) -> str:
    """Text with `\\n` line ends, from UTF-8, UTF-16, UTF-32, cp1251 or cp866."""
    try:
        decoded = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8" or b"\0" in data:
            raise RampitError("file.not_text", file=source) from None
        line = error.object.count(b"\n", 0, error.start) + 1
        raise RampitError("table.mixed_encodings", file=source, line=line) from None
    if "\0" in decoded:
        raise RampitError("file.not_text", file=source)
    return re.sub(r"\r+\n|\r", "\n", decoded.lstrip("\ufeff").rstrip("\x1a"))


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if (head := data[:4096]).count(0) * 20 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return _legacy_encoding(data[max(0, error.start - _SAMPLE) : error.start + _SAMPLE])
    return "utf-8"


def _legacy_encoding(sample: bytes) -> str:
    as_utf8 = sample.decode("utf-8", errors="replace")
    if len(_TWO_BYTE_LETTER.findall(as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte, which must not turn all the rest into nonsense
    if _ONLY_WESTERN_SIGNS.fullmatch(sample):
        return "cp1252"
    # General detectors guess badly on a few Russian words; these two pages hardly overlap.
    return max(_RUSSIAN_PAGES, key=lambda page: len(_RUSSIAN_LETTER.findall(sample.decode(page, "replace"))))


def quoted(text: str) -> str:
    """A file's text made fit for a message: short, on one line, and unable to drive a terminal."""
    line = "".join(char if char.isprintable() else "?" for char in " ".join(text.split()))
    return line if len(line) <= 60 else f"{line[:59]}…"
