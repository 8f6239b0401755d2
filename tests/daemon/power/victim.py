"""Forks a real daemon for each line of input, so that Python's imports are paid for once.

It prints the daemon's pid, its URL once it listens, and how it ended. A `trap` makes the daemon send itself
SIGKILL at a moment too short to hit from outside.
"""

import asyncio
import json
import os
import signal
import sys
import threading
import traceback
from importlib import import_module
from pathlib import Path

from sqlalchemy import Engine, event

from rampit.running import run_until_stopped
from rampit_daemon import serve
from tests.daemon.power.shared_clock import DaemonClock

# What a statement or its values hold at each moment that can be trapped.
_SIGNS = {"migration": ("CREATE ",), "command": ("'typed'", "'level'"), "commit": ("'sensor'",)}


def say(**words):
    os.write(1, f"{json.dumps(words)}\n".encode())


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def set_trap(moment, nth, delay_s):
    """At the nth such statement, or with a delay, so long after its transaction begins to commit."""
    seen = []

    @event.listens_for(Engine, "after_cursor_execute")
    def count(_connection, _cursor, statement, values, *_):
        if "SELECT" not in statement[:10] and any(sign in f"{statement}{values}" for sign in _SIGNS[moment]):
            seen.append(statement)
            if len(seen) == nth and delay_s is None:
                die()

    @event.listens_for(Engine, "commit")
    def commit(_):
        if len(seen) >= nth:
            threading.Timer(delay_s, die).start()


async def record(site, clock):
    async with serve(Path(site), clock=DaemonClock(Path(clock))) as url:
        say(url=url)
        await asyncio.Event().wait()


def live(site, clock, trap=None, pragma=None):
    say(pid=os.getpid())
    if trap:
        set_trap(*trap)
    if pragma:
        event.listen(Engine, "connect", lambda connection, _: connection.execute(pragma).close())
    run_until_stopped(record(site, clock))


def main():
    for module in ("rampit_daemon.api.app", "alembic.command"):
        import_module(module)
    for line in sys.stdin:
        if not (pid := os.fork()):
            try:
                live(**json.loads(line))
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        say(ended=os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


if __name__ == "__main__":
    main()
