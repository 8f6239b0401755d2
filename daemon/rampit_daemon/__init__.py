"""The service on the rig: it polls, records, advises and answers over HTTP."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rampit_daemon.service import serve

__all__ = ["serve"]


def __getattr__(name: str) -> object:
    # On demand, so that a command can be carried out offline without the POSIX-only drivers.
    if name != "serve":
        raise AttributeError(name)
    from rampit_daemon.service import serve

    return serve
