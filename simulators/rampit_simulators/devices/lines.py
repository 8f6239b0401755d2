"""The cable to the devices, with its faults, and its ends: a serial port, or a socket on this machine."""

import asyncio
import os
import struct
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from rampit_schemas.clock import Clock
from rampit_simulators.clock import spend, wait
from rampit_simulators.devices.device import Device, TextDevice
from rampit_simulators.devices.modbus import sealed

_BITS_A_BYTE = 10
_TURNAROUND_S = 0.001

Write = Callable[[bytes], None]


@dataclass
class LineFaults:
    """Any of these may be changed while the line runs."""

    echo: bool = False  # the adapter hands back each request
    stray: bytes = b""  # sent before and after each frame, as by a line with no bias
    split_s: float = 0.0  # a pause in the middle of each frame


class Wire:
    """The cable between the computer and its devices: the time that bytes take, and what befalls them."""

    def __init__(self, devices: Sequence[Device], clock: Clock, baud: int, write: Write) -> None:
        self.clock = clock
        self.faults = LineFaults()
        self._devices = devices
        self._byte_s = _BITS_A_BYTE / baud
        self._write = write
        # Talk with a level must not move a simulated clock under another line's poll.
        self._pass = wait if all(isinstance(device, TextDevice) for device in devices) else spend
        self._requests: asyncio.Queue[tuple[bytes, Write]] = asyncio.Queue()
        self._busy_until_s = dict.fromkeys(devices, 0.0)
        self._owed: dict[Device, asyncio.Task[None]] = {}
        self._group = asyncio.TaskGroup()

    def receive(self, data: bytes, answer: Write | None = None) -> None:
        """Bytes from the computer. Replies to them go to `answer`, if that is not the usual way back."""
        self._requests.put_nowait((data, answer or self._write))

    async def run(self) -> None:
        async with self._group:
            for device in self._devices:
                self._group.create_task(device.run(self))
            while True:
                await self._carry(*await self._requests.get())

    async def say(self, device: Device, frame: bytes) -> None:
        late_s = device.faults.late_s.pop(0) if device.faults.late_s else 0.0
        await wait(self.clock, late_s + len(frame) * self._byte_s)
        if not device.faults.dead:
            await self._deliver(device, frame, self._write)

    async def _carry(self, data: bytes, answer: Write) -> None:
        await self._pass(self.clock, len(data) * self._byte_s)
        if self.faults.echo:
            self._write(data)
        for device in self._devices:
            busy_s = self._busy_until_s[device] - self.clock.monotonic()
            if not (device.faults.dead or (busy_s > 0 and device.faults.while_late == "deaf")):
                for reply in device.hear(data):
                    await self._reply(device, reply, answer, busy_s)

    async def _reply(self, device: Device, reply: bytes, answer: Write, busy_s: float) -> None:
        taken_s = _TURNAROUND_S + len(reply) * self._byte_s
        late_s = device.faults.late_s.pop(0) if device.faults.late_s else 0.0
        if busy_s > 0 and device.faults.while_late == "queued":
            late_s += busy_s
        # Timers alone keep no order on a machine that stalls.
        earlier = None if device.faults.while_late == "prompt" else self._owed.get(device)
        if late_s:
            due_s = self._busy_until_s[device] = self.clock.monotonic() + late_s + taken_s
            self._owed[device] = self._group.create_task(
                self._deliver_late(device, reply, answer, due_s, earlier)
            )
        else:
            if earlier:
                await earlier
            await self._pass(self.clock, taken_s)
            await self._deliver(device, reply, answer)

    async def _deliver_late(
        self, device: Device, frame: bytes, write: Write, due_s: float, earlier: asyncio.Task[None] | None
    ) -> None:
        if earlier:
            await earlier
        await wait(self.clock, due_s - self.clock.monotonic())
        await self._deliver(device, frame, write)

    async def _deliver(self, device: Device, frame: bytes, write: Write) -> None:
        frame = self.faults.stray + (device.damage(frame) if device.faults.corrupt else frame)
        if self.faults.split_s:
            write(frame[: len(frame) // 2])
            frame = frame[len(frame) // 2 :]
            await asyncio.sleep(self.faults.split_s)
        write(frame + self.faults.stray)


class _Line:
    def __init__(self, devices: Sequence[Device], clock: Clock, baud: int) -> None:
        self._wire = Wire(devices, clock, baud, self._write)
        self.faults = self._wire.faults

    async def __aenter__(self) -> Self:
        await self.plug()
        self._task = asyncio.create_task(self._wire.run())
        return self

    async def __aexit__(self, *_: object) -> None:
        self._task.cancel()
        await self.unplug()
        await asyncio.wait([self._task])
        if not self._task.cancelled():
            self._task.result()

    async def plug(self) -> None:
        """Put the adapter back."""

    async def unplug(self) -> None:
        """Pull the adapter out. The devices keep their power."""

    def _write(self, data: bytes) -> None:
        """Bytes that nobody is there to take are lost."""


class SerialLine(_Line):
    """A pseudo-terminal behind the symbolic link `link`; each time it is plugged in, it is a new one."""

    def __init__(self, link: Path, devices: Sequence[Device], clock: Clock, *, baud: int = 115200) -> None:
        super().__init__(devices, clock, baud)
        self.port = str(link)
        self._link = link
        self._ends: tuple[int, int] | None = None

    async def plug(self) -> None:
        import tty  # POSIX only

        await self.unplug()
        # We hold the far end open too, or ours would read as hung up between clients.
        near, far = self._ends = os.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)
        asyncio.get_running_loop().add_reader(near, self._read, near)
        self._link.symlink_to(os.ttyname(far))

    async def unplug(self) -> None:
        if self._link.is_symlink():
            self._link.unlink()
        if self._ends:
            asyncio.get_running_loop().remove_reader(self._ends[0])
            for end in self._ends:
                os.close(end)
            self._ends = None

    def _read(self, near: int) -> None:
        with suppress(BlockingIOError):
            self._wire.receive(os.read(near, 4096))

    def _write(self, data: bytes) -> None:
        if self._ends:
            with suppress(BlockingIOError):
                os.write(self._ends[0], data)


class NetworkLine(_Line):
    """A gateway on loopback: `tcp` turns Modbus TCP into RTU, `socket` passes bytes as they are."""

    def __init__(
        self,
        scheme: Literal["tcp", "socket"],
        devices: Sequence[Device],
        clock: Clock,
        *,
        baud: int = 115200,
    ) -> None:
        super().__init__(devices, clock, baud)
        self._scheme = scheme
        self._number = 0
        self._server: asyncio.Server | None = None
        self._clients: dict[asyncio.StreamWriter, asyncio.Task[None]] = {}

    @property
    def port(self) -> str:
        return f"{self._scheme}://127.0.0.1:{self._number}"

    async def plug(self) -> None:
        await self.unplug()
        self._server = await asyncio.start_server(self._accept, "127.0.0.1", self._number)
        self._number = self._server.sockets[0].getsockname()[1]

    async def unplug(self) -> None:
        if self._server:
            self._server.close()
            self._server = None
        for client in self._clients:
            client.transport.abort()
        await asyncio.gather(*self._clients.values())

    def _accept(self, reader: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        self._clients[client] = asyncio.create_task(self._serve(reader, client))

    async def _serve(self, reader: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        with suppress(OSError, asyncio.IncompleteReadError):
            while self._scheme == "tcp":
                await self._translate(reader, client)
            while data := await reader.read(4096):
                self._wire.receive(data)
        client.close()
        del self._clients[client]

    async def _translate(self, reader: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        transaction, _, size = struct.unpack(">HHH", await reader.readexactly(6))

        def answer(frame: bytes) -> None:
            if sealed(frame[:-2]) == frame and not client.is_closing():
                client.write(struct.pack(">HHH", transaction, 0, len(frame) - 2) + frame[:-2])

        self._wire.receive(sealed(await reader.readexactly(size)), answer)

    def _write(self, data: bytes) -> None:
        for client in self._clients:
            if self._scheme == "socket" and not client.is_closing():
                client.write(data)
