"""What a power cut could leave on the disk, worked out from the daemon's own system calls."""

import re
from dataclasses import dataclass, field
from pathlib import Path

CALLS = "pwrite64,ftruncate,fsync,fdatasync,sendto"
STRACE = ("strace", "-f", "--seccomp-bpf", "-qq", "-y", "-xx", "-s", "1000000", "-e", f"trace={CALLS}")
BLOCK = 4096
_FILES = ("journal.db", "journal.db-wal")
_CALL = re.compile(r'(\w+)\(\d+<([^>]*)>(?:, "([^"]*)")?(.*)')


@dataclass
class File:
    """`pending` writes are (offset, data); no data cuts the file there. `listed`: its folder was synced."""

    synced: bytes = b""
    pending: list = field(default_factory=list)
    listed: bool = False


class Disk:
    def __init__(self, site):
        self._site, self.files = site, {}

    def replay(self, trace):
        """Yields the bytes of each answer as it is sent, and None as each sync of a file is about to end."""
        for name, path, data, numbers in _calls(trace):
            if name == "sendto":
                yield data
            elif path == self._site:
                for file in self.files.values():
                    file.summary = True
            elif path.parent == self._site and path.name in _FILES:
                file = self.files.setdefault(path.name, File())
                if name in ("pwrite64", "ftruncate"):
                    file.pending.append((numbers[-1], data))
                elif file.pending:
                    yield None
                    file.synced, file.pending = written(file.synced, file.pending), []

    def cut(self, folder, tear=lambda file: file.synced):
        """By default all that was not synced is lost."""
        folder.mkdir()
        for name, file in self.files.items():
            if file.summary:
                (folder / name).write_bytes(tear(file))
        return folder / _FILES[0]


def written(content, writes):
    content = bytearray(content)
    for offset, data in writes:
        content += bytes(max(0, offset - len(content)))
        content[offset : offset + len(data) if data else None] = data
    return bytes(content)


def cut_short(rng, file):
    """The writes went out in order, and stopped at some byte."""
    if not file.pending:
        return file.synced
    *whole, (offset, data) = file.pending[: rng.randint(1, len(file.pending))]
    return written(file.synced, [*whole, (offset, data[: rng.randint(1, len(data) or 1)])])


def out_of_order(rng, file):
    return written(file.synced, [write for write in file.pending if rng.random() < 0.9])


def scribbled(rng, file):
    """The card was in the middle of one of the blocks that it had been given, and left noise in all of it."""
    blocks = sorted({at // BLOCK for offset, data in file.pending for at in (offset, offset + len(data) - 1)})
    noise = [(rng.choice((blocks[0], rng.choice(blocks))) * BLOCK, rng.randbytes(BLOCK))] if blocks else []
    return written(file.synced, [*file.pending, *noise])


def _calls(trace):
    """A send counts from when it begins, and any other call from when it has succeeded."""
    begun = {}
    for line in trace.read_text().splitlines():
        thread, text = line.split(maxsplit=1)
        if text.startswith("<..."):
            text = begun.pop(thread, "") + text.partition(">")[2]
        elif text.endswith("<unfinished ...>") and not text.startswith("sendto"):
            begun[thread] = text.removesuffix("<unfinished ...>")
            continue
        if (call := _CALL.match(text)) and (call[1] == "sendto" or re.search(r"= \d+$", text)):
            numbers = [int(number) for number in re.findall(r"\d+", call[4].partition(")")[0])]
            yield call[1], Path(_unescaped(call[2]).decode()), _unescaped(call[3] or ""), numbers


def _unescaped(text):
    return bytes.fromhex(text.replace("\\x", ""))
