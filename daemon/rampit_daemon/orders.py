"""Released names. The code is in the modules that they are imported from."""

from rampit_daemon.commands.context import CommandContext as Circumstances
from rampit_daemon.commands.dispatch import carry_out

__all__ = ["Circumstances", "carry_out"]
