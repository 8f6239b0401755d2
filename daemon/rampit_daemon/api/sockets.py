"""The listening sockets, and how this computer's clients learn the port."""

import errno
import logging
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from rampit_schemas.config.folder import SiteFolder, beacon
from rampit_schemas.config.rig import LOOPBACK
from rampit_schemas.errors import RampitError
from rampit_schemas.texts import locale_language, text

_IP_FREEBIND = 15  # Linux's, for IPv6 too
_SEND_BUFFER = 2**16  # left to grow, it would hide a stuck viewer for half an hour


@contextmanager
def listen(folder: SiteFolder, host: str, port: int) -> Iterator[socket.socket]:
    with ExitStack() as stack:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = stack.enter_context(socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP))
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
            _bind(listener, folder, host, port)
            listener.listen()
        except OSError as error:
            raise RampitError(
                "access.cannot_listen", file=folder.rig_file, host=host, port=port, cause=error.strerror
            ) from None
        yield listener


@contextmanager
def published(folder: SiteFolder, port: int) -> Iterator[str]:
    """On a full or read-only disk, the terminal must still find the daemon, to say just that."""
    url = f"http://{LOOPBACK}:{port}"
    with ExitStack() as stack:
        try:
            folder.address_file.write_text(url, encoding="utf-8")
        except OSError:
            with suppress(OSError):
                stack.enter_context(beacon(folder.path, port))
        try:
            yield url
        finally:
            with suppress(OSError):
                folder.address_file.unlink()


def _bind(listener: socket.socket, folder: SiteFolder, host: str, port: int) -> None:
    try:
        listener.bind((host, port))
    except OSError as error:
        if error.errno != errno.EADDRNOTAVAIL:
            raise
        # The rig starts out of range of its Wi-Fi, and must record all the same.
        listener.setsockopt(socket.IPPROTO_IP, _IP_FREEBIND, 1)
        listener.bind((host, port))
        lang = folder.language() or locale_language()
        logging.getLogger(__name__).warning(text("access.address_absent", lang, host=host))
