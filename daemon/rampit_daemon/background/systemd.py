"""Tells systemd how a service is doing, and leaves the cause for the console if it cannot start."""

import asyncio
import faulthandler
import os
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Protocol

from rampit_schemas.errors import RampitError
from rampit_schemas.texts import Lang, text

_CHECKS_PER_LIMIT = 10
_START_CHECK_S, _START_GRACE_US = 1.0, 90_000_000
_SIGN_OF_WORK_S = 0.001


class SystemdNotifier:
    """systemd's notifications: lines of NAME=value in a datagram. Without systemd nothing is sent."""

    def __init__(self) -> None:
        # Taken out of the environment, so that no subprocess speaks in our name.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        self.watchdog_s = _watchdog_s() if address else None

    @property
    def is_connected(self) -> bool:
        return bool(self._address)

    def send(self, **values: object) -> None:
        """Never waits and never fails: recording matters more than telling of it."""
        if not self._address:
            return
        lines = (f"{name}={' '.join(str(value).split())}" for name, value in values.items())
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)
            line.sendto("\n".join(lines).encode(errors="replace"), self._address)


def _watchdog_s() -> float | None:
    limit_us, meant_for = os.environ.pop("WATCHDOG_USEC", ""), os.environ.pop("WATCHDOG_PID", "")
    if not limit_us.isdecimal() or meant_for not in ("", str(os.getpid())):
        return None
    return int(limit_us) / 1e6 or None


class PollingState(Protocol):
    def turns(self) -> Mapping[str, int]: ...


class Supervisor:
    def __init__(self, notifier: SystemdNotifier, lang: Lang) -> None:
        self._notifier, self._lang = notifier, lang
        self._status = text("service.starting", lang)
        self._start_ended = threading.Event()
        folder = os.environ.get("RUNTIME_DIRECTORY") if self._notifier.is_connected else None
        self._fault_file = Path(folder, "fault") if folder else None

    @contextmanager
    def ready(self, url: str) -> Iterator[None]:
        """The block is the time for which the service answers at `url`."""
        self._start_ended.set()
        self._write_fault(None)
        self._status = text("service.ready", self._lang, url=url)
        self._notifier.send(READY=1, STATUS=self._status)
        try:
            yield
        finally:
            self._notifier.send(STOPPING=1, STATUS=text("service.stopping", self._lang))

    async def watch(self, daemon: PollingState) -> None:
        """Feeds the watchdog while every polling loop turns. Devices and the disk are not its business."""
        if (limit_s := self._notifier.watchdog_s) is None:
            return
        fed_at: Mapping[str, int] = {}
        missed = 0
        while True:
            await asyncio.sleep(limit_s / _CHECKS_PER_LIMIT)
            turns = daemon.turns()
            stuck = [line for line in turns if turns[line] == fed_at.get(line)]
            missed = missed + 1 if stuck else 0
            if not stuck:
                fed_at = turns
                self._notifier.send(WATCHDOG=1, STATUS=self._status)
                faulthandler.dump_traceback_later(0.9 * limit_s, file=2)  # the log shows where it hung
            elif missed >= _CHECKS_PER_LIMIT / 2:  # one slow time-out is not worth a report
                self._notifier.send(STATUS=text("service.stuck", self._lang, lines=", ".join(stuck)))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        self._notifier.send(STATUS=self._status)
        threading.Thread(target=self._ask_for_time, name="starting", daemon=True).start()
        try:
            yield
        except Exception as error:
            self._failed(error)
            raise
        finally:
            self._start_ended.set()
            faulthandler.cancel_dump_traceback_later()

    def _ask_for_time(self) -> None:
        """A salvage or a migration may take as long as it keeps working. A start that hangs may not."""
        worked_s = 0.0
        while not self._start_ended.wait(_START_CHECK_S):
            before_s, worked_s = worked_s, time.process_time() - time.thread_time()
            if worked_s - before_s > _SIGN_OF_WORK_S:
                self._notifier.send(EXTEND_TIMEOUT_USEC=_START_GRACE_US)

    def _failed(self, error: Exception) -> None:
        cause = error.message(self._lang) if isinstance(error, RampitError) else repr(error)
        self._notifier.send(STATUS=cause)
        if isinstance(error, RampitError) or not self._start_ended.is_set():  # a crash is over in seconds
            self._write_fault(cause)

    def _write_fault(self, cause: str | None) -> None:
        with suppress(OSError):
            if self._fault_file and cause:
                self._fault_file.write_text(cause, encoding="utf-8", errors="replace")
            elif self._fault_file:
                self._fault_file.unlink()


@contextmanager
def supervised(lang: Lang) -> Iterator[Supervisor]:
    """Goes inside `speaking`, round the whole life of the service."""
    notifier = SystemdNotifier()
    supervisor = Supervisor(notifier, lang)
    with supervisor.reporting() if notifier.is_connected else nullcontext():
        yield supervisor
