"""Opens a serial device or a socket, and moves bytes without blocking the event loop."""

import asyncio
import errno
import os
import socket
from contextlib import suppress
from typing import Protocol
from urllib.parse import urlsplit

from rampit_drivers.errors import PortError, PortSettingsError
from rampit_schemas.config.rig import LineConfig

_MOST_UNREAD = 4096
_SMALLEST_BACKLOG, _MOST_READS = 256, 256
_CONNECT_S = 1.0
# A gateway that lost power says no goodbye; the kernel must give it up for us.
_DEAD_PEER_OPTIONS = {"TCP_KEEPIDLE": 2, "TCP_KEEPINTVL": 1, "TCP_USER_TIMEOUT": 3000}
_SERIAL_CAUSES = {
    errno.ENOENT: "device.port_missing",
    errno.ENODEV: "device.port_missing",
    errno.ENXIO: "device.port_missing",
    errno.EACCES: "device.port_forbidden",
    errno.EPERM: "device.port_forbidden",
    errno.EBUSY: "device.port_held",
    errno.EAGAIN: "device.port_held",
}


class PortHandle(Protocol):
    def fileno(self) -> int: ...

    def close(self) -> None: ...


def is_modbus_tcp(line: LineConfig) -> bool:
    return line.port.startswith("tcp://")


def byte_time_s(line: LineConfig) -> float:
    return 0.0 if is_modbus_tcp(line) else (1 + line.bits + (line.parity != "N") + line.stop_bits) / line.baud


def network_address(line: LineConfig) -> tuple[str, int] | None:
    """None for a serial device."""
    if "://" not in line.port:
        return None
    with suppress(ValueError):
        url = urlsplit(line.port)
        number = 502 if url.port is None and is_modbus_tcp(line) else url.port
        if line.port.startswith(("tcp://", "socket://")) and url.hostname and number:
            return url.hostname.encode("idna").decode(), number
    raise PortError("device.port_bad_url", port=line.port)


async def open_handle(line: LineConfig) -> PortHandle:
    address = network_address(line)
    if address is None:
        return _open_serial(line)
    try:
        async with asyncio.timeout(_CONNECT_S):
            return await _connect(*address)
    except OSError as error:
        cause = errno.errorcode.get(error.errno or errno.ETIMEDOUT, error.strerror)
        raise PortError("device.port_unreachable", port=line.port, cause=cause) from None


async def _connect(host: str, number: int) -> socket.socket:
    connection = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    try:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _DEAD_PEER_OPTIONS.items():
            if hasattr(socket, name):
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        await asyncio.get_running_loop().sock_connect(connection, (host, number))
    except BaseException:
        connection.close()
        raise
    return connection


def _open_serial(line: LineConfig) -> PortHandle:
    import termios  # POSIX only, as is pyserial's choice of back end

    import serial

    # With inter_byte_timeout set, an empty port raises on reading and only a lost one reads as empty.
    port = serial.Serial(None, line.baud, line.bits, line.parity, line.stop_bits, inter_byte_timeout=0)
    port.port, port.exclusive = line.port, True
    try:
        port.open()
        with suppress(ValueError, NotImplementedError):
            port.set_low_latency_mode(True)  # or a USB adapter sits on each reply for 16 ms
        _insist_on_framing(port.fileno(), line)
    except (termios.error, ValueError):
        port.close()
        settings = f"{line.baud} {line.bits}{line.parity}{line.stop_bits}"
        raise PortSettingsError("device.port_refuses_settings", port=line.port, settings=settings) from None
    except OSError as error:
        port.close()
        raise PortError(
            _SERIAL_CAUSES.get(error.errno or 0, "device.port_not_serial"), port=line.port
        ) from None
    return port


def _insist_on_framing(descriptor: int, line: LineConfig) -> None:
    import termios

    input_flags, output_flags, control, *rest = termios.tcgetattr(descriptor)
    size = termios.CS8 if line.bits == 8 else termios.CS7
    if control & termios.CSIZE != size or bool(control & termios.PARENB) != (line.parity != "N"):
        raise ValueError("the port's driver dropped a setting without a word")
    if line.parity != "N":
        # pyserial lets a byte with bad parity through. Now it comes as 00, and spoils its line.
        termios.tcsetattr(
            descriptor, termios.TCSANOW, [input_flags | termios.INPCK, output_flags, control, *rest]
        )


class Port:
    """Bytes in and out of one line. It can be opened again after it was lost."""

    def __init__(self, line: LineConfig) -> None:
        self.line = line
        self.byte_s = byte_time_s(line)
        self.turns = 0  # of the loop that attends to it, for the watchdog
        self._handle: PortHandle | None = None
        self._unread = b""
        self._arrival: asyncio.Future[None] | None = None

    async def open(self) -> None:
        if not self._handle:
            self._handle = await open_handle(self.line)
            self._unread = b""
            asyncio.get_running_loop().add_reader(self._handle.fileno(), self._collect)

    def close(self) -> None:
        """A lost adapter must be let go at once, or it comes back under another name."""
        if self._handle:
            asyncio.get_running_loop().remove_reader(self._handle.fileno())
            self._handle.close()
            self._handle = None
            self._wake()

    def send(self, data: bytes) -> None:
        try:
            sent = os.write(self._handle.fileno(), data) if self._handle else 0
        except OSError:
            sent = 0
        if sent < len(data):
            self.close()
            raise self._lost()

    def take(self) -> bytes:
        """All that has come by now."""
        self._collect()
        return self._hand_over()

    async def receive(self, deadline: float) -> bytes:
        """The next bytes, or none once the event loop's own clock has reached `deadline`."""
        if self._handle and not self._unread:
            loop = asyncio.get_running_loop()
            self._arrival = loop.create_future()
            timer = loop.call_at(deadline, self._wake)
            try:
                await self._arrival
            finally:
                timer.cancel()
        # A last look, so that a stall of ours is not taken for the device's silence.
        return self._hand_over() if self._unread else self.take()

    def _hand_over(self) -> bytes:
        data, self._unread = self._unread, b""
        if not (data or self._handle):
            raise self._lost()
        return data

    def _collect(self) -> None:
        """After a stall there may be a backlog, of which only the end is worth keeping."""
        for _ in range(_MOST_READS):
            data = self._read()
            if data:
                self._unread = (self._unread + data)[-_MOST_UNREAD:]
                self._wake()
            if len(data) < _SMALLEST_BACKLOG:
                return

    def _read(self) -> bytes:
        try:
            data = os.read(self._handle.fileno(), _MOST_UNREAD) if self._handle else b""
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        if not data:
            self.close()
        return data

    def _wake(self) -> None:
        if self._arrival and not self._arrival.done():
            self._arrival.set_result(None)

    def _lost(self) -> PortError:
        return PortError("device.port_lost", port=self.line.port)
