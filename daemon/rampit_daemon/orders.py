"""Released names. The code is in the modules that they are imported from."""

from rampit_daemon.commands.dispatch import carry_out
from rampit_daemon.recording.transactions import CommandContext as Circumstances

__all__ = ["Circumstances", "carry_out"]
